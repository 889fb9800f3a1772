"""A review of a buck and of a four-string boost, and the same command again."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from typing import Any

from netgen.chips import catalogue
from tools.benchmarks import report

_MINUTES = {"MAP3612": 3, "MAP3242": 10, "MP3378": 10}  # on two cores


def _reviewed(part: str, out: str) -> tuple[float, dict[str, Any]]:
    design, start = catalogue.part(part).folder / "typical.toml", time.perf_counter()
    command = [sys.executable, "-m", "netgen", "review", str(design), "--out", out, "--jobs", "2", "--json"]
    printed = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    return time.perf_counter() - start, json.loads(printed)


def measure(parts: Sequence[str]) -> None:
    for part in (part for part in parts if part in _MINUTES):
        with tempfile.TemporaryDirectory() as out:
            (seconds, found), (again, _) = _reviewed(part, out), _reviewed(part, out)
        busy = sum(test["processor_seconds"] for test in found["tests"])
        detail = f"{len(found['tests'])} tests, {busy:.0f} s of processor time, engine {found['engine']}"
        report(f"{part}: a review, with two jobs", seconds / 60, "min", _MINUTES[part], detail)
        report(f"{part}: that review resumed / its first time", again / seconds, "x", 0.25, f"{again:.0f} s")
