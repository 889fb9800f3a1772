"""A sheet to draw a circuit on. It keeps where everything went, so that the drawing can be checked."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import schemdraw
import schemdraw.elements as elm

from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.inventory import inventory
from netgen.report.schematic import wording

Point = tuple[float, float]
Align = Literal["left", "center", "right"]

INK, NET, QUIET = "#1c2330", "#0b5cad", "#586174"
LETTER, LINE = 0.18, 0.4  # the width of a letter and the pitch of lines, in the sheet's units
_NUDGE = (-0.1, -0.06)  # from where schemdraw puts a text to where it is asked for
SYMBOLS: dict[str, Any] = {
    "resistor": elm.Resistor,
    "load": elm.Resistor,
    "capacitor": elm.Capacitor,
    "inductor": elm.Inductor2,
    "diode": elm.Diode,
    "led": elm.LED,
}


@dataclass(frozen=True)
class Text:
    at: Point
    words: str
    align: Align
    owner: str = ""  # the component that it describes


class Drawing:
    """Points are given from `origin`, with y upwards, and recorded from the sheet's own zero."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit, self.items = circuit, {item.name: item for item in inventory(circuit)}
        self.sources = {
            c.nodes[0]: wording.source(c.value) for c in circuit.components if c.kind == "voltage"
        }
        self.captions: dict[str, tuple[str, str]] = {}  # another name and value for some components
        self.origin: Point = (0.0, 0.0)
        self.terminals: dict[str, list[Point | None]] = {}  # in the order of each component's nets
        self.wires: list[tuple[Point, Point]] = []
        self.labels: list[tuple[Point, str]] = []
        self.texts: list[Text] = []
        self._lowest = 0.0
        self._drawing = schemdraw.Drawing(canvas="svg", show=False)
        self._drawing.config(fontsize=11, font="sans-serif", lw=1.3, color=INK, bgcolor="white")

    def block(self, title: str) -> None:
        """Move the origin to a free place under all that has been drawn."""
        self.origin = (0.0, self._lowest - 3.4)
        self.text((-1.0, 1.5), title, size=14)

    def part(self, name: str, first: Point, second: Point) -> None:
        """A component with two terminals. Its words go above it, or to its right if it stands upright."""
        item, (x, y) = self.items[name], ((first[0] + second[0]) / 2, (first[1] + second[1]) / 2)
        symbol = self._add(SYMBOLS[item.kind]().endpoints(self.place(first), self.place(second)))
        self.terminals[name] = [_snapped(symbol.absanchors[end]) for end in ("start", "end")]
        if first[1] == second[1]:
            self.text((x, y + 0.6), ": ".join(self._words(name)), "center", owner=name)
        else:
            self._caption(name, (x + (1.0 if item.kind == "led" else 0.42), y))

    def mosfet(self, name: str | None, drain: Point, *, gate_left: bool = True) -> tuple[Point, Point]:
        """Returns its gate and its source. Without a name it is one inside the chip."""
        symbol: Any = elm.NFet(bulk=True).right().anchor("drain").at(self.place(drain))
        symbol = self._add(symbol.reverse() if gate_left else symbol)
        ends = [_snapped(symbol.absanchors[end]) for end in ("drain", "gate", "source")]
        if name:
            self.terminals[name] = [*ends]
            self._caption(
                name, (drain[0] + 0.25, drain[1] - 0.75) if gate_left else (drain[0] - 1.4, drain[1] - 0.75)
            )
        gate, source = ((x - self.origin[0], y - self.origin[1]) for x, y in ends[1:])
        return gate, source

    def wire(self, *points: Point) -> None:
        for a, b in pairwise(map(self.place, points)):
            if a != b:
                self._add(elm.Line().endpoints(a, b))
                self.wires.append((a, b))

    def end(self, at: Point, net: str, side: Literal["left", "right"] = "right") -> None:
        """End a wire in a ground, or in its net's name with the source that drives it."""
        self.labels.append((self.place(at), net))
        if net == GROUND:
            self._add(elm.Ground().right().at(self.place(at)))
            return
        self._add(elm.Dot(open=True).at(self.place(at)).color(NET))
        words = f"{net} = {self.sources[net]}" if net in self.sources else net
        shift = 0.2 if side == "right" else -0.2
        self.text((at[0] + shift, at[1]), words, "left" if side == "right" else "right", colour=NET)

    def name(self, at: Point, net: str, align: Align = "center") -> None:
        """Name the level wire that passes through a point."""
        self.labels.append((self.place(at), net))
        words = f"{net} = {self.sources[net]}" if net in self.sources else net
        self.text((at[0], at[1] + 0.3), words, align, colour=NET)

    def box(self, a: Point, b: Point, *, dashed: bool = False) -> None:
        corners = [self.place(p) for p in (a, (b[0], a[1]), b, (a[0], b[1]), a)]
        for start, end in pairwise(corners):
            line = elm.Line().endpoints(start, end)
            self._add(line.linestyle("--").color(QUIET) if dashed else line.linewidth(2))

    def text(
        self,
        at: Point,
        words: str,
        align: Align = "left",
        *,
        colour: str = INK,
        size: int = 11,
        owner: str = "",
    ) -> None:
        label = elm.Label().right().at(self.place((at[0] + _NUDGE[0], at[1] + _NUDGE[1])))
        self._add(
            label.label(
                words, loc="center", ofst=0, halign=align, valign="center", color=colour, fontsize=size
            )
        )
        self.texts.append(Text(self.place(at), words, align, owner))

    def place(self, point: Point) -> Point:
        placed = _snapped((point[0] + self.origin[0], point[1] + self.origin[1]))
        self._lowest = min(self._lowest, placed[1])
        return placed

    def svg(self) -> str:
        ends = Counter(point for wire in self.wires for point in wire)
        ends.update(point for points in self.terminals.values() for point in set(points) if point)
        for point, count in ends.items():
            if count + 2 * sum(point not in wire and touches(point, wire) for wire in self.wires) > 2:
                self._add(elm.Dot().at(point))
        self._drawing.config(margin=0.5)
        text = self._drawing.get_imagedata("svg").decode()
        return re.sub(
            r"<svg ", '<svg role="img" aria-label="Schematic" ', text[text.index("<svg") :], count=1
        )

    def _caption(self, name: str, at: Point) -> None:
        for words, shift in zip(self._words(name), (LINE / 2, -LINE / 2), strict=True):
            self.text((at[0], at[1] + shift), words, owner=name)

    def _words(self, name: str) -> tuple[str, str]:
        return self.captions.get(name) or (name, wording.value(self.items[name]))

    def _add(self, element: Any) -> Any:
        return self._drawing.add(element)


def touches(point: Point, wire: tuple[Point, Point]) -> bool:
    """Whether a point is on a wire, which is level or upright."""
    return all(min(a, b) <= x <= max(a, b) for x, a, b in zip(point, *wire, strict=True))


def _snapped(point: Any) -> Point:
    return round(float(point[0]), 3), round(float(point[1]), 3)
