"""A review's result on the terminal."""

from collections.abc import Collection, Iterable
from pathlib import Path

from rich import box
from rich.table import Table

from netgen.boards.board import Board
from netgen.cli.terminal.results import VERDICT_STYLES, cell, check_table, plain_console, show_warnings
from netgen.report import overview
from netgen.report import review_wording as words
from netgen.studies.review.result import REPORT, ReviewResult


def show(board: Board, result: ReviewResult, folder: Path, told: Collection[str], *, verbose: bool) -> None:
    """The verdict comes last, where it stays in view."""
    console = plain_console()
    if verbose:
        rows = ((t["name"], t["title"], words.method(t), words.standing(t)) for t in result.tests)
        console.print(_table(("Test", "What", "How", "Verdict"), rows))
        console.print(check_table(result.checks, every=True))
    faults = ((f["test"].removeprefix("fault_"), *words.fault_cells(f)) for f in result.faults)
    console.print(_table(("Fault", *words.FAULT_HEADINGS), faults))
    worst = words.stress_rows(result, every=verbose)
    console.print(_table(words.STRESS_HEADINGS, (row.cells for row in worst)))
    figures = words.key_figures(result)
    for title, text in figures.items():
        console.print(f"{title:>{max(map(len, figures))}}  {text}")
    console.print()
    for note in result.notes:
        console.print(note)
    show_warnings(console, result.warnings, told)
    if (result.passed or verbose) and (unrated := overview.unrated(board)):
        console.print(unrated)
    for line in words.left_open(result):
        console.print(line, style="yellow")
    for reason in result.reasons:
        console.print(reason, style="red" if result.verdict == "fail" else "yellow")
    console.print(f"{result.verdict.upper()}: {words.tally(result)}", style=VERDICT_STYLES[result.verdict])
    for n, text in enumerate(result.advice):
        console.print(f"{'Then' if n else 'Change first'}: {text}")
    console.print(f"Report: {folder / REPORT}")


def _table(headings: Iterable[str], rows: Iterable[Iterable[str]]) -> Table:
    table = Table(*headings, box=box.SIMPLE_HEAD, pad_edge=False)
    for column in table.columns:
        column.overflow = "fold"
    for row in rows:
        table.add_row(*map(cell, row))
    return table
