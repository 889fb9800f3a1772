"""The parts. Only the layers above this one look a part up by its name."""

# ruff: noqa: F401 (`parts_in` finds the imported parts)

from typing import TYPE_CHECKING

from netgen.chips.part import Part, parts_in
from netgen.core.errors import InputError, suggestion

if TYPE_CHECKING:
    from netgen.boards.board import Board
    from netgen.design.schema import Design

# isort: off
# A line for each part, in the order in which users see them.
from netgen.chips.map3612.part import Map3612
from netgen.chips.map3514d.part import Map3514d
from netgen.chips.hv9982.part import Hv9982
from netgen.chips.map3242.part import Map3242
from netgen.chips.mp3378.part import Mp3378

PARTS: dict[str, Part] = parts_in(globals())


def part(name: str) -> Part:
    """By its name, in any letter case."""
    if name.strip().upper() not in PARTS:
        raise InputError(f'there is no part "{name}"; {suggestion(name, PARTS)}')
    return PARTS[name.strip().upper()]


def board_of(design: "Design") -> "Board":
    return part(design.part).board(design)
