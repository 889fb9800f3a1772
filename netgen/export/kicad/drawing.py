"""Draws networks as ladders: a level wire with parts in it, from which columns of parts hang."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import ceil

from netgen.circuit.components import GROUND
from netgen.export.kicad.canvas import LINE, Label, Piece, Placed, label_room, moved
from netgen.export.kicad.networks import Chain, Networks, level, upright
from netgen.export.kicad.parts import Part
from netgen.export.kicad.shapes import DOWN, LEFT, RIGHT, UP, Point

_FOLD = 8  # links in a column, after which it goes on beside itself
_CLEAR = 3  # rows that a level part's caption needs

Tap = tuple[str, Point]


@dataclass
class Column:
    """Its top is at the origin."""

    piece: Piece = field(default_factory=Piece)
    foot: Point = (0, 0)
    net: str = ""  # at its foot
    taps: list[Tap] = field(default_factory=list)  # that are yet to be drawn, to its left

    def lower(self, y: float) -> None:
        self.piece.wire(self.net, self.foot, foot := (self.foot[0], max(y, self.foot[1])))
        self.foot = foot

    def append(self, other: "Column") -> None:
        self.piece.add(other.piece, self.foot)
        self.taps += [(net, moved(at, self.foot)) for net, at in other.taps]
        self.foot, self.net = moved(self.foot, other.foot), other.net

    def ended(self, floor: float = 0) -> Piece:
        """With a ground or a name at its foot."""
        self.lower(floor if self.net == GROUND else self.foot[1] + 1)
        self.piece.end(self.net, self.foot)
        return self.piece


class Row:
    """A level wire that grows one way."""

    def __init__(self, piece: Piece, net: str, at: Point = (0, 0), way: Point = RIGHT) -> None:
        self.piece, self.net, self.at, self.way = piece, net, at, way

    def begin(self) -> None:
        """With the name of its net."""
        self.piece.labels.append(Label(self.net, self.at, self.way))
        self.piece.wire(self.net, self.at, end := moved(self.at, self.way, label_room(self.net)))
        self.at = end

    def name(self) -> None:
        self.at = self.piece.stub(self.net, self.at, self.way)

    def attach(self, other: Piece) -> None:
        start = moved(self.at, self.way)
        place = self.piece.slide(other, start, self.way)
        self.piece.wire(self.net, self.at, place)
        self.at = place

    def insert(self, other: Piece, length: float, net: str) -> None:
        self.attach(other)
        self.at, self.net = moved(self.at, self.way, length), net


class Draughtsman:
    def __init__(self, networks: Networks) -> None:
        self.networks = networks

    def column(self, chain: Chain, drop: int = 1) -> Column:
        """`drop` is the length of the wire that it hangs by."""
        column = Column(net=chain.nets[0])
        column.lower(drop)
        column.append(self._folded(chain))
        column.lower(column.foot[1] + 1)
        return self._tapped(column)

    def step(self, row: Row, chain: Chain, side: Point = UP) -> None:
        """Go on with a row through a chain. Captions and parallel parts go to one side."""
        for joint, link in enumerate(chain.links):
            if joint and self.networks.is_tapped(chain, joint):
                row.name()
            near, far = chain.nets[joint : joint + 2]
            if isinstance(link, Part):
                row.insert(_lying(link, near, row.way, side), 3, far)
            else:
                row.insert(*self._stacked(link, row.way, side), far)

    def ladders(
        self, piece: Piece, taps: Iterable[Tap], way: Point, *, bare: Sequence[str] = (), hanging: bool = True
    ) -> None:
        """From each point outwards, what is left on its net. Higher ones reach past those below.

        Nets that are `bare` get only their names. Without `hanging`, the way stays free for wires from below.
        """
        ladders = []
        for net, at in sorted(taps, key=lambda tap: -tap[1][1]):
            rungs = (
                [] if net == GROUND or net in bare else self._rungs(net) if hanging else self._in_line(net)
            )
            end = piece.stub(net, at, way, spare=2)
            if any(shunts or onward for shunts, onward in rungs):
                ladders.append((Row(piece, net, end, way), rungs))
        for row, rungs in ladders:
            crowded = any(0 < row.at[1] - other.at[1] < _CLEAR for other, _ in ladders)
            own = Row(Piece(), row.net, way=way)
            for shunts, onward in rungs:
                for chain in shunts:
                    own.attach(self.column(chain).ended())
                if onward:
                    self.step(own, onward, DOWN if crowded else UP)
                    own.name()
            row.attach(own.piece)

    def alone(self, part: Part) -> Piece:
        """With the name of a net at each pin."""
        left, top, right, _ = part.shape.body
        beside = any(end.outward == UP for end in part.shape.terminals)
        caption = (right + 0.5, -LINE / 2) if beside else (left, top - LINE - 0.7)
        placed = Placed(part, (0, part.shape.terminals[0].at[1] % 1 if part.nets else 0), caption=caption)
        piece = Piece([placed])
        for (net, at), end in zip(placed.pins, part.shape.terminals, strict=True):
            if self.networks.terminals[net] == 1 and net != GROUND:
                piece.open_pins.append(at)
            elif end.outward[1] and net != GROUND:
                piece.wire(net, at, corner := moved(at, end.outward))
                piece.stub(net, corner, RIGHT, spare=0) if end.outward == UP else piece.end(net, corner)
            else:
                piece.stub(net, at, end.outward, spare=2)
        return piece

    def _in_line(self, net: str) -> list[tuple[list[Chain], Chain | None]]:
        return [([], chain) for chain in self.networks.exits(net, level, most=1)]

    def _rungs(self, net: str) -> list[tuple[list[Chain], Chain | None]]:
        """For each net along a ladder, what hangs from it, and the chain to the next."""
        networks, rungs = self.networks, list[tuple[list[Chain], Chain | None]]()
        while True:
            shunts, exits = networks.between(net, GROUND, upright), networks.exits(net, upright)
            # A pull-up hangs from a ladder that has come through a part, so that it ends at the pin's net.
            ways = [x for x in exits if all(map(level, x.parts())) and not (rungs and net in networks.pins)]
            onward = ways[0] if ways else None
            rungs.append(([*shunts, *(x for x in exits if x is not onward)], onward))
            if onward is None or (net := onward.nets[-1]) in networks.closed:
                return rungs

    def _tapped(self, column: Column) -> Column:
        self.ladders(column.piece, column.taps, LEFT)
        column.taps = []
        return column

    def _folded(self, chain: Chain) -> Column:
        whole = self._series(chain, 0)
        for first in range(_FOLD, len(chain.links), _FOLD):
            net, fold = chain.nets[first], self._tapped(self._series(chain, first))
            riser = ceil(whole.piece.bounds[2]) + 1
            x = riser + 1 + ceil(-fold.piece.bounds[0])
            whole.lower(whole.foot[1] + 1)
            whole.piece.wire(net, whole.foot, (riser, whole.foot[1]), (riser, 0), (x, 0), (x, 1))
            if self.networks.is_tapped(chain, first):
                whole.piece.end(net, (riser, whole.foot[1]))
            floor, whole.foot = whole.foot[1], (x, 1)
            whole.append(fold)
            if first + _FOLD >= len(chain.links):
                whole.lower(floor + 1)
        return whole

    def _series(self, chain: Chain, first: int) -> Column:
        column = Column(net=chain.nets[first])
        for joint, link in list(enumerate(chain.links))[first : first + _FOLD]:
            if joint > first:
                column.lower(column.foot[1] + 1)
                if self.networks.is_tapped(chain, joint):
                    column.taps.append((column.net, column.foot))
                    column.lower(column.foot[1] + 1)
            column.append(_standing(link, column.net) if isinstance(link, Part) else self._beside(link))
        return column

    def _beside(self, chains: Sequence[Chain]) -> Column:
        ordered = sorted(chains, key=lambda chain: all(len(part.nets) == 2 for part in chain.parts()))
        whole = Column(net=ordered[0].nets[0])
        whole.lower(1)
        whole.append(self._folded(ordered[0]))
        others = [self.column(chain) for chain in ordered[1:]]
        floor = max(whole.foot[1] + 1, *(column.foot[1] for column in others))
        whole.lower(floor)
        row = Row(whole.piece, ordered[0].nets[0])
        for column in others:
            column.lower(floor)
            row.attach(column.piece)
        whole.piece.wire(whole.net, whole.foot, moved(row.at, others[-1].foot))
        return whole

    def _stacked(self, chains: Sequence[Chain], way: Point, side: Point) -> tuple[Piece, float]:
        rows = [Row(Piece(), chain.nets[0], way=way) for chain in chains]
        for row, chain in zip(rows, chains, strict=True):
            row.at = moved(row.at, way, ceil(max(part.width for part in chain.parts()) / 2) - 2)
            row.at = row.at if row.at[0] * way[0] > 0 else (0, 0)
            row.piece.wire(row.net, (0, 0), row.at)
            self.step(row, chain, side)
        length = 1 + ceil(max(abs(x) for row in rows for x in (row.at[0], *row.piece.bounds[::2])))
        piece, y = Piece(), 0.0
        for row in rows:
            if piece.symbols:
                y = side[1] * (ceil(max(side[1] * edge for edge in piece.bounds[1::2])) + 1)
            row.piece.wire(row.net, row.at, (way[0] * length, 0))
            piece.add(row.piece, (0, y))
        for x, net in ((0, chains[0].nets[0]), (way[0] * length, chains[0].nets[-1])):
            piece.wire(net, (x, 0), (x, y))
        return piece, length


def _standing(part: Part, top: str) -> Column:
    shape = part.shape
    half = -shape.terminals[0].at[1]
    placed = Placed(part, (0, half), flipped=part.ends[0] != top, caption=(shape.body[2] + 0.4, -LINE / 2))
    gates = [pin for pin, end in zip(placed.pins, shape.terminals, strict=True) if end.outward == LEFT]
    return Column(Piece([placed]), (0, 2 * half), part.beyond(top), gates)


def _lying(part: Part, near: str, way: Point, side: Point) -> Piece:
    angle, edge = 90 if (part.ends[0] == near) == (way == RIGHT) else 270, part.shape.body[2] + 0.55
    caption = (0, edge if side == DOWN else -edge - LINE)
    return Piece([Placed(part, (1.5 * way[0], 0), angle, caption=caption, centred=True)])
