"""The sweep's report: one HTML file that needs nothing else."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter

from netgen.checks import Check
from netgen.design import tolerances
from netgen.rendering import render_html
from netgen.report import plots
from netgen.report import wording as check_wording
from netgen.sweep import wording
from netgen.sweep.cases import Sweep
from netgen.sweep.summary import Spread
from netgen.sweep.table import Table
from netgen.units import show

_MOST_LISTED, _MOST_BARS = 200, 6


def page(sweep: Sweep, found: Mapping[str, Any], spreads: Sequence[Spread], table: Table) -> str:
    board = sweep.board()
    units = {key: number.unit for key, number in tolerances.numbers(board).items()}
    listed = [n for n, row in enumerate(table.rows) if row.kind != "monte_carlo" or not row.passed]
    listed = sorted(sorted(listed, key=lambda n: table.rows[n].passed)[:_MOST_LISTED])
    shown = spreads[0] if spreads else None
    values = table.column("value", shown.name if shown else "")
    return render_html(
        "report/sweep.html.j2",
        sweep=sweep,
        board=board,
        found=found,
        units=units,
        figures=[(spread, plots.svg(histogram(spread))) for spread in spreads],
        failed=[Check(**check) for check in found["checks"] if check["passed"] is False],
        reasons={f"model.{p.name}": getattr(p, "why", "") for p in board.chip.parameters},
        shown=shown,
        runs=[(n, table.rows[n], _changes(sweep, table, n), np.nan_to_num(values[n])) for n in listed],
        words=wording,
        wording=check_wording,
        show=show,
    )


def histogram(spread: Spread) -> Figure:
    """The values against their limits, and beside them, what moves them."""
    figure = Figure(figsize=(9.5, 2.5), layout="constrained")
    counts, shares = figure.subplots(1, 2, width_ratios=(5, 2))
    x, (low, high) = spread.values, spread.limits
    width = max(float(np.ptp(x)), 1e-4 * abs(x.mean()), 1e-12) * 1.001
    edges = x.min() + np.linspace(0, width, min(max(round(2 * math.sqrt(len(x))), 10), 50) + 1)
    inside = (x >= (-math.inf if low is None else low)) & (x <= (math.inf if high is None else high))
    counts.hist([x[inside], x[~inside]], edges, stacked=True, color=["#5b8fc9", "#c62828"], edgecolor="white")
    for limit in (end for end in spread.limits if end is not None):
        counts.axvline(limit, color="#c62828", linestyle="--")
    if spread.unit in ("A", "V", "W", "s", "Hz") and width > 0.01 * abs(x.mean()):
        counts.xaxis.set_major_formatter(EngFormatter(unit=spread.unit))
    elif "%" in check_wording.value(Check(spread.name, unit=spread.unit), 0.5):
        counts.xaxis.set_major_formatter(PercentFormatter(1))
    else:
        counts.ticklabel_format(axis="x", useOffset=False)
        counts.set_xlabel(show(0, spread.unit)[2:])
    counts.xaxis.set_major_locator(MaxNLocator(7))
    counts.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    counts.set_ylabel("Runs")
    movers = list(spread.contributions.items())[:_MOST_BARS]
    shares.barh([key for key, _ in movers], [share for _, share in movers], color="#5b8fc9")
    shares.set(xlim=(0, 1), ylim=(_MOST_BARS - 0.5, -0.5), xlabel="Share of the variance")
    shares.xaxis.set_major_formatter(PercentFormatter(1))
    if not movers:
        shares.set_yticks([])
        shares.text(0.5, 2.5, "No cause stands out\nin these runs", ha="center", va="center", color="0.4")
    return figure


def _changes(sweep: Sweep, table: Table, n: int) -> dict[str, Any]:
    """A Monte Carlo run's are too many to list."""
    row = table.rows[n]
    values = {key: table.column("set", key)[n] for key in table.names("set") if row.kind != "monte_carlo"}
    return sweep.point(row.point) | {
        key: float(x) for key, x in values.items() if np.isfinite(x) and key not in sweep.grid
    }
