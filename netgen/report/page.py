"""The report: one HTML file that needs nothing else."""

from collections.abc import Iterator, Mapping, Sequence

from netgen.boards.board import Board
from netgen.core import wording
from netgen.core.waveforms import Window
from netgen.report import maths, overview, plots
from netgen.report.origins import origin
from netgen.report.power import power
from netgen.report.ratings import margins
from netgen.report.rendering import render_html
from netgen.report.schematic import board_svg
from netgen.simulation.result import Result
from netgen.simulation.steady_state import ConverterResult

_WHOLE, _START_AND_WHOLE = "The whole run", "Start-up and the whole run"


def page(
    board: Board,
    result: Result,
    converter_results: Sequence[ConverterResult],
    controlled: Mapping[str, str] | None = None,
) -> str:
    """`controlled` has the unit of each signal that controllers used."""
    story = wording.abridged(result.story, 200)
    sections = [(r, dict(_figures(board, result, r))) for r in converter_results]
    first, figures = next((section for section in sections if section[0].converter.strings), sections[0])
    caption = _WHOLE if _WHOLE in figures else _START_AND_WHOLE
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
        picture=(f"{caption}: {first.converter.title}", figures.pop(caption)),
        timeline=plots.svg(plots.timeline(controlled, result.waveforms, story)) if controlled else None,
        schematic=board_svg(board),
        power=power(board, result.waveforms, converter_results),
        margins=margins(board, result.checks),
        sections=sections,
        components=[
            (c, origin(c, board.design))
            for c in board.circuit().components
            if c.kind in ("resistor", "capacitor", "inductor", "mosfet", "diode", "led") or c.key
        ],
    )


def _figures(board: Board, result: Result, converter_result: ConverterResult) -> Iterator[tuple[str, str]]:
    waves, converter = result.waveforms, converter_result.converter

    def stretch(start: float, end: float) -> str:
        return plots.svg(
            plots.overview(
                converter_result,
                waves,
                wording.abridged(result.story, 20),
                Window(max(start, 0), min(end, waves.end)),
            )
        )

    start_up = board.start_delay() + board.settling_time()
    if start_up < waves.end / 2:
        yield "Start-up", stretch(board.start_delay() - board.settling_time() / 10, start_up)
        yield _WHOLE, stretch(0, waves.end)
    else:
        yield _START_AND_WHOLE, stretch(0, waves.end)
    if (figure := plots.cycles(converter_result, waves)) is not None:
        yield "A few cycles", plots.svg(figure)
    acted = [m for m in result.story if m.protection and m.converter in (None, converter.number)]
    span = 10 * converter.period
    for line in acted[:1] + [m for m in acted[1:] if m.time > acted[0].time + span / 2][:1]:
        yield f"Around the {line.protection}", stretch(line.time - span, line.time + span / 2)
