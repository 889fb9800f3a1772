"""Merges parts in series and in parallel, and drops those that lead nowhere, in linear time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from netgen.circuit.components import Component
from netgen.core.waveforms import Array
from netgen.spice.curves import AMPERES

KINDS = ("voltage", "junction", "inductor", "capacitor", "resistor")  # in their order along a branch
_STATIC = {"voltage", "junction", "resistor"}


class Member(NamedTuple):
    """A part, and its shares of the current and the voltage of the lump that it has gone into."""

    part: Component
    current: float
    voltage: float


@dataclass(eq=False)
class Lump:
    """Parts of one kind as one. Values add in series, so a capacitor's is 1 / C and a junction's its curve."""

    kind: str
    name: str
    value: Any
    part: Component | None = None
    children: Sequence["Lump"] = ()
    parallel: bool = False
    sign: int = 1  # -1 if its children point the other way

    @property
    def curve(self) -> Array:
        return np.asarray(self.value * (AMPERES if self.kind == "resistor" else np.ones(len(AMPERES))))

    def members(self, amperes: float = 1.0) -> Iterator[Member]:
        """How junctions share depends on the current, `amperes`."""
        stack = [(self, 1.0, 1.0)]
        while stack:
            lump, current, voltage = stack.pop()
            if lump.part is not None:
                yield Member(lump.part, current, voltage)
            for child in lump.children:
                i, v = lump._share(child, amperes * current)
                stack.append((child, current * i * lump.sign, voltage * v * lump.sign))

    def _share(self, child: "Lump", amperes: float) -> tuple[float, float]:
        if self.sign < 0:
            return 1.0, 1.0
        if self.kind != "junction":
            if self.parallel:
                return self.value / child.value, 1.0
            return 1.0, child.value / self.value if self.value else 0.0
        volts = float(np.interp(amperes, AMPERES, self.value))
        if self.parallel:
            return float(np.interp(volts, child.curve, AMPERES)) / amperes if amperes else 0.0, 1.0
        return 1.0, float(np.interp(amperes, AMPERES, child.curve)) / volts if volts else 0.0


@dataclass(eq=False)
class Branch:
    """Lumps in series, one of each kind at most."""

    a: str
    b: str
    lumps: dict[str, Lump] = field(default_factory=dict)

    def value(self, kind: str) -> Any:
        return self.lumps[kind].value if kind in self.lumps else 0.0

    def other(self, net: str) -> str:
        return self.b if net == self.a else self.a

    def starting_at(self, net: str) -> "Branch":
        if net == self.a:
            return self
        turned = {
            kind: Lump(kind, x.name, -np.flip(x.value), children=[x], sign=-1)
            for kind, x in self.lumps.items()
            if kind in ("voltage", "junction")
        }
        return Branch(self.b, self.a, self.lumps | turned)

    def curve(self) -> Array:
        """Its volts at `AMPERES` in a steady state, if it has no capacitor."""
        return sum((x.curve for x in self.lumps.values() if x.kind in _STATIC), np.zeros(len(AMPERES)))


def branch_of(part: Component, value: Any) -> Branch:
    """`value` is a junction's curve, or the part's own."""
    value = 1 / value if part.kind == "capacitor" else value
    return Branch(part.nodes[0], part.nodes[1], {part.kind: Lump(part.kind, part.name, value, part)})


def reduced(branches: Iterable[Branch], kept: Collection[str]) -> list[Branch]:
    """The nets in `kept` stay."""
    graph = _Graph()
    for branch in branches:
        graph.add(branch)
    while graph.nets or graph.pairs:
        while graph.nets:
            if (net := graph.nets.popitem()[0]) in kept or len(ends := list(graph.at[net])[:3]) > 2:
                continue
            graph.remove(ends)
            if len(ends) == 2:
                graph.add(_in_series(ends[0].starting_at(ends[0].other(net)), ends[1].starting_at(net)))
        if graph.pairs:
            for group in _alike(list(graph.between[graph.pairs.popitem()[0]])):
                graph.remove(group)
                graph.add(_in_parallel([branch.starting_at(group[0].a) for branch in group]))
    return list(graph.branches)


class _Graph:
    """Its dicts are ordered sets. `nets` and `pairs` have changed since they were last looked at."""

    def __init__(self) -> None:
        self.branches: dict[Branch, None] = {}
        self.at: dict[str, dict[Branch, None]] = defaultdict(dict)
        self.between: dict[frozenset[str], dict[Branch, None]] = defaultdict(dict)
        self.nets: dict[str, None] = {}
        self.pairs: dict[frozenset[str], None] = {}

    def add(self, branch: Branch) -> None:
        if len(pair := frozenset((branch.a, branch.b))) == 2:
            for group in (self.branches, self.at[branch.a], self.at[branch.b], self.between[pair]):
                group[branch] = None
            self.pairs[pair] = self.nets[branch.a] = self.nets[branch.b] = None

    def remove(self, branches: Iterable[Branch]) -> None:
        for branch in branches:
            pair = frozenset((branch.a, branch.b))
            for group in (self.branches, self.at[branch.a], self.at[branch.b], self.between[pair]):
                del group[branch]
            self.nets[branch.a] = self.nets[branch.b] = None


def _in_series(first: Branch, second: Branch) -> Branch:
    lumps = first.lumps | second.lumps
    for kind in first.lumps.keys() & second.lumps.keys():
        x, y = first.lumps[kind], second.lumps[kind]
        name = max(x, y, key=lambda lump: np.abs(lump.value).max()).name
        lumps[kind] = Lump(kind, name, x.value + y.value, children=[x, y])
    return Branch(first.a, second.b, lumps)


def _alike(branches: Sequence[Branch]) -> list[list[Branch]]:
    """The groups that merge: impedances in proportion, and junctions with all else that is static."""
    groups: dict[object, list[Branch]] = defaultdict(list)
    curved = any("junction" in x.lumps and x.lumps.keys() <= _STATIC for x in branches)
    for branch in branches:
        if curved and branch.lumps.keys() <= _STATIC and list(branch.lumps) != ["voltage"]:
            groups["static"].append(branch)
        elif not branch.lumps.keys() & {"voltage", "junction"}:
            values = [branch.value(kind) for kind in KINDS]
            groups[tuple(f"{x / max(values):.3g}" for x in values)].append(branch)
    return [group for group in groups.values() if len(group) > 1]


def _in_parallel(group: Sequence[Branch]) -> Branch:
    a, b = group[0].a, group[0].b
    if junction := next((x.lumps["junction"] for x in group if "junction" in x.lumps), None):
        chains = [Lump("junction", "", x.curve(), children=list(x.lumps.values())) for x in group]
        volts = np.unique(np.concatenate([chain.value for chain in chains[:: len(chains) // 8 + 1]]))
        amperes = sum(np.interp(volts, chain.value, AMPERES) for chain in chains)
        curve = np.interp(AMPERES, amperes, volts)
        return Branch(a, b, {"junction": Lump("junction", junction.name, curve, None, chains, True)})
    lumps = {}
    for kind in group[0].lumps:
        children = [branch.lumps[kind] for branch in group]
        name, value = min(children, key=lambda x: x.value).name, 1 / sum(1 / x.value for x in children)
        lumps[kind] = Lump(kind, name, value, None, children, True)
    return Branch(a, b, lumps)
