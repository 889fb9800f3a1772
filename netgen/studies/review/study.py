"""Runs a review's tests, or what is left of them."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from netgen.boards.board import Board
from netgen.core.errors import InputError, SimulationError
from netgen.core.workers.jobs import Workers
from netgen.core.workers.journal import Journal, mark
from netgen.spice import ngspice
from netgen.studies.review import dimming, faults, operation
from netgen.studies.review.job import Job
from netgen.studies.review.judging import FinishedReview
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import GROUPS, Done, Test
from netgen.studies.sweep.job import ERROR, INVALID, as_record, failure, unfinished
from netgen.studies.sweep.study import seconds_of, surroundings, workers_for

_UNREAD = ("title", "tolerances", "review")  # no run depends on these


@contextlib.contextmanager
def reviewed(
    board: Board,
    folder: Path,
    *,
    all_faults: bool,
    verdict_only: bool,
    jobs: int | None,
    scheduler: str | None,
    timeout: float | str,
    progress: Callable[[int, int], None] | None,
) -> Iterator[FinishedReview]:
    """Complete the tests, with their journal in `folder`. No other review can use it until the block ends."""
    if jobs is not None and (not isinstance(jobs, int) or jobs < 1):
        raise InputError(f"--jobs: {jobs!r} must be a whole number, 1 or more")
    if all_faults and verdict_only:
        raise InputError("--verdict-only: would leave out what --all-faults adds; give one of the two")

    def wanted(tests: Iterable[Test]) -> list[Test]:
        return [test for test in tests if test.decides or not verdict_only]

    seconds, subject = seconds_of(timeout), Subject(board)
    planned = [x for x in faults.planned(subject, every_part=all_faults) if x.required or not verdict_only]
    duties = [
        x
        for x in dimming.DUTIES
        if subject.keys("pwm") and (x >= dimming.deepest(subject) or not verdict_only)
    ]
    if scheduler is None:
        ngspice.program()
    first = list(operation.supply_points(subject))
    healthy = wanted(
        [
            *operation.starts(subject),
            *operation.orders(subject),
            *operation.own_events(subject),
            *faults.own_faults(subject),
            *operation.corner_tests(subject),
            *operation.loops(subject),
            *operation.ambients(subject),
            *dimming.analog_points(subject),
        ]
    )
    journal = Journal(folder, surroundings(board.design), lambda record: not failure(record), "review")
    with workers_for(jobs, scheduler) as workers, journal.opened():
        later = len(planned) + len(duties) + ("highest" in subject.supplies)
        work = _Work(workers, journal, seconds, progress, len(first) + len(healthy) + later)
        # Events begin once the board has settled, and these tell when that is.
        steady = work.complete(first)
        if all(done.record["status"] == ERROR for done in steady):
            raise SimulationError(f"no test finished: {steady[0].record['error']}")
        nominal = next(done for done in steady if done.test.x == subject.envelope.nominal)
        harshest = steady[-1] if steady[-1].works else nominal
        events = [
            *faults.tests(subject, planned, harshest),
            *dimming.pwm_points(subject, nominal, duties),
            *operation.step(subject, steady[0]),
        ]
        done = steady + work.complete([*events, *healthy])  # the longest are early, and the shortest last
        points = [x for x in done if x.test.group == "pwm"]
        known = {x.test.name for x in points}
        done += work.complete(
            wanted(x for x in dimming.refinement(subject, nominal, points) if x.name not in known)
        )
        order = list(GROUPS)
        done.sort(key=lambda x: (order.index(x.test.group), x.test.x or 0.0))
        yield FinishedReview(
            subject, done, nominal, harshest, work.reused, list(workers.warnings), verdict_only
        )


class _Work:
    """Gives the workers each test that the journal lacks, and the journal each record."""

    def __init__(
        self,
        workers: Workers,
        journal: Journal,
        timeout: float,
        progress: Callable[[int, int], None] | None,
        expected: int,
    ) -> None:
        self._workers, self._journal, self._timeout, self._progress = workers, journal, timeout, progress
        self._started, self._total = set[str](), expected
        self._listed = self._done = self.reused = 0

    def complete(self, tests: Sequence[Test]) -> list[Done]:
        self._listed += len(tests)
        self._total = max(self._total, self._listed)
        jobs = [None if x.board is None else Job(x.board, x.group == "loop", self._timeout) for x in tests]
        self._advance(0)
        for job, record in self._workers.run(self._missing(jobs)):
            self._journal.add(_key(job), as_record(record))
            self._advance(1)
        return [
            Done(test, unfinished(INVALID, test.obstacle) if job is None else self._journal.record(_key(job)))
            for test, job in zip(tests, jobs, strict=True)
        ]

    def _missing(self, jobs: Sequence[Job | None]) -> Iterator[Job]:
        for job in jobs:
            if job is None or (name := mark(_key(job))) in self._started:  # two tests may be one run
                self._advance(1)
            elif self._journal.is_done(_key(job)):
                self.reused += 1
                self._advance(1)
            else:
                self._started.add(name)
                yield job

    def _advance(self, tests: int) -> None:
        self._done += tests
        if self._progress is not None:
            self._progress(self._done, self._total)


def _key(job: Job) -> dict[str, Any]:
    table = {key: value for key, value in job.board.design.written().items() if key not in _UNREAD}
    return {"design": table, "loop": job.loop}
