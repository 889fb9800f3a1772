"""Waveforms of any length as a chart of a given size, with no peak lost.

Round the moments that matter every simulated point is kept. Elsewhere the points go into buckets, and each
bucket keeps each signal's lowest and highest value.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.report.charts.model import Chart, Level, Line, Mark, Panel, View

Signal = Callable[[], Array]  # called when needed, so that a long run's signals are never all in memory
Indices = NDArray[np.intp]

ROOM = 3_200_000  # bytes; the rest of a report takes under 1 MB
_BYTES_PER_VALUE = 2.0  # a first guess
_DETAIL = 0.6  # of the points, at most
_LEAST_DETAIL, _LEAST_POINTS = 150, 16  # points: round one moment, and in a chart


@dataclass(frozen=True)
class Strip:
    """A panel of signals. `expected` are drawn dashed, each over its own stretch of time."""

    title: str
    unit: str
    signals: Mapping[str, Signal]
    levels: Sequence[Level] = ()
    shown: bool = True
    expected: Mapping[str, Trace] = field(default_factory=dict)


@dataclass(frozen=True)
class Moment:
    """A stretch to keep whole. If there is no room for all of it, what is nearest to `time` is kept."""

    time: float
    start: float
    end: float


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
    time = np.ascontiguousarray(waves.time)
    if moments is None:
        moments = [Moment((view.start + view.end) / 2, view.start, view.end) for view in views]
    points = room / _BYTES_PER_VALUE / (2 + sum(len(strip.signals) for strip in strips))
    while True:
        starts = bucket_starts(time, moments, max(int(points), _LEAST_POINTS))
        lasts = np.append(starts[1:], len(time)) - 1
        x = (time[starts] + time[lasts]) / 2
        closest = slice(*np.searchsorted(time, [moments[0].start, moments[0].end])) if moments else slice(0)
        panels = [_panel(strip, x, starts, closest) for strip in strips]
        chart = Chart("Time", "s", x, panels, marks=marks, views=views, thinned=_thinned(time, starts, lasts))
        size = len(chart.packed["data"])
        if size <= room or points <= _LEAST_POINTS:
            return chart
        points = min(points, len(x)) * 0.9 * room / size


def bucket_starts(time: Array, moments: Sequence[Moment], points: int) -> Indices:
    """The first index of each of about `points` buckets. A point that is kept is a bucket of its own."""
    count = len(time)
    if count <= points:
        return np.arange(count)
    opens = np.zeros(count + 1, bool)
    opens[[0, 1, count - 1]] = True
    left = int(_DETAIL * points)
    spans = [
        np.searchsorted(time, [m.start, m.time, m.end]) for m in moments[: max(left // _LEAST_DETAIL, 1)]
    ]
    for n, (first, middle, last) in enumerate(sorted(spans, key=lambda span: span[2] - span[0])):
        share = left // (len(spans) - n)  # the short ones come first, and leave what they do not need
        if last - first > share:
            first = middle - (middle - first) * share // (last - first)
            last = first + share
        kept = opens[max(first - 1, 0) : last + 2]
        left = max(left - int(np.count_nonzero(~kept)), 0)
        kept[:] = True
    # Half are even in time, so that none is wide. Half follow ngspice, whose points crowd where much happens.
    half = max((points - int(np.count_nonzero(opens))) // 2, 2)
    opens[np.searchsorted(time, np.linspace(time[0], time[-1], half, endpoint=False))] = True
    opens[np.linspace(0, count, half, endpoint=False).astype(int)] = True
    return np.flatnonzero(opens[:count])


def _panel(strip: Strip, x: Array, starts: Indices, closest: slice) -> Panel:
    lines = []
    for name, signal in strip.signals.items():
        values = np.ascontiguousarray(signal())
        if len(starts) == len(values):
            lines.append(Line(name, values, step=_step(values, values, values[closest])))
        else:
            low, high = np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)
            lines.append(Line(name, low, high, step=_step(low, high, values[closest])))
    for name, trace in strip.expected.items():
        values = np.interp(x, trace.time, trace.values, left=np.nan, right=np.nan)
        lines.append(Line(name, values, style="dashed", step=lines[0].step))
    return Panel(strip.title, strip.unit, lines, strip.levels, shown=strip.shown)


def _step(low: Array, high: Array, closest: Array) -> float:
    """A power of ten: four digits of the largest value, and up to seven if the ripple needs them."""
    sizes = np.fmax(np.abs(low), np.abs(high))
    largest = max(float(sizes[np.isfinite(sizes)].max(initial=0.0)), 1e-3)
    ripple = float(np.nan_to_num(np.ptp(closest))) if len(closest) else 0.0
    return float(10.0 ** math.floor(math.log10(min(max(ripple / 200, 1e-6 * largest), 5e-4 * largest))))


def _thinned(time: Array, starts: Indices, lasts: Indices) -> list[tuple[float, float]]:
    """The stretches between those that are kept whole. A few single points in a row are no such stretch."""
    merged = np.flatnonzero(lasts > starts)
    if not len(merged):
        return []
    breaks = np.flatnonzero(np.diff(merged) > _LEAST_DETAIL // 3)
    firsts, finals = merged[np.append(0, breaks + 1)], merged[np.append(breaks, -1)]
    return list(zip(time[starts[firsts]].tolist(), time[lasts[finals]].tolist(), strict=True))
