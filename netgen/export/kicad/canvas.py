"""A piece of a schematic. Pieces are drawn around their own origin, and then put into larger ones."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from math import ceil

from netgen.circuit.components import GROUND
from netgen.export.kicad.parts import Part
from netgen.export.kicad.shapes import DOWN, EARTH, LEFT, LETTER, RIGHT, UP, Box, Point

LINE = 0.85  # from one line of text to the next
_GAP = 0.7  # between neighbours in a row
_GROUND = Part("#PWR", EARTH, (GROUND,), "GND")
_TURNS: dict[Point, int] = {DOWN: 0, RIGHT: 90, UP: 180, LEFT: 270}


def moved(point: Point, by: Point, times: float = 1) -> Point:
    return point[0] + times * by[0], point[1] + times * by[1]


def span(*points: Point, margin: float = 0.0) -> Box:
    xs, ys = zip(*points, strict=True)
    return min(xs) - margin, min(ys) - margin, max(xs) + margin, max(ys) + margin


def overlap(a: Box, b: Box) -> bool:
    return a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]


def label_room(net: str) -> int:
    return ceil(LETTER * len(net) + 0.4)


@dataclass(frozen=True)
class Placed:
    part: Part
    at: Point
    angle: int = 0  # anticlockwise
    flipped: bool = False  # upside down
    caption: Point | None = None  # from `at` to its reference; its value is on the next line
    centred: bool = False

    def turned(self, offset: Point) -> Point:
        x, y = offset[0], -offset[1] if self.flipped else offset[1]
        return {0: (x, y), 90: (y, -x), 180: (-x, -y), 270: (-y, x)}[self.angle]

    def pin(self, index: int) -> Point:
        return moved(self.at, self.turned(self.part.shape.terminals[index].at))

    @property
    def pins(self) -> list[tuple[str, Point]]:
        return [(net, self.pin(index)) for index, net in enumerate(self.part.nets)]

    def boxes(self) -> Iterator[Box]:
        body = self.part.shape.body
        yield span(*(moved(self.at, self.turned(corner)) for corner in (body[:2], body[2:])))
        for index, end in enumerate(self.part.shape.terminals):
            pin, inward = self.pin(index), self.turned(end.outward)
            yield span(moved(pin, inward, -0.3), moved(pin, inward, -max(end.length, 0.3)), margin=0.1)
        if self.caption:
            (x, y), width = moved(self.at, self.caption), self.part.width
            yield x - self.centred * width / 2, y - 0.35, x + width / (1 + self.centred), y + LINE + 0.35


@dataclass(frozen=True)
class Wire:
    net: str
    start: Point
    end: Point


@dataclass(frozen=True)
class Label:
    net: str
    at: Point
    way: Point  # that its text runs

    @property
    def box(self) -> Box:
        side = LEFT if self.way[1] else UP
        return span(
            moved(self.at, side, 0.12), moved(moved(self.at, side, 0.7), self.way, LETTER * len(self.net))
        )


@dataclass(frozen=True)
class Text:
    words: str
    at: Point  # its top left corner
    heading: bool = False

    @property
    def box(self) -> Box:
        lines, scale = self.words.split("\n"), 1.4 if self.heading else 1
        return span(self.at, moved(self.at, (0.9 * LETTER * max(map(len, lines)), LINE * len(lines)), scale))


@dataclass
class Piece:
    symbols: list[Placed] = field(default_factory=list)
    wires: list[Wire] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    open_pins: list[Point] = field(default_factory=list)

    def wire(self, net: str, *points: Point) -> None:
        self.wires += [Wire(net, a, b) for a, b in pairwise(points) if a != b]

    def ground(self, at: Point, way: Point = DOWN) -> None:
        self.symbols.append(Placed(_GROUND, at, _TURNS[way]))

    def stub(self, net: str, at: Point, way: Point, spare: int = 1) -> Point:
        """A short wire that carries the net's name, or ends in a ground. Returns its end."""
        end = moved(at, way, 1 if net == GROUND else label_room(net) + spare)
        self.wire(net, at, end)
        if net == GROUND:
            self.ground(end, way)
        else:
            self.labels.append(Label(net, end, (-way[0], -way[1])))
        return end

    def end(self, net: str, at: Point) -> None:
        """Of a wire that points down."""
        if net == GROUND:
            self.ground(at)
        else:
            self.labels.append(Label(net, at, RIGHT))

    def add(self, other: "Piece", by: Point = (0, 0)) -> None:
        self.symbols += [replace(x, at=moved(x.at, by)) for x in other.symbols]
        self.wires += [Wire(x.net, moved(x.start, by), moved(x.end, by)) for x in other.wires]
        self.labels += [replace(x, at=moved(x.at, by)) for x in other.labels]
        self.texts += [replace(x, at=moved(x.at, by)) for x in other.texts]
        self.open_pins += [moved(x, by) for x in other.open_pins]

    def slide(self, other: "Piece", start: Point, way: Point) -> Point:
        """Add another piece at the first place from `start` where it touches nothing. Returns that place."""
        ours, theirs, at = self.boxes(), other.boxes(), start
        while True:
            x, y = at
            wanted = [(a + x - _GAP, b + y, c + x + _GAP, d + y) for a, b, c, d in theirs]
            whole = _around(wanted)
            if not any(overlap(a, b) for a in ours if overlap(a, whole) for b in wanted):
                self.add(other, at)
                return at
            at = moved(at, way)

    def obstacles(self) -> list[Box]:
        """Everything but the wires."""
        return [
            *(box for symbol in self.symbols for box in symbol.boxes()),
            *(x.box for x in self.labels),
            *(x.box for x in self.texts),
            *(span(x, margin=0.3) for x in self.open_pins),
        ]

    def boxes(self) -> list[Box]:
        return [*self.obstacles(), *(span(x.start, x.end, margin=0.1) for x in self.wires)]

    @property
    def bounds(self) -> Box:
        return _around(self.boxes())


def _around(boxes: list[Box]) -> Box:
    return span(*(corner for box in boxes for corner in (box[:2], box[2:]))) if boxes else (0, 0, 0, 0)
