"""The loop's report: one HTML file that needs nothing else."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MultipleLocator

from netgen.boards.board import Board
from netgen.core import wording as check_wording
from netgen.report import loop_wording as wording
from netgen.report import overview, plots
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
        sections=[(f, plots.svg(figure) if (figure := bode(f)) else "") for f in result.findings],
    )


def bode(loop_gain: LoopGain) -> Figure | None:
    """The derived gain as a line and the tones as dots. An oscillating circuit's tones mean nothing."""
    if (loop := loop_gain.loop) is None or (tones := loop_gain.measurement) is None:
        return None
    hertz, gain = loop.hertz, loop.response(loop.hertz)
    shown = hertz > np.fmin(tones.hertz[0] / 3, loop.margins.crossover / 3)
    line = decibels(gain), degrees(gain)
    # Each dot goes on the same turn of the phase as the line.
    turn = np.interp(tones.hertz, hertz, line[1])
    dots = decibels(tones.gain), turn + (np.degrees(np.angle(tones.gain)) - turn + 180) % 360 - 180
    figure = Figure(figsize=(9.5, 5.6), layout="constrained")
    size, phase = axes = figure.subplots(2, sharex=True)
    for axis, derived, measured, level, label in zip(
        axes, line, dots, (0, -180), ("Gain (dB)", "Phase (°)"), strict=True
    ):
        axis.semilogx(hertz[shown], derived[shown], label="Derived with lcapy")
        for chosen, fill, name in (
            (tones.clear, "tab:orange", "Measured by injection"),
            (~tones.clear, "none", "In the noise"),
        ):
            if chosen.any() and not loop_gain.trouble:
                axis.plot(
                    tones.hertz[chosen], measured[chosen], "o", color="tab:orange", mfc=fill, ms=5, label=name
                )
        axis.axhline(level, color="0.3", linewidth=0.8)
        axis.set_ylabel(label)
        axis.grid(which="both", alpha=0.25)
    if margins := loop_gain.measured:
        crossover, margin, spare = wording.cells(margins)
        size.set_title(f"Crossover {crossover}, phase margin {margin}, gain margin {spare}", fontsize=10)
        size.axvline(margins.crossover, color="tab:green", linestyle=":")
        phase.vlines(
            margins.crossover, -180, margins.phase_margin - 180, color="tab:green", label="Phase margin"
        )
    elif loop_gain.trouble:
        size.set_title("No stable steady state: read no margin from this plot", color="tab:red", fontsize=10)
    if loop_gain.derived and (spare_gain := loop_gain.derived.gain_margin) is not None:
        near = np.flatnonzero(np.abs(line[1] % 360 - 180) < 15)
        at = hertz[near[np.abs(line[0][near] + spare_gain).argmin()]] if len(near) else hertz[-1]
        size.vlines(at, -spare_gain, 0, color="tab:purple", label="Gain margin")
    if loop.rhp_zero is not None and loop.rhp_zero < hertz[-1]:
        size.axvline(
            loop.rhp_zero, color="tab:red", linestyle="--", linewidth=0.8, label="Right-half-plane zero"
        )
    size.legend(fontsize=8, loc="lower left")
    phase.yaxis.set_major_locator(MultipleLocator(45))
    phase.xaxis.set_major_formatter(EngFormatter(unit="Hz"))
    phase.set_xlim(hertz[shown][0], hertz[-1])
    phase.set_xlabel("Frequency, up to half the switching frequency")
    figure.align_ylabels()
    return figure
