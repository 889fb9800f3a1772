"""The files that each job leaves in its folder, by name."""

import dataclasses
import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomlkit

from netgen.core.backups import Signature
from netgen.core.files import Content
from netgen.core.spreadsheet import as_csv
from netgen.design.devices import model_path
from netgen.design.schema import Design, assign
from netgen.report import signatures
from netgen.spice import ngspice
from netgen.studies.sweep.result import CSV, REPORT, RESULTS, WORST, json_text

if TYPE_CHECKING:
    from netgen.boards.board import Board
    from netgen.simulation.runner import Run
    from netgen.studies.loop.study import LoopStudy
    from netgen.studies.review.judging import FinishedReview
    from netgen.studies.sweep.finished import FinishedSweep

LOOP_REPORT, LOOP_RESULTS = "loop.html", "loop.json"

Files = dict[str, tuple[Content | None, Signature]]


def of_run(run: "Run", folder: Path, *, report: bool = True) -> Files:
    """`folder` is where ngspice ran."""
    deck = run.plan.deck(run.stop)
    return {
        ngspice.DECK: (dataclasses.replace(deck, notes=[*run.notes, *deck.notes]).text, signatures.DECK),
        ngspice.LOG: (folder / ngspice.LOG, signatures.BESIDE_DECK),
        ngspice.RAW: (folder / ngspice.RAW, signatures.BESIDE_DECK),
        REPORT: (_run_page(run) if report else None, signatures.RUN_REPORT),
        RESULTS: (_json(run.result.to_json()), signatures.RUN_RESULTS),
    }


def _run_page(run: "Run") -> str:
    from netgen.report.page import page

    return page(run.plan.board, run.result, run.converter_results, run.controlled)


def prepare_run(board: "Board") -> None:
    """The slow work for a run's report that can be done while ngspice runs."""
    from netgen.report import maths

    for converter in board.converters():
        for phase, _ in board.stage(converter.number).prediction.cycle:
            maths.state_equations(phase)
    import netgen.report.page  # noqa: F401


def of_loops(study: "LoopStudy") -> Files:
    from netgen.report.loop import page

    return {
        **{f"loop{number}.cir": (deck.text, signatures.DECK) for number, deck in study.decks.items()},
        LOOP_REPORT: (page(study.board, study.result), signatures.LOOP_REPORT),
        LOOP_RESULTS: (_json(study.result.to_json()), signatures.LOOP_RESULTS),
    }


def of_sweep(found: "FinishedSweep", out: Path) -> Files:
    from netgen.report.sweep import page

    worst = found.summary["worst"]
    return {
        WORST: (_worst_design(found.sweep.design, worst["set"], worst["why"], out), signatures.WORST_DESIGN),
        CSV: (_csv(found), signatures.SWEEP_TABLE),
        REPORT: (page(found.sweep, found.summary, found.spreads, found.table), signatures.SWEEP_REPORT),
        RESULTS: (json_text(found.summary, found.described()), signatures.SWEEP_RESULTS),
    }


def of_review(found: "FinishedReview", out: Path) -> Files:
    from netgen.report.review import page
    from netgen.studies.review import result as names

    tests = {
        entry["design"]: f"# A test of a review: {' '.join(test.title.split())}.\n"
        + _moved(test.board.design, {}, out / names.FOLDER)
        for entry, test in zip(found.result.tests, (done.test for done in found.done), strict=True)
        if test.board is not None
    }
    source = os.path.realpath(found.subject.original.design.source)
    return {
        **{
            name: (text, signatures.REVIEW_TEST)
            for name, text in tests.items()
            if os.path.realpath(out / name) != source
        },
        names.REPORT: (page(found, out), signatures.REVIEW_REPORT),
        names.RESULTS: (_json(found.result.to_json()), signatures.REVIEW_RESULTS),
    }


def _json(results: Mapping[str, Any]) -> str:
    return json.dumps(results, indent=2) + "\n"


def _csv(found: "FinishedSweep") -> str:
    sweep, table, runs = found.sweep, found.table, found.runs
    keys = dict.fromkeys([*sweep.grid, *table.names("set")])
    measured = dict.fromkeys(name for _, record in runs() for name in record["measurements"])

    def rows() -> Iterator[dict[str, Any]]:
        for n, (variant, record) in enumerate(runs()):
            told = {"index": n, "kind": variant.kind, "status": record["status"], "error": record["error"]}
            told |= {
                "verdict": record["verdict"],
                "passed": str(record["passed"]).lower(),
                "failures": " ".join(table.rows[n].failures),
            }
            yield {**variant.values, **record["measurements"], **told}

    return as_csv(
        ["index", "kind", "status", "passed", "failures", *keys, *measured, "error", "verdict"], rows()
    )


def _worst_design(design: Design, values: Mapping[str, Any], why: str, out: Path) -> str:
    return f"# The worst run of a sweep: {why}.\n{_moved(design, values, out)}"


def _moved(design: Design, values: Mapping[str, Any], out: Path) -> str:
    """The text of a design with other values, for a file in `out`."""
    table = json.loads(json.dumps(design.written(), default=str))
    for key, value in values.items():
        assign(table, key, value)
    table.pop("tolerances", None)  # this board has used them
    _relocate(table, design._model_files.folder, out)
    return tomlkit.dumps(_without_nones(table))


def _without_nones(entry: Any) -> Any:
    """TOML has no such value; a key that is left out means the same."""
    if isinstance(entry, dict):
        return {key: _without_nones(inner) for key, inner in entry.items() if inner is not None}
    return [_without_nones(inner) for inner in entry] if isinstance(entry, list) else entry


def _relocate(entry: Any, home: Path, out: Path) -> None:
    """Vendors' files are named relative to the design, which has moved."""
    if isinstance(entry, dict) and isinstance(entry.get("file"), str):
        entry["file"] = os.path.relpath(model_path(home, entry["file"]).resolve(), out.resolve())
    for inner in entry.values() if isinstance(entry, dict) else entry if isinstance(entry, list) else ():
        _relocate(inner, home, out)
