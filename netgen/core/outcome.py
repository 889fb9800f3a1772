"""What every job gives back: its checks, its warnings, and the one verdict over them."""

from collections.abc import Iterable, Sequence
from typing import Any, ClassVar, Literal, TypeAlias

from netgen.core import wording
from netgen.core.checks import Check

Verdict: TypeAlias = Literal["pass", "fail", "inconclusive"]


def worst_of(verdicts: Iterable[Verdict]) -> Verdict:
    """Of many checks, or of many runs."""
    found = set(verdicts)
    return "fail" if "fail" in found else "inconclusive" if "inconclusive" in found else "pass"


def decide(checks: Sequence[Check], *, needs_a_pass: bool = False) -> Verdict:
    """Any failed check fails. Otherwise a needed check that could not be judged leaves it inconclusive."""
    if needs_a_pass and all(check.passed is None for check in checks):
        return "inconclusive"
    return worst_of(
        "fail"
        if check.passed is False
        else "inconclusive"
        if check.passed is None and check.needed
        else "pass"
        for check in checks
    )


class Outcome:
    """The base of a data class that has these two fields."""

    checks: Sequence[Check]
    warnings: Sequence[str]

    _NEEDS_A_PASS: ClassVar[bool] = False

    @property
    def verdict(self) -> Verdict:
        return decide(self.checks, needs_a_pass=self._NEEDS_A_PASS)

    @property
    def passed(self) -> bool:
        """The verdict is a pass."""
        return self.verdict == "pass"

    def _summary(self) -> str:
        return f"{self.verdict.upper()}, {wording.tally(self.checks)}"

    def _json(self, **before_checks: Any) -> dict[str, Any]:
        """The keys that every outcome has."""
        checks = [check.to_json() for check in self.checks]
        return {
            "verdict": self.verdict,
            "passed": self.passed,
            "warnings": list(self.warnings),
            **before_checks,
            "checks": checks,
        }
