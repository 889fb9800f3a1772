"""Lays a whole circuit out: the chip with its power stages on its right, and under them the sources and the rest."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count, groupby
from math import ceil, floor

from netgen.circuit.components import GROUND
from netgen.export.kicad import stages
from netgen.export.kicad.canvas import LINE, Piece, Placed, Text, moved
from netgen.export.kicad.drawing import Draughtsman, Row
from netgen.export.kicad.layout import GRID
from netgen.export.kicad.networks import Chain, Networks
from netgen.export.kicad.parts import Part
from netgen.export.kicad.routing import Wiring
from netgen.export.kicad.shapes import DOWN, FLAG, LEFT, LIBRARY, RIGHT, UP, Point

_PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
_BORDER, _TITLE_BLOCK = 7, (48, 18)  # from the paper's edges
_MOST_WIRED = 2  # stages; the wires to any more would be a tangle
_GAP, _MOST_LANES = 3, 4  # between blocks; and more, for the wires that pass between two stages
_DETOUR = 60  # steps of wire; beyond that, two labels are easier to follow
_NARROWEST = 40  # room beside the board that is worth filling


@dataclass(frozen=True)
class Sheet:
    piece: Piece
    junctions: list[Point]
    paper: str
    size: tuple[float, float]  # millimetres


def lay_out_sheet(parts: Sequence[Part], chip: Part, switches: Sequence[str], notes: Sequence[str]) -> Sheet:
    networks = Networks(parts, chip.nets)
    pen = Draughtsman(networks)
    ends = list(zip(chip.nets, chip.shape.terminals, strict=True))
    networks.closed.update(net for net, end in ends if end.type.startswith("power"))
    networks.closed.update(_driven(parts))
    board = _board(pen, networks.take(chip), switches)
    groups = {
        "Supplies and control signals": [*_sources(pen, chip), *_flags(chip)],
        "Other parts": list(_rest(pen)),
        "Simulation": [Piece(texts=[Text(note, (0, 0))]) for note in notes],
    }
    for paper, (width, height) in _PAPERS.items():  # noqa: B007 (the first that fits)
        room = width / GRID - 2 * _BORDER
        piece = _packed(board, groups, room)
        _, _, right, bottom = piece.bounds
        block = width / GRID - _TITLE_BLOCK[0], height / GRID - _TITLE_BLOCK[1]
        clear = not any(box[2] > block[0] and box[3] > block[1] for box in piece.boxes())
        if clear and right <= room + _BORDER and bottom <= height / GRID - _BORDER:
            break
    else:
        paper, width, height = "User", ceil(GRID * (right + _BORDER)), ceil(GRID * (bottom + _TITLE_BLOCK[1]))
    return Sheet(
        piece, Wiring(piece).finish({net for part in parts for net in part.sensed}), paper, (width, height)
    )


def _board(pen: Draughtsman, chip: Part, switches: Sequence[str]) -> Piece:
    found = stages.find(pen.networks, switches)
    feed = found[0].feed if found else ""
    supply = stages.supply(pen.networks, feed) if feed else None
    drawn = [stages.draw(pen, stage) for stage in found]
    rails = [net for stage in found for net in (*stage.rail, stage.feed)]
    piece, own = Piece(), _chip(pen, chip, rails)
    left = -max((ceil(-x.bounds[0]) for x in drawn), default=0)
    lanes = sum(
        x.net in chip.nets and x.way == RIGHT and x.at[1] > 0 for each in drawn[:1] for x in each.labels
    )
    lanes = min(lanes, _MOST_LANES) * (len(found) <= _MOST_WIRED)
    for number, stage in enumerate(drawn):
        piece.add(stage, (0, ceil(piece.bounds[3] - stage.bounds[1]) + _GAP + lanes if number else 0))
    # Under the bus, and with its first output level with the gate that it drives.
    level = [
        label.at[1] - at[1]
        for (net, at), end in zip(own.symbols[0].pins, chip.shape.terminals, strict=True)
        for label in (drawn[0].labels if drawn else ())
        if label.net == net and (end.name.startswith("GATE") or net == found[0].switch)
    ]
    lowest = ceil(-own.bounds[1]) + 1 if supply else -1000
    y = max(lowest, level[0] if level else 0)
    piece.add(own, (left - ceil(own.bounds[2]) - _GAP - len(drawn), y))
    if supply and any(supply.below.values()):
        source = stages.draw(pen, supply)
        reach = max(
            x for wire in source.wires if wire.net == feed for x, y in (wire.start, wire.end) if y == 0
        )
        pins = [at[0] for net, at in piece.symbols[-len(own.symbols)].pins if net == feed]
        at = piece.slide(source, (min([left - _GAP, *pins]) - reach - _GAP, 0), LEFT)
        piece.wire(feed, (at[0] + reach, 0), (0, 0))
    families = defaultdict(list)  # GATE1 with GATE2
    for net, end in zip(chip.nets, chip.shape.terminals, strict=True):
        if end.outward == RIGHT and net != GROUND and len(found) <= _MOST_WIRED:
            families[end.name.rstrip("0123456789")].append(net)
    wiring = Wiring(piece)
    wiring.route(families.values(), _DETOUR)
    wiring.route([[net] for net in (feed, *switches) if net], _DETOUR / 3)
    wiring.finish()
    return piece


def _chip(pen: Draughtsman, chip: Part, rails: Sequence[str]) -> Piece:
    sides = defaultdict(list)
    top = [end.at[0] for end in chip.shape.terminals if end.outward == UP]
    placed = Placed(chip, (0, 0), caption=(max(top, default=0) + 1.5, chip.shape.body[1] - LINE - 0.7))
    piece = Piece([placed])
    for (net, at), end in zip(placed.pins, chip.shape.terminals, strict=True):
        if net == GROUND or pen.networks.terminals[net] > 1:
            sides[end.outward].append((net, at))
        elif end.type != "no_connect":
            piece.open_pins.append(at)
    for way in (UP, DOWN):
        for net, pins in groupby(sorted(sides[way], key=lambda pin: pin[1]), key=lambda pin: pin[0]):
            points = [at for _, at in pins]
            for at in points:
                piece.wire(net, at, moved(at, way), moved(points[0], way))
            piece.stub(net, moved(points[0], way), way, spare=2 * (GROUND in dict(sides[way])))
    for way in (RIGHT, LEFT):
        pen.ladders(piece, sides[way], way, bare=rails, hanging=way == LEFT)
    return piece


def _driven(parts: Sequence[Part]) -> list[str]:
    """The net on top of each source, or of several in series."""
    sources = [part.ends[::-1] if part.ends[0] == GROUND else part.ends for part in parts if part.is_source]
    return [top for top, _ in sources if all(top != under for _, under in sources)]


def _sources(pen: Draughtsman, chip: Part) -> Iterator[Piece]:
    """And the capacitors on the chip's supply pins."""
    networks = pen.networks
    rails = [net for net, end in zip(chip.nets, chip.shape.terminals, strict=True) if end.outward == UP]
    for net in dict.fromkeys([*rails, *_driven(list(networks.left))]):
        if net != GROUND and any((supply := stages.supply(networks, net)).below.values()):
            yield stages.draw(pen, supply)


def _flags(chip: Part) -> Iterator[Piece]:
    """KiCad's check wants to be told that a net with a supply pin gets power from somewhere."""
    types = [(net, end.type) for net, end in zip(chip.nets, chip.shape.terminals, strict=True)]
    fed = {net for net, type in types if type == "power_out"}
    for net in dict.fromkeys([*(net for net, type in types if type == "power_in"), GROUND]):
        if net not in fed:
            piece = Piece([Placed(Part("#FLG", FLAG, (net,), "PWR_FLAG"), (0, 1))])
            piece.wire(net, (0, 1), (0, 3))
            piece.end(net, (0, 3))
            yield piece


def _rest(pen: Draughtsman) -> Iterator[Piece]:
    networks = pen.networks
    for part in sorted(networks.left, key=lambda part: GROUND not in part.ends):
        if part not in networks.left:
            continue
        if len(part.nets) != 2 or not part.ends:
            yield pen.alone(networks.take(part))
            continue
        top = part.beyond(GROUND) if GROUND in part.ends else part.ends[0]
        chains = networks.between(top, part.beyond(top), lambda _: True)
        row = Row(Piece(), top)
        row.begin()
        row.attach(
            pen.column(Chain(chains[0].nets[:: len(chains[0].nets) - 1], (stages.link(chains),))).ended()
        )
        yield row.piece


def _packed(board: Piece, groups: dict[str, list[Piece]], room: float) -> Piece:
    """The board, and each group in rows: under the chip, and beside the stages that reach further down."""
    whole, (left, top, right, _) = Piece(), board.bounds
    whole.add(board, (_BORDER + floor(max(room - right + left, 0) / 2 - left), ceil(_BORDER + 1 - top)))
    taken = whole.boxes()

    def edge(y: float) -> float:
        return min([_BORDER + room, *(box[0] - _GAP for box in taken if box[3] + _GAP - 1 > y)])

    x, y = _BORDER, next(y for y in count(_BORDER) if edge(y) >= _BORDER + _NARROWEST and _under(whole, y))
    lowest = float(y)
    for title, pieces in groups.items():
        for index, piece in enumerate(pieces):
            left, top, right, bottom = piece.bounds
            width = max(right - left, 0 if index else Text(title, (0, 0), heading=True).box[2])
            if x > _BORDER and (x + width > edge(y) or not index):
                x, y = _BORDER, ceil(lowest) + 2
            while edge(y) < min(x + width, _BORDER + room):
                y += 1
            if not index:
                whole.texts.append(Text(title, (x, y), heading=True))
                y += 2
            whole.add(piece, at := (ceil(x - left), ceil(y - top)))
            x, lowest = ceil(at[0] + right) + _GAP - 1, max(lowest, at[1] + bottom)
    return whole


def _under(board: Piece, y: float) -> bool:
    chip = next(symbol for symbol in board.symbols if symbol.part.shape.library != LIBRARY)
    return y > chip.at[1] + chip.part.shape.body[3] + 2 * _GAP
