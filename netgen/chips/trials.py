"""What each part gives the random-board check, the soak and the benchmark."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any

from netgen.boards.board import Board
from netgen.circuit.components import Circuit


@dataclass(frozen=True)
class Benchmark:
    """A board to time against its bare power stage."""

    title: str
    stop: float
    target: float  # the most that the ratio should be
    example: str = "typical"
    overrides: Mapping[str, Any] = field(default_factory=dict)
    stand_ins: Callable[[Circuit, Board], None] | None = None
    """Adds what the stage needs in place of the chip, besides a pulse source on each gate."""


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
    benchmarks: Sequence[Benchmark]
    idle: Sequence[Idle] = ()
    protected: Sequence[str] = ()
    """The faults that the sheet protects against within a few cycles, on any legal board."""


def spread(rng: Random, low: float, high: float) -> float:
    """A value that is as likely in each decade between the two."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))
