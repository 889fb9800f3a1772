"""Means over the state that a board is left in at the end of a stretch of its run."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from netgen.circuit.converter import Converter
from netgen.core.samples import Samples, blocks, place, pointwise, steps
from netgen.core.waveforms import Array, Waveforms
from netgen.measure.settling import turn_ons

_CYCLES = 16  # in a window with smooth ends, which the cut cycles then move by under 0.1 %
_PAUSE = 20  # switching periods without a pulse, between two bursts
_IRREGULAR = 1.5  # a burst or a pause this much longer than the last is no repeat of it
_STEADY = 0.02  # from one window to the next
_FORESIGHT = 50  # windows, for which a rise that does not slow down is taken to go on
_NO_PULSES = 1e-3  # volts on an averaged gate


@dataclass(frozen=True)
class LastingMean:
    """A mean in a lasting state."""

    value: float
    feared: float  # where it may end up, if the run has not shown that
    steady: bool

    def root(self) -> "LastingMean":
        return LastingMean(math.sqrt(max(self.value, 0)), math.sqrt(max(self.feared, 0)), self.steady)


class _Window:
    def __init__(self, time: Array, start: float, end: float, *, smooth: bool) -> None:
        def weight_until(times: Array) -> Array:
            share = (times.clip(start, end) - start) / (end - start)
            return np.asarray(share - np.sin(2 * np.pi * share) / (2 * np.pi) if smooth else share)

        self._points = slice(max(place(time, start, after=True) - 1, 0), place(time, end) + 1)
        self._weights = steps(pointwise(weight_until, time[self._points]))

    def mean(self, one: Samples, other: Samples) -> float:
        """Of the product of two signals that are straight between their time points."""
        total = 0.0
        for first, a, b in blocks(one[self._points], other[self._points], overlap=1):
            products = a[:-1] * (2 * b[:-1] + b[1:]) + a[1:] * (b[:-1] + 2 * b[1:])
            total += float((self._weights[first : first + len(products)] * products).sum())
        return total / 6


class State:
    """The end of a stretch, in up to three windows of whole dimming or ripple periods, whole bursts, or many cycles.

    A protection that acts, other than in bursts, begins a new state.
    """

    def __init__(
        self,
        converters: Sequence[Converter],
        waves: Waveforms,
        start: float,
        end: float,
        *,
        acted: Sequence[float] = (),
    ) -> None:
        time, self._shown = waves.time, 1.0
        dimming = max((c.dimming.period for c in converters if c.dimming), default=0.0)
        period = max(dimming, *(c.ripple_window for c in converters))
        bursts = [edges for c in converters for edges in _bursts(c, waves, start, end)]
        if bursts and (edges := max(bursts, key=lambda x: x[-1] - x[-2]))[-1] - edges[-2] > dimming:
            self._windows = [_Window(time, a, b, smooth=False) for a, b in pairwise(edges)]
            self.start = edges[-2]
            return
        start = max([start, *(when for when in acted if when < end)])
        length, cycles = end - start, _CYCLES * max(c.period for c in converters)
        self._shown = min(length / (dimming or cycles), 1.0)
        if whole := 0 < period <= length:
            width = period * max(length // (8 * period), 1)
        else:
            width = length if dimming else min(max(length / 8, cycles), length)
        ends = end - width * np.arange(min(int(length / width + 1e-6), 3))[::-1]
        smooth = not whole and not dimming and length >= cycles
        self._windows = [_Window(time, last - width, last, smooth=smooth) for last in ends]
        self.start = end - width

    def mean(self, products: Sequence[tuple[Samples, Samples]]) -> LastingMean:
        """Of a sum of products. Less than a whole window gives what it adds to one, which is a floor."""
        *earlier, last = (sum(window.mean(a, b) for a, b in products) for window in self._windows)
        steps = np.diff([*earlier, last])
        feared, steady = last, bool(len(steps)) and abs(steps[-1]) <= _STEADY * abs(last)
        if len(steps) and steps.min() > _STEADY * abs(last):
            slowing = steps[0] - steps[-1]
            feared += steps[-1] * (min(steps[-1] / slowing, _FORESIGHT) if slowing > 0 else _FORESIGHT)
        return LastingMean(last * self._shown, float(feared), bool(steady))


def _pulses(converter: Converter, waves: Waveforms, start: float, end: float) -> Array:
    if converter.averaged:
        return waves[converter.gate].between(start, end).spans_above(_NO_PULSES)
    return turn_ons(converter, waves, start, end)


def has_resumed(converter: Converter, waves: Waveforms, stopped: float) -> bool:
    """Whether it switches again after a pause that began at about `stopped`."""
    start = stopped + _PAUSE * converter.period / 4
    return start < waves.end and len(_pulses(converter, waves, start, waves.end)) > 0


def _bursts(converter: Converter, waves: Waveforms, start: float, end: float) -> Iterator[list[float]]:
    """The edges of windows of whole bursts, if the converter works in bursts up to the end."""
    if not len(pulses := _pulses(converter, waves, start, end)):
        return
    dark = converter.dimming.period if converter.dimming else 0.0
    resumes = np.append(pulses[1:, 0], end)
    pauses = resumes - pulses[:, 1] > _PAUSE * converter.period + dark
    stops, resumes = pulses[pauses, 1], resumes[pauses]
    if len(resumes) and resumes[0] < end and pulses[0, 0] - start > _PAUSE * converter.period + dark:
        stops, resumes = np.append(start, stops), np.append(pulses[0, 0], resumes)  # it stopped at once
    if len(stops) < 2:
        return
    burst, pause = stops[-1] - resumes[-2], resumes[-2] - stops[-2]
    if end - resumes[-1] > _IRREGULAR * burst or resumes[-1] - stops[-1] > _IRREGULAR * pause:
        return
    yield [float(stop) for stop in stops[:: -max(len(stops) // 8, 1)][:4][::-1]]
