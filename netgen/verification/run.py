"""Checks the models against their datasheets.

result = verify("MAP3612")
failed = [check.name for check in result.checks if check.passed is False]
"""

from dataclasses import dataclass
from typing import Any

from netgen.chips import catalogue
from netgen.core.checks import Check, unjudged
from netgen.core.display import Displayed
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.core.parallel import Progress, run_all
from netgen.spice.ngspice import program
from netgen.verification.bench import Case
from netgen.verification.junit import junit


@dataclass(frozen=True)
class Verification(Outcome, Displayed):
    checks: list[Check]
    warnings: list[str]

    _NEEDS_A_PASS = True

    def __repr__(self) -> str:
        return f"<Verification: {self._summary()}>"

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, **self._json()}

    def to_junit(self) -> str:
        return junit(self.checks)


def cases(part: str) -> list[Case]:
    return catalogue.sheet(part).cases(catalogue.chip(part))


def verify(
    part: str | None = None, *, jobs: int | None = None, progress: Progress | None = None
) -> Verification:
    """Run every bench of a part, or of all parts. Raises SimulationError if ngspice is missing or fails."""
    parts = catalogue.PARTS if part is None else (catalogue.part_name(part),)
    program()
    outcomes = run_all([(case.name, case.run) for name in parts for case in cases(name)], jobs, progress)
    checks = [check for outcome in outcomes for check in outcome.checks]
    for name in parts:
        unbenched = catalogue.sheet(name).unbenched
        checks += [unjudged(f"{name}.{row}", None, "", reason) for row, reason in unbenched.items()]
    return Verification(checks, [warning for outcome in outcomes for warning in outcome.warnings])
