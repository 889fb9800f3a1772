"""The tables of a MAP3612 design file."""

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from netgen.boards.topologies import PowerStage
from netgen.circuit.components import GROUND
from netgen.design.devices import Led
from netgen.design.fields import (
    Level,
    Ohms,
    Section,
    Volts,
)
from netgen.design.schema import Design, Signal
from netgen.design.supply import BusAndVcc, Flag


class Pins(Section):
    adim: Volts = Field(description='the voltage that sets the current, such as "2V"')
    mode: Level = "float"
    sel: Level = "float"


class Channel(PowerStage):
    led: Led
    rtoff: Ohms = Field(description='the resistor that sets the off-time, such as "52k"')
    pwm: Signal = "high"


class Map3612Design(Design):
    INPUTS: ClassVar[Mapping[str, str]] = {
        **{name: f"supply.{name}" for name in ("vin", "vcc")},
        **{name: f"pins.{name}" for name in ("adim", "mode", "sel")},
        "pwm": "channel.{}.pwm",
    }
    FLAG = Flag("flt", "flt", GROUND, 2.0)

    supply: BusAndVcc
    pins: Pins
    channel: list[Channel] = Field(min_length=1, max_length=2)
