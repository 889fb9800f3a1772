"""Finds the series and parallel networks between nets, from the connections alone. Each part is handed out once."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from netgen.circuit.components import GROUND
from netgen.export.kicad.parts import Part

_MOST_BRANCHES = 12  # side by side; any more are drawn elsewhere


@dataclass(frozen=True)
class Chain:
    """Links in series. A link is one part, or chains in parallel."""

    nets: tuple[str, ...]  # at its ends, and between its links
    links: tuple["Part | tuple[Chain, ...]", ...]

    def parts(self) -> Iterator[Part]:
        for link in self.links:
            yield from [link] if isinstance(link, Part) else (x for chain in link for x in chain.parts())


Filter = Callable[[Part], bool]


def level(part: Part) -> bool:
    """It can be drawn lying down."""
    return len(part.nets) == 2 and not part.is_source


def upright(part: Part) -> bool:
    return not part.is_source


class Networks:
    def __init__(self, parts: Sequence[Part], pins: Collection[str]) -> None:
        self.left = dict.fromkeys(parts)
        self.pins = {*pins}  # the nets on the chip
        self.closed = {GROUND}  # the nets that no chain passes through
        self.terminals = Counter(net for part in parts for net in (*part.nets, *part.sensed))
        self._on: dict[str, list[Part]] = defaultdict(list)
        for part in parts:
            for net in part.ends:
                self._on[net].append(part)
        self._side = {net for part in parts for net in part.nets if net not in part.ends}

    def take(self, part: Part) -> Part:
        del self.left[part]
        return part

    def on(self, net: str) -> list[Part]:
        return [part for part in self._on[net] if part in self.left]

    def path(
        self, start: str, goal: Callable[[str], bool], fits: Filter, *, past_pins: bool = False
    ) -> list[str]:
        """The nets on the shortest way, or none."""
        before, queue = {start: start}, deque([start])
        while queue:
            net = queue.popleft()
            for far in (part.beyond(net) for part in self.on(net) if fits(part)):
                if far in before:
                    continue
                before[far] = net
                if goal(far):
                    nets = [far]
                    while nets[-1] != start:
                        nets.append(before[nets[-1]])
                    return nets[::-1]
                if far not in self.closed and (past_pins or far not in self.pins):
                    queue.append(far)
        return []

    def between(self, a: str, b: str, fits: Filter, *, past_pins: bool = False) -> tuple[Chain, ...]:
        """Take all that joins two nets."""
        direct = [part for part in self.on(a) if fits(part) and part.beyond(a) == b][:_MOST_BRANCHES]
        chains = [Chain((a, b), (self.take(part),)) for part in direct]
        while len(chains) < _MOST_BRANCHES and (nets := self.path(a, b.__eq__, fits, past_pins=past_pins)):
            chains.append(self._along(nets, fits))
        return tuple(chains)

    def exits(self, net: str, fits: Filter, most: int = _MOST_BRANCHES) -> list[Chain]:
        """Take all that leads from a net to a pin, or to a net that is drawn elsewhere."""

        def known(far: str) -> bool:
            return far != GROUND and (far in self.closed or far in self.pins or far in self._side)

        chains: list[Chain] = []
        while len(chains) < most and (nets := self.path(net, known, fits)):
            chains.append(self._along(nets, fits))
        return chains

    def is_tapped(self, chain: Chain, joint: int) -> bool:
        """Something outside the chain is on the net after this many links."""
        net, near = chain.nets[joint], Chain((), chain.links[joint - 1 : joint + 1])
        return self.terminals[net] > sum(net in part.ends for part in near.parts())

    def _along(self, nets: list[str], fits: Filter) -> Chain:
        opened = {nets[0], nets[-1]} - self.closed
        self.closed.update(nets)
        links = [self.between(a, b, fits) for a, b in pairwise(nets)]
        self.closed -= opened
        return Chain(tuple(nets), tuple(x[0].links[0] if len(x) == 1 else x for x in links))
