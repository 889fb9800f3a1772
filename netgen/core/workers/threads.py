"""Runs jobs in threads, which suffice where each waits for its own ngspice."""

import contextlib
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar, copy_context
from functools import partial
from typing import Any, Self, TypeAlias, TypeVar

from netgen.core.workers.jobs import Job, cores

Progress: TypeAlias = Callable[[int, int, str], None]
"""Told how many tasks are done, how many there are, and the name of the one that just ended."""

_Result = TypeVar("_Result")
_TICK = 0.2  # seconds
_stopped: ContextVar[threading.Event | None] = ContextVar("stopped", default=None)


class Abandoned(BaseException):
    """Ends a job that nobody waits for any more."""


def stop_if_abandoned() -> None:
    """A long job calls this now and then, since a thread cannot be stopped from outside."""
    if (stopped := _stopped.get()) is not None and stopped.is_set():
        raise Abandoned


class Threads:
    """A job's exception comes out of `run`. `tick` is called a few times a second, in the caller's thread."""

    warnings = ()

    def __init__(self, most: int | None, tick: Callable[[], None] = lambda: None) -> None:
        self._tick, self._stopped = tick, threading.Event()
        self._pool = ThreadPoolExecutor(most or cores(), initializer=lambda: _stopped.set(self._stopped))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._pool.shutdown(cancel_futures=True)

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
        pending = {self._pool.submit(job): job for job in jobs}
        while pending:
            for future in wait(pending, _TICK, FIRST_COMPLETED).done:
                yield pending.pop(future), future.result()
            self._tick()


@contextlib.contextmanager
def meanwhile(work: Callable[[], object]) -> Iterator[Future[Any]]:
    """Work in a thread beside the block, which waits for it at its end. After Ctrl-C, nothing waits for it."""
    future, stopped, context = Future[Any](), threading.Event(), copy_context()

    def run() -> None:
        _stopped.set(stopped)
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=context.run, args=[run], daemon=True).start()
    try:
        yield future
    except (KeyboardInterrupt, SystemExit):
        stopped.set()
        raise
    finally:
        try:
            while not stopped.is_set() and not wait([future], _TICK).done:
                pass
        finally:
            stopped.set()


def run_all(
    tasks: Sequence[tuple[str, Callable[[], _Result]]],
    jobs: int | None,
    progress: Progress | None = None,
    tick: Callable[[], None] = lambda: None,
) -> list[_Result]:
    """The results of named tasks, in order. The first error stops the others."""
    names, results = {partial(task): name for name, task in tasks}, {}
    with Threads(jobs, tick) as workers:
        for job, result in workers.run(names):
            results[job] = result
            if progress is not None:
                progress(len(results), len(names), names[job])
    return [results[job] for job in names]
