"""The report: one HTML file that needs nothing else."""

from collections.abc import Mapping, Sequence

from netgen.boards.board import Board
from netgen.core import wording
from netgen.report import maths, overview
from netgen.report.origins import origin
from netgen.report.power import power
from netgen.report.ratings import margins
from netgen.report.rendering import render_html
from netgen.report.schematic import board_svg
from netgen.report.waveforms import run_chart
from netgen.simulation.result import Result
from netgen.simulation.steady_state import ConverterResult


def page(
    board: Board,
    result: Result,
    converter_results: Sequence[ConverterResult],
    controlled: Mapping[str, str] | None = None,
) -> str:
    """`controlled` has the unit of each signal that controllers used."""
    story = wording.abridged(result.story, 200)
    return render_html(
        "report/page.html.j2",
        maths=maths,
        board=board,
        result=result,
        wording=wording,
        story=story,
        overrides=list(overview.overrides(board.design)),
        key_figures=overview.key_figures(result),
        caveat=overview.caveat(result),
        unrated=overview.unrated(board),
        chart=run_chart(board, result, converter_results, story, controlled),
        controlled=controlled,
        schematic=board_svg(board),
        power=power(board, result.waveforms, converter_results),
        margins=margins(board, result.checks),
        converter_results=converter_results,
        components=[
            (c, origin(c, board.design))
            for c in board.circuit().components
            if c.kind in ("resistor", "capacitor", "inductor", "mosfet", "diode", "led")
            or (c.key and c.kind != "voltage")
        ],
    )
