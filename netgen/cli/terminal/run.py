"""A run's result on the terminal."""

from collections.abc import Collection
from pathlib import Path

from netgen.boards.board import Board
from netgen.cli.terminal.results import check_table, plain_console, show_verdict
from netgen.core import wording
from netgen.core.units import show
from netgen.report import overview
from netgen.simulation.result import Result

_STORY_LINES = 8


def show_result(
    board: Board, result: Result, report: Path | None, told: Collection[str], *, verbose: bool
) -> None:
    """The verdict comes last, where it stays in view."""
    console = plain_console()
    if found := board.design.circuit.found.words:
        console.print(
            "\n".join([f"Found in {board.design.circuit.changes}:", *(f"  {line}" for line in found), ""])
        )
    if verbose:
        console.print(check_table(result.checks, every=True))
    figures = overview.key_figures(result)
    for title, text in figures.items():
        console.print(f"{title:>11}  {text}")
    if figures and (caveat := overview.caveat(result)):
        console.print(f"{'':11}  {caveat}")
    reasons = tuple(check.reason for check in result.checks if check.passed is False and check.reason)
    untold = [line for line in result.story if line.protection or not line.text.startswith(reasons)]
    story = result.story if verbose else wording.abridged(untold, _STORY_LINES)
    if figures and story:
        console.print()
    for line in story:
        named = f"{line.protection[0].upper()}{line.protection[1:]}: " if line.protection else ""
        console.print(f"{show(line.time, 's'):>11}  {named}{line.text}")
    console.print()
    show_verdict(console, result, told)
    if (result.passed or verbose) and (unrated := overview.unrated(board)):
        console.print(unrated)
    if report is not None:
        console.print(f"Report: {report}")
