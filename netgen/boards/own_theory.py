"""What theory expects of a board whose circuit is the designer's own."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.core.errors import InputError
from netgen.theory.branches import Branches
from netgen.theory.cut import following
from netgen.theory.cut.cutting import Cut, UnfollowedError, named
from netgen.theory.cut.pins import PinNetworks
from netgen.theory.cut.taps import Taps
from netgen.theory.prediction import Prediction
from netgen.theory.wired import Wired


class Controlled(Protocol):
    """A stage, as far as theory needs it."""

    @property
    def converter(self) -> Converter: ...

    @property
    def supply(self) -> float: ...

    def idle(self) -> Prediction | None: ...

    def taps(self) -> Taps: ...

    def law(self, stage: Wired) -> Prediction: ...


@dataclass(frozen=True)
class Keyed:
    """The board that a design's keys describe, where the designer's circuit may differ from it at the chip's pins."""

    circuit: Callable[[], Circuit]
    stages: Callable[[Mapping[str, Any]], Sequence[Controlled]]  # with other values at some keys


@dataclass(frozen=True)
class OwnTheory:
    """`circuit` gives the whole board without faults; `Cut` says which names it must have.

    Without `keyed`, the stages' designs must have the levels and resistors that the circuit gives the chip's pins.
    """

    circuit: Callable[[], Circuit]
    stages: Sequence[Controlled]
    keyed: Keyed | None = None

    def predict(self, number: int) -> Prediction:
        stages, doubts = self._set_up
        (stage,) = (x for x in stages if x.converter.number == number)
        try:
            prediction = stage.idle() or self._among_others(stage, [x for x in stages if x is not stage])
        except UnfollowedError as error:
            return Prediction(out_of_range=f"the equations cannot be written, because {error}")
        if cause := doubts.get(number):
            return replace(prediction.leaving(cause), lacking=cause)
        return prediction

    @cached_property
    def _circuit(self) -> Circuit:
        return self.circuit()

    @cached_property
    def _set_up(self) -> tuple[Sequence[Controlled], dict[int, str]]:
        """The stages as the networks on the pins set them, and for each the network that no key stands for."""
        if self.keyed is None:
            return self.stages, {}
        stages, doubts, values = self.stages, {}, dict[str, float]()
        for number in range(len(stages)):
            for pin in stages[number].taps().settings:
                taps = stages[number].taps()  # one pin may set the level that another's network hangs from
                ours, theirs = (PinNetworks(c, taps.inside) for c in (self.keyed.circuit(), self._circuit))
                if (usual := ours.on(pin)) == (parts := theirs.on(pin)):
                    continue
                try:
                    found = taps.settings[pin](*theirs.source(pin))
                    stages = self.keyed.stages(values | dict(found))
                    values |= found
                except (ValueError, ZeroDivisionError, InputError):
                    what = named(x for x in parts if x not in usual and x.reference) or "its net"
                    doubts[stages[number].converter.number] = (
                        f"the equations lack the effect of {what} on {pin}"
                    )
        return stages, doubts

    def _among_others(self, stage: Controlled, others: Sequence[Controlled]) -> Prediction:
        """Converters behind one filter or resistor draw steady currents from each other's bus."""
        cut, draws, shared = self._cut(stage), [], []
        nets = {net for part in cut.parts for net in part.nodes} - cut.stops
        for other in (x for x in others if cut.bus not in cut.held and not x.idle()):
            if (theirs := self._cut(other)).bus in nets:
                shared.append(other.converter)
                if cycle := following.follow(theirs, other.supply, other.law).cycle:
                    amperes = following.drawn(Branches(cycle), other.supply)
                    draws.append((theirs.bus, amperes * other.converter.lit_share))
        cut = self._cut(stage, draws) if draws else cut
        prediction = following.follow(cut, stage.supply, stage.law)
        if shared and prediction.cycle:
            cause = f"it shares a bus that can move with {shared[0].title.lower()}, whose pulses the equations lack"
            moved = following.unregulated(cut, prediction)
            ripples = [name for name in moved if name.endswith(".ripple")]
            sagging = following.sags(cut, Branches(prediction.cycle), stage.supply)
            return prediction.leaving(cause, moved if sagging else ripples)
        return prediction

    def _cut(self, stage: Controlled, draws: Sequence[tuple[str, float]] = ()) -> Cut:
        others = [x.converter for x in self.stages if x.converter.number != stage.converter.number]
        return Cut(self._circuit, stage.converter, stage.taps(), others, draws)
