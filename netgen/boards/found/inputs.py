"""What a deck's sources do to one of the design's inputs: its first value, and its later ones as events."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal

import numpy as np

from netgen.boards.found.graph import wrong
from netgen.boards.found.levels import Values
from netgen.boards.stimuli import STEP
from netgen.circuit.components import Pwl, Shape
from netgen.spice.deckfile.parts import Part
from netgen.spice.deckfile.waveforms import unrolled

Kind = Literal["supply", "level", "signal"]
"""Only a signal can be a pulse train."""

_PROMPT = 50e-6  # a source that moves this early is being switched on with the board
_LOW = 0.8  # volts; a train that stays above this switches nothing off
_SETTLED = 5  # time constants of an EXP


def lines(wave: float | Pwl | Shape) -> Pwl | None:
    """As straight lines, unless it is constant or repeats."""
    if isinstance(wave, Shape) and wave.name == "EXP":
        low, high, delay, rise, back, fall = wave.values
        points = [(0.0, low), (delay, low), (min(delay + _SETTLED * rise, back), high)]
        return Pwl((*points, *[(back, high), (back + _SETTLED * fall, low)] * (back < 100)))
    return wave if isinstance(wave, Pwl) else None


def value_at(wave: float | Pwl | Shape, time: float) -> float:
    if (straight := lines(wave)) is not None:
        return float(np.interp(time, *np.transpose(straight.points)))
    return wave.steady if isinstance(wave, Shape) else wave  # type: ignore[return-value]


def highest(wave: float | Pwl | Shape) -> float:
    """The value that is furthest from zero."""
    straight = lines(wave)
    return max((x for _, x in straight.points), key=abs) if straight else value_at(wave, 0.0)


def rise_of(wave: float | Pwl | Shape) -> float:
    """When a source that is switched on with the board is up."""
    points, end = straight.points if (straight := lines(wave)) else (), 0.0
    for (start, low), (stop, high) in pairwise(points):
        if not end and low == high == 0:
            continue
        if abs(high) <= abs(low) or (not end and (low or start > _PROMPT)):
            break
        end = stop
    return end


@dataclass
class Feed:
    """`level` gives the input from the values of the `sources`."""

    kind: Kind
    level: Callable[[Values], float]
    sources: Sequence[Part]
    pins: Sequence[str] = ()
    lag: float = 0.0  # the time constant of its filter
    net: str = ""  # where its own sources drive it, if it has some that do nothing else
    own: Sequence[Part] = ()
    floats: bool = False
    shared: Collection[Part] = field(default_factory=set)  # sources that the design's supplies stand for
    straightened: dict[Part, float | Pwl] = field(default_factory=dict)  # trains that have become events

    @cached_property
    def _waves(self) -> dict[Part, float | Pwl | Shape]:
        return {x: x.value for x in self.sources if x in self.own or x not in self.shared}

    @property
    def follows(self) -> bool:
        """It moves with a supply."""
        return any(x in self.shared and x not in self.own for x in self.sources)

    @property
    def rise(self) -> float:
        return max(map(rise_of, self._waves.values()), default=0.0)

    def ripple(self) -> dict[str, float] | None:
        for part, wave in self._waves.items():
            if isinstance(wave, Shape) and wave.name == "SIN" and wave.values[1]:
                if abs(wave.values[1]) >= abs(sum(highest(x.value) for x in self.sources)):
                    problem = f"{part.reference} is an alternating supply, and the checks need a steady bus"
                    raise wrong(part, f"{problem}; give it the bus's mean and ripple, as in SIN(200 10 100)")
                return {"amplitude": abs(wave.values[1]), "frequency": wave.values[2]}
        return None

    def timeline(self, others: Values, stop: float) -> Iterator[tuple[float, float, Any]]:
        """(time, ramp, value), from time 0. `others` has the supplies and the chip's rails."""
        if self.floats:
            yield 0.0, 0.0, "float"
            return
        waves, fixed = dict(self._waves), dict[Part | str, float]()

        def level(time: float, given: Values) -> float:
            own: Values = {x: value_at(wave, time) for x, wave in waves.items()}
            values = {**others, **own, **fixed, **given}
            return max(float(f"{self.level(values):.6g}"), 0.0) if abs(self.level(values)) > 1e-6 else 0.0

        pulses = self._pulses(waves, fixed, level, stop)
        rise = max(map(rise_of, waves.values()), default=0.0)
        start = rise if self.kind == "supply" or rise <= _PROMPT else 0.0
        times = sorted({t for wave in waves.values() if (x := lines(wave)) for t, _ in x.points if t > start})
        last = level(start, {})
        if pulses and last < _LOW and not times:
            yield 0.0, 0.0, pulses
            return
        yield 0.0, 0.0, last
        for before, after in pairwise([start, *times]):
            if pulses and before >= pulses["delay"]:
                break
            if last != (last := level(after, {})):
                yield before, float(f"{after - before:.6g}") * (after - before > 1.001 * STEP), last
        if pulses:
            yield pulses["delay"], 0.0, pulses | {"delay": 0.0}

    def _pulses(
        self,
        waves: dict[Part, float | Pwl | Shape],
        fixed: dict[Part | str, float],
        level: Callable[[float, Values], float],
        stop: float,
    ) -> dict[str, float] | None:
        """A dimming signal. Any other train is `fixed` at its mean behind a filter, or else becomes straight lines."""
        for part, train in list(waves.items()):
            if not isinstance(train, Shape) or train.name != "PULSE":
                continue
            first, second, delay, rise, fall, width, period = train.values
            share = min((width + (rise + fall) / 2) / period, 1.0)
            before, during = (level(math.inf, {part: x}) for x in (first, second))
            if before == during or self.lag > period:
                fixed[part] = first + share * (second - first)
            elif self.kind == "signal" and min(before, during) < _LOW:
                on = during > before
                fixed[part] = first if on else second
                timing = (
                    {"duty": share, "delay": delay}
                    if on
                    else {"duty": 1 - share, "delay": delay + share * period}
                )
                return {"frequency": 1 / period, "level": max(before, during)} | timing
            else:
                try:
                    waves[part] = self.straightened[part] = unrolled(train, stop)
                except ValueError as error:
                    raise wrong(part, f"{part.reference}: {error}") from None
        return None
