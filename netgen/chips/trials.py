"""What each part gives the random boards and requirements, the pairs, the soak and the benchmarks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import Any

from netgen.boards.board import Board
from netgen.chips.paper import Paper, Table
from netgen.circuit.components import Circuit


@dataclass(frozen=True)
class Benchmark:
    """A board to time against its bare power stage."""

    title: str
    stop: float
    target: float  # the most that the ratio should be, on XSPICE
    example: str = "typical"
    overrides: Mapping[str, Any] = field(default_factory=dict)
    stand_ins: Callable[[Circuit, Board], None] | None = None
    """Adds what the stage needs in place of the chip, besides a pulse source on each gate."""
    compiled_target: float = 2.5


@dataclass(frozen=True)
class Idle:
    """A board that only waits."""

    title: str
    seconds: float  # the rough budget
    overrides: Mapping[str, Any]
    example: str = "typical"


@dataclass(frozen=True)
class Trials:
    random_board: Callable[[Random], dict[str, Any]]
    """The tables of a design that is within the sheet's limits and should pass every check."""
    random_requirements: Callable[[Random], dict[str, Any]]
    """Arguments for `size`. A draw that breaks one of the part's limits is drawn again."""
    largest: str
    """The options of `ledspice design` for its largest board, which the benchmark times."""
    on_paper: Callable[[Table], Paper]
    """What such a board must do, and how to spoil it."""
    benchmarks: Sequence[Benchmark]
    idle: Sequence[Idle] = ()
    protected: Sequence[str] = ()
    """The faults that the sheet protects against within a few cycles, on any legal board."""
    short_starts: Mapping[str, float] = field(default_factory=dict)
    """Model parameters that shorten a sized board's soft starts."""
    sides: Mapping[str, Callable[[Random], dict[str, Any]]] = field(default_factory=dict)
    """The kinds of board that `random_board` chooses between, if the chip has unlike converters."""


def spread(rng: Random, low: float, high: float) -> float:
    """A value that is as likely in each decade between the two."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def requirements(
    rng: Random,
    *,
    vin: tuple[float, float],
    gain: tuple[float, float],
    current: tuple[float, float],
    frequency: tuple[float, float],
    ripple: tuple[float, float],
    strings: tuple[int, ...],
) -> dict[str, Any]:
    """`gain` is the string's voltage over the supply. Each option is left out about half the time."""
    volts, vf, amperes = spread(rng, *vin), rng.uniform(2.7, 3.4), spread(rng, *current)
    options = {
        "vin_min": volts * rng.uniform(0.8, 0.97),
        "vin_max": volts * rng.uniform(1.03, 1.2),
        "frequency": spread(rng, *frequency),
        "ripple": spread(rng, *ripple),
        "rd": rng.uniform(0.04, 0.12) * vf / amperes,
    }
    needs = {"vin": volts, "vf": vf, "current": amperes} | {
        k: x for k, x in options.items() if rng.random() < 0.55
    }
    leds = max(round(volts * spread(rng, *gain) / vf), 1)
    return {name: float(f"{x:.3g}") for name, x in needs.items()} | {
        "leds": leds,
        "strings": rng.choice(strings),
    }


buck_requirements = partial(requirements, gain=(0.2, 0.85), current=(0.08, 1.2), ripple=(0.05, 0.4))
sink_requirements = partial(requirements, gain=(1.2, 4), ripple=(0.4, 1.8), strings=(1, 2, 3, 4, 4, 4))
