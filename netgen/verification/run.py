"""Checks the models against their datasheets."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from behavioral.chip import Chip
from netgen.core.checks import Check, unjudged
from netgen.core.display import Displayed
from netgen.core.installation import FORMAT
from netgen.core.junit import Case, case_of, junit
from netgen.core.outcome import Outcome
from netgen.core.workers.threads import Progress, run_all
from netgen.spice import engines
from netgen.spice.deck import Engine
from netgen.spice.ngspice import program
from netgen.verification.bench import Sheet


@dataclass(frozen=True)
class Verification(Outcome, Displayed):
    checks: list[Check]
    warnings: list[str]
    engine: str | None = None

    _NEEDS_A_PASS = True

    def __repr__(self) -> str:
        return f"<Verification: {self._summary()}>"

    def to_json(self) -> dict[str, Any]:
        return {"format": FORMAT, "engine": self.engine, **self._json()}

    def to_junit(self) -> str:
        parts: dict[str, list[Case]] = {}
        for check in self.checks:
            part, _, name = check.name.partition(".")
            parts.setdefault(part, []).append(case_of(check, name))
        return junit("verify", parts)


def verify(
    sheets: Sequence[tuple[Chip, Sheet]],
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    engine: Engine = "auto",
) -> Verification:
    """Run every bench. Raises SimulationError if ngspice is missing or fails."""
    program()
    cases = [case for chip, sheet in sheets for case in sheet.cases(chip)]
    results = run_all([(case.name, partial(case.run, engine=engine)) for case in cases], jobs, progress)
    checks = [check for result in results for check in result.checks]
    for chip, sheet in sheets:
        checks += [unjudged(f"{chip.name}.{row}", None, "", why) for row, why in sheet.unbenched.items()]
    warnings = [warning for result in results for warning in result.warnings]
    return Verification(
        checks, warnings, engines.name_of(name for result in results for name in result.engines)
    )
