"""Each power stage in its usual shape, which its connections tell."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from netgen.circuit.components import GROUND
from netgen.export.kicad import shapes
from netgen.export.kicad.canvas import Piece, moved
from netgen.export.kicad.drawing import Column, Draughtsman, Row
from netgen.export.kicad.networks import Chain, Filter, Networks, level, upright
from netgen.export.kicad.parts import Part

_DROP = 8  # from a boost's rail to its switch, so that the chip fits under the rail beside it


@dataclass
class Stage:
    """A rail of nets with parts between them. A low-side buck has the bus as a second rail above that."""

    rail: list[str]
    switch: str = ""
    bus: str = ""
    links: list[tuple[Chain, ...]] = field(default_factory=list)
    below: dict[str, list[Chain]] = field(default_factory=dict)
    above: dict[str, list[Chain]] = field(default_factory=dict)

    @property
    def feed(self) -> str:
        """The net that supplies it; none if its switches are in the chip."""
        return self.bus or (self.rail[0] if self.rail[0] != self.switch else "")


def find(networks: Networks, switches: Sequence[str]) -> list[Stage]:
    """The stage around each switch node. Take their parts."""
    stages = [_outline(networks, switch) for switch in switches]
    networks.closed.update(net for stage in stages for net in (*stage.rail, stage.feed) if net)
    for stage in stages:
        _link(networks, stage)
    for stage in stages:
        for net in stage.rail:
            if stage.bus:
                stage.above[net] = [*networks.between(stage.bus, net, upright, past_pins=True)]
            if net != stage.feed:
                stage.below[net] = [*networks.between(net, GROUND, upright, past_pins=True)]
        stage.below[stage.switch].sort(key=lambda chain: not _has_switch(chain))
        if (output := stage.rail[-1]) != stage.switch:
            stage.below[output] += networks.exits(output, upright)
    return stages


def supply(networks: Networks, net: str) -> Stage:
    """A net with all that lies between it and ground, and with the way from its source."""

    def is_fed(far: str) -> bool:
        return far != GROUND and any(part.is_source for part in networks.on(far))

    stage = Stage(([] if is_fed(net) else networks.path(net, is_fed, level)[::-1]) or [net])
    networks.closed.update(stage.rail)
    _link(networks, stage)
    for each in stage.rail:
        chains = networks.between(each, GROUND, lambda _: True)
        stage.below[each] = sorted(chains, key=lambda x: all(p.shape != shapes.VOLTAGE for p in x.parts()))
    return stage


def _link(networks: Networks, stage: Stage) -> None:
    stage.links = [networks.between(a, b, level) for a, b in pairwise(stage.rail)]


def _has_switch(chain: Chain) -> bool:
    return any(len(part.nets) == 3 for part in chain.parts())


def _outline(networks: Networks, switch: str) -> Stage:
    def through(start: str, shape: shapes.Shape, way: Filter, first: int | None = None) -> list[str]:
        """The nets from `start` to the far end of the nearest part of a shape."""

        def found(net: str) -> list[Part]:
            own = (x for x in networks.on(net) if x.shape == shape and x.beyond(net) != GROUND)
            return [x for x in own if net != GROUND and (first is None or x.nets[first] == net)]

        nets = [start] if found(start) else networks.path(start, lambda net: bool(found(net)), way)
        return [*nets, found(nets[-1])[0].beyond(nets[-1])] if nets else []

    coil = through(switch, shapes.INDUCTOR, lambda x: level(x) and x.shape != shapes.CAPACITOR) or [switch]
    if not any(len(part.nets) == 3 for part in networks.on(switch)) and switch in networks.pins:
        return Stage(coil, switch)
    diode = through(switch, shapes.DIODE, lambda x: level(x) and x.shape != shapes.INDUCTOR, 0) or [switch]
    if {*diode[1:]} & {*coil}:
        return Stage(coil[::-1], switch)
    across = len(coil) > 1 < len(diode) and networks.path(
        diode[-1], coil[-1].__eq__, lambda x: upright(x) and not {*x.ends} & {*coil[:-1]}
    )
    if across and not _is_fed(networks, coil[-1]):
        return Stage(coil[::-1], switch, bus=diode[-1])
    rail = coil[::-1] + diode[1:]
    choke = through(rail[-1], shapes.INDUCTOR, lambda _: False)
    return Stage(rail + [net for net in choke if net not in rail], switch)


def _is_fed(networks: Networks, net: str) -> bool:
    return any(part.is_source for part in networks.on(net))


def draw(pen: Draughtsman, stage: Stage) -> Piece:
    """Its top rail starts at the origin."""
    piece = Piece()
    above = {net: [pen.column(chain) for chain in chains] for net, chains in stage.above.items()}
    height = max((column.foot[1] + 1 for columns in above.values() for column in columns), default=0)
    drop = 3 if height else _DROP
    below = {
        net: [pen.column(x, drop if net == stage.switch and _has_switch(x) else 1) for x in chains]
        for net, chains in stage.below.items()
    }
    floor = max((x.foot[1] for columns in below.values() for x in columns if x.net == GROUND), default=0)
    row, top = Row(piece, stage.rail[0], (0, height)), Row(piece, stage.bus)
    if height:
        top.begin()
        row.at = (top.at[0], height)
    for index, net in enumerate(stage.rail):
        ups, downs = above.get(net, []), [column.ended(floor) for column in below.get(net, [])]
        if not index and not ups:
            row.begin()
        elif index:
            row.name()
        for number, column in enumerate(ups, 1):
            both = downs.pop(0) if number == 1 and downs and index else Piece()
            _span(row, top, column, both, start=number == 1 and not index)
        if ups and not index:
            row.name()
        for column_piece in downs:
            row.attach(column_piece)
        if index < len(stage.links):
            pen.step(row, Chain((net, stage.rail[index + 1]), (link(stage.links[index]),)))
    return piece


def link(chains: tuple[Chain, ...]) -> "Part | tuple[Chain, ...]":
    return chains[0].links[0] if len(chains) == len(chains[0].links) == 1 else chains


def _span(row: Row, top: Row, column: Column, under: Piece, *, start: bool) -> None:
    """A column from the top rail down to the row, with another that goes on under it."""
    column.lower(row.at[1])
    under.add(column.piece, moved((0, 0), column.foot, -1))
    if start:
        row.at = row.piece.slide(under, moved(row.at, row.way, 1 + column.foot[0]), row.way)
    else:
        row.attach(under)
    top.piece.wire(top.net, top.at, corner := moved(row.at, column.foot, -1))
    top.at = corner
