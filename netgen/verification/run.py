"""Checks the models against their datasheets.

result = verify("MAP3612")
failed = [check.name for check in result.checks if check.passed is False]
"""

from dataclasses import dataclass
from typing import Any

from netgen.chips import catalogue
from netgen.core.checks import Check, unjudged
from netgen.core.parallel import Progress, run_all
from netgen.spice.ngspice import program
from netgen.verification.bench import Case
from netgen.verification.junit import junit


@dataclass(frozen=True)
class Verification:
    checks: list[Check]
    warnings: list[str]

    @property
    def passed(self) -> bool:
        verdicts = {check.passed for check in self.checks}
        return True in verdicts and False not in verdicts

    def __repr__(self) -> str:
        from netgen.report.jupyter import verdict

        return f"<Verification: {verdict(self)}>"

    def _repr_html_(self) -> str:
        from netgen.report.jupyter import verification_html

        return verification_html(self)

    def to_json(self) -> dict[str, Any]:
        checks = [check.to_json() for check in self.checks]
        return {"format": 1, "passed": self.passed, "warnings": self.warnings, "checks": checks}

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
