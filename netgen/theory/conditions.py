"""What the stresses need to know about the chip, beyond the circuit."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Driver:
    """The chip's gate driver."""

    volts: float
    ohms: tuple[float, ...]  # turning on, and off
    supply: float  # the board's supply that its charge comes from


@dataclass(frozen=True)
class ChipConditions:
    levels: Mapping[str, float]  # the nets that the chip holds at a steady voltage
    ceilings: Mapping[str, float]  # the most that other nets can reach
    quiescent: float  # in watts
    driver: Driver | None
    # The edges of a converter whose switches are in the chip: its number -> (watts, and more for each ampere).
    edges: Mapping[int, tuple[float, float]] = field(default_factory=dict)


def edge_ohms(*edges: float) -> tuple[float, ...]:
    """The resistance that gives each 10 to 90 % time into a sheet's 1 nF."""
    return tuple(edge / 2.2e-9 for edge in edges)
