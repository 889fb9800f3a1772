"""The tables of an MP3378 design file."""

import math
from collections.abc import Mapping
from typing import ClassVar, Self

from pydantic import Field, model_validator

from netgen.chips.four_string.design import FourStringDesign
from netgen.design.fields import (
    Amperes,
    Farads,
    Henries,
    Hertz,
    Level,
    Ohms,
    OhmsOrZero,
    Section,
)
from netgen.design.schema import Signal
from netgen.design.supply import Supply


class LedPins(Section):
    riset: Ohms = Field(description='the resistor that sets the current, such as "8k06"')
    rosc: Ohms = Field(description='the resistor that sets the frequency, such as "224k"')
    adim: Signal = "high"
    pwm: Signal = "high"
    en: Level = "high"
    cvcc1: Farads = 1e-6


class Buck(Section):
    l: Henries = Field(description='the inductor, such as "10uH"')  # noqa: E741 (the file's key)
    cout: Farads = Field(description='the output capacitor, such as "44uF"')
    r1: Ohms = Field(description='the upper resistor of the feedback divider, such as "40k2"')
    r2: Ohms = Field(description='the lower resistor of the feedback divider, such as "7k5"')
    load: Amperes = Field(description='the load\'s current at the set voltage, such as "2A"')
    rt: OhmsOrZero = 51e3
    raam: Ohms | None = None
    sync: Hertz | None = None
    dcr: Ohms = 0.015
    esr: Ohms = 0.005
    rp: Ohms | None = None
    cbst: Farads = 100e-9
    rbst: OhmsOrZero = 47.0
    cvcc: Farads = 100e-9

    @property
    def core_loss(self) -> float:
        """The resistance across the inductor: Q = 300 at 100 kHz, as in the other stages."""
        return self.rp or float(f"{300 * 2 * math.pi * 100e3 * self.l:.2g}")


class Mp3378Design(FourStringDesign):
    INPUTS: ClassVar[Mapping[str, str]] = {
        "vin": "supply.vin",
        **{name: f"pins.{name}" for name in ("adim", "en", "pwm")},
        "load": "buck.load",
    }

    supply: Supply
    pins: LedPins | None = None  # only the LED side reads it
    buck: Buck | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> Self:
        if self.boost is None and self.buck is None:
            raise ValueError("neither side is used; add a [buck], or a [boost] with its [[string]]")
        if (self.boost is None) != (self.pins is None):
            raise ValueError("[pins] and [boost] go together; add the one that is missing, or remove both")
        return self
