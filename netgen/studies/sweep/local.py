"""Runs jobs on this machine's cores.

`multiprocessing` would import the user's script again in each worker, and its pools give up when one is killed.
"""

import contextlib
import os
import pickle
import selectors
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from typing import Self

from netgen.studies.sweep.job import ERROR, Job, Record, unfinished

_TRIES = 3  # workers that one job may cost
_LIFE = 250  # jobs of one worker; sympy's caches only grow


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    job: Job

    def __init__(self) -> None:
        self.scratch, self.served, self.tries = tempfile.mkdtemp(prefix="ledspice-"), 0, 0
        settings = {"TMPDIR": self.scratch, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "netgen.studies.sweep.worker", self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # so that Ctrl-C reaches the sweep alone, and fails no run
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        self.jobs, self.answers = self.process.stdin, self.process.stdout

    def give(self, job: Job, tries: int) -> None:
        self.job, self.tries, self.served = job, tries, self.served + 1
        with contextlib.suppress(BrokenPipeError):  # `answer` finds out
            pickle.dump(job, self.jobs)
            self.jobs.flush()

    def answer(self) -> Record | None:
        """None if it has died."""
        try:
            record: Record = pickle.load(self.answers)
        except (EOFError, pickle.UnpicklingError):
            return None
        return record

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        for pipe in (self.jobs, self.answers):
            with contextlib.suppress(BrokenPipeError):
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Local:
    def __init__(self, jobs: int | None) -> None:
        self._most = jobs or cores()
        self._workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Record]]:
        """In the order in which they end."""
        waiting, idle = iter(jobs), list(self._workers)
        with selectors.DefaultSelector() as busy:

            def start(job: Job, tries: int = 1) -> None:
                if not idle:
                    idle.append(_Worker())
                    self._workers.append(idle[0])
                (worker := idle.pop()).give(job, tries)
                busy.register(worker.answers, selectors.EVENT_READ, worker)

            while True:
                while len(busy.get_map()) < self._most and (job := next(waiting, None)) is not None:
                    start(job)
                if not busy.get_map():
                    return
                for key, _ in busy.select():
                    worker = busy.unregister(key.fileobj).data
                    if (record := worker.answer()) is None or worker.served >= _LIFE:
                        self._workers.remove(worker)
                        worker.stop()
                    else:
                        idle.append(worker)
                    if record is None and worker.tries < _TRIES:
                        start(worker.job, worker.tries + 1)
                    else:
                        yield worker.job, record or unfinished(ERROR, f"its worker died {_TRIES} times")
