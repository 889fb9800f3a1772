"""Runs a sweep, or what is left of it."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from netgen.core.errors import InputError, SimulationError
from netgen.core.units import parse
from netgen.design.schema import Design
from netgen.report.sweep_files import publish
from netgen.spice import ngspice
from netgen.studies.sweep import corners as corner_runs
from netgen.studies.sweep import summary
from netgen.studies.sweep.cluster import Cluster
from netgen.studies.sweep.job import ERROR, Job, Record, code_mark
from netgen.studies.sweep.journal import Journal, mark
from netgen.studies.sweep.local import Local
from netgen.studies.sweep.result import WORST, SweepResult
from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep, Variant, read_grid, refuse_if_large


def run_sweep(
    design: Design,
    out: str | PathLike[str],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    corners: bool = False,
    assumptions: bool = False,
    monte_carlo: int = 0,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | str = 1800,
    max_runs: int = 20_000,
    progress: Callable[[int, int], None] | None = None,
) -> SweepResult:
    """Run many variants of a design, and write their report and results to the folder `out`.

        result = run_sweep(load_design("board.toml"), "out/sweep", monte_carlo=200, seed=1)
        print(result.summary["yield"], [run["set"] for run in result.runs() if not run["passed"]])

    A run that `out` already holds is not repeated. `timeout` is for each run, and `progress` gets the number
    done and the total. Raises `InputError` for a sweep of over `max_runs`, and `SimulationError` if ngspice is
    missing or fails in every run.
    """
    folder, seconds = Path(out), _seconds(timeout)
    for option, value, least in (
        ("monte-carlo", monte_carlo, 0),
        ("jobs", jobs, 1),
        ("max-runs", max_runs, 1),
    ):
        if value is not None and (not isinstance(value, int) or value < least):
            raise InputError(f"--{option}: {value!r} must be a whole number, {least} or more")
    if not (vary or corners or assumptions or monte_carlo):
        raise InputError("nothing varies; give --vary KEY=A,B,C, --corners, --assumptions or --monte-carlo N")
    if os.path.realpath(folder / WORST) == os.path.realpath(design.source):
        raise InputError(f"{design.source}: the sweep would replace it; choose another --out")
    sweep = Sweep(design, read_grid(design, vary or {}, max_runs), corners, assumptions, monte_carlo, seed)
    refuse_if_large(sweep.size(), max_runs)
    if scheduler is None:
        ngspice.program()
    journal, added = Journal(folder, design), list[Variant]()

    def runs() -> Iterator[tuple[Variant, Record]]:
        return ((case, journal.record(case.values)) for case in itertools.chain(sweep.cases(), added))

    with Local(jobs) if scheduler is None else Cluster(scheduler, jobs) as engine, journal.opened():
        work = _Work(design, engine, journal, seconds, progress)
        work.complete(sweep.cases(), sweep.size())
        if corners:
            added += corner_runs.combined(sweep, Table(runs()), list(summary.regulated(sweep.board())))
            work.complete(added, len(added))
        result = publish(sweep, runs, folder, reused=work.reused)
    counts = result.summary["counts"]
    if counts[ERROR] == counts["runs"]:
        raise SimulationError(f"no run finished: {next(result.runs())['error']}")
    return result


class _Work:
    """Gives the engine each run that the journal lacks, and the journal each record."""

    def __init__(
        self,
        design: Design,
        engine: Local | Cluster,
        journal: Journal,
        timeout: float,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._design, self._engine, self._journal, self._timeout = design, engine, journal, timeout
        self._progress, self._started = progress, set[str]()
        self._done = self._total = self.reused = 0

    def complete(self, cases: Iterable[Variant], count: int) -> None:
        self._total += count
        self._advance(0)
        for job, record in self._engine.run(self._jobs(cases)):
            self._journal.add(job.values, record)
            self._advance(1)

    def _jobs(self, cases: Iterable[Variant]) -> Iterator[Job]:
        for case in cases:
            if (name := mark(case.values)) in self._started:  # two cases may be one board
                self._advance(1)
            elif self._journal.is_done(case.values):
                self.reused += 1
                self._advance(1)
            else:
                self._started.add(name)
                yield Job(self._design, case.values, self._timeout, code_mark())

    def _advance(self, runs: int) -> None:
        self._done += runs
        if self._progress is not None:
            self._progress(self._done, self._total)


def _seconds(timeout: float | str) -> float:
    try:
        if (seconds := parse(timeout, "s")) > 0:
            return seconds
    except ValueError:
        pass
    raise InputError(f'--timeout: "{timeout}" is not a time above zero; give seconds, such as 600')
