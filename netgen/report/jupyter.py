"""How designs and results show in a notebook.

Notebook viewers strip style sheets and inline SVG, so the HTML has neither, and a picture is a data URL.
"""

import base64
import io
import re
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from netgen.core import wording
from netgen.report.rendering import render_html

if TYPE_CHECKING:
    from netgen.design.schema import Design
    from netgen.simulation.result import Result
    from netgen.verification.run import Verification

_PANELS = {"iled": "LED current (A)", "il": "Inductor (A)", "vout": "Output (V)"}


def design_html(design: "Design", table: Mapping[str, Any]) -> str:
    """The keys as the file gives them, under the names that overrides take."""
    heading = ("format", "part", "title")
    sections = dict(_sections("", {key: value for key, value in table.items() if key not in heading}))
    return _render("design", design=design, sections=sections)


def result_html(result: "Result") -> str:
    return _render("result", result=result, plot=_plot(result))


def verification_html(verification: "Verification") -> str:
    return _render("verification", result=verification)


def verdict(result: "Result | Verification") -> str:
    return f"{'PASS' if result.passed else 'FAIL'}, {wording.tally(result.checks)}"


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


def _plot(result: "Result") -> str:
    """The whole run, with its events and protections marked."""
    from netgen.core.waveforms import Window
    from netgen.report.plots import _draw

    waves = result.waveforms
    panels = [
        (label, names)
        for prefix, label in _PANELS.items()
        if (names := sorted(name for name in waves if re.fullmatch(rf"{prefix}\d+b?", name)))
    ]
    figure, axes, scale = _draw(panels, waves, Window(0, waves.end), 0.0)
    for moment in result.story:
        for axis in axes:
            axis.axvline(
                moment.time * scale, color="tab:red" if moment.protection else "0.4", ls="--", lw=0.7
            )
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=80, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()


def _render(name: str, **context: object) -> str:
    return render_html(f"jupyter/{name}.html.j2", wording=wording, **context)
