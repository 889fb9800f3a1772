"""What every job gives back: its checks, its warnings, and the one verdict over them."""

from collections.abc import Sequence
from typing import Any, ClassVar

from netgen.core import wording
from netgen.core.checks import Check


def passes(checks: Sequence[Check], *, needs_a_pass: bool = False) -> bool:
    """No check failed. With `needs_a_pass`, at least one must also have been judged."""
    verdicts = {check.passed for check in checks}
    return False not in verdicts and (True in verdicts or not needs_a_pass)


class Outcome:
    """The base of a data class that has these two fields."""

    checks: Sequence[Check]
    warnings: Sequence[str]

    _NEEDS_A_PASS: ClassVar[bool] = False

    @property
    def passed(self) -> bool:
        """No check failed. Those that could not be judged have a reason."""
        return passes(self.checks, needs_a_pass=self._NEEDS_A_PASS)

    def _summary(self) -> str:
        return f"{'PASS' if self.passed else 'FAIL'}, {wording.tally(self.checks)}"

    def _json(self, **before_checks: Any) -> dict[str, Any]:
        """The keys that every outcome has."""
        checks = [check.to_json() for check in self.checks]
        return {"passed": self.passed, "warnings": list(self.warnings), **before_checks, "checks": checks}
