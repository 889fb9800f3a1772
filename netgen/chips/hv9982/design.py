"""The tables of an HV9982 design file."""

import math
from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from netgen.boards.topologies import PowerStage
from netgen.design.devices import Led, Mosfet
from netgen.design.fields import (
    Farads,
    FaradsOrZero,
    Henries,
    Hertz,
    Level,
    Ohms,
    Section,
    SenseOhms,
    Volts,
    choice,
)
from netgen.design.schema import Design, Signal
from netgen.design.supply import Supply


class BusAndVdd(Supply):
    vin: Volts = Field(description='the supply of the power stages, such as "24V"')
    vdd: Volts | None = None  # an external supply for the chip; VIN is then left open
    cvdd: Farads = 470e-9


class Pins(Section):
    clk: Hertz = Field(description='the clock, at 12 times the switching frequency, such as "2.4MHz"')
    cskip: Farads = 1e-9
    cramp: Farads = 1e-9
    en: Level = "high"
    s1: Level = "low"
    s2: Level = "low"


class Channel(PowerStage):
    topology: Annotated[Literal["boost", "sepic", "buck"], choice("boost", "sepic", "buck")] = "boost"
    led: Led
    ref: Volts = Field(description='the voltage that FDBK is regulated to, such as "0.5V"')
    rfb: SenseOhms = Field(description="the resistor that senses the LED current: ref / current")
    rovp_top: Ohms = Field(description="the upper resistor of the divider from the output to OVP")
    rovp_bottom: Ohms = Field(description="the lower resistor of the divider from the output to OVP")
    cc: Farads = Field(description='the capacitor on COMP, such as "22nF"')
    rz: Ohms | None = None
    cz: Farads | None = None
    rsc: Ohms | None = None
    csc: FaradsOrZero = 0.0
    pwm: Signal = "high"
    disconnect: Mosfet | None = None
    l2: Henries | None = None
    ccouple: Farads | None = None
    rdamp: Ohms | None = None
    cdamp: FaradsOrZero | None = None

    @model_validator(mode="after")
    def _networks_are_whole(self) -> Self:
        if (self.rz is None) != (self.cz is None):
            raise ValueError("rz and cz are in series on COMP; give both or neither")
        if self.csc and self.rsc is None:
            raise ValueError("the slope network needs rsc as well as csc; add it, or set csc = 0")
        if self.rsc is not None and "csc" not in self.model_fields_set:
            raise ValueError(
                "the slope network needs csc as well as rsc; add it, or set csc = 0 to leave both out"
            )
        if self.topology == "sepic" and self.ccouple is None:
            raise ValueError('a SEPIC needs its coupling capacitor; add ccouple, such as "1uF"')
        extras = sorted({"l2", "ccouple", "rdamp", "cdamp"} & self.model_fields_set)
        if self.topology != "sepic" and extras:
            raise ValueError(f'only a SEPIC has {", ".join(extras)}; remove that, or set topology = "sepic"')
        return self

    @property
    def damper(self) -> tuple[float, float]:
        """A SEPIC's ohms and farads in series across its coupling capacitor; no farads, no damper."""
        if self.ccouple is None:
            return 0.0, 0.0
        ohms = self.rdamp or float(f"{math.sqrt((self.l + (self.l2 or self.l)) / self.ccouple):.2g}")
        return ohms, 3 * self.ccouple if self.cdamp is None else self.cdamp

    @property
    def amperes(self) -> float:
        return self.ref / self.rfb

    @property
    def volts(self) -> float:
        """Across the output capacitor."""
        return self.led.voltage(self.amperes) + self.ref


class Hv9982Design(Design):
    INPUTS: ClassVar[Mapping[str, str]] = {
        **{name: f"supply.{name}" for name in ("vin", "vdd")},
        **{name: f"pins.{name}" for name in ("en", "s1", "s2")},
        **{name: f"channel.{{}}.{name}" for name in ("pwm", "ref")},
    }

    supply: BusAndVdd
    pins: Pins
    channel: list[Channel] = Field(min_length=1, max_length=3)
