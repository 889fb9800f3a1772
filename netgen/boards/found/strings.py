"""Finds the LED string between two nets, however it is written."""

import math
import re
from collections import deque
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace

from netgen.boards.found.graph import Graph, WiringError, wrong
from netgen.circuit.components import GROUND
from netgen.circuit.devices import Device
from netgen.spice.deckfile.parts import Part

_BLEEDER = 5e3  # ohms; a string has no such resistor in series
_LED_VOLTS = 1.5  # at 0.1 A; a rectifier has less
_THERMAL_VOLTS = 0.0259
_DEEPEST = 100


@dataclass(eq=False)
class _Way:
    """One part, or several ways in series or side by side. It leads from `a` to `b`."""

    a: str
    b: str
    part: Part | None = None
    inner: Sequence["_Way"] = ()
    series: bool = False

    def far(self, net: str) -> str:
        return self.b if net == self.a else self.a

    def steps(self, start: str) -> Iterator[tuple["_Way", str]]:
        """Its pieces in series, in order from one end, each with the net at which it is entered."""
        waiting = [(self, start)]
        while waiting:
            way, net = waiting.pop()
            if not way.series:
                yield way, net
                continue
            first, second = way.inner if net == way.a else way.inner[::-1]
            waiting += [(second, first.far(net)), (first, net)]


@dataclass(frozen=True)
class _Step:
    part: Part
    start: str
    end: str
    share: float = 1.0  # of the string's current

    @property
    def backwards(self) -> bool:
        return self.part.polarity * (1 if self.start == self.part.nets[0] else -1) < 0

    @property
    def lights(self) -> bool:
        """It is an LED, or what stands for some."""
        part = self.part
        if part.polarity:
            return not self.backwards or _is_zener(part)
        return len(part.nets) == 2 and part.ohms is None and part.letter not in "sw"


@dataclass(frozen=True)
class _Level:
    """One part in series with all the others, or several ways side by side."""

    start: str
    end: str
    steps: Sequence[_Step]
    count: int  # of the parts in series in it that give light


@dataclass(frozen=True)
class String:
    top: str
    bottom: str
    members: Sequence[Part]  # what gives light, or stands for it
    shares: Sequence[float]  # of its current, in each of them
    count: int  # of LEDs in series, if they are placed one by one; otherwise 0
    above: Sequence[_Level]  # in series with it, from the top: ballast, filters, a sense resistor, a switch
    below: Sequence[_Level]

    @property
    def device(self) -> Device:
        nets = {self.top: "<0>", self.bottom: "<1>"}
        for net in (net for part in self.members for net in part.nets):
            nets.setdefault(net, f"n{len(nets)}")
        lines = [
            tuple(re.sub(r"<(\d)>", lambda port, x=part: nets[x.nets[int(port[1])]], word) for word in line)  # type: ignore[misc]
            for part in self.members
            for line in part.elements
        ]
        whole = replace(
            self.members[0], letter="x", nets=(self.top, self.bottom), lines=tuple(lines), rated=()
        )
        return whole.device("led")


def find(
    graph: Graph, top: str, bottom: str, walls: Collection[str], named: Collection[Part], *, sensed: bool
) -> String | None:
    """No string passes one of the `walls`, which are nets. It has one of the `named` parts, if any is on a way.

    A string that is `sensed` has a resistor under it for that.
    """
    edges = _edges(graph, top, bottom, walls)
    way = _reduced(_through(edges, named, top, bottom) or edges, top, bottom)
    if way is None:
        return None
    levels = _lit(way, top)
    for step in (step for level in levels for step in level.steps if step.backwards and not step.lights):
        problem = f'{step.part.reference} is reversed: its cathode is on "{step.start}"'
        raise wrong(step.part, f"{problem}, which the LED current comes from; swap its nets")
    lit = [n for n, level in enumerate(levels) if level.count]
    parts = {n: [step.part for step in levels[n].steps if step.lights] for n in lit}
    real = any(_is_led(part) for n in lit for part in parts[n])
    if real:  # and so not a blocking diode in front of them
        lit = [n for n in lit if any(_is_led(part) or part.letter != "d" for part in parts[n])]
    plain = [n for n, level in enumerate(levels) if all(step.part.letter == "r" for step in level.steps)]
    if not lit and not plain:
        return None
    lit = lit or [max(plain, key=lambda n: levels[n].steps[0].part.value)]  # a resistor as a dummy load
    first, last = lit[0], lit[-1]
    if not real:  # in a string that is a source or a Zener diode, the resistor beside it is the LEDs' slope
        first -= first - 1 in plain
        last += last + 1 in plain and levels[last + 1].end not in [bottom] * sensed
    steps = [step for level in levels[first : last + 1] for step in level.steps]
    members, shares = [step.part for step in steps], [step.share for step in steps]
    count = sum(levels[n].count for n in lit)
    one_by_one = real and count > 2 and all(x.polarity for x in members if x.ohms is None)
    start, end = levels[first].start, levels[last].end
    return String(start, end, members, shares, count * one_by_one, levels[:first], levels[last + 1 :])


def _edges(graph: Graph, top: str, bottom: str, walls: Collection[str]) -> list[_Way]:
    found: dict[Part, _Way] = {}
    start, end = (top, bottom) if bottom == GROUND else (bottom, top)
    seen, waiting = {start, end}, [start]
    while waiting:
        for part in graph.at(net := waiting.pop()):
            ends = (part.nets[0], part.nets[-1])
            if (
                part in found
                or net not in ends
                or ends[0] == ends[1]
                or len(part.nets) > 3
                or part.letter == "c"
            ):
                continue
            far = part.far(net)
            if far != end and (far in walls or far == GROUND):
                continue
            if (part.ohms or 0.0) < _BLEEDER and not (part.letter in "vie" and GROUND in ends):
                found[part] = _Way(*ends, part)
                waiting += [far] * (far not in seen)
                seen.add(far)
    return list(found.values())


def _through(edges: Sequence[_Way], named: Collection[Part], top: str, bottom: str) -> list[_Way]:
    """The shortest way from top to bottom over a part that the design names."""
    at: dict[str, list[_Way]] = {}
    for edge in edges:
        for net in (edge.a, edge.b):
            at.setdefault(net, []).append(edge)

    def path(start: str, end: str, wall: str, without: _Way) -> list[_Way] | None:
        came: dict[str, _Way | None] = {start: None}
        waiting = deque([start] * (start != wall))
        while waiting and end not in came:
            for edge in at[net := waiting.popleft()]:
                if edge is not without and (far := edge.far(net)) not in came and far != wall:
                    came[far] = edge
                    waiting.append(far)
        if end not in came:
            return None
        way = []
        while step := came[end]:
            way.append(step)
            end = step.far(end)
        return way

    for edge in (edge for edge in edges if edge.part in named):
        for a, b in ((edge.a, edge.b), (edge.b, edge.a)):
            up, down = path(a, top, bottom, edge), path(b, bottom, top, edge)
            if up is not None and down is not None and not {*up} & {*down}:
                return [*up, edge, *down]
    return []


def _reduced(edges: Sequence[_Way], top: str, bottom: str) -> _Way | None:
    """Joins ways in series and side by side, and drops dead ends, until one is left."""
    at: dict[str, dict[str, _Way]] = {top: {}, bottom: {}}

    def add(way: _Way) -> None:
        if beside := at.setdefault(way.a, {}).get(way.b):
            way = _Way(
                way.a, way.b, inner=(*(beside.inner if not (beside.part or beside.series) else [beside]), way)
            )
        at[way.a][way.b] = at.setdefault(way.b, {})[way.a] = way

    for edge in edges:
        add(edge)
    waiting = deque(at)
    while waiting:
        if (net := waiting.popleft()) in (top, bottom) or net not in at or len(at[net]) > 2:
            continue
        ways = at.pop(net)
        for far in ways:
            del at[far][net]
        if len(ways) == 2:
            a, b = ways
            add(_Way(a, b, inner=tuple(ways.values()), series=True))
        waiting += ways
    if at[top] and at[bottom] and len(at) > 2:
        raise WiringError(
            f'the way of the LED current from "{top}" to "{bottom}" cannot be worked out; name a part that is in '
            'series with each string, as in strings = ["Vled"] under [circuit]'
        )
    return at[top].get(bottom)


def _lit(way: _Way, start: str, depth: int = 0) -> list[_Level]:
    """The levels in series. Of ways side by side, those that give light count, and the rest protect or bleed."""
    levels = []
    for piece, net in way.steps(start):
        if piece.part:
            step = _Step(piece.part, net, piece.far(net))
            levels.append(_Level(step.start, step.end, [step], step.lights))
            continue
        if depth > _DEEPEST:
            raise WiringError(f'the parts that follow "{start}" nest too deeply to be an LED string')
        ways = [_lit(inner, net, depth + 1) for inner in piece.inner]
        ranks = [_rank([step for level in x for step in level.steps]) for x in ways]
        best = [x for x, rank in zip(ways, ranks, strict=True) if rank == max(ranks)]
        steps = [replace(s, share=s.share / len(best)) for x in best for level in x for s in level.steps]
        count = max(sum(level.count for level in x) for x in best)
        levels += best[0] if len(best) == 1 else [_Level(net, piece.far(net), steps, count)]
    return levels


def _rank(steps: Sequence[_Step]) -> int:
    """How likely it is the string: LEDs, then what may stand for them, then reversed LEDs, a resistor, a clamp."""
    lit = [step for step in steps if step.lights]
    if any(_is_led(step.part) for step in lit):
        return 5
    if any(not step.backwards for step in lit):
        return 4
    if any(step.backwards and _is_led(step.part) for step in steps):
        return 3
    return 2 if lit else 0 if any(step.backwards for step in steps) else 1


def _is_led(part: Part) -> bool:
    return bool(part.polarity) and (part.letter != "d" or _junction_volts(part) > _LED_VOLTS)


def _junction_volts(part: Part) -> float:
    saturation, emission = part.card_value("is") or 1e-14, part.card_value("n") or 1.0
    area = next((float(x[5:]) for line in part.lines for x in line if x.startswith("area=")), 1.0)
    return emission * _THERMAL_VOLTS * math.log(1 + 0.1 / saturation / area)


def _is_zener(part: Part) -> bool:
    name = f"{part.reference} {part.model}".lower()
    return (
        part.letter == "d"
        and bool(part.card_value("bv"))
        and not _is_led(part)
        and ("z" in name or "led" in name)
    )
