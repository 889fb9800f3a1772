"""What a controller can await. Times are whole picoseconds, so that sums of them do not drift."""

from __future__ import annotations

from collections.abc import Coroutine, Generator, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from netgen.core.units import show

TICKS = 10**12  # in a second


@dataclass(eq=False)
class Wait:
    done: bool = field(default=False, init=False)
    value: Any = field(default=None, init=False)

    def __await__(self) -> Generator[Wait, None, Any]:
        yield self
        return self.value

    def leaves(self) -> Iterator[Wait]:
        """The times, edges and tasks that it depends on."""
        yield self

    def poll(self, now: int) -> bool:
        return self.done


@dataclass(eq=False)
class Time(Wait):
    at: int

    def poll(self, now: int) -> bool:
        return now >= self.at

    def __str__(self) -> str:
        return f"the time {show(self.at / TICKS, 's')}"


@dataclass(eq=False)
class Edge(Wait):
    """Its value is the time of the crossing. With a deadline, it may be None instead."""

    signal: str
    level: float
    unit: str
    rising: bool
    deadline: Time | None = None

    def leaves(self) -> Iterator[Wait]:
        yield self
        if self.deadline:
            yield self.deadline

    def poll(self, now: int) -> bool:
        return self.done or (self.deadline is not None and self.deadline.poll(now))

    def __str__(self) -> str:
        way = "rise above" if self.rising else "fall below"
        return f"{self.signal} to {way} {show(self.level, self.unit)}"


@dataclass(eq=False)
class First(Wait):
    """Its value is the wait that ended first, or None at the deadline."""

    waits: Sequence[Wait]
    deadline: Time | None = None

    def leaves(self) -> Iterator[Wait]:
        for wait in (*self.waits, *filter(None, [self.deadline])):
            yield from wait.leaves()

    def poll(self, now: int) -> bool:
        self.value = next((wait for wait in self.waits if wait.poll(now)), None)
        return self.value is not None or (self.deadline is not None and self.deadline.poll(now))

    def __str__(self) -> str:
        return " or ".join(map(str, self.waits))


@dataclass(eq=False)
class Task(Wait):
    """A coroutine that runs beside the others. Its value is what it returns."""

    coroutine: Coroutine[Any, Any, Any]
    name: str
    awaiting: Wait | None = None
    passed: set[tuple[str, ...]] = field(default_factory=set)  # the places where a wait has ended before

    def cancel(self) -> None:
        """End it at the wait that it is in."""
        if not self.done:
            self.done = True
            self.coroutine.close()

    @property
    def place(self) -> tuple[str, ...]:
        """The file and the line of each call, down to the wait that it is in."""
        places, inner = [], self.coroutine
        while frame := getattr(inner, "cr_frame", None):
            places.append(f"{frame.f_code.co_filename}:{frame.f_lineno}")
            inner = getattr(inner, "cr_await")  # noqa: B009
        return tuple(places)

    def __str__(self) -> str:
        return f"{self.name} to end"
