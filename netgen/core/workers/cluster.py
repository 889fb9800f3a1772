"""Runs jobs on a Dask scheduler's workers. They need ledspice and ngspice, and share no file with this machine.

Each job is pinned to a worker that has passed a check. Left to itself, Dask gives most jobs to a broken worker,
because that one ends them fastest.
"""

import asyncio
import operator
import pickle
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Self

from netgen.core.errors import InputError, SimulationError
from netgen.core.workers.jobs import Job, Lost
from netgen.core.workers.threads import meanwhile

_CONNECTING, _DESERTED = 10, 60  # seconds to wait for the scheduler, and for it to have a worker
_GRACE = 10  # seconds to wait for a sound worker, where there are only broken ones
_TRIES = 3  # of one job, on workers that have not finished any
_STRIKES = 2  # jobs that a worker may fail and another then finish
_RESUME = "the same command resumes the sweep"


@dataclass(eq=False)
class _Worker:
    address: str
    threads: int
    check: Any = None  # its future, while it is under way
    checked_from: float = 0.0
    problem: str = ""  # why it is left out
    proven: bool = False  # it has finished a job
    strikes: int = 0

    @property
    def ready(self) -> bool:
        return self.check is None and not self.problem

    @property
    def being_checked(self) -> bool:
        """A check that takes too long is not waited for."""
        return self.check is not None and time.monotonic() - self.checked_from < _DESERTED


@dataclass(eq=False)
class _Task:
    job: Any
    failures: dict[_Worker, Any] = field(default_factory=dict)  # each with its result, in order

    @property
    def last_failure(self) -> Any:
        return [*self.failures.values()][-1]

    @property
    def may_be_its_own(self) -> bool:
        """It has failed again, on a worker that finishes other jobs."""
        return (
            len(self.failures) > 1 and [*self.failures][-1].proven and not isinstance(self.last_failure, Lost)
        )

    @property
    def failed_by_itself(self) -> bool:
        """That worker has passed its check since."""
        return self.may_be_its_own and [*self.failures][-1].ready


@dataclass(frozen=True)
class _Call:
    """Unpickling it runs the job. The scheduler then sees only bytes, and needs no ledspice."""

    job: Callable[[], Any]

    def __reduce__(self) -> tuple[Any, ...]:
        return operator.call, (self.job,)


class Cluster:
    """`check` is a job that returns a worker's problem, and `failure` reads a job's from its result: "" for none."""

    def __init__(
        self, address: str, jobs: int | None, check: Callable[[], str], failure: Callable[[Any], str]
    ) -> None:
        self._address, self._most, self._check, self._failure = address, jobs, check, failure
        self._client: Any = None
        self._workers: dict[str, _Worker] = {}  # those that are there now
        self._left_out: list[_Worker] = []
        self._staffed = time.monotonic()

    @property
    def warnings(self) -> list[str]:
        return [f"The worker {w.address} was left out: {w.problem.rstrip('.')}." for w in self._left_out]

    def __enter__(self) -> Self:
        try:
            import distributed
        except ImportError:
            raise InputError(
                "--scheduler needs Dask; in ledspice's checkout, run: pip install '.[dask]'"
            ) from None
        dask: Any = distributed

        async def knock() -> None:  # a client that fails to connect hangs, and then prints a traceback
            await (await dask.comm.connect(self._address, timeout=_CONNECTING)).close()

        try:
            with meanwhile(lambda: asyncio.run(knock())) as answer:  # a notebook's thread has a running loop
                pass
            answer.result()
            self._client = dask.Client(self._address, timeout=_CONNECTING, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler {self._address}: no Dask scheduler answers there ({error}); "
                "check the address, which looks like tcp://host:8786"
            ) from None
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
        fresh, waiting = map(_Task, jobs), list[_Task]()
        running: dict[Any, tuple[_Task, _Worker]] = {}
        self._staffed, upcoming = time.monotonic(), next(fresh, None)
        while upcoming or waiting or running:
            self._muster()
            for future, (task, worker) in list(running.items()):
                if not future.done() and worker.address in self._workers:
                    continue
                del running[future]
                if self._note(task, worker, result := _result(future, worker)):
                    yield task.job, result
                else:
                    waiting.append(task)
            for task in [task for task in waiting if task.failed_by_itself]:
                waiting.remove(task)
                yield task.job, task.last_failure
            for worker in sorted((w for w in self._workers.values() if w.ready), key=lambda w: not w.proven):
                while self._has_room(worker, [busy for _, busy in running.values()]):
                    if again := next((task for task in waiting if self._may_retry(task, worker)), None):
                        waiting.remove(task := again)
                    elif upcoming:
                        task, upcoming = upcoming, next(fresh, None)
                    else:
                        break
                    running[self._submit(task.job, worker)] = task, worker
            if not running and self._all_have_answered():  # so nobody else can try these
                yield from ((task.job, task.last_failure) for task in waiting)
                waiting.clear()
            time.sleep(0.02)

    def _note(self, task: _Task, worker: _Worker, result: Any) -> bool:
        """Whether the job has finished. A worker that has failed one is checked again."""
        if self._problem(result):
            task.failures[worker] = result
            if worker.ready and worker.address in self._workers:
                self._start_check(worker)
            return False
        worker.proven = True
        for other, failure in task.failures.items():
            other.strikes += 1
            if other.strikes >= _STRIKES and other.address in self._workers:
                self._leave_out(other, f"it fails runs that others finish: {self._problem(failure)}")
        return True

    def _may_retry(self, task: _Task, worker: _Worker) -> bool:
        if worker in task.failures or (task.may_be_its_own and [*task.failures][-1].being_checked):
            return False
        counted = [w for w in task.failures if not w.problem]
        if sum(isinstance(task.failures[w], Lost) for w in counted) >= _TRIES:  # it may kill its workers
            return False
        others = (w for w in self._workers.values() if w.proven and not w.problem and w not in task.failures)
        return worker.proven or (len(counted) < _TRIES and not any(others))

    def _has_room(self, worker: _Worker, busy: list[_Worker]) -> bool:
        return busy.count(worker) < worker.threads and (self._most is None or len(busy) < self._most)

    def _all_have_answered(self) -> bool:
        workers = self._workers.values()
        return any(w.ready for w in workers) and not any(w.being_checked for w in workers)

    def _muster(self) -> None:
        """Check the workers that have come, forget those that have gone, and give up if none is of use."""
        threads = self._threads()
        for address in self._workers.keys() - threads.keys():
            self._workers.pop(address).check = None
        for address in threads.keys() - self._workers.keys():
            self._workers[address] = _Worker(address, threads[address])
            self._start_check(self._workers[address])
        for worker in self._workers.values():
            if worker.check is not None and worker.check.done():
                answer, worker.check = _result(worker.check, worker), None
                if answer:
                    self._leave_out(worker, answer.reason if isinstance(answer, Lost) else answer)
        if any(not worker.problem for worker in self._workers.values()):
            self._staffed = time.monotonic()
        elif time.monotonic() - self._staffed > (_GRACE if self._workers else _DESERTED):
            lack = "no worker that can run a board" if self._left_out else "no workers"
            advice = f"{self._address} has {lack}; start some, and {_RESUME}"
            raise SimulationError("\n".join([*self.warnings, advice]))

    def _start_check(self, worker: _Worker) -> None:
        worker.check, worker.checked_from = self._submit(self._check, worker), time.monotonic()

    def _leave_out(self, worker: _Worker, problem: str) -> None:
        if not worker.problem:
            worker.problem = problem
            self._left_out.append(worker)

    def _problem(self, result: Any) -> str:
        return result.reason if isinstance(result, Lost) else self._failure(result)

    def _submit(self, job: Callable[[], Any], worker: _Worker) -> Any:
        return self._client.submit(
            pickle.loads, pickle.dumps(_Call(job)), workers=[worker.address], pure=False
        )

    def _threads(self) -> dict[str, int]:
        try:
            if self._client.status == "running":
                return dict(self._client.nthreads())
        except OSError:
            pass
        raise SimulationError(f"the scheduler at {self._address} has gone; {_RESUME}")


def _result(future: Any, worker: _Worker) -> Any:
    try:
        return future.result(timeout=_CONNECTING) if future.done() else Lost(f"{worker.address} has gone")
    except Exception as error:  # a job raises nothing, so this is the cluster's own
        return Lost(f"the cluster could not run it: {type(error).__name__}: {error}")
