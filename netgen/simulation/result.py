"""What a run found."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from netgen.core.checks import Check
from netgen.core.display import Displayed
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms


@dataclass(frozen=True)
class Result(Outcome, Displayed):
    part: str
    checks: Sequence[Check]
    warnings: Sequence[str]
    story: Sequence[StoryLine]  # events and protections, in order: each has a `time` and a `text`
    measurements: Mapping[str, float]
    waveforms: Waveforms

    def __repr__(self) -> str:
        return f"<Result of the {self.part}: {self._summary()}>"

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.part,
            **self._json(),
            "measurements": dict(self.measurements),
            "story": [
                {"time": m.time, "text": m.text, "protection": m.protection or None} for m in self.story
            ],
            "stop": self.waveforms.end,
        }
