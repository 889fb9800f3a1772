"""What the rest of ledspice needs to know about a part's application circuit."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Generic, Self, TypeVar

from behavioral.chip import Chip, Package
from behavioral.ratings import Parameter
from netgen.boards.precharge import Precharge
from netgen.circuit import placing
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.core.checks import Check
from netgen.core.errors import suggestion
from netgen.core.story import StoryLine
from netgen.core.units import parse
from netgen.core.waveforms import Waveforms, Window
from netgen.design.schema import Design, Event

if TYPE_CHECKING:
    from netgen.theory.prediction import Prediction

D = TypeVar("D", bound=Design)

POWER = {"board.input": "W", "board.output": "W", "board.loss": "W", "board.efficiency": ""}
"""The whole board's measurements, and their units."""


@dataclass(frozen=True)
class Fault:
    description: str  # completes "At 3 ms, ...", with {} for the channel's or string's number
    table: str = "channel"  # the key that says where; empty if it can be in one place only


class Board(ABC, Generic[D]):
    """A design, as a circuit to simulate and as equations to compare it with.

    Except for `circuit`, `story`, `restarts` and `response_time`, methods describe the design's inputs as they are
    before any event; `at` gives the board at a later time.
    """

    chip: ClassVar[Chip]
    design_type: ClassVar[type[Design]]
    ambient_range: ClassVar[tuple[float, float]] = (-40.0, 85.0)  # °C, as the sheet recommends
    truncation: ClassVar[float] = 7  # ngspice's xtrtol under Gear's method: lower for shorter steps

    def __init__(self, design: D) -> None:
        self.design = design
        self.package = self._package()
        self.overrides = self.shortcuts() | self._parameters()
        self.parameters = self.chip.defaults(self.package) | self.overrides

    def at(self, time: float) -> Self:
        return type(self)(self.design.at(time))

    @property
    def averaged(self) -> bool:
        averaged: bool = self.design.simulation.averaged
        return averaged

    def value(self, parameter: Parameter) -> float:
        return self.parameters[parameter.name]

    def circuit(self, *, live: bool = False) -> Circuit:
        circuit = Circuit(live=live)
        self.wire(circuit)
        return circuit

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

    @abstractmethod
    def wire(self, c: Circuit) -> None:
        """Place the chip, its supplies and inputs, and the power stages."""

    @abstractmethod
    def average(self, c: Circuit) -> None:
        """Change what `wire` placed into its averaged form."""

    @abstractmethod
    def converters(self) -> list[Converter]: ...

    @abstractmethod
    def faults(self) -> Mapping[str, Fault]: ...

    @abstractmethod
    def predict(self, converter: Converter) -> "Prediction":
        """The steady state from lcapy's equations and the chip's control law. It never simulates the board."""

    @abstractmethod
    def rules(self) -> list[Check]:
        """The sheet's operating limits and design rules, named `sheet.*`."""

    @abstractmethod
    def story(self, waves: Waveforms) -> list[StoryLine]:
        """The protections that acted, judged from the pins."""

    @abstractmethod
    def settling_time(self) -> float:
        """A generous estimate of how long it takes from the first pulse to the steady state."""

    @abstractmethod
    def response_time(self, fault: Event) -> float:
        """How long to watch after a fault begins, for every protection to show."""

    def converter_of(self, fault: Event) -> Converter:
        """The converter that a fault is in."""
        return next(converter for converter in self.converters() if converter.number == fault.where)

    def start_delay(self) -> float:
        """When the first gate pulse is due."""
        return 0.0

    def restarts(self) -> list[float]:
        """When a chip that the design's events have stopped switches again, if it waits for a timer to do so."""
        return []

    def shortcuts(self) -> dict[str, float]:
        """Model parameters that the board overrides unless the design sets them. `warnings` must say so."""
        return {}

    def quick_start(self) -> dict[str, float]:
        """Model parameters that cut the start-up short, and leave the steady state as it is."""
        return {}

    def soft_start(self, converter: Converter) -> float:
        """How long the converter must be lit, from `start_delay`, until it may deliver its full current."""
        return 0.0

    def precharges(
        self, converter: Converter, out: float, comp: float | None, running: float
    ) -> list[Precharge]:
        """The slow capacitors, for an output of `out` and COMP at `comp`. Soft start is over at `running`."""
        capacitor = self.circuit().find("capacitor", f"out{converter.number}")
        return [Precharge(capacitor.nodes[0], capacitor.value, out, capacitor.nodes[1])]

    def warnings(self) -> list[str]:
        return []

    def measure_extras(self, converter: Converter, waves: Waveforms, window: Window) -> dict[str, float]:
        """The values that `Converter.extras` names."""
        return {}

    def measured_rules(self, measured: Mapping[str, float]) -> list[Check]:
        """Rules of the sheet that need the steady-state measurements."""
        return []

    def _package(self) -> Package:
        try:
            return placing.package(self.chip, self.design.package)
        except ValueError as error:
            raise self.design.error("package", str(error)) from None

    def _parameters(self) -> dict[str, float]:
        values = placing.package_parameters(self.chip, self.package)
        for key, text in self.design.model.items():
            try:
                values.update([placing.parameter(self.chip, key, text)])
            except ValueError as error:
                raise self.design.error(f"model.{key}", str(error)) from None
        return values
