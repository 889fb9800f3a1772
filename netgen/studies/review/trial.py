"""One test of a review, before and after it has run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Literal

from netgen.boards.board import Board
from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.outcome import Verdict, decide
from netgen.studies.sweep.job import FINISHED, Record

Group = Literal[
    "start", "order", "own", "supply", "step", "loop", "ambient", "corner", "pwm", "analog", "fault"
]
GROUPS: dict[Group, str] = {
    "start": "Cold starts",
    "supply": "The supply's range",
    "order": "Power-up orders",
    "own": "The design's own events",
    "step": "A step of the supply",
    "loop": "Loop margins",
    "ambient": "Ambient temperature",
    "corner": "Corners",
    "pwm": "PWM dimming",
    "analog": "Analog dimming",
    "fault": "Faults",
}
"""In the order in which a failure is most worth a designer's attention."""


@dataclass(frozen=True)
class FaultCase:
    fault: str
    where: int | None = None
    component: str | None = None


@dataclass(frozen=True)
class Test:
    __test__ = False  # for pytest

    name: str
    group: Group
    title: str
    board: Board | None  # None if it cannot be run, and `obstacle` then says why
    decides: bool = True
    x: float | None = None  # on its group's curve
    fault: FaultCase | None = None
    obstacle: str = ""
    excused: frozenset[str] = frozenset()  # patterns of the checks that do not apply to it


@dataclass(frozen=True)
class Done:
    test: Test
    record: Record = field(repr=False)

    @property
    def finished(self) -> bool:
        return bool(self.record["status"] == FINISHED)

    @property
    def decides(self) -> bool:
        """A converter that skips pulses has no margins to judge."""
        return self.test.decides and not self.record.get("moot")

    @property
    def measurements(self) -> Mapping[str, float]:
        found: Mapping[str, float] = self.record["measurements"]
        return found

    @cached_property
    def checks(self) -> list[Check]:
        if not self.finished:
            return [Check(f"test.{self.test.name}", reason=str(self.record["error"]), needed=True)]
        return [
            Check(**c)
            for c in self.record["checks"]
            if not any(fnmatchcase(c["name"], x) for x in self.test.excused)
        ]

    @property
    def verdict(self) -> Verdict:
        return decide(self.checks, needs_a_pass=True)

    @property
    def reasons(self) -> list[str]:
        return wording.reasons(self.checks)

    @property
    def settled(self) -> bool:
        settling = [check for check in self.checks if check.name.endswith(".settled")]
        return any(c.passed for c in settling) and not any(c.passed is False or c.needed for c in settling)

    @property
    def works(self) -> bool:
        """It lights and settles, so that an event has a working board to act on."""
        basic = (c for c in self.checks if c.name.endswith((".lights", ".quiet")))
        return self.settled and all(check.passed for check in basic)

    def to_json(self) -> dict[str, Any]:
        test, record = self.test, self.record
        return {
            "name": test.name,
            "group": test.group,
            "title": test.title,
            "decides": self.decides,
            "status": record["status"],
            "verdict": self.verdict,
            "reasons": self.reasons,
            "method": record.get("method"),
            "engine": record["engine"],
            "measurements": dict(self.measurements),
            "processor_seconds": record.get("processor_seconds", 0.0),
        }
