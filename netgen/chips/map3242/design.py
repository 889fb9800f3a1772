"""The tables of a MAP3242 design file."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from netgen.chips.four_string.design import Boost, FourStringDesign
from netgen.design.fields import (
    Farads,
    Level,
    Ohms,
    Section,
    Volts,
)
from netgen.design.schema import Signal
from netgen.design.supply import Flag, Supply


class Pins(Section):
    adim: Volts = Field(description='the voltage that sets the current, such as "1.2V"')
    rfsw: Ohms = Field(description='the resistor that sets the frequency, such as "250k"')
    riset: Ohms = 10e3
    vls: Volts = 2.0
    en: Level = "high"
    pwm: Signal = "high"
    cvdd: Farads = 2.2e-6
    cvldo: Farads = 2.2e-6


class Map3242Design(FourStringDesign):
    INPUTS: ClassVar[Mapping[str, str]] = {"vin": "supply.vin"} | {
        name: f"pins.{name}" for name in ("adim", "vls", "en", "pwm")
    }
    FLAG = Flag("pgood", "vldo", "pgood", 2.0)

    supply: Supply
    pins: Pins
    boost: Boost
