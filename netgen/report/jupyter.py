"""How designs and results show in a notebook.

Notebook viewers strip style sheets and inline SVG, so the HTML has neither, and a picture is a data URL.
"""

import base64
import io
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from netgen.core import wording
from netgen.core.samples import extremes
from netgen.core.thinning import bucket_starts
from netgen.design.schema import Design
from netgen.report.rendering import render_html
from netgen.simulation.result import Result

_PANELS = {"iled": "LED current (A)", "il": "Inductor (A)", "vout": "Output (V)"}
_BUCKETS = 3000


def html(thing: object) -> str:
    """Of a design, a run's result or a verification."""
    if isinstance(thing, Design):
        return _design(thing)
    if isinstance(thing, Result):
        return _render("result", result=thing, plot=_plot(thing))
    return _render("verification", result=thing)


def _design(design: Design) -> str:
    """The keys as the file gives them, under the names that overrides take."""
    heading = ("format", "part", "title")
    sections = dict(_sections("", {key: x for key, x in design.written().items() if key not in heading}))
    return _render("design", design=design, sections=sections)


def _sections(name: str, table: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, str]]]:
    if name:
        yield name, {key: _text(value) for key, value in table.items()}
        return
    if plain := {key: value for key, value in table.items() if not isinstance(value, Mapping | list)}:
        yield "", {key: _text(value) for key, value in plain.items()}
    for key, value in table.items():
        if isinstance(value, list):
            for n, entry in enumerate(value, 1):
                yield from _sections(f"{key}.{n}", entry)
        elif isinstance(value, Mapping) and value:
            yield from _sections(key, value)


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key} = {_text(item)}" for key, item in value.items()) + "}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def _plot(result: Result) -> str:
    """The whole run, with its events and protections marked."""
    from matplotlib.figure import Figure

    waves = result.waveforms
    panels = [
        (label, names)
        for prefix, label in _PANELS.items()
        if (names := sorted(name for name in waves if re.fullmatch(rf"{prefix}\d+b?", name)))
    ]
    scale, unit = (1e6, "µs") if waves.end < 1e-3 else (1e3, "ms")
    figure = Figure(figsize=(9.5, 0.5 + 1.15 * len(panels)), layout="constrained")
    axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    starts = bucket_starts(waves.time, (), _BUCKETS)
    for axis, (label, names) in zip(axes, panels, strict=True):
        for name in names:
            ends = extremes(waves[name].samples, starts)
            axis.plot(np.repeat(waves.time[starts], 2) * scale, np.ravel(ends, "F"), lw=1, label=name)
        for line in result.story:
            axis.axvline(line.time * scale, color="tab:red" if line.protection else "0.4", ls="--", lw=0.7)
        if np.ptp(limits := axis.get_ylim()) < 1e-4:  # a constant: do not magnify its round-off
            axis.set_ylim(limits[0] - 0.5, limits[1] + 0.5)
        if len(names) > 1:
            axis.legend(loc="lower right", fontsize=8, ncols=4)
        axis.set_ylabel(label, fontsize=9)
        axis.ticklabel_format(useOffset=False)
        axis.grid(alpha=0.3)
    axes[-1].set(xlabel=f"Time ({unit})", xlim=(0, waves.end * scale))
    figure.align_ylabels()
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=80, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()


def _render(name: str, **context: object) -> str:
    return render_html(f"jupyter/{name}.html.j2", wording=wording, **context)
