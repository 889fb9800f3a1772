"""A sweep's runs as columns of numbers: all that its summary needs, in little memory."""

import math
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from netgen.core.checks import Check
from netgen.core.outcome import Verdict
from netgen.core.waveforms import Array
from netgen.studies.sweep.job import FINISHED, Record
from netgen.studies.sweep.variants import Variant

_MOST_MESSAGES = 20  # different ones; they may hold a run's own numbers


@dataclass(frozen=True, slots=True)
class RunRow:
    kind: str
    point: int
    moved: str
    status: str
    verdict: Verdict
    failures: tuple[str, ...]

    @property
    def passed(self) -> bool:
        return self.verdict == "pass"


class Table:
    def __init__(self, runs: Iterable[tuple[Variant, Record]]) -> None:
        self.rows: list[RunRow] = []
        self.units: dict[str, str] = {}  # of the checks that have a number
        self.errors: Counter[str] = Counter()
        self.warnings: Counter[str] = Counter()
        self.unjudged: Counter[str] = Counter()  # the designer's limits
        self.engines: set[str | None] = set()
        self._columns: dict[tuple[str, str], array[float]] = {}
        for variant, record in runs:
            self._add(variant, record)
            self.engines.add(record.get("engine"))

    def column(self, group: str, name: str) -> Array:
        """`group` is "set", "value", "min", "max" or "margin". A run without that number has NaN."""
        stored = self._columns.get((group, name), array("d"))
        return np.concatenate([stored, np.full(len(self.rows) - len(stored), np.nan)])

    def names(self, group: str) -> list[str]:
        return [name for within, name in self._columns if within == group]

    def where(self, *kinds: str, point: int | None = None) -> NDArray[np.intp]:
        rows = enumerate(self.rows)
        return np.array([n for n, row in rows if row.kind in kinds and point in (None, row.point)], np.intp)

    def _add(self, variant: Variant, record: Record) -> None:
        self._put("set", variant.values)
        self._put("value", record["measurements"])
        checks = [Check(**check) for check in record["checks"]]
        for check in checks:
            name = check.name.removeprefix("limit.")
            if check.name.startswith("limit.") and check.passed is None:
                self.unjudged[name] += 1
            elif check.expected is None and check.measured is not None and check.passed is not None:
                self.units[name] = check.unit
                self._put("min", {name: check.min})
                self._put("max", {name: check.max})
                self._put("value", {name: check.measured})
            self._put("margin", {check.name: margin(check)})
        _count(self.warnings, record["warnings"])
        _count(self.errors, [record["error"]] * (record["status"] != FINISHED))
        failures = tuple(check.name for check in checks if check.passed is False)
        self.rows.append(
            RunRow(variant.kind, variant.point, variant.moved, record["status"], record["verdict"], failures)
        )

    def _put(self, group: str, values: Mapping[str, Any]) -> None:
        for name, value in values.items():
            if isinstance(value, int | float):
                column = self._columns.setdefault((group, name), array("d"))
                column.extend([math.nan] * (len(self.rows) + 1 - len(column)))
                column[-1] = value


def margin(check: Check) -> float | None:
    """How far a value is inside its nearer limit, over that limit. A failure that is no number has -1."""
    if check.passed is None:
        return None
    ends = [(end, sign) for end, sign in ((check.min, 1), (check.max, -1)) if end is not None]
    if check.measured is None or not ends:
        return None if check.passed else -1.0
    scale = max(abs(end) for end, _ in ends) or abs(check.measured) or 1.0
    return min(sign * (check.measured - end) / scale for end, sign in ends)


def _count(counter: Counter[str], messages: Iterable[str]) -> None:
    counter.update(text for text in messages if text in counter or len(counter) < _MOST_MESSAGES)
