"""A loop's results on the terminal."""

from pathlib import Path

from rich import box
from rich.table import Table

from netgen.cli.terminal.results import cell, plain_console, show_verdict
from netgen.report import loop_wording as wording
from netgen.studies.loop.result import LoopResult


def show_loops(result: LoopResult, report: Path) -> None:
    console = plain_console()
    for finding in result.findings:
        console.print(f"Loop {finding.converter.number}: {finding.converter.title}", style="bold")
        console.print(wording.stage(finding))
        if finding.derived is not None:
            table = Table("", *wording.HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False)
            table.add_row("Measured by injection", *map(cell, wording.cells(finding.measured)))
            table.add_row("Derived with lcapy", *map(cell, wording.cells(finding.derived)))
            console.print(table)
        if finding.sensitivities:
            table = Table(
                "Depends on", "Now", "Range", *wording.HEADINGS, box=box.SIMPLE_HEAD, pad_edge=False
            )
            for s in finding.sensitivities:
                table.add_row(*map(cell, wording.sensitivity(s)))
            console.print(table)
    if any(finding.sensitivities for finding in result.findings):
        console.print(f"These parameters are assumed unless marked. {wording.RANGES}")
    for note in result.notes:
        console.print(note)
    if result.findings:
        show_verdict(console, result)
        console.print(f"Report: {report}")
