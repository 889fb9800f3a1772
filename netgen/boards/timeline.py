"""A design's inputs through time."""

import math
from dataclasses import dataclass
from itertools import pairwise

from netgen.boards.board import Board


@dataclass(frozen=True)
class InputStretch:
    """From one change of an input to the next. Faults do not divide it."""

    start: float
    end: float
    fading: float  # when the ramp away from it is over
    board: Board  # with these inputs, and no events


def stretches(board: Board, end: float = math.inf) -> list[InputStretch]:
    """Those that begin before `end`. The last one lasts for ever."""
    ramps = {0.0: 0.0}
    for event in (event for event in board.design.event if not event.fault):
        for time in (time for time in (event.at, event.until) if time is not None and time < end):
            ramps[time] = max(ramps.get(time, 0.0), event.ramp)
    return [
        InputStretch(a, b, b + ramps.get(b, 0.0), board.at(a))
        for a, b in pairwise([*sorted(ramps), math.inf])
    ]
