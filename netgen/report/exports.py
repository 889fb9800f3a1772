"""Results for other programs: waveforms as CSV, and verdicts as JUnit XML."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.files import write_text
from netgen.core.junit import Case, case_of, junit
from netgen.core.waveforms import Waveforms
from netgen.report import signatures, sweep_wording
from netgen.studies.sweep.result import SweepResult

_ROWS_AT_ONCE = 4096
_FIRST = r"iled\d+", r"il\d+b?", r"vout\d+"


def write_waveforms(path: Path, waves: Waveforms) -> None:
    write_text(path, _rows(waves), signatures.WAVEFORMS)


def write_checks(path: Path, command: str, design: Path, checks: Sequence[Check]) -> None:
    """A test for each check."""
    cases = [case_of(check, check.name) for check in checks]
    cases = [
        case._replace(message=wording.failure(check)) if check.passed is False else case
        for case, check in zip(cases, checks, strict=True)
    ]
    nothing = [Case(command, "skipped", "this board has nothing to check")]  # some systems refuse no tests
    write_text(path, junit(command, {design.stem: cases or nothing}), signatures.junit(command))


def write_runs(path: Path, design: Path, result: SweepResult) -> None:
    """A test for each run."""
    cases = []
    for run in result.runs():
        settings = sweep_wording.settings(run["set"], {})
        name = f"run {run['index']}: {'Monte Carlo' if run['kind'] == 'monte_carlo' else settings}"
        why = run["error"] or " ".join(wording.reasons([Check(**check) for check in run["checks"]]))
        if run["verdict"] == "inconclusive":
            cases.append(Case(name, "error", f"inconclusive: {why}", settings))
        else:
            cases.append(Case(name, "pass") if run["passed"] else Case(name, "failure", why, settings))
    write_text(path, junit("sweep", {design.stem: cases}), signatures.junit("sweep"))


def write_tests(path: Path, design: Path, tests: Sequence[Mapping[str, Any]]) -> None:
    """A review's. One that does not decide the verdict is skipped, unless it passed."""
    cases = []
    for test in tests:
        name, why, verdict = test["name"], " ".join(test["reasons"]), test["verdict"]
        if verdict == "pass":
            cases.append(Case(name, "pass", "", test["title"]))
        elif not test["decides"]:
            cases.append(Case(name, "skipped", f"does not decide the verdict: {why}", test["title"]))
        elif verdict == "fail":
            cases.append(Case(name, "failure", why, test["title"]))
        else:
            cases.append(Case(name, "error", f"inconclusive: {why}", test["title"]))
    write_text(path, junit("review", {design.stem: cases}), signatures.junit("review"))


def _rows(waves: Waveforms) -> Iterator[str]:
    """The time has all its digits, since ngspice's points can be femtoseconds apart."""
    first = [name for pattern in _FIRST for name in sorted(waves) if re.fullmatch(pattern, name)]
    names = list(dict.fromkeys([*first, *sorted(waves)]))
    yield ",".join(["time (s)", *(f"{name} ({waves.unit(name)})" for name in names)]) + "\n"
    columns, row = [waves.time, *(waves[name].values for name in names)], "%r" + ",%.7g" * len(names) + "\n"
    for start in range(0, len(waves.time), _ROWS_AT_ONCE):
        block = np.column_stack([column[start : start + _ROWS_AT_ONCE] for column in columns])
        yield "".join(row % tuple(values) for values in block.tolist())
