"""What a sweep found."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

RESULTS, CSV, REPORT, WORST = "results.json", "results.csv", "report.html", "worst.toml"


@dataclass(frozen=True)
class SweepResult:
    """The runs stay on disk, in `folder`, and `runs()` reads them one at a time."""

    folder: Path
    summary: Mapping[str, Any]  # all of `results.json` but its runs

    @property
    def verdict(self) -> str:
        """The worst of the runs'. One that ngspice did not finish is inconclusive."""
        return str(self.summary["verdict"])

    @property
    def passed(self) -> bool:
        """Every run finished and passed."""
        return bool(self.summary["passed"])

    @property
    def warnings(self) -> Sequence[str]:
        return list(self.summary["warnings"])

    def runs(self) -> Iterator[dict[str, Any]]:
        with (self.folder / RESULTS).open(encoding="utf-8") as file:
            yield from (json.loads(line.rstrip(",\n")) for line in file if line.startswith('{"index"'))

    def to_json(self) -> dict[str, Any]:
        return {**self.summary, "runs": list(self.runs())}

    def __repr__(self) -> str:
        counts = self.summary["counts"]
        return f"<Sweep of the {self.summary['part']}: {counts['passed']} of {counts['runs']} runs passed>"


def json_text(summary: Mapping[str, Any], runs: Iterator[dict[str, Any]]) -> Iterator[str]:
    """One object, with a line for each run, so that it is never all in memory."""
    yield json.dumps(summary, indent=2).removesuffix("\n}") + ',\n  "runs": ['
    for n, run in enumerate(runs):
        yield ("," if n else "") + "\n" + json.dumps(run, default=str)
    yield "\n]}\n"
