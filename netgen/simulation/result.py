"""What a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from netgen.core.checks import Check
from netgen.core.display import Displayed
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms
from netgen.simulation.checks.faults import FaultOutcome


@dataclass(frozen=True)
class Result(Outcome, Displayed):
    part: str
    checks: Sequence[Check]
    warnings: Sequence[str]
    story: Sequence[StoryLine]  # events and protections, in order: each has a `time` and a `text`
    measurements: Mapping[str, float]
    waveforms: Waveforms
    faults: Sequence[FaultOutcome] = ()
    stresses: Mapping[str, Mapping[str, float | None]] = field(
        default_factory=dict
    )  # by reference, the run's worst
    engine: str | None = None  # that ran the chip: "xspice" or "compiled", or "mixed" after a second run

    def __repr__(self) -> str:
        return f"<Result of the {self.part}: {self._summary()}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.part,
            "engine": self.engine,
            **self._json(),
            "measurements": dict(self.measurements),
            "story": [
                {"time": m.time, "text": m.text, "protection": m.protection or None} for m in self.story
            ],
            "faults": [outcome.to_json() for outcome in self.faults],
            "stresses": {reference: dict(worst) for reference, worst in self.stresses.items()},
            "stop": self.waveforms.end,
        }


def in_order_of_cause(checks: Sequence[Check], *, stressed_when_healthy: bool) -> list[Check]:
    """A broken rule or part comes before what it does to the board, and a fault before the harm that it does."""
    order = ["sheet", "function", "requirement", "fault", "theory"]
    order.insert(1 if stressed_when_healthy else -1, "stress")
    return sorted(checks, key=lambda check: order.index(check.kind))
