"""A deck's parts by net, and the short walks that find one part from another."""

from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property

from netgen.circuit.components import GROUND
from netgen.spice.deckfile.parts import CHIP, Part

COIL = 0.5e-6  # henries; less is a lead or a bead
_STRAY = 20.0  # ohms: a winding, an ESR or a fuse has no more

Chain = tuple[tuple[Part, int], ...]
"""Voltage sources in series from ground, each with its sign."""


class WiringError(ValueError):
    """Names the part or the pin, and the fix."""


def wrong(part: Part, problem: str) -> WiringError:
    return WiringError(str(part.error(problem)))


class Graph:
    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = parts
        self.chip = next(part for part in parts if part.letter == CHIP)
        self._at: dict[str, list[Part]] = {}
        self._readers: dict[str, list[Part]] = {}
        for part in (part for part in parts if part is not self.chip and part.letter != "k"):
            for net in dict.fromkeys(part.nets):
                self._at.setdefault(net, []).append(part)
            for net in part.sensed:
                self._readers.setdefault(net, []).append(part)

    def at(self, net: str) -> list[Part]:
        """All but the chip."""
        return self._at.get(net, [])

    def readers(self, net: str) -> list[Part]:
        return self._readers.get(net, [])

    @property
    def nets(self) -> list[str]:
        return list(dict.fromkeys([*self._at, *self._readers, *self.chip.nets]))

    @cached_property
    def pins(self) -> dict[str, str]:
        """The net on each pin. Of several pins with one name, a connected one counts."""
        found: dict[str, str] = {}
        for pin, net in zip(self.chip.value[0].pins, self.chip.nets, strict=True):
            if pin != "NC" and (pin not in found or not self.at(found[pin])):
                found[pin] = net
        return found

    def is_open(self, net: str) -> bool:
        return net != GROUND and not self.at(net) and self.chip.nets.count(net) == 1

    def is_private(self, net: str) -> bool:
        """It only joins parts in series."""
        return net in self._private

    @cached_property
    def _private(self) -> set[str]:
        ends = {net: {x.far(net) if len(x.nets) == 2 else "" for x in at} for net, at in self._at.items()}
        return {net for net, far in ends.items() if len(far) == 2 and "" not in far} - {
            GROUND,
            *self.chip.nets,
        }

    @cached_property
    def held(self) -> dict[str, Chain]:
        """The nets that voltage sources hold against ground. A stack has nothing else between its sources."""
        found: dict[str, Chain] = {GROUND: ()}
        waiting = [GROUND]
        while waiting:
            net = waiting.pop()
            if net != GROUND and (len(self.at(net)) != 2 or net in self.chip.nets):
                continue
            for part in self.at(net):
                if part.letter == "v" and not part.lines and (far := part.far(net)) not in found:
                    found[far] = (*found[net], (part, 1 if part.nets[0] == far else -1))
                    waiting.append(far)
        return found

    def walk(self, start: str, passes: Callable[[Part, str], bool]) -> Iterator[tuple[str, tuple[Part, ...]]]:
        """Each net that `start` reaches, nearest first, with the parts on the way. No walk goes on from a held net."""
        seen, waiting = {start}, deque([(start, tuple[Part, ...]())])
        while waiting:
            net, way = waiting.popleft()
            yield net, way
            for part in self.at(net) if net not in self.held else ():
                for far in (far for far in part.nets if far not in seen and passes(part, net)):
                    seen.add(far)
                    waiting.append((far, (*way[-20:], part)))

    def near(self, net: str) -> list[str]:
        """The net, and those that only a stray resistance or inductance parts from it."""
        found = self.walk(net, lambda part, _: is_stray(part))
        return [x for x, _ in found if x == net or x != GROUND]

    def around(self, net: str) -> Iterator[tuple[Part, str]]:
        """Each part that is on a net or near it, with the net that it is on."""
        for near in self.near(net):
            yield from ((part, near) for part in self.at(near) if near == net or near not in self.held)

    def capacitors(self, net: str, others: Collection[str]) -> list[Part]:
        """Those from a net to any of the others, the largest first."""
        found = []
        for part, near in self.around(net):
            if part.letter == "c":
                ends = [far := part.far(near)]
                ends += [x.far(far) for x in self.at(far) if is_stray(x)] if self.is_private(far) else []
                found += [part] * any(end in others for end in ends)
        return sorted(dict.fromkeys(found), key=lambda part: -part.value)

    def between(self, a: str, b: str) -> list[Part]:
        return [part for part in self.at(a) if len(part.nets) == 2 and part.far(a) == b]


def is_stray(part: Part) -> bool:
    return part.ohms is not None and part.ohms <= _STRAY and not is_coil(part)


def is_coil(part: Part) -> bool:
    return part.letter == "l" and part.value >= COIL


def total(parts: Collection[Part]) -> float:
    return float(sum(part.value for part in parts))
