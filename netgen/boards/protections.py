"""Reading protections off a chip's pins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from behavioral.ratings import Parameter
from netgen.circuit.components import GROUND
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.measure.power import across

LOCKOUT, LOW_LINE = "under-voltage lockout", "line under-voltage protection"
_LOW = 1.0  # volts: under any rail that a flag is pulled up to


@dataclass(frozen=True)
class PinWaves:
    """A run as the chip sees it: `pins["VCC"]` is that pin's voltage, whatever its net is called."""

    waves: Waveforms
    nets: Mapping[str, str]
    parameters: Mapping[str, float]

    def __getitem__(self, pin: str) -> Trace:
        return across(self.waves, self.nets[pin], GROUND)

    @property
    def end(self) -> float:
        return self.waves.end

    def value(self, parameter: Parameter) -> float:
        return self.parameters[parameter.name]

    def flagged(self, pin: str, rail: str) -> list[tuple[float, float]]:
        """When the chip pulls an open drain low, with its own `rail` up. A pin that nothing pulls up shows nothing."""
        lows = (self[pin] * -1).spans_above(-_LOW)
        return [
            (start, end)
            for start, end in lows
            if start > self.waves.time[0] and self[rail].at(start) > 2 * _LOW
        ]


def pauses(pulses: Array, end: float, longer_than: float) -> list[tuple[float, float, float | None]]:
    """(rise, fall, next rise) for each gate pulse that is followed by a long silence; None if it is the last."""
    following = np.append(pulses[1:, 0], end)
    return [
        (pulses[i, 0], pulses[i, 1], following[i] if i + 1 < len(pulses) else None)
        for i in np.flatnonzero(following[: len(pulses)] - pulses[:, 1] > longer_than)
    ]


def repeats(times: Sequence[float]) -> str:
    """The end of a sentence about something that happens again and again."""
    if len(times) < 2:
        return "."
    return f", {len(times)} times in all, every {show(float(np.median(np.diff(times))), 's')}."


def short_circuits(
    trips: Sequence[tuple[float, float, float]], cs: str, gate: str, converter: int
) -> list[StoryLine]:
    """One line for all the (time, peak, level) at which the sense pin stopped the gate."""
    if not trips:
        return []
    time, peak, level = trips[0]
    text = (
        f"{cs} reaches {show(peak, 'V', 3)}, above the short-circuit level of {show(level, 'V', 3)}, and "
        f"{gate} stops for the restart time{repeats([trip[0] for trip in trips])}"
    )
    return [StoryLine(time, text, "short-circuit protection", converter, retries=True)]


def lockouts(supply: Trace, pin: str, *, release: float, lock: float) -> list[StoryLine]:
    """Each time that a supply which had started the chip falls through its lockout level, and comes back."""
    story, running = [], supply.samples[0] > release
    crossings = [(time, True) for time in supply.rises(release)] + [
        (time, False) for time in supply.falls(lock)
    ]
    for time, rising in sorted(crossings):
        if running and not rising:
            story.append(StoryLine(time, f"{pin} falls below {show(lock, 'V')}: the chip stops.", LOCKOUT))
        elif rising and not running and story:
            story.append(
                StoryLine(time, f"{pin} is above {show(release, 'V')} again: the chip starts afresh.")
            )
        running = rising
    return story
