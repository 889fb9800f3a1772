"""A board: a chip and its stages."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from behavioral.chip import Chip
from behavioral.ratings import Parameter
from netgen.boards import additions, part_faults, saturation, tolerances, validation
from netgen.boards.averaging import average_chip
from netgen.boards.bus import Bus
from netgen.boards.faults import Fault
from netgen.boards.own_theory import Keyed, OwnTheory
from netgen.boards.protections import PinWaves
from netgen.boards.ratings import check_ratings
from netgen.boards.setup import ChipSetup
from netgen.boards.stage import Stage
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.devices import Device
from netgen.core.checks import Check, of_kind
from netgen.core.errors import suggestion
from netgen.core.story import StoryLine
from netgen.core.units import parse
from netgen.core.waveforms import Waveforms
from netgen.design.schema import Design, Event
from netgen.measure.power import POWER
from netgen.theory.conditions import ChipConditions
from netgen.theory.cut import stress as own_stress
from netgen.theory.prediction import Prediction
from netgen.theory.stress import Stress, stresses

if TYPE_CHECKING:
    from netgen.boards.found.deck import Deck
    from netgen.boards.found.search import Reader

_SETTLED = 7  # time constants of a deck's filter, to 0.1 %
_LONGEST_LAG = 50e-3  # that a run waits for one


class Board(ABC):
    """A design, as a circuit to simulate and as equations to compare it with.

    Except for `circuit` and `restarts`, methods describe the design's inputs as they are before any event; `at`
    gives the board at a later time.
    """

    design_type: ClassVar[type[Design]]
    solver_options: ClassVar[
        Mapping[str, float]
    ] = {}  # ngspice's, where this chip needs others than the usual

    def __init__(self, design: Design) -> None:
        if any(event.fault in part_faults.KINDS and not event._part for event in design.event):
            design = self._resolved(design)
        self.design, self.bus = design, Bus(design)
        self.setup, self.stages = self.assemble()
        self.own = self.own_theory()
        for stage in self.stages:
            stage.own = self.own

    def __reduce__(self) -> tuple[type[Self], tuple[Design]]:
        """A worker gets the design, and builds the rest again."""
        return type(self), (self.design,)

    @classmethod
    def _resolved(cls, design: Design) -> Design:
        built = cls(design.as_built())
        return part_faults.resolved(design, built.circuit(), built.stages)

    @abstractmethod
    def assemble(self) -> tuple[ChipSetup, Sequence[Stage]]:
        """The chip, and a stage for each converter that the design uses."""

    @abstractmethod
    def conditions(self) -> ChipConditions:
        """What the chip holds its pins at, and what it draws."""

    @classmethod
    @abstractmethod
    def reader(cls) -> "Reader":
        """Finds such a board in a user's deck."""

    def own_theory(self) -> OwnTheory | None:
        """None if the circuit is ours as it stands."""
        if not self.design.circuit.changes:
            return None
        keyed = Keyed(lambda: self.plain, lambda values: type(self)(self.design.changed(values)).stages)
        return OwnTheory(
            lambda: self.as_built().unsaturated(), self.stages, None if self.design.circuit.file else keyed
        )

    @classmethod
    def checked(cls, design: Design) -> Self:
        """Raises `InputError`, with the key and the fix, if no such board can be built."""
        validation.check_events(design)
        board = cls(design)
        for number, event in enumerate(board.design.event, 1):
            if event.fault is not None:
                validation.check_fault(design, board.faults(), f"event.{number}", event)
        board.bus.check()
        board.circuit()
        if design.circuit.changes and design.simulation.averaged:
            problem = "an averaged model has no switching edges, so it cannot show the effect of"
            raise design.error("simulation.averaged", f"{problem} {design.circuit.changes}; run it switching")
        if design.circuit.changes and not design.circuit.file:
            measured = [x for c in board.converters() for x in (c.gate, c.switch, c.output, *c.plotted)]
            additions.check(design, board.plain, board.as_built().circuit(), measured + board.bus.signals())
        if design.ratings.parts:
            check_ratings(design, board.as_built().circuit())
        board.limits()
        tolerances.ranges(board.setup)
        validation.check_length(design, board.converters())
        return board

    def changed(self, values: Mapping[str, Any]) -> Self:
        """With other values at some keys of its design."""
        return self.checked(self.design.changed(values))

    def with_parameters(self, values: Mapping[str, float]) -> Self:
        """With other values for some of the model's parameters."""
        kept = {name.upper(): value for name, value in self.design.model.items()}
        return type(self)(self.design.changed({"model": kept | dict(values)}))

    def as_built(self) -> Self:
        """Before any event."""
        return type(self)(self.design.as_built()) if self.design.event else self

    def at(self, time: float) -> Self:
        return type(self)(self.design.at(time)) if self.design.event else self

    def before(self, time: float) -> Self:
        return type(self)(self.design.before(time)) if self.design.event else self

    def healthy(self, end: float = math.inf) -> Self:
        """As it stands where its steady state is judged: before the first fault, or else at the `end`."""
        first = self.design.first_fault
        return self.at(end) if first is None else self.before(first)

    @property
    def chip(self) -> Chip:
        return self.setup.chip

    @property
    def averaged(self) -> bool:
        return self.design.simulation.averaged

    def value(self, parameter: Parameter) -> float:
        return self.setup.value(parameter)

    def stage(self, number: int) -> Stage:
        return next(stage for stage in self.stages if stage.number == number)

    def stage_of(self, fault: Event) -> Stage:
        if fault._part:
            return self.stage(fault._part.stage)
        return next(stage for stage in self.stages if stage.has(fault))

    def fault_of(self, event: Event) -> Fault:
        stage = self.stage_of(event)
        return part_faults.described(event._part, stage) if event._part else stage.faults[str(event.fault)]

    def converters(self) -> list[Converter]:
        return [stage.converter for stage in self.stages]

    def faults(self) -> Mapping[str, Fault]:
        return {name: fault for stage in self.stages for name, fault in stage.faults.items()}

    def circuit(self, *, live: bool = False) -> Circuit:
        saturation.saturate(circuit := self.unsaturated(live=live), self.design)
        return circuit

    def unsaturated(self, *, live: bool = False) -> Circuit:
        """With every inductor linear."""
        circuit, deck = Circuit(live=live), cast("Deck | None", self.design._model_files.deck)
        if deck:
            deck.place(circuit, self.setup, self._signals())
        else:
            self.wire(circuit)
        if self.design.circuit.changes and not deck:
            additions.apply(circuit, self.design, self.plain)
        if any(event.fault in part_faults.KINDS for event in self.design.event):
            part_faults.place(circuit, self.design, self.as_built().circuit())
        return circuit

    def _signals(self) -> list[str]:
        """The nets that a run reads by our names for them."""
        nets = [x for c in self.converters() for x in (c.gate, c.switch, c.output, *c.plotted)]
        nets += [c.dimming.net for c in self.converters() if c.dimming]
        return nets + self.bus.signals()

    @cached_property
    def plain(self) -> Circuit:
        """Our own circuit, without the design's events and its `[circuit]` table; or what its deck amounts to.

        Do not change it.
        """
        self.as_built().wire(circuit := Circuit())
        return circuit

    def wire(self, c: Circuit) -> None:
        self.setup.wire(c)
        for stage in self.stages:
            stage.wire(c)

    def average(self, c: Circuit) -> None:
        """Change what `wire` placed into its averaged form."""
        average_chip(c)
        for stage in self.stages:
            stage.average(c)

    def rules(self, stages: Sequence[Stage] | None = None) -> list[Check]:
        """Of the chip, and of some stages or all."""

        def at_supply(design: Design) -> list[Check]:
            board = self if design is self.design else type(self)(design)
            return board.setup.rules() + [
                r for s in stages or self.stages for r in board.stage(s.number).rules()
            ]

        return of_kind("sheet", self.bus.rules(at_supply))

    def warnings(self) -> list[str]:
        devices = [c.value for c in self.circuit().components if isinstance(c.value, Device)]
        notes = dict.fromkeys(note for device in devices for note in device.notes)
        return [
            *self.design.circuit.found.notes,
            *notes,
            *self.bus.warnings(),
            *saturation.warnings(self.design),
            *(warning for stage in self.stages for warning in stage.warnings()),
        ]

    def story(self, waves: Waveforms) -> list[StoryLine]:
        """The protections that acted, judged from the pins."""
        pins = PinWaves(waves, self.circuit().pin_nets, self.setup.parameters)
        return (
            self.bus.story(waves)
            + self.setup.protections(pins)
            + [line for stage in self.stages for line in stage.protections(pins)]
        )

    def stresses(self) -> list[Stress]:
        """What each component has to stand in the steady state, by theory."""
        board = self.as_built()
        return board.stresses_from([(s.converter, s.prediction) for s in board.stages])

    def stresses_from(self, predictions: Sequence[tuple[Converter, Prediction]]) -> list[Stress]:
        """Of a board without events."""
        if self.own:
            return own_stress.stresses(self.circuit(), predictions)
        return stresses(self.circuit(), predictions, self.conditions())

    def start_delay(self) -> float:
        return self.setup.start_delay()

    def settling_time(self) -> float:
        usual = self.bus.charging_time + max(stage.settling_time() for stage in self.stages)
        usual += min(_SETTLED * self.design.circuit.found.lag, _LONGEST_LAG)
        return additions.settling_time(self.design, self.plain, usual) if self.design.circuit.parts else usual

    def response_time(self, fault: Event) -> float:
        if fault._part and fault._part.like:
            fault = fault.model_copy(update={"fault": fault._part.like})
        return self.stage_of(fault).response_time(fault) + self.bus.delay

    def quick_start(self) -> dict[str, float]:
        return {name: x for stage in self.stages for name, x in stage.quick_start().items()}

    def limits(self) -> dict[str, tuple[float | None, float | None]]:
        """The designer's own limits, in SI units."""
        units = {name: unit for c in self.converters() for name, unit in c.measurements.items()} | POWER
        found = {}
        for name, limit in self.design.limits.items():
            if name not in units:
                raise self.design.error(f"limits.{name}", f"is not a measurement; {suggestion(name, units)}")
            try:
                low, high = (None if x is None else parse(x, units[name]) for x in (limit.min, limit.max))
            except ValueError as error:
                raise self.design.error(f"limits.{name}", str(error)) from None
            if (low is None and high is None) or (low is not None and high is not None and low > high):
                raise self.design.error(f"limits.{name}", "give a min, a max, or a min below a max")
            found[name] = low, high
        return found
