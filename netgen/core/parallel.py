"""Runs benches side by side. Threads suffice, since each waits for its own ngspice."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[int, int, str], None]
"""Told how many tasks are done, how many there are, and the name of the one that just ended."""

_Result = TypeVar("_Result")


def run_all(
    tasks: Sequence[tuple[str, Callable[[], _Result]]], jobs: int | None, progress: Progress | None
) -> list[_Result]:
    """The results of named tasks, in order. The first error cancels those that have not begun."""
    pool = ThreadPoolExecutor(jobs or os.cpu_count())
    try:
        names = {pool.submit(task): name for name, task in tasks}
        for done, future in enumerate(as_completed(names), 1):
            future.result()
            if progress is not None:
                progress(done, len(names), names[future])
        return [future.result() for future in names]
    finally:
        pool.shutdown(cancel_futures=True)
