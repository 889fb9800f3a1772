"""Python's share of a run: reading and judging a long one, and a short one that is repeated."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from tools.benchmarks import command, cpu_time, report

_CYCLES, _REPEATS = 2000, 3
_ROOT = Path(__file__).parents[2]
_BEFORE = "b710f88"  # the last release without a cache or a compiled engine
_RUN = ("run", "sims/map3612/typical.toml", "--out")


def reading_and_judging(part: str) -> None:
    """The first, short run imports and derives all that the long one needs."""
    board = catalogue.board_of(reference_design(part, "typical"))
    period, start = board.converters()[0].period, board.start_delay()
    netgen.run(reference_design(part, "typical", {"simulation.stop": start + 20 * period}))
    runs = {f"{_CYCLES} cycles": {"simulation.stop": start + _CYCLES * period}}
    if board.settling_time() > _CYCLES * period:  # then the watcher's looks count too
        runs["until settled"] = {}
    for title, changes in runs.items():
        before = time.process_time()
        simulating = cpu_time(partial(netgen.run, reference_design(part, "typical", changes)))
        own = time.process_time() - before
        report(
            f"{part}, {title}: Python / ngspice",
            own / simulating,
            "x",
            0.25,
            f"{own:.2f} s against {simulating:.1f} s",
        )


def _typical(checkout: Path, out: str, *options: str) -> float:
    run = partial(
        subprocess.run,
        [sys.executable, "-m", "netgen", *_RUN, out, *options],
        cwd=checkout,
        stdout=subprocess.DEVNULL,
        check=True,
    )
    return cpu_time(run)


def repeated_run() -> None:
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as old:
        archive = subprocess.run(["git", "archive", _BEFORE], cwd=_ROOT, capture_output=True, check=False)
        if archive.returncode:
            print(f"A repeated run is not measured: this checkout lacks the commit {_BEFORE}")
            return
        subprocess.run(["tar", "-x", "-C", old], input=archive.stdout, check=True)
        for name in ("sims", "templates"):  # as they are installed
            Path(old, name, "__init__.py").touch()
            Path(old, "netgen", name).symlink_to(Path(old, name))
        jobs = {
            _BEFORE: partial(_typical, Path(old), f"{out}/old"),
            "A repeated run": partial(_typical, _ROOT, out),
            "The same, on XSPICE": partial(_typical, _ROOT, out, "--engine", "xspice"),
            "The same, with --no-report": partial(_typical, _ROOT, out, "--no-report"),
        }
        rounds = [{title: job() for title, job in jobs.items()} for _ in range(1 + _REPEATS)]
    best = {title: min(times[title] for times in rounds[1:]) for title in jobs}
    before = best.pop(_BEFORE)
    for title, seconds in best.items():
        report(
            f"{title} / {_BEFORE}'s", seconds / before, "x", 1 / 3, f"{seconds:.2f} s against {before:.2f} s"
        )


def length() -> None:
    """Of the whole command. The shortest run gives the time that does not depend on the length."""
    design = str(catalogue.part("MAP3612").folder / "typical.toml")
    with tempfile.TemporaryDirectory() as out:
        (least, _), (short, small), (long, large) = (
            command("run", design, "--set", f"simulation.stop={stop}ms", "--out", out, processor=True)
            for stop in (1, 10, 100)
        )
    detail = f"{least:.1f}, {short:.1f} and {long:.1f} s for 1, 10 and 100 ms"
    report(
        "A run's time for each ms: up to 100 ms / up to 10",
        (long - least) / (short - least) / 11,
        "x",
        1.2,
        detail,
    )
    report(
        "A run ten times as long: memory", large / small, "x", 1.2, f"{large:.0f} MB against {small:.0f} MB"
    )


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        reading_and_judging(part)
    if "MAP3612" in parts:
        repeated_run()
        length()
