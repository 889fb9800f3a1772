"""Progress and results on the terminal. Users' text is printed as it is, never as markup."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from netgen.cli.terminal.streams import printable
from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.outcome import Outcome
from netgen.core.units import show

if TYPE_CHECKING:
    from netgen.verification.run import Verification

VERDICT_STYLES = {"pass": "green", "fail": "bold red", "inconclusive": "bold yellow"}
_STYLES = {True: "green", False: "bold red", None: "yellow"}


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[str, float, float | None], None]]:
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, disable=quiet or not console.is_terminal) as bar:
        task = bar.add_task("Starting ngspice", total=None)
        yield lambda text, done, total: bar.update(task, description=text, completed=done, total=total)


@contextmanager
def simulating(*, quiet: bool) -> Iterator[Callable[[float, float | None], None]]:
    with progress_bar(quiet) as update:
        yield lambda now, stop: update(
            f"Simulated {show(now, 's', 3)} " + (f"of {show(stop, 's')}" if stop else "(until settled)"),
            now,
            stop,
        )


@contextmanager
def counting(*, quiet: bool) -> Iterator[Callable[[int, int, str], None]]:
    with progress_bar(quiet) as update:
        yield lambda done, total, name: update(f"{done} of {total} benches: {name}", done, total)


def show_verification(verification: Verification) -> None:
    console = plain_console()
    console.print(check_table(verification.checks))
    for check in verification.checks:
        if check.passed is None:
            console.print(f"No bench for {check.name}: {check.reason}")
    console.print(f"Engine: {verification.engine}")
    show_verdict(console, verification, name_unjudged=False)


def plain_console() -> Console:
    console = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 120
    return console


def cell(text: str) -> Text:
    return Text(printable(text))


def check_table(checks: Sequence[Check], *, every: bool = False) -> Table:
    """Unless it is to have `every` one, it leaves out those with neither a value nor a verdict."""
    table = Table("Check", "Measured", "Expected", "Allowed", "", box=box.SIMPLE_HEAD, pad_edge=False)
    for c in checks:
        if every or c.measured is not None or c.passed is not None:
            cells = c.name, wording.value(c, c.measured), wording.value(c, c.expected), wording.allowed(c)
            table.add_row(*map(cell, cells), Text(wording.STATUS[c.passed], _STYLES[c.passed]))
    return table


def show_warnings(console: Console, warnings: Sequence[str], told: Collection[str]) -> None:
    """Those in `told` were printed before the run."""
    for warning in wording.warnings([text for text in warnings if text not in told]):
        console.print(f"Warning: {warning}", style="yellow")


def show_verdict(
    console: Console, outcome: Outcome, told: Collection[str] = (), *, name_unjudged: bool = True
) -> None:
    show_warnings(console, outcome.warnings, told)
    for line in wording.left_open(outcome.checks) if name_unjudged else ():
        console.print(line, style="yellow")
    for reason in wording.reasons(outcome.checks):
        console.print(reason, style="red" if outcome.verdict == "fail" else "yellow")
    console.print(
        f"{outcome.verdict.upper()}: {wording.tally(outcome.checks)}", style=VERDICT_STYLES[outcome.verdict]
    )
