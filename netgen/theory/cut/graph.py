"""Walks along a circuit's connections."""

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

import numpy as np

from netgen.circuit.components import GROUND, Component
from netgen.spice.curves import AMPERES
from netgen.theory.cut.reduction import Branch


class Groups:
    """Nets that have been joined. Ground stands for its group."""

    def __init__(self) -> None:
        self._above: dict[str, str] = {}

    def __call__(self, net: str) -> str:
        while (above := self._above.get(net, net)) != net:
            self._above[net] = self._above.get(above, above)
            net = above
        return net

    def join(self, a: str, b: str) -> bool:
        """False if they were joined already."""
        a, b = sorted((self(a), self(b)), key=lambda net: net != GROUND)
        self._above[b] = a
        return a != b


def renamed(part: Component, net: Groups) -> Component:
    value = part.value
    if part.kind == "controlled":
        readings = (r._replace(of=tuple(map(net, r.of))) if len(r.of) == 2 else r for r in value.readings)
        value = value._replace(readings=tuple(readings))
    return replace(part, nodes=tuple(map(net, part.nodes)), value=value)


def ends(part: Component) -> tuple[str, ...]:
    """The nets that its current flows between, so without a gate."""
    return part.nodes[::2] if part.kind == "mosfet" else part.nodes


def held(parts: Iterable[Component]) -> dict[str, float]:
    """The nets that sources hold against ground, and their volts."""
    at = defaultdict(list)
    for part in parts:
        # One that floats on the board may stand in for LEDs, and its power counts.
        if part.kind == "voltage" and (part.role != "fitted" or GROUND in part.nodes):
            at[part.nodes[0]].append((part.nodes[1], -part.value))
            at[part.nodes[1]].append((part.nodes[0], part.value))
    volts, queue = {GROUND: 0.0}, [GROUND]
    for net in queue:
        for other, step in at[net]:
            if other not in volts:
                volts[other] = volts[net] + step
                queue.append(other)
    return volts


def reached(parts: Sequence[Component], seeds: Iterable[str], stops: Collection[str]) -> list[Component]:
    """The parts that can move the nets in `seeds`, in their order. Nothing passes through the nets in `stops`."""
    at, by_name = defaultdict(list), {}
    for n, part in enumerate(parts):
        links = [f"L {name}" for name in part.value.inductors] if part.kind == "coupling" else ends(part)
        for net in links:
            at[net].append(n)
        if part.kind in ("inductor", "voltage", "ammeter"):
            at[key := f"{'L' if part.kind == 'inductor' else 'V'} {part.name}"].append(n)
            by_name[n] = key
    queue = list(dict.fromkeys(seeds))
    seen, found = set(queue), set()
    for net in queue:
        for n in (n for n in at[net] if n not in found):
            found.add(n)
            part, more = parts[n], [*ends(parts[n]), by_name.get(n, GROUND)]
            if part.kind == "coupling":
                more += [f"L {name}" for name in part.value.inductors]
            for of in [reading.of for reading in part.value.readings] if part.kind == "controlled" else ():
                more += of if len(of) == 2 else [f"{of[0][0]} {of[0][1:]}"]
            fresh = {x: None for x in more if x not in seen and x not in stops and x != GROUND}
            seen |= fresh.keys()
            queue += fresh
    return [parts[n] for n in sorted(found)]


def way(
    branches: Iterable[Branch], start: str, goals: Collection[str], amperes: float
) -> tuple[float, list[tuple[Branch, int]]] | None:
    """The easiest way for a steady current from `start` to a goal, or from one if it is negative.

    It is the volts that this takes, and each branch with the current's sign in it. None leads through ground.
    """
    at = defaultdict(list)
    for branch in branches:
        if "capacitor" not in branch.lumps:
            at[branch.a].append((branch, 1))
            at[branch.b].append((branch, -1))
    heap: list[tuple[float, int, str, list[tuple[Branch, int]]]] = [(0.0, 0, start, [])]
    seen, count = set(), 0
    while heap:
        volts, _, net, path = heapq.heappop(heap)
        if net in goals:
            return volts, path
        if net in seen or net == GROUND:
            continue
        seen.add(net)
        for branch, sign in at[net]:
            drop = abs(np.interp(sign * amperes, AMPERES, branch.curve()) - branch.value("voltage"))
            step = branch, sign if amperes > 0 else -sign
            heapq.heappush(heap, (volts + drop, count := count + 1, branch.other(net), [*path, step]))
    return None
