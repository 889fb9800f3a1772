"""One converter set up for injection: where its loop is opened, and how it gets to its steady state quickly."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from netgen.boards.precharge import Precharge, add_precharges
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.design.schema import Pwm

ROOM = 1.3
"""Current limits are raised by this, so that no tone is clipped. The steady state is known to be under them."""

SENT, TONES = "injected", "tones"  # nets: after the injection source, and its signal


@dataclass(frozen=True)
class InjectionPoint:
    """The source goes between the net `returned` and the `moved` components, which are each a kind and a name."""

    converter: Converter
    returned: str
    moved: Sequence[tuple[str, str]]
    place: str  # completes "The tones are injected ..."
    reach: float  # how far the amplifier's input may swing while the loop stays linear
    running: float  # when soft start is over
    precharges: Sequence[Precharge] = ()

    def insert(self, c: Circuit, release: float) -> Circuit:
        """Put the source in the loop. The precharges let go at `release`."""
        for index, part in enumerate(c.components):
            if (part.kind, part.name) in self.moved:
                nodes = tuple(SENT if net == self.returned else net for net in part.nodes)
                c.components[index] = replace(part, nodes=nodes)
        c.comment(f"The loop gain is -v({self.returned}) / v({SENT})")
        c.amplifier("injection", (SENT, self.returned), (TONES, GROUND), 1)
        c.resistor(TONES, TONES, GROUND, 1)
        add_precharges(c, self.precharges, period=self.converter.period, release=release)
        return c


def held_on(signal: Any) -> Any:
    """A dimming input's level while the LEDs are lit."""
    return signal.level if isinstance(signal, Pwm) and signal.duty else signal
