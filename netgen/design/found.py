"""What a design knows of the user's deck that it names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, Self


@dataclass(frozen=True)
class Found:
    """What the design's keys cannot hold. Our own boards have an empty one."""

    references: Mapping[str, Sequence[str]] = field(default_factory=dict)  # ours -> the user's
    unused: frozenset[str] = frozenset()  # entries that only fill a gap, such as `channel.1`
    sinks: Mapping[int, tuple[int, ...]] = field(default_factory=dict)  # of each string
    levels: Mapping[str, float] = field(default_factory=dict)  # that our boards take from another key
    numbers: Mapping[str, tuple[float, str]] = field(default_factory=dict)  # parts and parameters, with units
    free: frozenset[str] = frozenset()  # the keys that can vary on their own
    words: Sequence[str] = ()  # what was found
    nets: Sequence[str] = ()  # and which nets have another name in the run
    notes: Sequence[str] = ()
    lag: float = 0.0  # the time constant of the slowest filter on an input
    pull_up: tuple[str, float] | None = None  # the net that pulls the flag up, and `Flag.volts`

    def at(self, levels: Mapping[str, float]) -> Self:
        return replace(self, levels=levels)

    def reference(self, ours: str) -> str:
        """The user's for one of our references; the first, if it is several parts."""
        return next(iter(self.references.get(ours, ())), ours)

    def uses(self, table: str, number: int) -> bool:
        return f"{table}.{number}" not in self.unused


class UsersDeck(Protocol):
    """Each method raises `InputError`. `source` is the design's file."""

    @property
    def mark(self) -> str:
        """A hash of its texts."""

    def filled(self, table: Mapping[str, Any], source: str) -> tuple[dict[str, Any], Found]:
        """A design's tables, with all that the deck decides."""

    def origin(self, table: Mapping[str, Any], source: str, key: str) -> str | None:
        """The parts that give a key its value, or else the key. None if it only fills a gap."""

    def changed(
        self, old: Mapping[str, Any], new: dict[str, Any], values: Mapping[str, Any], source: str
    ) -> dict[str, Any]:
        """The `new` tables, which are the `old` with some `values`, with the deck's events brought up to date."""
