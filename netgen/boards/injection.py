"""One converter set up for injection: where its loop is opened, and how it gets to its steady state quickly."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from netgen.boards.precharge import Precharge, add_precharges
from netgen.circuit.components import GROUND, Circuit, Component
from netgen.circuit.converter import Converter
from netgen.design.schema import Pwm

ROOM = 1.3
"""Current limits are raised by this, so that no tone is clipped. The steady state is known to be under them."""

SENT, TONES = "injected", "tones"  # nets: after the injection source, and its signal


@dataclass(frozen=True)
class InjectionPoint:
    """The source goes between the net `returned` and all that leads from it to the `moved` ammeters or pins.

    Each of those is a kind, `ammeter` or `chip`, and the ammeter's or the pin's name.
    """

    converter: Converter
    returned: str
    moved: Sequence[tuple[str, str]]
    place: str  # completes "The tones are injected ..."
    reach: float  # how far the amplifier's input may swing while the loop stays linear
    running: float  # when soft start is over
    precharges: Sequence[Precharge] = ()

    def insert(self, c: Circuit, release: float) -> Circuit:
        """Put the source in the loop. The precharges let go at `release`."""
        moved = {id(part) for part in self.moved_in(c)}
        for index, part in enumerate(c.components):
            if id(part) in moved:
                nodes = tuple(SENT if net == self.returned else net for net in part.nodes)
                c.components[index] = replace(part, nodes=nodes)
        c.comment(f"The loop gain is -v({self.returned}) / v({SENT})")
        c.amplifier("injection", (SENT, self.returned), (TONES, GROUND), 1)
        c.resistor(TONES, TONES, GROUND, 1)
        add_precharges(c, self.precharges, period=self.converter.period, release=release)
        return c

    def moved_in(self, c: Circuit) -> list[Component]:
        """The components that the source feeds."""
        return [part for kind, name in self.moved for part in self._leading_to(c, kind, name)]

    def _leading_to(self, c: Circuit, kind: str, name: str) -> list[Component]:
        end = c.placed_chip if kind == "chip" else c.find(kind, name)
        if (start := c.pin_nets[name] if kind == "chip" else end.nodes[0]) == self.returned:
            return [end]
        others = [x for x in c.components if x.kind not in ("chip", "voltmeter") and x is not end]
        return [x for x in behind(others, start, {self.returned, GROUND}) if self.returned in x.nodes]


def behind(parts: Sequence[Component], start: str, walls: Collection[str]) -> list[Component]:
    """The parts that a net reaches before any of the `walls`."""
    at: dict[str, list[int]] = {}
    for index, part in enumerate(parts):
        for net in part.nodes:
            at.setdefault(net, []).append(index)
    found, seen, waiting = set[int](), {start, *walls}, [start] * (start not in walls)
    while waiting:
        for index in at.get(waiting.pop(), ()):
            fresh = {*parts[index].nodes} - seen
            found.add(index)
            seen |= fresh
            waiting += fresh
    return [parts[index] for index in sorted(found)]


def held_on(signal: Any) -> Any:
    """A dimming input's level while the LEDs are lit."""
    return signal.level if isinstance(signal, Pwm) and signal.duty else signal
