"""What each part's stresses need to know beyond its circuit. A part's module has `facts(board)`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from netgen.boards.board import Board
from netgen.chips import catalogue


@dataclass(frozen=True)
class Driver:
    """The chip's gate driver."""

    volts: float
    ohms: tuple[float, ...]  # turning on, and off
    supply: float  # the board's supply that its charge comes from


@dataclass(frozen=True)
class ChipConditions:
    keys: Mapping[str, str]  # a component's name -> its key in the design
    levels: Mapping[str, float]  # the nets that the chip holds at a steady voltage
    ceilings: Mapping[str, float]  # the most that other nets can reach
    quiescent: float  # in watts
    driver: Driver | None
    # The edges of a converter whose switches are in the chip: its number -> (watts, and more for each ampere).
    edges: Mapping[int, tuple[float, float]] = field(default_factory=dict)


def facts_of(board: Board[Any]) -> ChipConditions:
    found: ChipConditions = catalogue.module("netgen.chips.{}.losses", board.chip.name).facts(board)
    return found


def keys(table: str, names: str, suffix: int | str = "") -> dict[str, str]:
    """`keys("channel.1", "Rcs L", 1)` has Rcs1 at channel.1.rcs and L1 at channel.1.l."""
    return {f"{name}{suffix}": f"{table}.{name.lower()}" for name in names.split()}


def edge_ohms(*edges: float) -> tuple[float, ...]:
    """The resistance that gives each 10 to 90 % time into a sheet's 1 nF."""
    return tuple(edge / 2.2e-9 for edge in edges)


STAGE = "L Cout Rcs Rgate"
