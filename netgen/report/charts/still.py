"""A chart's panels as plain SVG paths, for a viewer that runs no script."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netgen.core.waveforms import Array
from netgen.report.charts.model import INK, RED, Chart, Line, Panel

_WIDTH, _HEIGHT = 400, 100  # as the template's viewBox
STILL_BYTES = 7000  # of one line, at most
_MOST_LINES = 48  # in one chart


@dataclass(frozen=True)
class Still:
    panel: Panel
    bottom: float
    top: float
    paths: list[tuple[str, str, str]]  # a style, a colour and the path


def stills(chart: Chart) -> Iterator[Still]:
    ends, left = _scaled(np.array(chart.ends), chart.log), _MOST_LINES

    def across(x: Array) -> Array:
        return np.asarray(np.rint((_scaled(x, chart.log) - ends[0]) / (ends[1] - ends[0]) * _WIDTH))

    columns = across(np.asarray(chart.x, float))
    marks = across(np.array([mark.x for mark in chart.marks]))
    upright = {
        ("level", RED if mark.alarm else INK, f"M{x:.0f} 0V{_HEIGHT}"): None
        for mark, x in zip(chart.marks, marks, strict=True)
        if np.isfinite(x)
    }
    for panel in (panel for panel in chart.panels if panel.shown):
        if (left := left - len(panel.lines)) < 0 and panel is not chart.panels[0]:
            return
        if still := _still(panel, columns):
            still.paths.extend(upright)
            yield still


def _still(panel: Panel, columns: Array) -> Still | None:
    drawn = [
        (line, colour, *_envelope(line, columns, panel.log))
        for line, colour in zip(panel.lines[:_MOST_LINES], panel.colours(), strict=False)
    ]
    levels = _scaled(np.array([level.value for level in panel.levels]), panel.log)
    every = np.concatenate([levels, *(values for *_, low, high in drawn for values in (low, high))])
    if not len(every := every[np.isfinite(every)]):
        return None
    bottom, top = float(every.min()), float(every.max())
    margin = max(1e-3 * abs(top + bottom) - (top - bottom), 0.0) / 2 if top or bottom else 1.0
    bottom, top = bottom - margin, top + margin

    def down(y: Array) -> Array:
        return np.asarray(np.rint((top - y) / (top - bottom) * _HEIGHT))

    paths: list[tuple[str, str, str]] = [
        (line.style, colour, _path(line, x, down(low), down(high))) for line, colour, x, low, high in drawn
    ]
    paths += [
        ("level", RED if level.limit else INK, f"M0 {y:.0f}H{_WIDTH}")
        for level, y in zip(panel.levels, down(levels), strict=True)
        if np.isfinite(y)
    ]
    return Still(panel, *((10**bottom, 10**top) if panel.log else (bottom, top)), paths)


def _envelope(line: Line, columns: Array, log: bool) -> tuple[Array, Array, Array]:
    """Each column that has a value, with its lowest and its highest."""
    starts = np.flatnonzero(np.diff(columns, prepend=-np.inf))
    low = np.fmin.reduceat(_scaled(line.values, log), starts)
    high = np.fmax.reduceat(_scaled(line.values if line.upper is None else line.upper, log), starts)
    known = np.isfinite(low + high)
    low = np.zeros(len(low)) if line.style == "bars" else low
    return columns[starts][known], low[known], high[known]


def _path(line: Line, x: Array, low: Array, high: Array) -> str:
    lower, upper = (
        [f"{a} {b}" for a, b in zip(x.astype(int).tolist(), y.astype(int).tolist(), strict=True)]
        for y in (low, high)
    )
    if line.style == "bars":
        return "".join(f"M{a}L{b}" for a, b in zip(lower, upper, strict=True))
    if line.style in ("dots", "rings", "failed") or len(x) < 2:
        return "".join(f"M{point}h0" for point in upper)
    return "M" + " ".join(upper if line.style == "dashed" else upper + lower[::-1])


def _scaled(values: Array, log: bool) -> Array:
    values = np.asarray(values, float)
    return np.log10(np.where(values > 0, values, np.nan)) if log else values
