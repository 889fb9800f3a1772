"""How long `ledspice design` takes, from the command's start, for each part's largest board."""

import os
import tempfile
from collections.abc import Sequence

from tools.benchmarks import command, report

_TARGET = 15
_LARGEST = {
    "MAP3612": "--vin 200 --vin-min 180 --vin-max 220 --leds 40 --current 350mA --strings 2",
    "MAP3514D": "--vin 200 --vin-min 180 --vin-max 220 --leds 40 --current 350mA",
    "HV9982": "--vin 24 --vin-min 18 --vin-max 30 --leds 7 --current 350mA --strings 3 --topology sepic",
    "MAP3242": "--vin 24 --vin-min 20 --vin-max 28 --leds 16 --current 120mA",
    "MP3378": "--vin 16 --vin-min 12 --vin-max 20 --leds 10 --current 120mA --buck-vout 5 --buck-load 2",
}


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        with tempfile.TemporaryDirectory() as folder:
            before = os.times()
            seconds, _ = command(
                "design", part, "--vf", "3.2", *_LARGEST[part].split(), "-o", f"{folder}/x.toml"
            )
            after = os.times()
        used = after.children_user + after.children_system - before.children_user - before.children_system
        report(f"ledspice design {part}", seconds, "s", _TARGET, f"{used:.1f} s of processor time")
