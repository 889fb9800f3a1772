"""What a chip's folder gives the rest of ledspice."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    from behavioral.chip import Chip
    from netgen.boards.board import Board
    from netgen.chips.trials import Trials
    from netgen.sizing.sizer import Sizer
    from netgen.verification.bench import Sheet


class Part(ABC):
    """Each property imports its piece when first used, so that the quick commands stay quick.

    A part that lacks one cannot be entered in the catalogue.
    """

    name: ClassVar[str]

    @property
    @abstractmethod
    def chip(self) -> Chip:
        """Its pins, parameters and macromodel."""

    @property
    @abstractmethod
    def board(self) -> type[Board]:
        """Its application circuit, with the tables of its design files."""

    @property
    @abstractmethod
    def sizer(self) -> Sizer:
        """Chooses its components from requirements."""

    @property
    @abstractmethod
    def sheet(self) -> Sheet:
        """Its datasheet as benches."""

    @property
    @abstractmethod
    def trials(self) -> Trials:
        """Its random boards, random requirements and benchmarks."""

    @property
    def folder(self) -> Path:
        """Where its reference designs are."""
        from importlib.resources import files

        return Path(str(files("netgen.sims"))) / self.name.lower()


def parts_in(namespace: Mapping[str, object]) -> dict[str, Part]:
    """One of each subclass of `Part` in a module's namespace, by name and in the module's order."""
    parts: dict[str, Part] = {}
    for kind in namespace.values():
        if isinstance(kind, type) and issubclass(kind, Part) and kind is not Part:
            if kind.name != kind.name.upper() or kind.name in parts:
                raise TypeError(f'{kind.__name__} needs a name of its own, in upper case, not "{kind.name}"')
            parts[kind.name] = kind()
    return parts
