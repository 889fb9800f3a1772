"""What a review found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from netgen.core.checks import Check
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome

REPORT, RESULTS, FOLDER = "review.html", "review.json", "review"

Entry = Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class ReviewResult(Outcome):
    """Each field is the key of that name in `review.json`."""

    part: str
    engine: str | None  # of the tests that switch
    checks: Sequence[Check]  # each at its worst, over the tests that decide
    warnings: Sequence[str]
    reasons: Sequence[str]
    advice: Sequence[str]  # what to change, the most urgent first
    notes: Sequence[str]  # the conditions, and what stood in for what
    conditions: Mapping[str, float]
    figures: Mapping[str, float | None]
    curves: Sequence[Entry]
    faults: Sequence[Entry]
    stresses: Mapping[str, Mapping[str, float | None]]  # by reference, the worst of all the tests
    worst: Sequence[Entry]
    tests: Sequence[Entry]
    reused: int  # tests that an earlier review in the same folder had run

    _NEEDS_A_PASS = True

    def __repr__(self) -> str:
        return f"<Review of the {self.part}: {self.verdict.upper()}, {len(self.tests)} tests>"

    def to_json(self) -> dict[str, Any]:
        told = {key: list(getattr(self, key)) for key in ("reasons", "advice", "notes")}
        return {
            "format": FORMAT,
            "part": self.part,
            "engine": self.engine,
            **self._json(**told, conditions=dict(self.conditions), figures=dict(self.figures)),
            "curves": list(self.curves),
            "faults": list(self.faults),
            "stresses": dict(self.stresses),
            "worst": list(self.worst),
            "tests": list(self.tests),
            "reused": self.reused,
        }
