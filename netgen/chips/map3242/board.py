"""The MAP3242's application circuit: a boost and up to four strings."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from pydantic import Field

from behavioral.parts import map3242 as part
from netgen.boards import stimuli
from netgen.boards.averaging import average_chip
from netgen.boards.board import Fault
from netgen.boards.faults import Faults
from netgen.boards.protections import lockouts
from netgen.chips.four_string.board import FAULTS, QUICK_CYCLES, Controller, FourStringBoard
from netgen.chips.four_string.design import Boost, FourStringDesign
from netgen.chips.four_string.protections import string_story
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms, Window
from netgen.design.fields import Farads, Level, Ohms, Seconds, Section, Volts
from netgen.design.schema import Event, Signal
from netgen.theory.prediction import Prediction

_PGOOD_PULL_UP = 47e3
_LAW = (
    ("Each sink's current follows ADIM", r"I_{led} = 1000\,\frac{V_{adim}}{R_{iset}}"),
    ("The loop holds the lowest sink at its headroom", r"V_{out} = \max_n V_{string,n} + V_{fb}"),
    ("The resistor sets the frequency", r"f = 200\,\mathrm{kHz}\;\frac{250\,\mathrm{k\Omega}}{R_{fsw}}"),
)


class Supply(Section):
    vin: Volts = Field(description='the supply of the boost and the chip, such as "24V"')
    rise: Seconds = 0.0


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

    supply: Supply
    pins: Pins
    boost: Boost


class Map3242Board(FourStringBoard[Map3242Design]):
    chip = part.CHIP
    design_type = Map3242Design

    @property
    def vin(self) -> float:
        return self.design.supply.vin

    @cached_property
    def controller(self) -> Controller:
        pins, value = self.design.pins, self.value
        period = pins.rfsw / part.R_FSW_TEST / value(part.F_SW)
        on = stimuli.steady_volts(pins.en) > value(part.V_EN) and stimuli.steady_volts(pins.pwm) > value(
            part.V_PWM
        )
        dimming = stimuli.dimming(pins.pwm, "pwm") if on else None
        stretched = dimming is not None and dimming.duty * dimming.period < value(part.N_PWM_MIN) * period
        return Controller(
            sink="FB",
            sense="cs",
            amperes=self._set_current if on else 0.0,
            headroom=value(part.V_FB) + value(part.R_HEADROOM) * (self._set_current - part.I_FB_TEST),
            sink_ohms=value(part.R_SINK),
            period=period,
            on_times=(value(part.T_BLANK) + value(part.T_DELAY), value(part.D_MAX) * period),
            limit=(value(part.V_CS_LINE), value(part.V_SLOPE)),
            ovp=value(part.V_OVP),
            gate_volts=min(value(part.V_VDD), self.vin - value(part.V_DROPOUT)),
            gate_ohms=(value(part.T_RISE) / 2.2e-9 - 10, value(part.T_FALL) / 2.2e-9 - 10),
            dimming=dimming,
            edge_time=value(part.N_PWM_MIN) * period if stretched else 0.2e-6,
            loop_gain=value(part.G_M) * value(part.A_COMP),
            law=_LAW,
        )

    def wire(self, c: Circuit) -> None:
        design, faults = self.design, Faults(c, self.design)
        c.comment("Supply and control pins")
        stimuli.drive(c, design, "supply.vin", "vin", rise=design.supply.rise)
        for name in ("adim", "vls", "en", "pwm"):
            stimuli.drive(c, design, f"pins.{name}", name)
        for pin, ohms in (("iset", design.pins.riset), ("fsw", design.pins.rfsw)):
            c.resistor(pin, pin, GROUND, ohms)
            faults.short(f"{pin}_short", pin, GROUND)
        c.capacitor("vdd", "vdd", GROUND, design.pins.cvdd)
        c.capacitor("vldo", "vldo", GROUND, design.pins.cvldo)
        c.resistor("pgood", "vldo", "pgood", _PGOOD_PULL_UP)
        nets = {"VIN": c.ammeter("ichip", "vin", "vin_pin")} | self.sink_nets(unused=GROUND)
        c.chip(self.chip, self.package, nets, self.overrides)
        self.wire_boost(c)

    def average(self, c: Circuit) -> None:
        average_chip(c)
        self.average_boost(c, self.value(part.T_DELAY))

    def faults(self) -> Mapping[str, Fault]:
        return FAULTS | {
            f"{pin}_short": Fault(f"{pin.upper()} is shorted to ground", "") for pin in ("iset", "fsw")
        }

    def converters(self) -> list[Converter]:
        return [self.boost_converter({"pgood": "V"})]

    def predict(self, converter: Converter) -> Prediction:
        return self.predict_boost(converter)

    def measure_extras(self, converter: Converter, waves: Waveforms, window: Window) -> dict[str, float]:
        return self.measure_boost(waves, window)

    def rules(self) -> list[Check]:
        pins, chip, recommended = self.design.pins, self.controller, "the sheet's recommended range"
        checks = [
            between("sheet.vin", self.vin, 8.5, 36, "V", recommended),
            between("sheet.adim", pins.adim, 0.9, 2.4, "V", recommended),
            between(
                "sheet.sink_current",
                self._set_current,
                0.09,
                0.24,
                "A",
                "what one sink can carry; tie two for more",
            ),
            between("sheet.frequency", 1 / chip.period, 100e3, 500e3, "Hz", recommended),
            between("sheet.vls", pins.vls, 1, 3, "V", recommended),
            between(
                "sheet.ambient", self.design.simulation.ambient, *self.ambient_range, "degC", recommended
            ),
        ]
        if chip.dimming:
            checks.append(
                between("sheet.pwm_frequency", 1 / chip.dimming.period, 100, 2e3, "Hz", recommended)
            )
        return checks + self.boost_rules(short_level=self._short_level)

    def measured_rules(self, measured: Mapping[str, float]) -> list[Check]:
        if "boost.dissipation" not in measured:
            return []
        return [
            self.junction_check(
                measured["boost.dissipation"], self.value(part.T_SD), "the chip shuts down above this"
            )
        ]

    def warnings(self) -> list[str]:
        trip = self.controller.ovp * self.boost.divider
        if trip <= 65:
            return []
        return [
            f"The over-voltage level, {show(trip, 'V')}, is above the 65 V that FB can take from a shorted string."
        ]

    def story(self, waves: Waveforms) -> list[StoryLine]:
        release, value = self.value(part.V_UVLO), self.value
        moments = [
            moment
            for moment in lockouts(
                waves["vdd"], "VDD", release=release, lock=release - value(part.V_UVLO_HYS)
            )
            if waves["en"].at(moment.time) > value(part.V_EN)
        ]
        open_level = value(part.R_OPEN) * self._set_current
        moments += string_story(self, waves, open_level=open_level, short_level=self._short_level)
        dropped = [moment.time for moment in moments if moment.protection.endswith("string protection")]
        for time in (waves["vldo"] - waves["pgood"]).rises(2.0):
            if any(abs(time - drop) < 50e-6 for drop in dropped):
                moments.append(StoryLine(time, "PGOOD goes low, until EN or the supply is cycled."))
            elif waves["gate"].between(time + 1e-6, min(time + 50e-6, waves.end + 2e-6)).max() < 1:
                moments.append(
                    StoryLine(time, "PGOOD goes low, and the gate and the sinks stop.", "thermal shutdown")
                )
        return moments + self._abnormal_pins(waves)

    def _abnormal_pins(self, waves: Waveforms) -> list[StoryLine]:
        """A pin past its level while the chip is powered, confirmed by a silent gate."""
        moments, vdd = [], waves["vdd"]
        for pin, level, sign, name in (
            ("ovp", part.V_SBDOPEN, -1, "open-diode protection"),
            ("iset", part.V_ISET_LOW, -1, "ISET protection"),
            ("fsw", part.V_FSW_LOW, -1, "FSW protection"),
            ("adim", part.V_ADIM_HIGH, 1, "ADIM protection"),
        ):
            for start, end in (waves[pin] * sign).spans_above(sign * self.value(level)):
                start = max([start, *(vdd.between(start, end).rises(self.value(part.V_UVLO))[:1])])
                middle = (start + end) / 2
                powered = vdd.at(middle) > self.value(part.V_UVLO) and waves["en"].at(middle) > self.value(
                    part.V_EN
                )
                if end - start > 20e-6 and powered and waves["gate"].between(middle, end).max() < 1:
                    where = f"{'above' if sign > 0 else 'under'} {show(self.value(level), 'V')}"
                    text = f"{pin.upper()} is {where}, and the gate stays off."
                    moments.append(StoryLine(start, text, name))
                    break
        return moments

    def start_delay(self) -> float:
        charging = self.design.pins.cvdd * self.value(part.V_UVLO) / self.value(part.I_VDD)
        return self.design.supply.rise + charging + self.value(part.T_CHECK)

    def quick_start(self) -> dict[str, float]:
        return {part.T_SS.name: QUICK_CYCLES / part.F_SS_TEST}

    def soft_start(self, converter: Converter) -> float:
        return self.value(part.T_SS) * part.F_SS_TEST * converter.period

    def settling_time(self) -> float:
        duty = self.controller.duty
        return self.soft_start(self.converters()[0]) + self.loop_time() / duty

    def response_time(self, fault: Event) -> float:
        duty = self.controller.duty
        counting = self.value(part.N_SCP) * self.controller.period * (fault.fault == "led_short")
        return (counting + self.loop_time()) / duty if str(fault.fault).startswith("led_") else 1e-3

    @property
    def _set_current(self) -> float:
        return self.value(part.K_ISET) * self.design.pins.adim / self.design.pins.riset

    @property
    def _short_level(self) -> float:
        return self.value(part.A_LED_SHORT) * self.design.pins.vls


BOARD = Map3242Board
