"""One converter set up for injection: where its loop is opened, and how it gets to its steady state quickly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from netgen.boards.board import Board
from netgen.boards.precharge import Precharge, add_precharges
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.design.fields import Section
from netgen.design.schema import Pwm

S = TypeVar("S", bound=Section)

ROOM = 1.3
"""Current limits are raised by this, so that no tone is clipped. The steady state is known to be under them."""

SENT, TONES = "injected", "tones"  # nets: after the injection source, and its signal


@dataclass(frozen=True)
class InjectionSetup:
    """The source goes between the net `returned` and the `moved` components, which are each a kind and a name."""

    board: Board[Any]  # with this converter alone
    converter: Converter
    returned: str
    moved: Sequence[tuple[str, str]]
    place: str  # completes "The tones are injected ..."
    reach: float  # how far the amplifier's input may swing while the loop stays linear
    running: float  # when soft start is over
    precharges: Sequence[Precharge] = ()
    notes: Sequence[str] = ()  # on changes to the design that its reader would not expect

    def circuit(self, release: float) -> Circuit:
        """The board's own circuit with the source in its loop. The precharges let go at `release`."""
        c = self.board.circuit()
        for index, part in enumerate(c.components):
            if (part.kind, part.name) in self.moved:
                nodes = tuple(SENT if net == self.returned else net for net in part.nodes)
                c.components[index] = replace(part, nodes=nodes)
        c.comment(f"The loop gain is -v({self.returned}) / v({SENT})")
        c.amplifier("injection", (SENT, self.returned), (TONES, GROUND), 1)
        c.resistor(TONES, TONES, GROUND, 1)
        add_precharges(c, self.precharges, period=self.converter.period, release=release)
        return c


def changed(section: S, **values: Any) -> S:
    return section.model_copy(update=values)


def rebuilt(board: Board[Any], model: Mapping[str, float] | None = None, **tables: Any) -> Any:
    """The board with other tables, and other values for some of the model's parameters."""
    kept = {name.upper(): value for name, value in board.design.model.items()}
    return type(board)(changed(board.design, model=kept | dict(model or {}), **tables))


def held_on(signal: Any) -> Any:
    """A dimming input's level while the LEDs are lit."""
    return signal.level if isinstance(signal, Pwm) and signal.duty else signal
