"""One converter of a board."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, ClassVar

from behavioral.ratings import Rating
from netgen.boards import saturation
from netgen.boards.bus import Bus
from netgen.boards.faults import STAGE_FAULTS, Fault, FaultDoubt
from netgen.boards.injection import InjectionPoint
from netgen.boards.own_theory import OwnTheory
from netgen.boards.precharge import Precharge
from netgen.boards.protections import LOCKOUT, LOW_LINE, PinWaves
from netgen.boards.setup import ChipSetup
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import inventory
from netgen.core.checks import Check
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms, Window
from netgen.design.schema import Event
from netgen.spice.characterise import CharacterisationError
from netgen.theory.cut.taps import Taps
from netgen.theory.loop.control import Control
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit, orbit_of
from netgen.theory.prediction import Prediction
from netgen.theory.wired import Wired


class Stage(ABC):
    """Wires, predicts, times and precharges one converter.

    Only `wire` knows the design's events. The rest describes the inputs as they are before any.
    """

    faults: ClassVar[Mapping[str, Fault]] = STAGE_FAULTS

    def __init__(self, setup: ChipSetup, number: int) -> None:
        self.setup, self.number = setup, number
        self.design, self.value = setup.design, setup.value
        self.own: OwnTheory | None = None  # the board gives it, if its circuit is the designer's own

    @cached_property
    def converter(self) -> Converter:
        return replace(self.describe(), bus_period=Bus(self.design).ripple_period)

    @cached_property
    def prediction(self) -> Prediction:
        """The steady state from lcapy's equations and the chip's control law. It never simulates the board."""
        try:
            prediction = self.own.predict(self.number) if self.own else self.idle() or self.law(self.wired())
            return saturation.qualified(prediction, self.converter, self.design)
        except CharacterisationError as error:
            return Prediction(out_of_range=str(error))

    @property
    def supply(self) -> float:
        return self.design.level(f"bus{self.number}", float(self.design.get("supply.vin")))

    @abstractmethod
    def describe(self) -> Converter:
        """Where it is measured, and what it is set to do."""

    @abstractmethod
    def wire(self, c: Circuit) -> None:
        """Place its components, with the faults that the design gives them."""

    @abstractmethod
    def average(self, c: Circuit) -> None:
        """Change what `wire` placed into its averaged form. The chip is averaged already."""

    @abstractmethod
    def idle(self) -> Prediction | None:
        """Why it has no steady cycle, if the inputs alone show that."""

    @abstractmethod
    def wired(self) -> Wired:
        """Our own power stage, for the equations."""

    @abstractmethod
    def taps(self) -> Taps:
        """Where the chip meets it, for the equations of a designer's own circuit."""

    @abstractmethod
    def law(self, stage: Wired) -> Prediction:
        """The steady state of a power stage under the chip's control law."""

    @abstractmethod
    def rules(self) -> list[Check]:
        """The sheet's design rules, named `sheet.*`."""

    @abstractmethod
    def settling_time(self) -> float:
        """A generous estimate of how long it takes from the first pulse to the steady state."""

    @abstractmethod
    def response_time(self, fault: Event) -> float:
        """How long to watch after a fault begins, for every protection to show."""

    @abstractmethod
    def calls_for(self) -> dict[str, bool]:
        """Each protection that watches an input, and whether that input is at a level that calls for it."""

    @property
    def powered(self) -> bool:
        return not any(self.calls_for().get(name) for name in (LOCKOUT, LOW_LINE))

    @property
    def asked(self) -> bool:
        """It is switched on, and has the supply to run."""
        return any(self.converter.targets.values()) and self.powered

    def lasting_rules(self) -> list[Check]:
        """Rules that the inputs break only if they stay as they are, for longer than a run usually lasts."""
        return []

    def start_doubt(self) -> str:
        """Why it may not get through a real start, by a rough estimate. A warm start would hide that."""
        return ""

    def fault_doubts(self) -> list[FaultDoubt]:
        """For the warnings of `design`, and the advice of a review."""
        return []

    def has(self, fault: Event) -> bool:
        """Whether a fault is in this stage."""
        known = self.faults.get(str(fault.fault))
        return known is not None and (known.table != "channel" or fault.where == self.number)

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        """Those that act on this converter alone."""
        return []

    def warnings(self) -> list[str]:
        return []

    def measure(self, waves: Waveforms, window: Window) -> dict[str, float]:
        """The values that `Converter.extras` names."""
        return {}

    def loop(self) -> Loop | None:
        """The derived loop gain. None if there is no loop outside the chip, or the equations do not hold."""
        return None

    def quick_start(self) -> dict[str, float]:
        """Model parameters that cut the start-up short, and leave the steady state as it is."""
        return {}

    def waits_again(self, event: Event) -> bool:
        """Whether an event may call on a wait that `quick_start` shortens, though the converter stays switched on."""
        return event.fault is not None and event.until is not None

    def soft_start(self) -> float:
        """How long it must be lit, from the chip's `start_delay`, until it may deliver its full current."""
        return 0.0

    def precharges(self, out: float, comp: float | None, running: float) -> list[Precharge]:
        """The slow capacitors, for an output of `out` and COMP at `comp`. Soft start is over at `running`."""
        self.wire(c := Circuit())
        capacitor = next(item for item in inventory(c) if item.name == f"Cout{self.number}")
        plus, minus = capacitor.nets if self.own else capacitor.component.nodes  # ours, behind its ESR
        return [Precharge(plus, capacitor.component.value, out, minus)]


class LoopStage(Stage):
    """A stage under peak-current control, whose loop can be derived and measured."""

    loop_ratings: ClassVar[tuple[Rating, ...]] = ()
    """The sheet's values whose limits move the margins."""

    @abstractmethod
    def control(self, orbit: Orbit) -> Control:
        """What closes the loop."""

    @abstractmethod
    def held(self) -> dict[str, Any]:
        """Changes to the design's inputs and parameters: this stage is held on, quick to start, with room for tones."""

    @abstractmethod
    def alone(self) -> dict[str, Any]:
        """Those changes, with the other stages taken off our board. It is then the only one."""

    @abstractmethod
    def rested(self) -> dict[str, Any]:
        """Changes that keep this stage out of the way of another, in a circuit that it cannot be taken out of."""

    @abstractmethod
    def loop_pins(self) -> Mapping[str, Collection[str]]:
        """The pins that the loop passes, and our references for the capacitors that `control` knows at each."""

    @abstractmethod
    def injection(self, loop: Loop) -> InjectionPoint:
        """Where the loop is opened, on the board that `held` or `alone` gives."""

    def loop_notes(self) -> list[str]:
        """On what `held` changes that the design's reader would not expect."""
        return []

    def loop(self) -> Loop | None:
        orbit = orbit_of(self.prediction, self.converter)
        return None if orbit is None else Loop(orbit, self.control(orbit))
