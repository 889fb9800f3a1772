"""A sweep's quantities, drawn against the keys of its grid."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.core.waveforms import Array
from netgen.report import sweep_wording
from netgen.studies.sweep.summary import Spread
from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep

_COLUMNS, _MOST_LINES, _RED = 3, 8, "#c62828"
_SCALED = "A", "V", "W", "s", "Hz", "F", "H", "ohm"


def curves(
    sweep: Sweep, table: Table, spreads: Sequence[Spread], units: Mapping[str, str]
) -> Iterator[tuple[str, Figure]]:
    """A caption and a figure for each key that has several values. `units` has those of the keys."""
    if sweep.points < 2 or not (quantities := _quantities(sweep, table, spreads)):
        return
    points = np.arange(sweep.points).reshape([len(values) for values in sweep.grid.values()])
    failing = np.isin(np.arange(sweep.points), [row.point for row in table.rows if not row.passed])
    for index, (key, values) in enumerate(sweep.grid.items()):
        if len(values) < 2:
            continue
        numeric = all(isinstance(x, int | float) and not isinstance(x, bool) for x in values)
        x = np.array(values if numeric else range(len(values)), float)
        order = np.argsort(x)
        every = np.moveaxis(points, index, -1).reshape(-1, len(values))[:, order]
        lines = every[np.linspace(0, len(every) - 1, min(len(every), _MOST_LINES)).round().astype(int)]
        rows = math.ceil(len(quantities) / _COLUMNS)
        figure = Figure(figsize=(9.5, 0.3 + 2.1 * rows), layout="constrained")
        for place, (name, (unit, limits)) in enumerate(quantities.items(), 1):
            axes = figure.add_subplot(rows, _COLUMNS, place)
            _draw(axes, x[order], lines, _by_point(sweep, table, name), failing)
            for limit in (end for end in limits if end is not None):
                axes.axhline(limit, color=_RED, linestyle="--", linewidth=0.8)
            axes.set_title(name, fontsize=10)
            _ticks(axes.yaxis, "%" if "%" in wording.value(Check(name, unit=unit), 0.5) else unit)
            if numeric:
                _ticks(axes.xaxis, units.get(key, ""))
            else:
                axes.set_xticks(x, [_plain(value)[:24] for value in values], rotation=20, ha="right")
        if len(lines) > 1:
            others = [{k: v for k, v in sweep.point(int(line[0])).items() if k != key} for line in lines]
            labels = [_plain(sweep_wording.settings(other, units))[:70] for other in others]
            handles = [line for line in figure.axes[0].lines if line.get_marker() == "."]
            figure.legend(handles, labels, loc="outside upper center", ncols=2, fontsize=8, frameon=False)
        figure.supxlabel(_plain(key), fontsize=10)
        some = f", for {len(lines)} of the other keys' {len(every)} settings" * (len(lines) < len(every))
        yield f"Against {key}{some}", figure


def _quantities(
    sweep: Sweep, table: Table, spreads: Sequence[Spread]
) -> dict[str, tuple[str, tuple[float | None, float | None]]]:
    """Each one's unit, and the limits that all runs share."""
    units = {spread.name: spread.unit for spread in spreads}
    for c in sweep.board().converters():
        units |= {f"{name}.ripple": "" for name in c.strings[:1]} | {f"sw{c.number}.frequency": "Hz"}
    units["board.efficiency"] = ""

    def shared(end: str, name: str) -> float | None:
        ends = np.unique((column := table.column(end, name))[np.isfinite(column)])
        return float(ends[0]) if len(ends) == 1 else None

    return {
        name: (unit, (shared("min", name), shared("max", name)))
        for name, unit in units.items()
        if np.isfinite(table.column("value", name)).any()
    }


def _by_point(sweep: Sweep, table: Table, name: str) -> Array:
    """A row for each point: its lowest, its nominal (or else median) and its highest value."""
    runs: list[list[float]] = [[] for _ in range(sweep.points)]
    nominal = {}
    for row, value in zip(table.rows, table.column("value", name), strict=True):
        if row.kind == "grid":
            nominal[row.point] = value
        if math.isfinite(value):
            runs[row.point].append(value)
    return np.array(
        [(min(x), nominal.get(n, np.median(x)), max(x)) if x else [np.nan] * 3 for n, x in enumerate(runs)]
    )


def _draw(axes: Axes, x: Array, lines: Any, values: Array, failing: Any) -> None:
    for line in lines:
        low, middle, high = values[line].T
        (drawn,) = axes.plot(x, middle, marker=".", linewidth=1.2)
        axes.fill_between(x, low, high, color=drawn.get_color(), alpha=0.15, linewidth=0)
        axes.plot(x[failing[line]], middle[failing[line]], "x", color=_RED)
    axes.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)  # a run with no value leaves a gap
    axes.autoscale_view()
    bottom, top = axes.get_ylim()
    if top - bottom < (least := 0.01 * abs(top + bottom) / 2):  # do not magnify a constant's round-off
        axes.update_datalim([(x[0], (top + bottom + side * least) / 2) for side in (-1, 1)])
        axes.autoscale_view()
    axes.grid(alpha=0.3)
    axes.tick_params(labelsize=8)


def _ticks(axis: Axis, unit: str) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
    symbol = show(0, unit)[2:]
    if unit in _SCALED:
        axis.set_major_formatter(EngFormatter(unit=symbol))
    else:
        axis.set_major_formatter(PercentFormatter(1) if unit == "%" else f"{{x:g}} {symbol}")


def _plain(value: object) -> str:
    """Users' text is no formula."""
    return str(value).replace("$", r"\$")
