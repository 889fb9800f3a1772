"""The page of a review."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from netgen.core import wording
from netgen.core.units import show
from netgen.report import overview
from netgen.report import review_wording as words
from netgen.report.charts.model import Chart, Level, Line, Mark, Panel, View
from netgen.report.charts.scope import envelope
from netgen.report.charts.still import STILL_BYTES
from netgen.report.rendering import render_html
from netgen.simulation.checks.regulation import BAND
from netgen.studies.review import dimming
from netgen.studies.review.judging import FinishedReview
from netgen.studies.review.result import Entry
from netgen.studies.review.trial import GROUPS, Done

_CURRENT = "LED current", "A", r"iled\d+\.mean"
_RIPPLE = "LED ripple", "%", r"iled\d+\.ripple"
_FREQUENCY = "Switching frequency", "Hz", r"sw\d+\.frequency"
_EFFICIENCY = "Efficiency", "%", r"board\.efficiency"
_OUTPUT = "Output", "V", r"vout\d+\.mean"
_OUTPUT_RIPPLE = "Output ripple", "V", r"vout\d+\.ripple"
_ROOM = 3_200_000  # bytes of pictures; the rest of the page takes under 1 MB
_MOST_MARKS = 12
_NO_RIPPLE = 1e-3  # a sink's current has none to draw


def page(found: FinishedReview, out: Path) -> str:
    result, board = found.result, found.subject.original
    pictured = [x for x in found.done if "picture" in x.record and _is_worth_a_picture(x)]
    pictured.sort(
        key=lambda x: (not x.decides or x.verdict == "pass", bool(x.test.fault and x.test.fault.component))
    )
    pictures = _fitting(pictured)
    # The first picture is of what went wrong, or else of the start.
    first = next((f.done for f in found.problems if f.done.test.name in pictures), found.done[0])
    return render_html(
        "report/review.html.j2",
        board=board,
        result=result,
        words=words,
        wording=wording,
        overrides=list(overview.overrides(board.design)),
        unrated=overview.unrated(board),
        first=first,
        pictures=pictures,
        curves=list(_curves(found)),
        groups={title: tests for group, title in GROUPS.items() if (tests := _tests(found, group))},
        titles={x.test.name: x.test.title for x in found.done},
        command=lambda test: (
            f"{test['command'].rpartition(' ')[0]} {shlex.quote((out / test['design']).as_posix())}"
        ),
    )


def _tests(found: FinishedReview, group: str) -> list[tuple[Entry, Done]]:
    return [pair for pair in zip(found.result.tests, found.done, strict=True) if pair[0]["group"] == group]


def _is_worth_a_picture(done: Done) -> bool:
    return done.test.group in ("start", "order", "own", "step", "fault") or (
        done.decides and done.verdict != "pass"
    )


def _picture(done: Done) -> Chart:
    picture, board = done.record["picture"], done.test.board
    assert board is not None  # it has run
    converters, panels = board.converters(), list[Panel]()
    for title, unit, names in (
        ("LED current", "A", [name for c in converters for name in c.strings]),
        ("Inductor", "A", [name for c in converters for name in c.inductors]),
        ("Output", "V", [c.output for c in converters]),
        ("Switch node", "V", [c.switch for c in converters]),
    ):
        lines = [envelope(name, *map(np.array, picture["signals"][name])) for name in names]
        panels += [Panel(title, unit, lines, shown=len(panels) < 3)] if lines else []
    marks = [Mark(event.at, event.fault or ", ".join(event.changes)) for event in board.design.event]
    acted = {x["protection"]: x["time"] for x in reversed(done.record["story"]) if x["protection"]}
    marks += [Mark(at, name, alarm=True) for name, at in acted.items()]
    views = [View(title, *ends) for title, ends in picture["views"].items()]
    time, thinned = np.array(picture["time"]), picture["thinned"]
    return Chart("Time", "s", time, panels, marks=marks[:_MOST_MARKS], views=views, thinned=thinned)


def _fitting(pictured: Sequence[Done]) -> dict[str, Chart]:
    """As many as keep the page small, in their order. --all-faults has more."""
    found, left = {}, _ROOM
    for done in pictured:
        chart = _picture(done)
        left -= len(chart.packed["data"]) + STILL_BYTES * sum(len(x.lines) for x in chart.panels if x.shown)
        if left < 0:
            break
        found[done.test.name] = chart
    return found


def _curves(found: FinishedReview) -> Iterator[tuple[str, str, Chart]]:
    subject, limits = found.subject, found.subject.full.limits()
    for curve in (curve for curve in found.result.curves if len(curve["x"]) > 1):
        x = np.array(curve["x"])
        if curve["name"] == "supply":
            kinds = _CURRENT, _RIPPLE, _FREQUENCY, _EFFICIENCY, _OUTPUT, _OUTPUT_RIPPLE
            chart = Chart("Supply", "V", x, _panels(curve, kinds, limits), grid=True)
            yield "Over the supply's range", "At full brightness.", chart
        elif curve["name"] == "pwm":
            text = (
                f"At {show(dimming.frequency(subject), 'Hz')}. Linear means within {show(BAND, '%')} of the duty's "
                f"share of the full current. The design asks for {show(dimming.deepest(subject), '%')}, and deeper "
                "dimming does not decide the verdict. A ring is a point that had not settled."
            )
            yield "PWM dimming", text, Chart("Duty", "%", x, _linearity(curve), log=True, grid=True)
        else:
            pin, own = subject.controls.analog.pin, dimming.own_level(subject)
            marks = [] if own is None else [Mark(own, "design")]
            panels = _panels(curve, (_CURRENT, _RIPPLE, _FREQUENCY, _EFFICIENCY), {})
            text = f"Over the range of {pin}. Only the levels that the design asks for decide the verdict."
            yield "Analog dimming", text, Chart(pin, "V", x, panels, grid=True, marks=marks)


def _panels(
    curve: Entry,
    kinds: Sequence[tuple[str, str, str]],
    limits: Mapping[str, tuple[float | None, float | None]],
) -> list[Panel]:
    panels = []
    for title, unit, pattern in kinds:
        names = [name for name in curve["y"] if re.fullmatch(pattern, name)]
        if names and not (
            pattern == _RIPPLE[2] and max(max(curve["y"][name]) for name in names) < _NO_RIPPLE
        ):
            lines = [
                Line(name.partition(".")[0], np.array(curve["y"][name]), style="points") for name in names
            ]
            own = [limits.get(key, ()) for name in names for key in (name, name.replace(".mean", ".lit"))]
            levels = {x for bounds in own for x in bounds if x is not None}
            panels.append(Panel(title, unit, lines, [Level(x, "limit") for x in sorted(levels)]))
    return panels


def _linearity(curve: Entry) -> list[Panel]:
    duty, settled = np.array(curve["x"]), np.array(curve["settled"])
    means = {
        name.partition(".")[0]: np.array(values)
        for name, values in curve["y"].items()
        if re.fullmatch(_CURRENT[2], name) and values[-1] > 1e-4
    }
    if not means or duty[-1] < 1:
        return _panels(curve, [_CURRENT], {})
    errors = {name: y / (duty * y[-1]) - 1 for name, y in means.items()}
    currents = [Line(name, np.where(y > 0, y, np.nan), style="points") for name, y in means.items()]
    lines = [Line(name, y, style="points") for name, y in errors.items()]
    if not settled.all():
        lines.append(
            Line("not settled", np.where(settled, np.nan, next(iter(errors.values()))), style="rings")
        )
    ideal = Line("linear", duty * next(iter(means.values()))[-1], style="dashed")
    band = [Level(x, "linear", limit=False) for x in (-BAND, BAND)]
    return [Panel("Mean LED current", "A", [*currents, ideal], log=True), Panel("Error", "%", lines, band)]
