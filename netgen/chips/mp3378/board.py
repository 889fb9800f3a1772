"""The MP3378's application circuit: the LED side, the buck, or both, on one supply."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, Self

from pydantic import model_validator

from behavioral.parts import mp3378 as part
from behavioral.parts.mp3378_led import T_DELAY1
from netgen.boards import stimuli
from netgen.boards.averaging import average_chip
from netgen.boards.board import Fault
from netgen.boards.precharge import Precharge
from netgen.chips.mp3378 import buck as mp3378_buck
from netgen.chips.mp3378.buck import Buck, BuckSide
from netgen.chips.mp3378.led import LedDesign, LedPins, LedSide
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.core.checks import Check
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms, Window
from netgen.design.schema import Event
from netgen.theory.prediction import Prediction

_NO_LEDS = dict.fromkeys(("VIN1", "VCC1", "EN", "PWM", "ADIM", "OVP", "ISENSE"), GROUND)
_HOTTEST = 125.0


class Mp3378Design(LedDesign):
    INPUTS: ClassVar[Mapping[str, str]] = {**LedDesign.INPUTS, "load": "buck.load"}

    pins: LedPins | None = None  # type: ignore[assignment]  # only the LED side reads it
    buck: Buck | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if self.boost is None and self.buck is None:
            raise ValueError("neither side is used; add a [buck], or a [boost] with its [[string]]")
        if (self.boost is None) != (self.pins is None):
            raise ValueError("[pins] and [boost] go together; add the one that is missing, or remove both")
        return self


class Mp3378Board(LedSide):
    """The boost is converter 1 and the buck converter 2, whichever of them the board has."""

    chip = part.CHIP
    design_type = Mp3378Design
    design: Mp3378Design

    @cached_property
    def _buck(self) -> BuckSide | None:
        buck = self.design.buck
        return None if buck is None else BuckSide(self.design, buck, self.vin, self.parameters)

    @property
    def _has_leds(self) -> bool:
        return self.design.boost is not None

    def wire(self, c: Circuit) -> None:
        c.comment("Supply")
        stimuli.drive(c, self.design, "supply.vin", "vin", rise=self.design.supply.rise)
        nets = self.wire_side(c) if self._has_leds else _NO_LEDS
        nets = nets | (self._buck.wire(c) if self._buck else mp3378_buck.UNUSED)
        c.comment("The chip")
        c.chip(self.chip, self.package, nets, self.overrides)

    def average(self, c: Circuit) -> None:
        buck = self.design.buck
        average_chip(c, {"L_BUCK": buck.l} if buck else {})
        if buck and buck.sync:
            c.swap(c.find("voltage", "sync"))
        if self._has_leds:
            self.average_boost(c, self.value(T_DELAY1))

    def faults(self) -> Mapping[str, Fault]:
        return {**(super().faults() if self._has_leds else {}), **(mp3378_buck.FAULTS if self._buck else {})}

    def converters(self) -> list[Converter]:
        return (super().converters() if self._has_leds else []) + (
            [self._buck.converter()] if self._buck else []
        )

    def converter_of(self, fault: Event) -> Converter:
        return self.converters()[-1 if fault.fault in mp3378_buck.FAULTS else 0]

    def predict(self, converter: Converter) -> Prediction:
        if self._buck and converter.number == mp3378_buck.NUMBER:
            return self._buck.predict(converter)
        return super().predict(converter)

    def measure_extras(self, converter: Converter, waves: Waveforms, window: Window) -> dict[str, float]:
        if self._buck and converter.number == mp3378_buck.NUMBER:
            return self._buck.measure(waves, window)
        return super().measure_extras(converter, waves, window)

    def rules(self) -> list[Check]:
        return (super().rules() if self._has_leds else []) + (self._buck.rules() if self._buck else [])

    def measured_rules(self, measured: Mapping[str, float]) -> list[Check]:
        watts = [measured[name] for name in ("boost.dissipation", "buck.dissipation") if name in measured]
        return (
            [self.junction_check(sum(watts), _HOTTEST, "the sheet's highest in operation")] if watts else []
        )

    def warnings(self) -> list[str]:
        return (super().warnings() if self._has_leds else []) + (self._buck.warnings() if self._buck else [])

    def story(self, waves: Waveforms) -> list[StoryLine]:
        return (super().story(waves) if self._has_leds else []) + (
            self._buck.story(waves) if self._buck else []
        )

    def start_delay(self) -> float:
        return super().start_delay() if self._has_leds else self.design.supply.rise

    def quick_start(self) -> dict[str, float]:
        leds = super().quick_start() if self._has_leds else {}
        return leds | (self._buck.quick_start() if self._buck else {})

    def soft_start(self, converter: Converter) -> float:
        if self._buck and converter.number == mp3378_buck.NUMBER:
            return self._buck.soft_start
        return super().soft_start(converter)

    def precharges(
        self, converter: Converter, out: float, comp: float | None, running: float
    ) -> list[Precharge]:
        """The buck would fight a hold while its reference rises, and its network is inside the chip."""
        return (
            []
            if converter.number == mp3378_buck.NUMBER
            else super().precharges(converter, out, comp, running)
        )

    def settling_time(self) -> float:
        leds = super().settling_time() if self._has_leds else 0.0
        return max(leds, self._buck.settling_time() if self._buck else 0.0)

    def response_time(self, fault: Event) -> float:
        if self._buck and fault.fault in mp3378_buck.FAULTS:
            return self._buck.response_time()
        return super().response_time(fault)


BOARD = Mp3378Board
