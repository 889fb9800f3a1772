"""Measurements at a chip's pins.

What never happened measures as NaN, which fails any check, so a bench needs no guards of its own.
"""

import math

import numpy as np

from netgen.core.waveforms import Array, Trace, Waveforms


def first(times: Array, after: float = -math.inf) -> float:
    later = times[times > after]
    return float(later[0]) if len(later) else math.nan


def last(times: Array, before: float = math.inf) -> float:
    earlier = times[times < before]
    return float(earlier[-1]) if len(earlier) else math.nan


def count(times: Array, start: float = -math.inf, end: float = math.inf) -> int:
    return int(np.count_nonzero((times > start) & (times < end)))


def mean(values: Array) -> float:
    return float(values.mean()) if len(values) else math.nan


def spread(values: Array) -> float:
    """Largest less smallest, over the mean."""
    return float(np.ptp(values)) / mean(values) if len(values) > 1 else math.nan


def delay(causes: Array, effects: Array) -> float:
    """From the first cause to the first effect of all, so an effect that came too early is negative."""
    return first(effects) - first(causes)


def thresholds(ramp: Trace, output: Trace, level: float) -> tuple[float, float]:
    """The ramp's value as the output first goes high, and as it last goes low."""
    return ramp.at(first(output.rises(level))), ramp.at(last(output.falls(level)))


def on_times(trace: Trace, level: float) -> Array:
    pulses = trace.pulses(level)
    return pulses[:, 1] - pulses[:, 0]


def off_times(trace: Trace, level: float) -> Array:
    pulses = trace.pulses(level)
    return pulses[1:, 0] - pulses[:-1, 1]


def frequency(trace: Trace, level: float) -> float:
    return 1 / mean(np.diff(trace.pulses(level)[:, 0]))


def duty(trace: Trace, level: float) -> float:
    return mean(on_times(trace, level)[:-1]) * frequency(trace, level)


def rise_time(trace: Trace, swing: float) -> float:
    """Of the first edge, from 10 to 90 % of `swing`."""
    return delay(trace.rises(0.1 * swing), trace.rises(0.9 * swing))


def fall_time(trace: Trace, swing: float) -> float:
    return delay(trace.falls(0.9 * swing), trace.falls(0.1 * swing))


def cycle_mean(trace: Trace, starts: Array) -> float:
    """The mean over the whole cycles that begin at `starts`."""
    return trace.between(starts[0], starts[-1]).mean() if len(starts) > 1 else math.nan


def pin_current(waves: Waveforms, pin: str, start: float, end: float) -> float:
    """The mean current into a pin that a voltage source drives; negative if the pin sources it."""
    return waves[f"i_{pin}"].between(start, end).mean()


def input_resistance(waves: Waveforms, pin: str) -> float:
    """Of a pin that a voltage source drives, at the end of the run."""
    amperes = waves[f"i_{pin}"].at(waves.end)
    return waves[pin].at(waves.end) / amperes if amperes else math.nan
