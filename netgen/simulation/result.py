"""What a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from netgen.core.checks import Check
from netgen.core.installation import FORMAT
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms


@dataclass(frozen=True)
class Result:
    part: str
    checks: Sequence[Check]
    warnings: Sequence[str]
    story: Sequence[StoryLine]  # events and protections, in order: each has a `time` and a `text`
    measurements: Mapping[str, float]
    waveforms: Waveforms

    @property
    def passed(self) -> bool:
        """No check failed. Those that could not be judged have a reason."""
        return all(check.passed is not False for check in self.checks)

    def __repr__(self) -> str:
        from netgen.report.jupyter import verdict

        return f"<Result of the {self.part}: {verdict(self)}>"

    def _repr_html_(self) -> str:
        from netgen.report.jupyter import result_html

        return result_html(self)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.part,
            "passed": self.passed,
            "warnings": list(self.warnings),
            "checks": [check.to_json() for check in self.checks],
            "measurements": dict(self.measurements),
            "story": [
                {"time": m.time, "text": m.text, "protection": m.protection or None} for m in self.story
            ],
            "stop": self.waveforms.end,
        }
