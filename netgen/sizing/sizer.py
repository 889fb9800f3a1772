"""What sizing needs from a chip."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.sizing.requirements import Requirements
from netgen.sizing.worksheet import Worksheet


@dataclass(frozen=True)
class Sizer:
    name: str  # of the part
    board: type[Board]
    variants: Callable[[Requirements], Iterator[Requirements]]
    """The requirements with what they leave open filled in, the preferred first."""
    draft: Callable[[Worksheet], None]
    """Chooses every component by closed forms. Raises `UnmetError` at the first limit that is broken."""
    strings: int  # unless the requirements say
