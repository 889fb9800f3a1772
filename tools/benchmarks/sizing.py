"""How long `ledspice design` takes, from the command's start, for each part's largest board."""

import os
import tempfile
from collections.abc import Sequence

from netgen.chips import catalogue
from tools.benchmarks import command, report

_TARGET = 15


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        options = catalogue.part(part).trials.largest.split()
        with tempfile.TemporaryDirectory() as folder:
            before = os.times()
            seconds, _ = command("design", part, "--vf", "3.2", *options, "-o", f"{folder}/x.toml")
            after = os.times()
        used = after.children_user + after.children_system - before.children_user - before.children_system
        report(f"ledspice design {part}", seconds, "s", _TARGET, f"{used:.1f} s of processor time")
