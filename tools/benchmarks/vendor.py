"""Picking one device from a large library."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from netgen.chips import catalogue
from tools.benchmarks import command, report

_ENTRY = """* Entry {n}
.SUBCKT FET{n} 1 2 3
M1 1 2 3 CORE{n}
.MODEL CORE{n} VDMOS(Vto=3.1 Kp=2.4 Rd=0.9 Rs=20m Rg=5
+ Cgs=330p Cgdmax=250p Cgdmin=3p Cjo=80p)
.ENDS
.model D{n} D(Is=1n N=1.7 Rs=0.1 Cjo=10p mfg=None type=fast)
"""


def _pick(folder: Path, megabytes: int) -> tuple[float, float]:
    """The whole of `ledspice netlist`, Python's start included, with the last device in the file."""
    count = max(1, (megabytes << 20) // len(_ENTRY.format(n=10_000)))
    library, design = folder / "parts.lib", catalogue.part("MAP3612").folder / "typical.toml"
    with library.open("w") as file:
        file.writelines(_ENTRY.format(n=n) for n in range(count))
    setting = f"channel.1.mosfet={{file='{library}', name='FET{count - 1}'}}"
    return min(command("netlist", str(design), "--set", setting) for _ in range(3))


def measure(parts: Sequence[str]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (none, _), (seconds, megabytes), (fourfold, _) = (_pick(Path(folder), size) for size in (0, 10, 40))
    report("A netlist with a device from a 10 MB library", seconds, "s", 2, f"{none:.2f} s from a tiny one")
    report("Its memory", megabytes, "MB", 300)
    report("The same from 40 MB / from 10 MB", fourfold / seconds, "x", 4)
