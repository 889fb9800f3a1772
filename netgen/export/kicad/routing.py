"""Joins the pieces of a net by wires where that is tidy, and leaves the rest to their labels."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from copy import deepcopy
from math import ceil, floor
from typing import NamedTuple

from netgen.export.kicad.canvas import Label, Piece, Wire, label_room, moved
from netgen.export.kicad.shapes import DOWN, LEFT, RIGHT, UP, Box, Point

_WAYS = (RIGHT, LEFT, DOWN, UP)
# Costs, in steps of wire. One that keeps to its pin's row as long as it can leaves room for those below.
_BEND, _CROSSING, _CLOSE, _ASTRAY = 5, 45, 0.3, 0.05
_MARGIN = 8  # around the drawing, in which a wire may run


class _Ground(NamedTuple):
    blocked: set[Point]  # points of the grid, and those halfway between
    close: set[Point]
    area: Box
    detour: float


class Wiring:
    """The wires of a piece, as steps between neighbouring points of the grid."""

    def __init__(self, piece: Piece) -> None:
        self.piece = piece
        self.steps: dict[str, dict[Point, set[Point]]] = defaultdict(lambda: defaultdict(set))
        self.nets: dict[Point, set[str]] = defaultdict(set)
        self.pins = [pin for symbol in piece.symbols for pin in symbol.pins]
        for net, at in self.pins:
            self.nets[at].add(net)
        for wire in piece.wires:
            length = round(abs(wire.end[0] - wire.start[0]) + abs(wire.end[1] - wire.start[1]))
            way = (wire.end[0] - wire.start[0]) / length, (wire.end[1] - wire.start[1]) / length
            self._lay(wire.net, [moved(wire.start, way, n) for n in range(length + 1)])

    def route(self, families: Iterable[Collection[str]], detour: float) -> None:
        """Wire all the nets of a family, or none. A wire may cost `detour` more than the distance that it spans.

        The shortest go first, so that wires side by side do not cross.
        """
        obstacles, (left, top, right, bottom) = self.piece.obstacles(), self.piece.bounds
        ground = _Ground(
            {at for box in obstacles for at in _half_steps(box, 0.1)},
            {at for box in obstacles for at in _half_steps(box, 0.6)},
            (left - 1, top - 1, right + _MARGIN, bottom + _MARGIN),
            detour,
        )
        for family in sorted(families, key=lambda nets: min(map(self._distance, nets))):
            before = deepcopy((self.steps, self.nets))
            joined = [self._join(net, ground) for net in sorted(family, key=self._distance)]
            if not all(joined) and len(family) > 1:
                self.steps, self.nets = before

    def finish(self, outlined: Collection[str] = ()) -> list[Point]:
        """Put the wires back, with one label on each connected part of a net. Returns the junctions."""
        piece, junctions, labels = self.piece, [], []
        named, pins = defaultdict(list), defaultdict(list)
        for label in piece.labels:
            named[label.net].append(label)
        for net, at in self.pins:
            pins[net].append(at)
        piece.wires = []
        for net, steps in self.steps.items():
            kept = [x for group in self._groups(net) for x in [x for x in named[net] if x.at in group][:1]]
            kept = [self._outlined(label) if net in outlined else label for label in kept]
            labels += kept
            held = {*pins[net], *(label.at for label in kept)}
            for at in list(steps):
                while len(steps[at]) == 1 and at not in held:
                    steps[after := steps[at].pop()].remove(at)
                    at = after
            corners = {at for at, near in steps.items() if at in pins[net] or not _is_straight(near)}
            for at in sorted(corners):
                junctions += [at] * (len(steps[at]) + pins[net].count(at) > 2)
                for way in (way for way in (RIGHT, DOWN) if moved(at, way) in steps[at]):
                    end = moved(at, way)
                    while end not in corners:
                        end = moved(end, way)
                    piece.wires.append(Wire(net, at, end))
        piece.labels = labels
        return junctions

    def _join(self, net: str, ground: _Ground) -> bool:
        settled = 0
        while settled < len(groups := self._groups(net)) - 1:
            others = {at for group in groups[settled + 1 :] for at in group}
            if path := self._search(net, groups[settled], others, ground):
                self._lay(net, path)
            else:
                settled += 1
        return not settled

    def _outlined(self, label: Label) -> Label:
        """A global label has a frame, so it goes beyond the end of its wire and not above it."""
        steps, room = self.steps[label.net], label_room(label.net)
        inner = [moved(label.at, label.way, n) for n in range(1, room + 1)]
        if steps[label.at] != {inner[0]} or not all(_is_straight(steps.get(at, set())) for at in inner):
            return label
        return Label(label.net, inner[-1], (-label.way[0], -label.way[1]))

    def _lay(self, net: str, points: list[Point]) -> None:
        for index, at in enumerate(points):
            self.steps[net][at].update(points[max(index - 1, 0) : index] + points[index + 1 : index + 2])
            self.nets[at].add(net)

    def _groups(self, net: str) -> list[set[Point]]:
        steps, groups, seen = self.steps[net], [], set[Point]()
        for start in steps:
            if start not in seen:
                group, edge = {start}, {start}
                while edge := {near for at in edge for near in steps[at]} - group:
                    group |= edge
                groups.append(group)
                seen |= group
        return groups

    def _distance(self, net: str) -> float:
        first, *others = self._groups(net) or [set()]
        gaps = (abs(a[0] - b[0]) + abs(a[1] - b[1]) for group in others for a in first for b in group)
        return min(gaps, default=0)

    def _search(self, net: str, starts: set[Point], goals: set[Point], ground: _Ground) -> list[Point]:
        """A*, over a point and the way in which the wire reaches it."""
        pins, (blocked, close, area, detour) = {at for _, at in self.pins}, ground
        lanes = {x.at[1] for x in self.piece.labels if x.net == net and x.way == LEFT}
        goals, (xs, ys) = goals - pins, zip(*goals, strict=True)
        left, top, right, bottom = min(xs), min(ys), max(xs), max(ys)

        def distance(x: float, y: float) -> float:
            return max(left - x, 0, x - right) + max(top - y, 0, y - bottom)

        most = (
            min(abs(a[0] - b[0]) + abs(a[1] - b[1]) for a in starts for b in goals | {(left, top)}) + detour
        )
        queue: list[tuple[float, float, Point, Point, tuple[Point, ...]]] = [
            (0, 0, at, way, ()) for at in sorted(starts - pins) if len(self.nets[at]) == 1 for way in _WAYS
        ]
        heapq.heapify(queue)
        done = set()
        while queue:
            _, cost, at, came, path = heapq.heappop(queue)
            if at in goals:
                return [*path, at]
            if (at, came) in done:
                continue
            done.add((at, came))
            for way in [came] if not path or self.nets.get(at) else _WAYS:
                x, y = after = moved(at, way)
                if not (area[0] <= x <= area[2] and area[1] <= y <= area[3]) or after in pins:
                    continue
                if after in blocked or moved(at, way, 0.5) in blocked:
                    continue
                total = (
                    cost + 1 + _BEND * (way != came) + _CLOSE * (after in close) + _ASTRAY * (y not in lanes)
                )
                if (there := self.nets.get(after)) and (after not in goals or len(there) > 1):
                    across = {moved(after, way[::-1]), moved(after, way[::-1], -1)}
                    if net in there or any(self.steps[other][after] != across for other in there):
                        continue
                    total += _CROSSING
                if (least := total + distance(x, y)) <= most:
                    heapq.heappush(queue, (least, total, after, way, (*path, at)))
        return []


def _is_straight(near: set[Point]) -> bool:
    return len(near) == 2 and any(len(set(axis)) == 1 for axis in zip(*near, strict=True))


def _half_steps(box: Box, margin: float) -> Iterator[Point]:
    for x in range(ceil(2 * (box[0] - margin)), floor(2 * (box[2] + margin)) + 1):
        for y in range(ceil(2 * (box[1] - margin)), floor(2 * (box[3] + margin)) + 1):
            yield x / 2, y / 2
