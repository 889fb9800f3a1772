"""What passes between the controllers' process and ngspice's.

Nothing on the board is an `external` source, which would call Python in every iteration. Instead a change is a
timetable of `alter` commands, and ngspice gets a breakpoint at each of its times.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

EDGE = 10e-9  # of a pin
SLACK = 0.1e-9  # a time point this close to a time is on it

Steps: TypeAlias = Iterator[tuple[float, str]]
"""Times, each with a command or none."""

_GLIDE_STEPS = 25


def _line(source: str, start: float, before: float, duration: float, after: float) -> Steps:
    yield start, f"alter @{source}[pwl] = [ {start!r} {before!r} {start + duration!r} {after!r} ]"
    yield start + duration, ""


@dataclass(frozen=True)
class Ramp:
    """A source goes in a straight line from one voltage to another, and stays there."""

    start: float
    before: float
    after: float
    duration: float = EDGE

    def steps(self, source: str) -> Steps:
        return _line(source, self.start, self.before, self.duration, self.after)


@dataclass(frozen=True)
class Train:
    """Pulses without end. Each edge is counted from the start, so none drifts."""

    start: float
    before: float
    level: float
    period: float
    width: float
    delay: float

    def steps(self, source: str) -> Steps:
        volts = self.before
        if self.delay > 2 * EDGE:
            yield from _line(source, self.start, volts, EDGE, volts := 0.0)
        for count in itertools.count():
            rise = self.start + self.delay + count * self.period
            yield from _line(source, rise, volts, EDGE, self.level)
            yield from _line(source, rise + self.width, self.level, EDGE, volts := 0.0)


@dataclass(frozen=True)
class Glide:
    """A controlled source's gain moves in small steps; through the decades, if both ends are above zero."""

    start: float
    before: float
    after: float
    duration: float

    def steps(self, element: str) -> Steps:
        count = _GLIDE_STEPS if self.duration else 1
        for step in range(1, count + 1):
            share = step / count
            if min(self.before, self.after) > 0:
                gain = self.before * (self.after / self.before) ** share
            else:
                gain = self.before + (self.after - self.before) * share
            yield self.start + self.duration * (step - 1) / count, f"alter {element} gain = {gain!r}"
        yield self.start + self.duration, ""


Change: TypeAlias = Ramp | Train | Glide


@dataclass(frozen=True)
class Orders:
    """Make these changes, and run until a time or an edge."""

    changes: Mapping[str, Change]  # by element; each replaces what that one was doing
    until: float
    edges: Sequence[tuple[str, float, bool]]  # a vector, a level, and whether it must rise


@dataclass(frozen=True)
class Report:
    """The raw file is whole up to `time`. One comes now and then even if nothing is due."""

    time: float
    crossings: Mapping[int, float]  # the index of an edge -> its time
