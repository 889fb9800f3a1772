"""A loop's results on the terminal."""

from collections.abc import Collection
from pathlib import Path

from rich import box
from rich.table import Table

from netgen.cli.terminal.results import cell, check_table, plain_console, show_verdict
from netgen.report import loop_wording as wording
from netgen.studies.loop.result import LoopResult


def show_loops(result: LoopResult, report: Path, told: Collection[str], *, verbose: bool) -> None:
    console = plain_console()
    if verbose and result.checks:
        console.print(check_table(result.checks, every=True))
    for loop_gain in result.findings:
        console.print(f"Loop {loop_gain.converter.number}: {loop_gain.converter.title}", style="bold")
        console.print(wording.stage(loop_gain))
        if loop_gain.derived is not None:
            table = Table("", *wording.HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
            table.add_row("Measured by injection", *map(cell, wording.cells(loop_gain.measured)))
            table.add_row("Derived with lcapy", *map(cell, wording.cells(loop_gain.derived)))
            console.print(table)
        if loop_gain.sensitivities:
            table = Table(
                "Depends on", "Now", "Range", *wording.HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False
            )
            for s in loop_gain.sensitivities:
                table.add_row(*map(cell, wording.sensitivity(s)))
            console.print(table)
    if any(loop_gain.sensitivities for loop_gain in result.findings):
        console.print(f"These parameters are assumed unless marked. {wording.RANGES}")
    for note in result.notes:
        console.print(note)
    if result.findings:
        show_verdict(console, result, told)
        console.print(f"Report: {report}")
