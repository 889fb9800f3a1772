"""The parts. Only the layers above this one look a part up by its name."""

from typing import TYPE_CHECKING

from netgen.chips.hv9982.part import Hv9982
from netgen.chips.map3242.part import Map3242
from netgen.chips.map3514d.part import Map3514d
from netgen.chips.map3612.part import Map3612
from netgen.chips.mp3378.part import Mp3378
from netgen.chips.part import Part
from netgen.core.errors import InputError, suggestion

if TYPE_CHECKING:
    from netgen.boards.board import Board
    from netgen.design.schema import Design

PARTS: dict[str, Part] = {part.name: part for part in (Map3612(), Map3514d(), Hv9982(), Map3242(), Mp3378())}


def part(name: str) -> Part:
    """By its name, in any letter case."""
    if name.strip().upper() not in PARTS:
        raise InputError(f'there is no part "{name}"; {suggestion(name, PARTS)}')
    return PARTS[name.strip().upper()]


def board_of(design: "Design") -> "Board":
    return part(design.part).board(design)
