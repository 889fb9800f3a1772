"""A finished sweep's files."""

import json
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import tomlkit

from netgen.core.files import write_text
from netgen.core.installation import FORMAT
from netgen.core.spreadsheet import as_csv
from netgen.design.devices import model_path
from netgen.design.schema import Design, assign
from netgen.report import sweep as report
from netgen.studies.sweep import summary
from netgen.studies.sweep.job import ERROR, FINISHED, INVALID, TIMEOUT, Record
from netgen.studies.sweep.result import CSV, REPORT, RESULTS, WORST, SweepResult, json_text
from netgen.studies.sweep.table import Row, Table
from netgen.studies.sweep.variants import Sweep, Variant

Runs = Callable[[], Iterable[tuple[Variant, Record]]]


def publish(sweep: Sweep, runs: Runs, out: Path, *, reused: int) -> SweepResult:
    table = Table(runs())
    spreads, (index, why) = summary.spreads(sweep, table), summary.worst(sweep, table)
    worst = next(_described(n, *run) for n, run in enumerate(runs()) if n == index)
    statuses = Counter(row.status for row in table.rows)
    points: list[list[Row]] = [[] for _ in range(sweep.points if sweep.grid and sweep.monte_carlo else 0)]
    for row in table.rows if points else ():
        points[row.point].append(row)
    found = {
        "format": FORMAT,
        "part": sweep.design.part,
        "passed": all(row.passed for row in table.rows),
        "warnings": list(summary.warnings(sweep, table)),
        "checks": worst["checks"],
        "seed": sweep.seed,
        "counts": {"runs": len(table.rows), "passed": sum(row.passed for row in table.rows), "reused": reused}
        | {status: statuses[status] for status in (FINISHED, INVALID, TIMEOUT, ERROR)},
        "yield": summary.pass_rate(table.rows),
        "yields": [{"set": sweep.point(n)} | summary.pass_rate(rows) for n, rows in enumerate(points)],
        "failures": summary.failures(table),
        "spreads": [spread.to_json() for spread in spreads],
        "assumptions": summary.assumed(sweep, table),
        "worst": {"index": index, "why": why, "set": worst["set"], "file": WORST},
        "factors": [asdict(f) | {"distribution": f.distribution} for f in sweep.factors()],
    }
    page = report.page(sweep, found, spreads, table)
    write_text(out / WORST, _worst_design(sweep.design, worst["set"], why, out))
    write_text(out / CSV, _csv(sweep, table, runs))
    write_text(out / REPORT, page)
    write_text(out / RESULTS, json_text(found, (_described(n, *run) for n, run in enumerate(runs()))))
    return SweepResult(out, found)


def _described(index: int, case: Variant, record: Record) -> dict[str, Any]:
    return {"index": index, "kind": case.kind, "set": dict(case.values)} | record


def _csv(sweep: Sweep, table: Table, runs: Runs) -> str:
    keys = dict.fromkeys([*sweep.grid, *table.names("set")])
    measured = dict.fromkeys(name for _, record in runs() for name in record["measurements"])

    def rows() -> Iterator[dict[str, Any]]:
        for n, (case, record) in enumerate(runs()):
            told = {"index": n, "kind": case.kind, "status": record["status"], "error": record["error"]}
            told |= {"passed": str(record["passed"]).lower(), "failures": " ".join(table.rows[n].failures)}
            yield {**case.values, **record["measurements"], **told}

    return as_csv(["index", "kind", "status", "passed", "failures", *keys, *measured, "error"], rows())


def _worst_design(design: Design, values: Mapping[str, Any], why: str, out: Path) -> str:
    table = json.loads(json.dumps(design._table, default=str))
    for key, value in values.items():
        assign(table, key, value)
    table.pop("tolerances", None)  # this board has used them
    _relocate(table, design._model_files.folder, out)
    return f"# The worst run of a sweep: {why}.\n{tomlkit.dumps(table)}"


def _relocate(entry: Any, home: Path, out: Path) -> None:
    """Vendors' files are named relative to the design, which has moved."""
    if isinstance(entry, dict) and isinstance(entry.get("file"), str):
        entry["file"] = os.path.relpath(model_path(home, entry["file"]).resolve(), out.resolve())
    for inner in entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ():
        _relocate(inner, home, out)
