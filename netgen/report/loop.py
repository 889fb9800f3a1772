"""The loop's report: one HTML file that needs nothing else."""

import numpy as np
from numpy.typing import NDArray

from netgen.boards.board import Board
from netgen.core import wording as check_wording
from netgen.report import loop_wording as wording
from netgen.report import overview
from netgen.report.charts.model import COLOURS, Chart, Level, Line, Mark, Panel, Style
from netgen.report.rendering import render_html
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.result import LoopResult
from netgen.theory.loop.margins import decibels, degrees


def page(board: Board, result: LoopResult) -> str:
    return render_html(
        "report/loop.html.j2",
        board=board,
        result=result,
        overrides=list(overview.overrides(board.design)),
        key_figures={
            f"{heading}, loop {f.converter.number}": text
            for f in result.findings
            if f.measured
            for heading, text in zip(wording.HEADINGS, wording.cells(f.measured), strict=True)
        },
        words=wording,
        wording=check_wording,
        sections=[(f, bode(f)) for f in result.findings],
    )


def bode(loop_gain: LoopGain) -> Chart | None:
    """The derived gain as a line and the tones as dots. An oscillating circuit's tones mean nothing."""
    if (loop := loop_gain.loop) is None or (tones := loop_gain.measurement) is None:
        return None
    hertz, gain = loop.hertz, loop.response(loop.hertz)
    shown = hertz > np.fmin(tones.hertz[0] / 3, loop.margins.crossover / 3)
    line = decibels(gain), degrees(gain)
    # Each dot goes on the same turn of the phase as the line.
    turn = np.interp(tones.hertz, hertz, line[1])
    dots = decibels(tones.gain), turn + (np.degrees(np.angle(tones.gain)) - turn + 180) % 360 - 180
    x = np.union1d(hertz[shown], tones.hertz)
    panels = []
    for derived, measured, title, unit, level in zip(
        line, dots, ("Gain", "Phase"), ("dB", "deg"), (0, -180), strict=True
    ):
        lines = [Line("Derived with lcapy", np.interp(np.log(x), np.log(hertz), derived))]
        kinds: list[tuple[str, Style, NDArray[np.bool_]]] = [
            ("Measured by injection", "dots", tones.clear),
            ("In the noise", "rings", ~tones.clear),
        ]
        for name, style, chosen in kinds:
            if chosen.any() and not loop_gain.trouble:
                values = np.full(len(x), np.nan)
                values[np.searchsorted(x, tones.hertz[chosen])] = measured[chosen]
                lines.append(Line(name, values, style=style, colour=COLOURS[1]))
        panels.append(Panel(title, unit, lines, [Level(level, limit=False)]))
    marks = [Mark(loop_gain.measured.crossover, "Crossover")] if loop_gain.measured else []
    if loop_gain.derived and (spare_gain := loop_gain.derived.gain_margin) is not None:
        near = np.flatnonzero(np.abs(line[1] % 360 - 180) < 15)
        at = hertz[near[np.abs(line[0][near] + spare_gain).argmin()]] if len(near) else hertz[-1]
        marks.append(Mark(float(at), "Gain margin"))
    if loop.rhp_zero is not None and loop.rhp_zero < hertz[-1]:
        marks.append(Mark(loop.rhp_zero, "RHP zero", alarm=True))
    return Chart("Frequency", "Hz", x, panels, log=True, marks=marks)
