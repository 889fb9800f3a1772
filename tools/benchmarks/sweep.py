"""Sweeps on one core and on two, and from 100 runs to 1000."""

import tempfile
from collections.abc import Sequence

from netgen.chips import catalogue
from tools.benchmarks import command, report


def _monte_carlo(runs: int, *options: str) -> tuple[float, float]:
    """The wall time, and the peak memory of the largest process."""
    design, unlimited = catalogue.part("MAP3612").folder / "typical.toml", ("--set", "limits={}")
    with tempfile.TemporaryDirectory() as out:
        return command(
            "sweep", str(design), "--monte-carlo", str(runs), "--out", out, "--json", *unlimited, *options
        )


def measure(parts: Sequence[str]) -> None:
    one, two = (_monte_carlo(60, "--jobs", jobs)[0] for jobs in "12")
    report(
        "60 switching runs: one job / two",
        one / two,
        "x",
        1.7,
        f"{one:.0f} s against {two:.0f} s",
        at_least=True,
    )
    (short, small), (long, large) = (_monte_carlo(runs, "--averaged") for runs in (100, 1000))
    report("1000 averaged runs / 100: time", long / short, "x", 10, f"{long:.0f} s against {short:.0f} s")
    report(
        "1000 averaged runs / 100: memory", large / small, "x", 1.1, f"{large:.0f} MB against {small:.0f} MB"
    )
