"""Runs jobs in processes on this machine. A job must pickle, and raise nothing.

`multiprocessing` would import the user's script again in each worker, and its pools give up when one is killed.
"""

import contextlib
import os
from collections.abc import Iterable, Iterator
from typing import Any, Self

from netgen.core import children
from netgen.core.scratch import scratch
from netgen.core.workers.jobs import Job, Lost, cores

_TRIES = 3  # workers that one job may cost
_LIFE = 250  # jobs of one worker; sympy's caches only grow


class _Worker:
    job: Any

    def __init__(self, inbox: children.Inbox) -> None:
        self.served = self.tries = 0
        with contextlib.ExitStack() as stack:
            folder = str(stack.enter_context(scratch()))
            arguments, environment = ["netgen.core.workers.child", folder], os.environ | {"TMPDIR": folder}
            # It needs no guard: it watches its own pipe, and then clears its folder too.
            self.channel = stack.enter_context(children.python(arguments, environment, inbox, guarded=False))
            self.stop = stack.pop_all().close

    def give(self, job: object, tries: int) -> None:
        self.job, self.tries, self.served = job, tries, self.served + 1
        self.channel.send(job)


class Processes:
    warnings = ()

    def __init__(self, jobs: int | None) -> None:
        self._most, self._inbox = jobs or cores(), children.Inbox()
        self._workers: dict[children.Channel, _Worker] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers.values():
            worker.stop()

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
        waiting, busy = iter(jobs), set[_Worker]()

        def start(job: Job, tries: int = 1) -> None:
            worker = next((w for w in self._workers.values() if w not in busy), None) or _Worker(self._inbox)
            self._workers[worker.channel] = worker
            busy.add(worker)
            worker.give(job, tries)

        while True:
            while len(busy) < self._most and (job := next(waiting, None)) is not None:
                start(job)
            if not busy:
                return
            channel, result = self._inbox.next()
            if (worker := self._workers.get(channel)) is None:  # one that was stopped
                continue
            if (died := result is children.GONE) or worker.served >= _LIFE:
                self._workers.pop(channel).stop()
            if worker not in busy:
                continue
            busy.remove(worker)
            if died and worker.tries < _TRIES:
                start(worker.job, worker.tries + 1)
            else:
                yield worker.job, Lost(f"its worker died {_TRIES} times") if died else result
