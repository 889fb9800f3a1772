"""Runs jobs on a Dask scheduler's workers. They need ledspice and ngspice, and share no file with this machine."""

import asyncio
import operator
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Self

from netgen.core.errors import InputError, SimulationError
from netgen.core.workers.jobs import Job, Lost

_CONNECTING, _DESERTED = 10, 60  # seconds to wait for the scheduler, and for it to have a worker
_AHEAD = 2  # jobs submitted for each of the workers' threads
_RESUME = "the same command resumes the sweep"


class Cluster:
    def __init__(self, address: str, jobs: int | None) -> None:
        self._address, self._most = address, jobs
        self._client: Any = None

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
            with ThreadPoolExecutor(1) as pool:  # a notebook's own thread has a running loop
                pool.submit(asyncio.run, knock()).result()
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
        """The scheduler gives a killed worker's jobs to the others."""
        waiting, staffed = iter(jobs), time.monotonic()
        pending: dict[Any, Job] = {}
        while True:
            if threads := self._threads():
                staffed = time.monotonic()
            elif time.monotonic() - staffed > _DESERTED:
                raise SimulationError(f"{self._address} has no workers; start some, and {_RESUME}")
            most = self._most or _AHEAD * max(threads, 1)
            while len(pending) < most and (job := next(waiting, None)) is not None:
                pending[self._client.submit(operator.call, job, pure=False)] = job
            if not pending:
                return
            if not (done := [future for future in pending if future.done()]):
                time.sleep(0.05)
            for future in done:
                yield pending.pop(future), _result(future)

    def _threads(self) -> int:
        try:
            if self._client.status == "running":
                return int(sum(self._client.nthreads().values()))
        except OSError:
            pass
        raise SimulationError(f"the scheduler at {self._address} has gone; {_RESUME}")


def _result(future: Any) -> Any:
    try:
        return future.result(timeout=_DESERTED)
    except Exception as error:  # a job raises nothing, so this is the cluster's own
        return Lost(f"the cluster could not run it: {type(error).__name__}: {error}")
