"""Runs jobs in processes on this machine. A job must pickle, and raise nothing.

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
from typing import Any, Self

from netgen.core.workers.jobs import Job, Lost, cores

_TRIES = 3  # workers that one job may cost
_LIFE = 250  # jobs of one worker; sympy's caches only grow
_DIED = Lost(f"its worker died {_TRIES} times")


class _Worker:
    job: Any

    def __init__(self) -> None:
        self.scratch, self.served, self.tries = tempfile.mkdtemp(prefix="ledspice-"), 0, 0
        settings = {"TMPDIR": self.scratch, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "netgen.core.workers.child", self.scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | settings | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # so that Ctrl-C reaches the parent alone, and fails no job
        )
        assert self.process.stdin is not None and self.process.stdout is not None
        self.jobs, self.answers = self.process.stdin, self.process.stdout

    def give(self, job: object, tries: int) -> None:
        self.job, self.tries, self.served = job, tries, self.served + 1
        with contextlib.suppress(BrokenPipeError):  # `answer` finds out
            pickle.dump(job, self.jobs)
            self.jobs.flush()

    def answer(self) -> Any:
        try:
            return pickle.load(self.answers)
        except (EOFError, pickle.UnpicklingError):
            return _DIED

    def stop(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        for pipe in (self.jobs, self.answers):
            with contextlib.suppress(BrokenPipeError):
                pipe.close()
        shutil.rmtree(self.scratch, ignore_errors=True)


class Processes:
    def __init__(self, jobs: int | None) -> None:
        self._most = jobs or cores()
        self._workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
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
                    if (result := worker.answer()) is _DIED or worker.served >= _LIFE:
                        self._workers.remove(worker)
                        worker.stop()
                    else:
                        idle.append(worker)
                    if result is _DIED and worker.tries < _TRIES:
                        start(worker.job, worker.tries + 1)
                    else:
                        yield worker.job, result
