"""A finished sweep, as its files need it."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from netgen.core.installation import FORMAT
from netgen.core.outcome import worst_of
from netgen.spice import engines
from netgen.studies.sweep import summary
from netgen.studies.sweep.job import ERROR, FINISHED, INVALID, TIMEOUT, Record
from netgen.studies.sweep.result import WORST
from netgen.studies.sweep.summary import Spread
from netgen.studies.sweep.table import RunRow, Table
from netgen.studies.sweep.variants import Sweep, Variant

Runs = Callable[[], Iterable[tuple[Variant, Record]]]
"""Reads them from the journal, one at a time."""


@dataclass(frozen=True)
class FinishedSweep:
    sweep: Sweep
    runs: Runs
    table: Table
    spreads: Sequence[Spread]
    summary: Mapping[str, Any]  # all of `results.json` but its runs

    def described(self) -> Iterator[dict[str, Any]]:
        """The runs, as `results.json` has them."""
        return (_described(n, *run) for n, run in enumerate(self.runs()))


def summarise(sweep: Sweep, runs: Runs, *, reused: int, warnings: Sequence[str]) -> FinishedSweep:
    table = Table(runs())
    spreads, (index, why) = summary.spreads(sweep, table), summary.worst(sweep, table)
    worst = next(_described(n, *run) for n, run in enumerate(runs()) if n == index)
    statuses = Counter(row.status for row in table.rows)
    points: list[list[RunRow]] = [[] for _ in range(sweep.points if sweep.grid and sweep.monte_carlo else 0)]
    for row in table.rows if points else ():
        points[row.point].append(row)
    found = {
        "format": FORMAT,
        "part": sweep.design.part,
        "engine": engines.name_of(table.engines),
        "verdict": worst_of(row.verdict for row in table.rows),
        "passed": all(row.passed for row in table.rows),
        "warnings": [*summary.warnings(sweep, table), *warnings],
        "checks": worst["checks"],
        "seed": sweep.seed,
        "counts": {"runs": len(table.rows), "passed": sum(row.passed for row in table.rows), "reused": reused}
        | {status: statuses[status] for status in (FINISHED, INVALID, TIMEOUT, ERROR)}
        | {
            "inconclusive": sum(
                row.status == FINISHED and row.verdict == "inconclusive" for row in table.rows
            )
        },
        "yield": summary.pass_rate(table.rows),
        "yields": [{"set": sweep.point(n)} | summary.pass_rate(rows) for n, rows in enumerate(points)],
        "failures": summary.failures(table),
        "spreads": [spread.to_json() for spread in spreads],
        "assumptions": summary.assumed(sweep, table),
        "worst": {"index": index, "why": why, "set": worst["set"], "file": WORST},
        "factors": [asdict(f) | {"distribution": f.distribution} for f in sweep.factors()],
    }
    return FinishedSweep(sweep, runs, table, spreads, found)


def _described(index: int, variant: Variant, record: Record) -> dict[str, Any]:
    return {"index": index, "kind": variant.kind, "set": dict(variant.values)} | record
