"""What `make bench` measures. Each module has `measure(parts)`, and these are their instruments."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

from netgen.spice.doctor import diagnose


def report(
    what: str, value: float, unit: str, target: float, detail: str = "", *, at_least: bool = False
) -> None:
    verdict = "ok" if (value >= target if at_least else value <= target) else "MISS"
    print(f"{what:58} {value:7.2f} {unit:2} target {target:<5.3g} {verdict:4} {detail}", flush=True)


@cache
def has_compiled_engine() -> bool:
    choice = diagnose().engines["ngspice"]
    if choice.advice:
        print(f"The compiled engine is not measured. {choice.advice}", flush=True)
    return not choice.advice


def cpu_time(job: Callable[[], Any]) -> float:
    """The processor time of the programs that a job starts."""
    before = os.times()
    job()
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def command(*arguments: str, processor: bool = False) -> tuple[float, float]:
    """The wall time, or the `processor` time, and the peak memory, in MB, of one ledspice command."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, "-m", "netgen", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"ledspice {' '.join(arguments)} failed")
    seconds = usage.ru_utime + usage.ru_stime if processor else time.perf_counter() - start
    return seconds, usage.ru_maxrss / (1 << (20 if sys.platform == "darwin" else 10))
