"""What `make bench` measures. Each module has `measure(parts)`, and these are their instruments."""

import contextlib
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from typing import Any

import psutil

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


def clock() -> float:
    """The processor time of this process, and of the programs that it has run."""
    return sum(os.times()[:4])


def cpu_time(job: Callable[[], Any]) -> float:
    """The processor time of the programs that a job starts."""
    before = os.times()
    job()
    after = os.times()
    return after.children_user + after.children_system - before.children_user - before.children_system


def command(*arguments: str, processor: bool = False) -> tuple[float, float]:
    """The wall or `processor` time of one ledspice command, and the peak memory, in MB, of its largest process.

    The memory is sampled, since the system's own peak starts at this process's, and counts the mapped raw file.
    """
    start, peak = time.perf_counter(), 0
    process = psutil.Popen([sys.executable, "-m", "netgen", *arguments], stdout=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG))[0]:
        with contextlib.suppress(psutil.Error):
            for memory in (member.memory_info() for member in (process, *process.children(recursive=True))):
                peak = max(peak, memory.rss - getattr(memory, "shared", 0))
        time.sleep(0.02)
    _, status, usage = ended
    if status:
        raise SystemExit(f"ledspice {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime if processor else time.perf_counter() - start, peak / (1 << 20)
