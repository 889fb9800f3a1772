"""The sweep's report: one HTML file that needs nothing else."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from netgen.boards import tolerances
from netgen.core import wording as check_wording
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.core.waveforms import Array
from netgen.report import overview
from netgen.report import sweep_wording as wording
from netgen.report.charts.model import RED, Chart, Line, Mark, Panel
from netgen.report.curves import curves, shown_unit
from netgen.report.rendering import render_html
from netgen.studies.sweep.summary import Spread
from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep

_MOST_LISTED = 200


def page(sweep: Sweep, found: Mapping[str, Any], spreads: Sequence[Spread], table: Table) -> str:
    board = sweep.board()
    units = {key: number.unit for key, number in tolerances.numbers(board.setup).items()}
    listed = [n for n, row in enumerate(table.rows) if row.kind != "monte_carlo" or not row.passed]
    listed = sorted(sorted(listed, key=lambda n: table.rows[n].passed)[:_MOST_LISTED])
    shown = spreads[0] if spreads else None
    values = table.column("value", shown.name if shown else "")
    distinct = list(_distinct(spreads))
    only_a_grid = len(table.rows) == sweep.points > 1  # its values are no distribution
    return render_html(
        "report/sweep.html.j2",
        sweep=sweep,
        board=board,
        found=found,
        units=units,
        figures=[(spread, histogram(spread)) for spread in distinct if not only_a_grid],
        curves=list(curves(sweep, table, distinct, units)),
        key_figures=wording.key_figures(found, [spread.name for spread in distinct]),
        overrides=list(overview.overrides(sweep.design)),
        failed=[Check(**check) for check in found["checks"] if check["passed"] is False],
        reasons={f"model.{p.name}": getattr(p, "why", "") for p in board.chip.parameters},
        shown=shown,
        runs=[(n, table.rows[n], _changes(sweep, table, n), np.nan_to_num(values[n])) for n in listed],
        words=wording,
        wording=check_wording,
        show=show,
    )


def histogram(spread: Spread) -> Chart:
    """The values against their limits."""
    x, (low, high) = spread.values, spread.limits
    limits = [limit for limit in spread.limits if limit is not None]
    edges = _edges(x, limits)
    edges = np.concatenate([[2 * edges[0] - edges[1]], edges, [2 * edges[-1] - edges[-2]]])  # for round-off
    inside = (x >= (-math.inf if low is None else low)) & (x <= (math.inf if high is None else high))
    every, outside = (np.histogram(values, edges)[0].astype(float) for values in (x, x[~inside]))
    lines = [Line("Runs", every, style="bars", colour="#5b8fc9")]
    if outside.any():
        lines.append(Line("outside the limits", outside, style="bars", colour=RED))
    return Chart(
        spread.name,
        shown_unit(spread.name, spread.unit),
        (edges[1:] + edges[:-1]) / 2,
        [Panel("Runs", "", lines)],
        grid=True,
        marks=[Mark(limit, "limit", alarm=True) for limit in limits],
        span=(float(min([edges[0], *limits])), float(max([edges[-1], *limits]))),
    )


def _edges(values: Array, limits: Sequence[float]) -> Array:
    """Of the bins. A limit falls on one, so that no bar is partly inside."""
    span = max(float(np.ptp(values)), 1e-4 * abs(values.mean()), 1e-12)
    width = span / min(max(round(2 * math.sqrt(len(values))), 10), 50)
    if len(limits) == 2 and limits[1] - limits[0] > width:
        width = (limits[1] - limits[0]) / round((limits[1] - limits[0]) / width)
    origin = limits[0] if limits else values.min()
    first, last = (math.floor((end - origin) / width) for end in (values.min(), values.max()))
    return origin + width * np.arange(first, last + 2)


def _distinct(spreads: Sequence[Spread]) -> Iterator[Spread]:
    """The sinks of one chip carry one current, and one histogram shows them all."""
    for n, spread in enumerate(spreads):
        like = [x for x in spreads[:n] if x.values.shape == spread.values.shape]
        if spread.limits != (None, None) or not any(
            np.allclose(x.values, spread.values, 1e-4, 0) for x in like
        ):
            yield spread


def _changes(sweep: Sweep, table: Table, n: int) -> dict[str, Any]:
    """A Monte Carlo run's are too many to list."""
    row = table.rows[n]
    values = {key: table.column("set", key)[n] for key in table.names("set") if row.kind != "monte_carlo"}
    return sweep.point(row.point) | {
        key: float(x) for key, x in values.items() if np.isfinite(x) and key not in sweep.grid
    }
