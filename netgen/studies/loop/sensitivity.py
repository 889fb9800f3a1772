"""How far the margins move with each parameter that the datasheet leaves open."""

import math
from dataclasses import dataclass, replace

from behavioral.ratings import UNKNOWN_FACTOR, Assumption, Rating
from netgen.boards.board import Board
from netgen.boards.stage import LoopStage
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.margins import Margins

_FELT = 0.01, 0.3, 0.3  # a share of the crossover, degrees and decibels: smaller changes are not listed


@dataclass(frozen=True)
class Sensitivity:
    parameter: Assumption | Rating
    value: float
    ends: tuple[tuple[float, Margins], ...]  # a low and a high value, each with its margins

    @property
    def assumed(self) -> bool:
        return isinstance(self.parameter, Assumption)


def sensitivities(board: Board, stage: LoopStage, loop: Loop) -> list[Sensitivity]:
    """One parameter at a time, about the same operating point. The most telling comes first."""
    found = []
    open_ones: list[Assumption | Rating] = [
        *stage.loop_ratings,
        *(p for p in board.chip.parameters if isinstance(p, Assumption)),
    ]
    for parameter in open_ones:
        value = board.value(parameter)
        low = value / UNKNOWN_FACTOR if parameter.min is None else min(parameter.min, value)
        high = value * UNKNOWN_FACTOR if parameter.max is None else max(parameter.max, value)
        ends = []
        for end in (low, high):
            moved = type(stage)(board.with_parameters({parameter.name: end}).setup, stage.number)
            control = moved.control(loop.orbit)
            ends.append((end, (loop if control == loop.control else replace(loop, control=control)).margins))
        found.append(Sensitivity(parameter, value, tuple(ends)))
    weighed = [(max(_distance(loop.margins, margins) for _, margins in s.ends), s) for s in found]
    return [s for weight, s in sorted(weighed, key=lambda pair: -pair[0]) if weight > 1]


def _distance(a: Margins, b: Margins) -> float:
    """In units of the least change that is listed."""
    if not (a.stable and b.stable):
        return math.inf if a.stable or b.stable else 0.0
    spare = 0.0 if a.gain_margin is None or b.gain_margin is None else a.gain_margin - b.gain_margin
    changes = math.log(a.crossover / b.crossover), a.phase_margin - b.phase_margin, spare
    return max(abs(change) / felt for change, felt in zip(changes, _FELT, strict=True))
