"""What a chart shows. All its text is plain text, and its units are those of `core.units.show`."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from netgen.core.waveforms import Array
from netgen.report.charts.packing import Packer

COLOURS = "#1f66b3", "#e07b00", "#23893a", "#8a4fbf", "#0e9aa7", "#8c564b", "#d6559c", "#7d7f12"
RED, INK = "#c62828", "#1c2330"

Style = Literal["line", "points", "dashed", "dots", "rings", "failed", "band", "bars"]


@dataclass(frozen=True)
class Line:
    """A value for each x of its chart; NaN is a gap. With `upper`, it is all that lies between the two."""

    name: str
    values: Array
    upper: Array | None = None
    style: Style = "line"  # `points` is a line with dots, and `failed` is red dots
    colour: str = ""
    step: float = 0.0  # to which the values may be rounded


@dataclass(frozen=True)
class Level:
    """A horizontal line. A limit is red, and stays in view until the chart is zoomed."""

    value: float
    label: str = ""
    limit: bool = True


@dataclass(frozen=True)
class Mark:
    """A vertical line through all panels. Its label is drawn where there is room."""

    x: float
    label: str = ""
    alarm: bool = False


@dataclass(frozen=True)
class View:
    """A stretch that one click shows, with the panel that it is about. One with a `group` is in a menu."""

    title: str
    start: float
    end: float
    group: str = ""
    panel: str = ""


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    lines: Sequence[Line]
    levels: Sequence[Level] = ()
    log: bool = False
    shown: bool = True  # else it waits until the reader asks for it

    def colours(self) -> list[str]:
        fixed = {"failed": RED, "dashed": INK}
        return [
            line.colour or fixed.get(line.style) or COLOURS[n % len(COLOURS)]
            for n, line in enumerate(self.lines)
        ]


@dataclass(frozen=True)
class Chart:
    """Panels on one horizontal axis, whose values ascend."""

    title: str  # of that axis
    unit: str
    x: Array
    panels: Sequence[Panel]
    log: bool = False
    grid: bool = False  # small panels side by side, in place of a stack
    marks: Sequence[Mark] = ()
    views: Sequence[View] = ()
    names: Sequence[str] = ()  # of x = 0, 1, 2 and so on, if these stand for no numbers
    span: tuple[float, float] | None = None  # of the axis, if it is more than that of x
    thinned: Sequence[tuple[float, float]] | None = None  # of waveforms: where only their envelope is kept

    @property
    def ends(self) -> tuple[float, float]:
        """Of the axis. Curves have a margin, so that their outer dots are whole."""
        first, last = self.span or (float(self.x[0]), float(self.x[-1]))
        if self.thinned is not None and last > first:
            return first, last
        if self.log:
            factor = (last / first) ** 0.02 if last > first else 2.0
            return first / factor, last * factor
        margin = 0.04 * (last - first) or 0.1 * abs(first) or 1.0
        return first - margin, last + margin

    @cached_property
    def packed(self) -> dict[str, Any]:
        """As the page's script takes it."""
        packer, x = Packer(), np.asarray(self.x, float)
        packer.add(x, 1e-12 if self.thinned is not None else 0.0)
        panels = [
            {
                "title": panel.title,
                "unit": panel.unit,
                "log": panel.log,
                "shown": panel.shown,
                "levels": [asdict(level) for level in panel.levels if np.isfinite(level.value)],
                "lines": [
                    {"name": line.name, "style": line.style, "colour": colour, **_columns(packer, line, x)}
                    for line, colour in zip(panel.lines, panel.colours(), strict=True)
                ],
            }
            for panel in self.panels
        ]
        return {
            **{key: getattr(self, key) for key in ("title", "unit", "log", "grid", "ends", "thinned")},
            "names": list(self.names),
            "marks": [asdict(mark) for mark in self.marks if np.isfinite(mark.x)],
            "views": [asdict(view) for view in self.views],
            "panels": panels,
            "length": len(x),
            "columns": packer.columns,
            "data": packer.text(),
        }


def _columns(packer: Packer, line: Line, x: Array) -> dict[str, int | None]:
    values = np.asarray(line.values, float)
    if values.shape != x.shape:
        raise ValueError(f"{line.name} has {len(values)} values, and its chart's axis has {len(x)}")
    low = packer.add(values, line.step)
    if line.upper is None:
        return {"low": low, "high": None}
    step = packer.columns[low]["step"]
    height = (np.rint(np.asarray(line.upper, float) / step) - np.rint(values / step)) * step
    return {"low": low, "high": packer.add(height, step, above=low)}
