"""What every kind of workers offers."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self, TypeVar

Job = TypeVar("Job", bound=Callable[[], Any])


@dataclass(frozen=True)
class Lost:
    """In place of the result of a job that no worker could finish."""

    reason: str


class Workers(Protocol):
    """Leaving the `with` block stops the jobs that are under way."""

    @property
    def warnings(self) -> Sequence[str]:
        """About workers that were left out."""

    def __enter__(self) -> Self: ...

    def __exit__(self, *_: object) -> None: ...

    def run(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
        """Each job with its result or `Lost`, in the order in which they end."""


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
