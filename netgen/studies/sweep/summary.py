"""What a sweep's runs say together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netgen.boards import tolerances
from netgen.boards.board import Board
from netgen.core.waveforms import Array
from netgen.studies.sweep.job import FINISHED
from netgen.studies.sweep.statistics import CONFIDENCE, interval, variance_shares
from netgen.studies.sweep.table import RunRow, Table
from netgen.studies.sweep.variants import Sweep

_REAL = ("nominal", "grid", "corner", "combined", "monte_carlo")  # boards that could be built
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Spread:
    """One quantity over the Monte Carlo runs, or without those, over the others."""

    name: str
    unit: str
    values: Array
    limits: tuple[float | None, float | None]  # the tightest of any run
    contributions: dict[str, float]  # key -> its share of the variance

    def to_json(self) -> dict[str, Any]:
        x = self.values
        found = {"lowest": x.min(), "mean": x.mean(), "highest": x.max(), "deviation": x.std()}
        described = {"name": self.name, "unit": self.unit, "min": self.limits[0], "max": self.limits[1]}
        return described | {k: float(v) for k, v in found.items()} | {"contributions": self.contributions}


def regulated(board: Board) -> dict[str, float]:
    """The measurement of each thing that the board regulates, and the value that it is set to."""
    return {
        f"{name}.mean": target * c.lit_share
        for c in board.converters()
        for name, target in c.targets.items()
        if target
    }


def pass_rate(rows: Sequence[RunRow]) -> dict[str, Any]:
    """Only Monte Carlo runs are a random sample, so only they give an interval. An unfinished run has failed."""
    sample = [row for row in rows if row.kind == "monte_carlo"]
    passed, runs = sum(row.passed for row in sample or rows), len(sample or rows)
    low, high = interval(passed, runs) if sample else (None, None)
    found = {"passed": passed, "runs": runs, "value": passed / runs}
    return found | {"low": low, "high": high, "confidence": CONFIDENCE if sample else None}


def failures(table: Table) -> dict[str, int]:
    return dict(Counter(name for row in table.rows for name in row.failures).most_common())


def spreads(sweep: Sweep, table: Table) -> list[Spread]:
    """Of what is regulated, the outputs, all that the designer limits, and any rule that a run broke."""
    board, found = sweep.board(), []
    units = {name: unit for c in board.converters() for name, unit in c.measurements.items()} | table.units
    names = [*regulated(board), *board.limits(), *(f"{c.output}.mean" for c in board.converters())]
    names += [name for name in table.units if name in failures(table) or name == "junction.temperature"]
    rows = table.where("monte_carlo") if sweep.monte_carlo else table.where(*_REAL, "assumption")
    if sweep.corners and not sweep.monte_carlo:
        rows = table.where(*_REAL)
    for name in dict.fromkeys(names):
        values = table.column("value", name)[rows]
        if np.isfinite(values).any():
            low, high = (table.column(end, name)[rows] for end in ("min", "max"))
            limits = _tightest(low, np.nanmax), _tightest(high, np.nanmin)
            shares = _contributions(sweep, table, name)
            found.append(Spread(name, units.get(name, ""), values[np.isfinite(values)], limits, shares))
    return found


def assumed(sweep: Sweep, table: Table) -> list[dict[str, Any]]:
    """For each assumption: whether an end of it changes the verdict, and the most that it moves what is
    regulated. The most telling comes first."""
    found: dict[str, dict[str, Any]] = {}
    columns = [table.column("value", name) for name in regulated(sweep.board())]
    nominals = {table.rows[n].point: n for n in table.where("nominal", "grid")}
    for n in table.where("assumption"):
        row, nominal = table.rows[n], nominals[table.rows[n].point]
        entry = found.setdefault(row.moved, {"key": row.moved, "decides": False, "shift": 0.0, "checks": []})
        shifts = [
            abs(x[n] / x[nominal] - 1) for x in columns if x[nominal] and np.isfinite(x[n] + x[nominal])
        ]
        changed = set(row.failures) ^ set(table.rows[nominal].failures)
        entry["decides"] |= row.passed != table.rows[nominal].passed
        entry["shift"] = float(max([entry["shift"], *shifts]))
        entry["checks"] = sorted({*entry["checks"], *changed})
    return sorted(found.values(), key=lambda entry: (not entry["decides"], -entry["shift"]))


def worst(sweep: Sweep, table: Table) -> tuple[int, str]:
    """A run's index, and why it is the worst."""
    margins = {name: table.column("margin", name) for name in table.names("margin")}
    if failed := [(margins[name][n], n, name) for n, row in enumerate(table.rows) for name in row.failures]:
        _, n, name = min(failed)
        return n, f"it fails {name}, by more than any other run fails a check"
    if lost := [n for n, row in enumerate(table.rows) if row.status != FINISHED]:
        return lost[0], "it did not finish"
    scores = {name: x for name, x in margins.items() if name.startswith("limit.")}
    why = "it comes nearest to a limit, {}"
    if not scores:
        targets, why = regulated(sweep.board()).items(), "its {} is farthest from the set value"
        scores = {name: -np.abs(table.column("value", name) / target - 1) for name, target in targets}
    ranked = [
        (np.nanmin(x), int(np.nanargmin(x)), name) for name, x in scores.items() if np.isfinite(x).any()
    ]
    return (min(ranked)[1], why.format(min(ranked)[2])) if ranked else (0, "no run is worse than another")


def warnings(sweep: Sweep, table: Table) -> Iterator[str]:
    board, runs = sweep.board(), len(table.rows)
    if not board.design.limits:
        yield (
            "The design has no [limits], so each run's current is held only to what its own parts set, and not to "
            'what you need. Add one, such as "iled1.mean" = { min = ..., max = ... }.'
        )
    heated = "simulation.ambient" in [*sweep.grid, *(factor.key for factor in sweep.factors())]
    leds = [
        board.design.get(key[:-6]) for key in tolerances.numbers(board.setup) if key.endswith(".led.scale")
    ]
    if heated and any(led.file is None and not led.tc for led in leds):
        yield 'The ambient does not move these LEDs\' voltage; give their drift, as in led.tc = "-2mV/K".'
    for name, count in table.unjudged.items():
        yield f"The limit on {name} could not be judged in {count} of {runs} runs."
    for text, count in table.errors.items():
        yield f"{count} of {runs} runs did not finish, and count as failed: {text}"
    for text, count in table.warnings.most_common(8):
        yield text if count == runs else f"In {count} of {runs} runs: {text}"


def _tightest(ends: Array, pick: Any) -> float | None:
    return float(pick(ends)) if np.isfinite(ends).any() else None


def _contributions(sweep: Sweep, table: Table, name: str) -> dict[str, float]:
    """From Monte Carlo's scatter; without that, from the squares of the swings that each key causes alone."""
    values, points = table.column("value", name), np.array([row.point for row in table.rows])
    if sweep.monte_carlo:
        rows = table.where("monte_carlo")
        if len(rows := rows[np.isfinite(values[rows])]) < 2:
            return {}
        drawn = {f.key: table.column("set", f.key)[rows] for f in sweep.factors() if f.origin != "assumption"}
        inputs = {key: _about_means(x, points[rows]) for key, x in drawn.items() if np.isfinite(x).all()}
        shares = variance_shares(inputs, _about_means(values[rows], points[rows]))
        return {key: share for key, share in shares.items() if share >= _LEAST_SHARE}
    nominals, swings = values[table.where("nominal", "grid")], {}
    cube = nominals.reshape([len(axis) for axis in sweep.grid.values()])
    for axis, key in enumerate(sweep.grid):
        swings[key] = float(np.nan_to_num(np.fmax.reduce(cube, axis) - np.fmin.reduce(cube, axis)).max())
    changes: dict[str, list[float]] = {}
    for n in table.where("corner" if sweep.corners else "assumption"):
        changes.setdefault(table.rows[n].moved, [0.0]).append(values[n] - nominals[points[n]])
    swings |= {key: float(np.nanmax(x) - np.nanmin(x)) for key, x in changes.items()}
    total = sum(swing**2 for swing in swings.values())
    ranked = sorted(swings.items(), key=lambda pair: -pair[1])
    return {key: swing**2 / total for key, swing in ranked if swing**2 > _LEAST_SHARE * total}


def _about_means(values: Array, points: NDArray[np.intp]) -> Array:
    """Less the mean at each point of the grid, whose own effect is no scatter."""
    return np.asarray(values - (np.bincount(points, values) / np.maximum(np.bincount(points), 1))[points])
