"""A sweep's progress and result on the terminal."""

import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager

from rich import box
from rich.table import Table

from netgen.cli.terminal.results import VERDICT_STYLES, cell, plain_console, progress_bar, show_warnings
from netgen.report import sweep_wording as wording
from netgen.studies.sweep.result import REPORT, WORST, SweepResult

_LOG_SECONDS = 10.0  # between lines of progress, where there is no terminal for a bar


@contextmanager
def counting(*, quiet: bool, what: str = "runs") -> Iterator[Callable[[int, int], None]]:
    logged = -_LOG_SECONDS

    def tell(done: int, total: int) -> None:
        nonlocal logged
        update(f"{done} of {total} {what}", done, total)
        if not (quiet or sys.stderr.isatty()) and (done == total or time.monotonic() > logged + _LOG_SECONDS):
            print(f"{done} of {total} {what}", file=sys.stderr, flush=True)
            logged = time.monotonic()

    with progress_bar(quiet) as update:
        yield tell


def show(result: SweepResult, told: Collection[str]) -> None:
    console, found = plain_console(), result.summary
    table = Table(*wording.HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
    for spread in found["spreads"]:
        table.add_row(*map(cell, wording.cells(spread)))
    console.print(table)
    show_warnings(console, result.warnings, told)
    for line in wording.failures(found):
        console.print(line, style="red")
    if found["assumptions"]:
        console.print(wording.resting(found["assumptions"]))
    for point in found["yields"]:
        console.print(f"Yield with {wording.settings(point['set'], {})}: {wording.rate(point)}")
    if found["yield"]["confidence"]:
        console.print(f"Yield: {wording.rate(found['yield'])}")
    reused = f" ({found['counts']['reused']} from an earlier sweep)" * bool(found["counts"]["reused"])
    verdict, style = result.verdict.upper(), VERDICT_STYLES[result.verdict]
    console.print(f"{verdict}: {wording.tally(found['counts'])}{reused}", style=style)
    console.print(f"Worst case: {result.folder / WORST} ({found['worst']['why']})")
    console.print(f"Report: {result.folder / REPORT}")
