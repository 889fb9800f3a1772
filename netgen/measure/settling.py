"""When a converter has settled, and where in the run its steady state is measured."""

from dataclasses import dataclass, replace

import numpy as np

from netgen.circuit.converter import Converter
from netgen.core.waveforms import Array, Waveforms, Window

TOLERANCE = 1e-3
CRITERION = (
    "The means of the regulated currents and the output voltage agree to 0.1 % over three windows in a row. "
    "Each is an eighth of the time since the last change, and at least 10 switching cycles; with dimming, "
    "two windows of whole dimming periods are compared, and with ripple on the supply, two of whole ripple periods."
)
_FLAT = 5e-3  # the drift within a dimming pulse that still leaves its end within a mean's tolerance
_DIM = (
    0.05  # of the mean that is asked for: short pulses may give that little, and must still be seen to drift
)
_STIFF = (
    20  # a cycle more or less in a short pulse moves a string's current this many times more than its voltage
)
_PLUGGING = 1e-6  # a bus that is there at once, under uic, kicks the gate far above its drive
_LEAST_CYCLES, _MOST_CYCLES = 10, 200


@dataclass(frozen=True)
class Steadiness:
    drift: float | None  # the largest relative change between windows; None if the run is too short to tell
    allowed: float
    cycles: Window | None  # whole switching cycles, while lit
    periods: Window | None  # whole dimming periods; without dimming, the same as `cycles`
    flat: bool = True  # a dimming pulse is long enough to reach a steady state of its own
    # With both dimming and ripple, each pulse finds another bus: the end of every pulse in `periods`.
    tails: tuple[Window, ...] = ()

    @property
    def settled(self) -> bool:
        return self.drift is not None and self.drift <= self.allowed


def steadiness(converter: Converter, waves: Waveforms, since: float, end: float) -> Steadiness:
    """Judge the stretch from the last change to `end`."""
    if converter.dimming is None:
        return (_over_ripple if converter.bus_period else _while_lit)(converter, waves, since, end)
    dimming = converter.dimming
    signal = waves[dimming.net].between(min(since, end), end + 1e-6 * dimming.period)
    lit = signal.spans_above(dimming.level)
    if not len(lit):
        return Steadiness(None, TOLERANCE, None, None)
    length = dimming.duty * dimming.period
    start, stop = next((span for span in lit[::-1] if span[1] - span[0] > 0.9 * length), lit[-1])
    inside = _while_lit(converter, waves, start, min(stop, end))
    # The period that `since` begins is part of the start-up. The last one may end with the run.
    rises = lit[lit[:, 0] > since, 0]
    if len(rises) and end - rises[-1] > 0.9999 * dimming.period:
        rises = np.append(rises, min(end, rises[-1] + dimming.period))
    beat = max(1, round(converter.ripple_window / dimming.period))  # dimming periods in a window, at least
    if len(rises) <= 2 * beat:
        whole = (
            Window(rises[0], rises[1]) if len(rises) == 2 and _has_lit(converter, waves, rises[0]) else None
        )
        return Steadiness(
            None if converter.bus_period else inside.drift, inside.allowed, inside.cycles, whole
        )
    edges = rises[:: -beat * max(1, len(rises) // (6 * beat))][:3][::-1]
    # A pulse may hold one switching cycle more or less than the one before.
    allowed = TOLERANCE + 0.1 * converter.period / length
    flat = inside.drift is not None and inside.drift < _FLAT
    periods = Window(edges[1], edges[2])
    tails = _tails(converter, lit, periods, inside.cycles) if converter.bus_period else ()
    return Steadiness(_drift(converter, waves, edges), allowed, inside.cycles, periods, flat, tails)


def turn_ons(converter: Converter, waves: Waveforms, start: float, end: float) -> Array:
    """A (rise, fall) row for each gate pulse."""
    gate = waves[converter.gate].between(start, end)
    drive = gate.between(_PLUGGING, end).max() if start < _PLUGGING < end else gate.max()
    pulses = gate.pulses(converter.gate_level or max(1.0, 0.4 * drive))
    if converter.least_peak is not None and len(pulses):
        current = waves[converter.inductors[0]].between(start, end)
        pulses = pulses[current.at_each(pulses[:, 1]) > converter.least_peak]
    return np.asarray(pulses[pulses[:, 1] - pulses[:, 0] > converter.ringing])


def _has_lit(converter: Converter, waves: Waveforms, time: float) -> bool:
    """The first pulse of all charges the output, however late it comes."""
    return all(waves[name].between(0, time).max() >= x / 2 for name, x in converter.targets.items())


def _over_ripple(converter: Converter, waves: Waveforms, since: float, end: float) -> Steadiness:
    least = converter.ripple_window
    if end - since < least:
        return replace(_while_lit(converter, waves, since, end), drift=None)
    width = least * max(1, int((end - since) / (4 * least)))
    window, edges = Window(end - width, end), end - width * np.arange(2, -1, -1)
    drift = _drift(converter, waves, edges) if edges[0] >= since else None
    return Steadiness(drift, TOLERANCE + 0.1 * converter.period / width, window, window)


def _tails(converter: Converter, lit: Array, periods: Window, last: Window | None) -> tuple[Window, ...]:
    """Each is as long as the `last` pulse's, or half a pulse if the bus moves much within one."""
    tails = []
    for start, stop in lit[(lit[:, 0] >= periods.start) & (lit[:, 1] <= periods.end)]:
        brief = last is not None and stop - start < converter.bus_period / 4
        length = last.end - last.start if last and brief else (stop - start) / 2
        tails.append(Window(max(start, stop - length), stop))
    return tuple(tails)


def _while_lit(converter: Converter, waves: Waveforms, since: float, end: float) -> Steadiness:
    if end <= since:
        return Steadiness(None, TOLERANCE, None, None)
    width = max((end - since) / 8, _LEAST_CYCLES * converter.period)
    long_enough = 4 * width <= end - since
    edges = end - min(width, (end - since) / 4) * np.arange(3, -1, -1)
    starts = (
        edges[:0]
        if converter.averaged
        else turn_ons(converter, waves, max(since, edges[0] - width), end)[:, 0]
    )
    aligned = starts[np.searchsorted(starts, edges, "right") - 1] if len(starts) else edges
    if (np.diff(aligned) > 0).all() and (edges - aligned).max() < width / 2:
        edges = aligned
    elif not long_enough and len(starts) > 1:
        edges = np.array([starts[len(starts) // 2 - 1], starts[-1]])
    recent = starts[starts >= edges[-2]][-_MOST_CYCLES:]
    window = Window(recent[0] if len(recent) == _MOST_CYCLES else edges[-2], edges[-1])
    return Steadiness(_drift(converter, waves, edges) if long_enough else None, TOLERANCE, window, window)


def _drift(converter: Converter, waves: Waveforms, edges: Array) -> float:
    share = converter.lit_share * (_DIM if converter.short_pulses else 1)
    scales = {name: target * share for name, target in converter.targets.items() if target}
    scales |= converter.watched
    drifts = [0.0]
    for name, scale in ({converter.output: 1.0} | scales).items() if scales else ():
        means = waves[name].between(edges[0], edges[-1]).means(edges)
        weight = _STIFF if converter.short_pulses and name == converter.output else 1
        drifts.append(weight * float(np.ptp(means) / max(scale, *abs(means))))
    return max(drifts)
