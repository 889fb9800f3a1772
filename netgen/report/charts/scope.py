"""Waveforms of any length as a chart of a given size, with no peak lost."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from netgen.core.samples import Indices, Samples, extremes, place
from netgen.core.thinning import Moment, bucket_starts, middles, thinned
from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.report.charts.model import Chart, Level, Line, Mark, Panel, View

ROOM = 3_200_000  # bytes; the rest of a report takes under 1 MB
_BYTES_PER_VALUE = 2.0  # a first guess
_LEAST_POINTS, _LAST_POINTS = 16, 500


@dataclass(frozen=True)
class Strip:
    """A panel of signals. `expected` are drawn dashed, each over its own stretch of time."""

    title: str
    unit: str
    signals: Mapping[str, Samples]
    levels: Sequence[Level] = ()
    shown: bool = True
    expected: Mapping[str, Trace] = field(default_factory=dict)


def scope(
    waves: Waveforms,
    strips: Sequence[Strip],
    *,
    marks: Sequence[Mark] = (),
    views: Sequence[View] = (),
    moments: Sequence[Moment] | None = None,
    room: int = ROOM,
) -> Chart:
    """`moments` are in order of importance; by default they are the views. The data takes `room` bytes at most."""
    time = waves.time
    if moments is None:
        moments = [Moment((view.start + view.end) / 2, view.start, view.end) for view in views]
    points = room / _BYTES_PER_VALUE / (2 + sum(len(strip.signals) for strip in strips))
    while True:
        starts = bucket_starts(time, moments, max(int(points), _LEAST_POINTS))
        x = middles(time, starts)
        closest = slice(place(time, moments[0].start), place(time, moments[0].end)) if moments else slice(0)
        panels = [_panel(strip, x, starts, closest) for strip in strips]
        chart = Chart("Time", "s", x, panels, marks=marks, views=views, thinned=thinned(time, starts))
        size = len(chart.packed["data"])
        if size <= room or points <= _LEAST_POINTS:
            return chart
        points = min(points, len(x)) * 0.9 * room / size


def envelope(name: str, low: Array, high: Array) -> Line:
    """A signal that is thinned already. Its last points say how fine its ripple is."""
    return Line(name, low, high, step=_step(low, high, low[-_LAST_POINTS:]))


def _panel(strip: Strip, x: Array, starts: Indices, closest: slice) -> Panel:
    lines = []
    for name, samples in strip.signals.items():
        low, high = extremes(samples, starts)
        step = _step(low, high, samples[closest])
        lines.append(Line(name, low, None if len(starts) == len(samples) else high, step=step))
    for name, trace in strip.expected.items():
        values = np.interp(x, trace.time, trace.values, left=np.nan, right=np.nan)
        lines.append(Line(name, values, style="dashed", step=lines[0].step))
    return Panel(strip.title, strip.unit, lines, strip.levels, shown=strip.shown)


def _step(low: Array, high: Array, closest: Samples) -> float:
    """A power of ten: four digits of the largest value, and up to seven if the ripple needs them."""
    sizes = np.fmax(np.abs(low), np.abs(high))
    largest = max(float(sizes[np.isfinite(sizes)].max(initial=0.0)), 1e-3)
    ripple = float(np.nan_to_num(closest.max() - closest.min())) if len(closest) else 0.0
    return float(10.0 ** math.floor(math.log10(min(max(ripple / 200, 1e-6 * largest), 5e-4 * largest))))
