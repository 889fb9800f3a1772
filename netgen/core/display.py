"""Lets a data class show itself in a notebook without importing the code that draws it."""

from collections.abc import Callable
from typing import ClassVar


class Displayed:
    _renderer: ClassVar[Callable[[object], str]]

    def _repr_html_(self) -> str:
        return Displayed._renderer(self)


def render_with(renderer: Callable[[object], str]) -> None:
    """`netgen.api` calls this when the package is imported."""
    Displayed._renderer = renderer
