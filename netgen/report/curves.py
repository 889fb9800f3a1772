"""A sweep's quantities, drawn against the keys of its grid."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.waveforms import Array
from netgen.report import sweep_wording
from netgen.report.charts.model import COLOURS, Chart, Level, Line, Panel
from netgen.studies.sweep.summary import Spread
from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep

_MOST_LINES = 8


def curves(
    sweep: Sweep, table: Table, spreads: Sequence[Spread], units: Mapping[str, str]
) -> Iterator[tuple[str, Chart]]:
    """A caption and a chart for each key that has several values. `units` has those of the keys."""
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
        others = [{k: v for k, v in sweep.point(int(line[0])).items() if k != key} for line in lines]
        labels = [sweep_wording.settings(other, units)[:70] for other in others]
        panels = []
        for name, (unit, limits) in quantities.items():
            found, drawn = _by_point(sweep, table, name), []
            for line, label, colour in zip(lines, labels, COLOURS, strict=False):
                low, middle, high = found[line].T
                drawn += [Line("", low, high, "band", colour)] * bool((high > low).any())
                drawn.append(Line(label if len(lines) > 1 else name, middle, None, "points", colour))
                if failing[line].any():
                    drawn.append(Line("", np.where(failing[line], middle, np.nan), style="failed"))
            levels = [Level(end) for end in limits if end is not None]
            panels.append(Panel(name, shown_unit(name, unit), drawn, levels))
        names = [] if numeric else [str(value)[:70] for value in values]
        some = f", for {len(lines)} of the other keys' {len(every)} settings" * (len(lines) < len(every))
        yield f"Against {key}{some}", Chart(key, units.get(key, ""), x[order], panels, grid=True, names=names)


def shown_unit(name: str, unit: str) -> str:
    """A ratio is shown as a percentage."""
    return "%" if "%" in wording.value(Check(name, unit=unit), 0.5) else unit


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
