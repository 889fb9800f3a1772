"""The report's plots, as SVG."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from netgen.circuit.converter import Converter
from netgen.core.story import StoryLine
from netgen.core.waveforms import Array, Trace, Waveforms, Window
from netgen.measure.settling import turn_ons
from netgen.simulation.steady_state import ConverterResult

_COLUMNS = 900  # of pixels, about
_STYLE: Any = {
    "font.size": 9,
    "svg.fonttype": "none",
    "axes.grid": True,
    "grid.alpha": 0.3,
    "lines.linewidth": 1.0,
}
_SHOWN_CYCLES, _MOST_PANELS = 4, 10

Panel = tuple[str, Sequence[str]]  # an axis label and its signals


def overview(
    converter_result: ConverterResult, waves: Waveforms, story: Sequence[StoryLine], window: Window
) -> Figure:
    """A long stretch: the whole run, its start, or a fault."""
    converter = converter_result.converter
    moving = [
        name for name in converter.plotted if waves[name].between(window.start, window.end).swing() > 1e-3
    ]
    panels = _panels(converter) + [(f"{name} ({converter.plotted[name]})", [name]) for name in moving]
    figure, axes, scale = _draw([*panels, (f"{converter.gate} (V)", [converter.gate])], waves, window, 0.0)
    for target in set(converter.targets.values()) - {0.0}:
        axes[0].axhline(target, color="0.3", linestyle=":")
    for line in story:
        if window.start <= line.time < window.end:
            for axis in axes:
                axis.axvline(
                    line.time * scale,
                    color="tab:red" if line.protection else "0.4",
                    linestyle="--",
                    linewidth=0.7,
                )
    return figure


def timeline(units: Mapping[str, str], waves: Waveforms, story: Sequence[StoryLine]) -> Figure:
    """The whole run, with a numbered mark for each line of its story."""
    panels: list[Panel] = [(f"{name} ({unit})", [name]) for name, unit in units.items()]
    figure, axes, scale = _draw(panels[:_MOST_PANELS], waves, Window(0, waves.end), 0.0)
    labels: dict[float, int] = {}
    for number, line in enumerate(story, 1):
        if line.time > max(labels, default=-waves.end) + waves.end / 40:
            labels[line.time] = number
    for axis in axes:
        times, colours = (
            [m.time * scale for m in story],
            ["tab:red" if m.protection else "0.6" for m in story],
        )
        axis.vlines(times, 0, 1, colours, "--", linewidth=0.6, transform=axis.get_xaxis_transform())
    with rc_context(_STYLE):
        axes[0].secondary_xaxis("top").set_xticks(
            [t * scale for t in labels], list(map(str, labels.values()))
        )
    return figure


def cycles(converter_result: ConverterResult, waves: Waveforms) -> Figure | None:
    """A few switching cycles, with lcapy's prediction dashed over them."""
    converter, steady = converter_result.converter, converter_result.steadiness.cycles
    predicted = converter_result.prediction.waves
    if steady is None or converter.averaged:
        return None
    if len(starts := turn_ons(converter, waves, steady.start, steady.end)[:, 0]) < 2:
        return None
    starts = starts[-_SHOWN_CYCLES - 1 :]
    panels = [
        *_panels(converter),
        (f"{converter.switch} (V)", [converter.switch]),
        (f"{converter.gate} (V)", [converter.gate]),
    ]
    figure, axes, scale = _draw(panels, waves, Window(starts[0], starts[-1]), starts[0])
    for axis, (_, names) in zip(axes, panels, strict=True):
        if predicted is not None and names[0] in predicted:
            time = np.concatenate([predicted.time + start - starts[0] for start in starts[:-1]])
            values = np.tile(predicted[names[0]].values, len(starts) - 1)
            axis.plot(time * scale, values, "k--", linewidth=0.8, label="lcapy")
            axis.legend(loc="upper right", fontsize=8, ncols=5)
    return figure


def svg(figure: Figure) -> str:
    text = io.StringIO()
    with rc_context(_STYLE):
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _panels(converter: Converter) -> list[Panel]:
    strings = [("LED current (A)", converter.strings)] if converter.strings else []
    output: Panel = (f"{converter.output} (V)", [converter.output])
    inductors: Panel = ("Inductor (A)", converter.inductors)
    return [*strings, inductors, output] if strings else [output, inductors]


def _draw(
    panels: Sequence[Panel], waves: Waveforms, window: Window, origin: float
) -> tuple[Figure, list[Axes], float]:
    units: Mapping[bool, tuple[float, str]] = {True: (1e6, "µs"), False: (1e3, "ms")}
    scale, unit = units[window.end - origin < 1e-3]
    with rc_context(_STYLE):
        figure = Figure(figsize=(9.5, 0.5 + 1.15 * len(panels)), layout="constrained")
        axes = list(figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0])
        for axis, (label, names) in zip(axes, panels, strict=True):
            for name in names:
                time, values = _thinned(waves[name].between(window.start, window.end))
                axis.plot((time - origin) * scale, values, label=name)
            axis.set_ylabel(label)
            axis.ticklabel_format(useOffset=False)
            if np.ptp(limits := axis.get_ylim()) < 1e-4:  # a constant: do not magnify its round-off
                axis.set_ylim(limits[0] - 0.5, limits[1] + 0.5)
            if len(names) > 1:
                axis.legend(loc="lower right", fontsize=8, ncols=4)
        axes[-1].set_xlabel(f"Time ({unit})")
        axes[-1].set_xlim((window.start - origin) * scale, (window.end - origin) * scale)
        figure.align_ylabels()
    return figure, axes, scale


def _thinned(trace: Trace) -> tuple[Array, Array]:
    """At most the lowest and highest value of each column, so that no peak is lost."""
    if len(trace.time) <= 4 * _COLUMNS:
        return trace.time, trace.values
    starts = np.unique(
        np.searchsorted(trace.time, np.linspace(trace.time[0], trace.time[-1], _COLUMNS, endpoint=False))
    )
    ends = np.append(starts[1:], len(trace.time)) - 1
    low, high = np.minimum.reduceat(trace.values, starts), np.maximum.reduceat(trace.values, starts)
    rising = trace.values[ends] >= trace.values[starts]
    values = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)])
    return np.column_stack([trace.time[starts], trace.time[ends]]).ravel(), values.ravel()
