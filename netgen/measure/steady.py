"""Steady-state measurements of a converter, from pins and board nets alone."""

from itertools import pairwise

import numpy as np

from netgen.circuit.converter import Converter
from netgen.core.waveforms import Array, Trace, Waveforms, Window
from netgen.measure.settling import Steadiness, turn_ons

_LEAST_PULSES = 8  # fewer seem to alternate by chance, and two always do
_EARLY = 20e-9  # by which the switch may close before its gate has reached the level that counts as on
_THRESHOLD = 1.0  # volts; a gate under it closes no power MOSFET, however slowly it rises
_HARMONICS = 6  # of the supply's ripple, with which an on-time may follow the bus
_RIPPLE_CYCLES = 2  # enough to hold an oscillation at half frequency, and too few for drift to count


def measure(converter: Converter, waves: Waveforms, steady: Steadiness, end: float) -> dict[str, float]:
    """What can be measured of `Converter.measurements`. A `.peak` is up to `end`, and a `.max` the whole run's."""
    signals = (*converter.strings, *converter.inductors, converter.output)
    values = {f"{name}.peak": waves[name].between(0, end).max() for name in signals}
    values |= {f"{name}.max": waves[name].max() for name in signals}
    if (periods := steady.periods) is not None:
        for name in converter.strings:
            values[f"{name}.mean"] = waves[name].between(periods.start, periods.end).mean()
    if (window := steady.cycles) is None:
        return values
    waves = waves.until(end)  # a fault's spike must not set the levels of the last cycle
    gates = turn_ons(
        converter, waves, window.start - converter.period / 50, window.end + converter.period / 50
    )
    marks = np.append(gates[:, 0], window.end)[::_RIPPLE_CYCLES]
    for name in signals:
        traces = [waves[name].between(lit.start, lit.end) for lit in steady.tails or (window,)]
        mean = float(np.mean([trace.mean() for trace in traces]))
        if converter.bus_period:
            ripple = max(trace.max() for trace in traces) - min(trace.min() for trace in traces)
        else:
            ripple = _ripple(traces[0], marks)
        if name not in converter.strings:
            values |= {f"{name}.mean": mean, f"{name}.ripple": ripple}
            continue
        values[f"{name}.lit"] = mean
        if mean > 1e-6:
            values[f"{name}.ripple"] = ripple / mean
    return values if converter.averaged else values | _timing(converter, waves, window, gates)


def _ripple(trace: Trace, marks: Array) -> float:
    if len(marks) < 3:
        return trace.swing()
    trace = Trace(trace.time, trace.values)  # whole, since it is cut up many times
    return float(np.median([trace.between(a, b).swing() for a, b in pairwise(marks)]))


def _unexplained(excess: Array, times: Array, bus_period: float) -> Array:
    """On-times less what repeats with the supply's ripple: a converter that follows its bus is not unsteady."""
    if not bus_period or len(times) < _LEAST_PULSES:
        return excess
    pulses = min(len(times), bus_period / np.diff(times).mean())  # in a ripple period, or in all
    angles = np.outer(times, 2 * np.pi / bus_period * np.arange(1, np.clip(pulses // 5, 1, _HARMONICS) + 1))
    basis = np.column_stack([np.ones(len(times)), np.sin(angles), np.cos(angles)])
    return np.asarray(excess - basis @ np.linalg.lstsq(basis, excess, rcond=None)[0])


def _on_time(node: Trace, rise: float, fall: float, *, high_side: bool) -> float:
    """`node` covers one cycle. Its swing is that cycle's own: a ringing board's differs from one to the next."""
    middle = (node.max() + max(node.min(), 0)) / 2
    closes, opens = node.falls(middle), node.rises(middle)
    if high_side:
        closes, opens = opens, closes
    # A node that has rung past the middle before turn-on shows no edge then; the gate's has to do.
    closed = closes[closes < fall]
    start = closed[0] if len(closed) else rise
    opened = opens[opens > (start + fall) / 2]  # the edge itself may ring
    return float((opened[0] if len(opened) else fall) - start)


def _earliest(converter: Converter, waves: Waveforms, gates: Array) -> Array:
    """When each pulse can have closed the switch. A slow gate does so on its plateau, long before it counts as on."""
    rises = gates[:, 0]
    if converter.gate == converter.switch:  # the gate is inside the chip
        return rises - _EARLY
    since = np.append(rises[0] - (rises[1] - gates[0, 1]), gates[:-1, 1])
    begun = np.append(-np.inf, waves[converter.gate].between(since[0], rises[-1]).rises(_THRESHOLD))
    latest = begun[np.searchsorted(begun, rises, "right") - 1]
    return np.asarray(np.minimum(rises - _EARLY, np.where(latest > since, latest, rises)))


def _timing(converter: Converter, waves: Waveforms, window: Window, gates: Array) -> dict[str, float]:
    """On-times are the switch node's, so that they are the time for which the switch really conducts."""
    if len(gates) < 2:
        return {}
    node = waves[converter.switch]
    ends = np.append(gates[1:, 0], max(min(waves.end, window.end + converter.period), gates[-1, 1]))
    on_times = [
        _on_time(node.between(start, end), rise, fall, high_side=converter.high_side)
        for start, (rise, fall), end in zip(_earliest(converter, waves, gates), gates, ends, strict=True)
    ]
    # The last pulse's cycle is not whole, so it is in neither mean.
    on, period = float(np.mean(on_times[:-1])), float(np.diff(gates[:, 0]).mean())
    timing = {"on_time": on, "off_time": period - on, "frequency": 1 / period, "duty": on / period}
    # 1 if long and short pulses take turns, and about 0 for jitter: minus the correlation of neighbours.
    excess = _unexplained(np.array(on_times) - np.mean(on_times), gates[:, 0], converter.bus_period)
    correlation = float((excess[1:] @ excess[:-1]) / (excess @ excess + 1e-24))
    timing["alternation"] = -correlation if len(on_times) >= _LEAST_PULSES else 0.0
    timing["on_spread"] = float(np.ptp(excess)) / on
    return {f"sw{converter.number}.{name}": value for name, value in timing.items()}
