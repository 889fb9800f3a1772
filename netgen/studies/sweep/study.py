"""Runs a sweep, or what is left of it."""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from netgen.boards.board import Board
from netgen.core.errors import InputError, SimulationError
from netgen.core.units import parse
from netgen.core.workers.cluster import Cluster
from netgen.core.workers.jobs import Workers
from netgen.core.workers.journal import Journal, mark
from netgen.core.workers.processes import Processes
from netgen.design.schema import Design
from netgen.spice import ngspice
from netgen.studies.sweep import corners as corner_runs
from netgen.studies.sweep import summary
from netgen.studies.sweep.finished import FinishedSweep, summarise
from netgen.studies.sweep.job import (
    ERROR,
    Job,
    Record,
    as_record,
    code_mark,
    failure,
    worker_problem,
)
from netgen.studies.sweep.result import WORST
from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep, Variant, read_grid, refuse_if_large


@contextlib.contextmanager
def swept(
    board: Board,
    folder: Path,
    *,
    vary: Mapping[str, Iterable[Any]] | None,
    corners: bool,
    assumptions: bool,
    monte_carlo: int,
    seed: int,
    jobs: int | None,
    scheduler: str | None,
    timeout: float | str,
    max_runs: int,
    progress: Callable[[int, int], None] | None,
) -> Iterator[FinishedSweep]:
    """Complete the runs, with their journal in `folder`. No other sweep can use it until the block ends."""
    design, seconds = board.design, seconds_of(timeout)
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
    sweep = Sweep(board, read_grid(board, vary or {}, max_runs), corners, assumptions, monte_carlo, seed)
    refuse_if_large(sweep.size(), max_runs)
    if scheduler is None:
        ngspice.program()
    journal, added = _journal(folder, design), list[Variant]()

    def runs() -> Iterator[tuple[Variant, Record]]:
        return (
            (variant, journal.record(variant.values)) for variant in itertools.chain(sweep.variants(), added)
        )

    workers = workers_for(jobs, scheduler)
    with workers, journal.opened():
        work = _Work(board, workers, journal, seconds, progress)
        work.complete(sweep.variants(), sweep.size())
        if corners:
            added += corner_runs.combined(sweep, Table(runs()), list(summary.regulated(sweep.board())))
            work.complete(added, len(added))
        yield (found := summarise(sweep, runs, reused=work.reused, warnings=workers.warnings))
        counts = found.summary["counts"]
        if counts[ERROR] == counts["runs"]:
            raise SimulationError(f"no run finished: {next(found.described())['error']}")


def workers_for(jobs: int | None, scheduler: str | None) -> Workers:
    check = partial(worker_problem, code_mark())
    return Processes(jobs) if scheduler is None else Cluster(scheduler, jobs, check, failure)


def _journal(folder: Path, design: Design) -> Journal:
    """It is reused only while the design, its vendors' devices and ledspice are the same."""
    table = {key: value for key, value in design.written().items() if key not in ("title", "tolerances")}
    return Journal(folder, [table, *surroundings(design)], final=lambda record: not failure(record))


def surroundings(design: Design) -> list[Any]:
    """All that a run's result depends on, besides its design's tables."""
    devices = sorted(repr(model) for model in design._model_files.picked.values())
    return [
        devices,
        (deck := design._model_files.deck) and deck.mark,
        code_mark(),
        os.getenv(ngspice.SETTING),
    ]


class _Work:
    """Gives the workers each run that the journal lacks, and the journal each record."""

    def __init__(
        self,
        board: Board,
        workers: Workers,
        journal: Journal,
        timeout: float,
        progress: Callable[[int, int], None] | None,
    ) -> None:
        self._board, self._workers, self._journal, self._timeout = board, workers, journal, timeout
        self._progress, self._started = progress, set[str]()
        self._done = self._total = self.reused = 0

    def complete(self, variants: Iterable[Variant], count: int) -> None:
        self._total += count
        self._advance(0)
        for job, record in self._workers.run(self._jobs(variants)):
            self._journal.add(job.values, as_record(record))
            self._advance(1)

    def _jobs(self, variants: Iterable[Variant]) -> Iterator[Job]:
        for variant in variants:
            if (name := mark(variant.values)) in self._started:  # two variants may be one board
                self._advance(1)
            elif self._journal.is_done(variant.values):
                self.reused += 1
                self._advance(1)
            else:
                self._started.add(name)
                yield Job(self._board, variant.values, self._timeout)

    def _advance(self, runs: int) -> None:
        self._done += runs
        if self._progress is not None:
            self._progress(self._done, self._total)


def seconds_of(timeout: float | str) -> float:
    try:
        if (seconds := parse(timeout, "s")) > 0:
            return seconds
    except ValueError:
        pass
    raise InputError(f'--timeout: "{timeout}" is not a time above zero; give seconds, such as 600')
