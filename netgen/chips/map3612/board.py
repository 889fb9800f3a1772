"""The MAP3612's application circuit: a low-side buck for each channel."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np
from pydantic import Field

from behavioral.parts import map3612 as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch, average_chip
from netgen.boards.board import Board, Fault
from netgen.boards.faults import STAGE_FAULTS, Faults
from netgen.boards.protections import lockouts, pauses, short_circuits
from netgen.boards.topologies import PowerStage, buck
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.design.devices import Led
from netgen.design.fields import Level, Ohms, Section, Volts
from netgen.design.schema import BusAndVcc, Design, Event, Pwm, Signal
from netgen.measure.settling import turn_ons
from netgen.theory.constant_off_time import ConstantOffTime
from netgen.theory.prediction import Prediction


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

    supply: BusAndVcc
    pins: Pins
    channel: list[Channel] = Field(min_length=1, max_length=2)


class Map3612Board(Board[Map3612Design]):
    chip = part.CHIP
    design_type = Map3612Design

    def wire(self, c: Circuit) -> None:
        design = self.design
        c.comment("Supplies and control pins")
        for name in ("vin", "vcc"):
            stimuli.drive(c, design, f"supply.{name}", name, rise=design.supply.rise)
        for name in ("adim", "mode", "sel"):
            stimuli.drive(c, design, f"pins.{name}", name)
        unused = {"PWM2": GROUND, "CS2": GROUND} if len(design.channel) == 1 else {}
        c.chip(self.chip, self.package, unused, self.overrides)
        for n, channel in enumerate(design.channel, 1):
            c.comment(f"Channel {n}")
            stimuli.drive(c, design, f"channel.{n}.pwm", f"pwm{n}")
            c.resistor(f"toff{n}", f"toff{n}", GROUND, channel.rtoff)
            self._stage(c, n)

    def _stage(self, c: Circuit, n: int) -> None:
        channel, faults = self.design.channel[n - 1], Faults(c, self.design, n)
        cathode = buck(c, faults, channel, HIGH_VOLTAGE_MOSFET, FAST_DIODE, gate=f"gate{n}", sense=f"cs{n}")
        faults.string(channel.led, "vin", cathode)

    def average(self, c: Circuit) -> None:
        average_chip(c)
        for n, channel in enumerate(self.design.channel, 1):
            Switch(c, n, self._current(channel), self.design.supply.vcc).average(
                {"T_OFF": self._off_time(channel)}
            )

    def faults(self) -> Mapping[str, Fault]:
        return STAGE_FAULTS

    def converters(self) -> list[Converter]:
        converters = []
        for n, channel in enumerate(self.design.channel, 1):
            lit = stimuli.steady_volts(channel.pwm) > self.value(part.V_PWM)
            converters.append(
                Converter(
                    n,
                    f"Channel {n}",
                    gate=f"gate{n}",
                    switch=f"sw{n}",
                    period=self._off_time(channel) + min(self._on_time(channel), self.value(part.T_ON_MAX)),
                    inductors=(f"il{n}",),
                    output=f"vout{n}",
                    targets={f"iled{n}": self._current(channel) if lit else 0.0},
                    dimming=stimuli.dimming(channel.pwm, f"pwm{n}") if lit else None,
                    plotted={f"cs{n}": "V", f"pwm{n}": "V", "flt": "V"},
                    averaged=self.averaged,
                )
            )
        return converters

    def predict(self, converter: Converter) -> Prediction:
        n, supply = converter.number, self.design.supply
        channel = self.design.channel[n - 1]
        if not converter.targets[f"iled{n}"] or supply.vcc < self.value(part.V_UVLO) - self.value(
            part.V_UVLO_HYS
        ):
            return Prediction(out_of_range="the channel is switched off")
        stage = Circuit()
        stage.voltage("in", "vin", GROUND, supply.vin)
        self._stage(stage, n)
        return ConstantOffTime(
            stage,
            converter,
            sense=f"cs{n}",
            reference=self.value(part.A_V) * self.design.pins.adim,
            off_time=self._off_time(channel),
            on_times=(self.value(part.T_ON_MIN), self.value(part.T_ON_MAX)),
            gate_volts=supply.vcc,
            gate_ohms=tuple(self.value(edge) / 2.2e-9 + channel.rgate for edge in (part.T_RISE, part.T_FALL)),
            soft_cycles=self.value(part.N_SOFT_PWM),
        ).predict()

    def rules(self) -> list[Check]:
        design, recommended = self.design, "the sheet's recommended operating range"
        checks = [
            between("sheet.vcc", design.supply.vcc, 8.5, 18, "V", recommended),
            between("sheet.adim", design.pins.adim, 0.5, 3, "V", recommended),
            between("sheet.ambient", design.simulation.ambient, *self.ambient_range, "degC", recommended),
        ]
        shortest, longest = self.value(part.T_ON_MIN), self.value(part.T_ON_MAX)
        for n, channel in enumerate(design.channel, 1):
            headroom = design.supply.vin - channel.led.voltage(self._current(channel))
            checks.append(
                between(
                    f"sheet.headroom{n}", headroom, 0, None, "V", "a buck's supply must exceed its string"
                )
            )
            if headroom > 0:
                basis = "the on-time that the string needs must be one that the chip can make"
                checks.append(
                    between(f"sheet.on_time{n}", self._on_time(channel), shortest, longest, "s", basis)
                )
            basis = "the resistor on TOFF must not ask for less than the shortest off-time"
            asked = channel.rtoff / part.R_TOFF_TEST * self.value(part.T_OFF)
            checks.append(between(f"sheet.off_time{n}", asked, self.value(part.T_OFF_MIN), None, "s", basis))
            if self._duty_limit() and isinstance(channel.pwm, Pwm) and channel.pwm.switching:
                basis = "with MODE low, the PWM duty must stay under the over-duty level"
                checks.append(
                    between(f"sheet.duty{n}", channel.pwm.duty, None, self._duty_limit(), "", basis)
                )
        return checks

    def warnings(self) -> list[str]:
        warnings = []
        for converter, channel in zip(self.converters(), self.design.channel, strict=True):
            if self._duty_limit() and any(converter.targets.values()) and not converter.dimming:
                warnings.append(
                    f"{converter.title}: MODE is low or floating and PWM is always high, so over-duty protection "
                    f'stops it after {show(self.value(part.T_OD_LEVEL), "s")}. Set pins.mode = "high".'
                )
            likely = self.value(part.T_ON_MAX) * self.design.pins.adim / 3
            if likely < self._on_time(channel) <= self.value(part.T_ON_MAX):
                warnings.append(
                    f"{converter.title} needs an on-time of {show(self._on_time(channel), 's')}. The real chip's "
                    f"limit falls with ADIM, perhaps to {show(likely, 's')} here; the model keeps it constant."
                )
        return warnings

    def story(self, waves: Waveforms) -> list[StoryLine]:
        release = self.value(part.V_UVLO)
        moments = lockouts(waves["vcc"], "VCC", release=release, lock=release - self.value(part.V_UVLO_HYS))
        text = "FLT goes high and latches, and both gates stop. The system must now cut the bus: the chip cannot."
        moments += [StoryLine(time, text, "drain-source short detection") for time in waves["flt"].rises(2.0)]
        for converter in self.converters():
            moments += self._silences(converter, waves)
        return moments

    def _silences(self, converter: Converter, waves: Waveforms) -> list[StoryLine]:
        """A gate that stops while nothing tells it to was stopped by a short circuit, or else by over-duty."""
        n = converter.number
        pulses, cs, pwm = turn_ons(converter, waves, 0, waves.end), waves[f"cs{n}"], waves[f"pwm{n}"]
        shorts, moments = [], []
        for rise, fall, resumed in pauses(pulses, waves.end, 2 * converter.period):
            level = self.value(part.A_VSCP) * np.clip(
                waves["adim"].at(fall), part.ADIM_LOW, part.ADIM_SCP_HIGH
            )
            peak = cs.between(min(rise + 0.9 * self.value(part.T_LEB), fall), fall).max()
            quiet = resumed or waves.end
            asked = pwm.between(fall, quiet).spans_above(self.value(part.V_PWM))
            ignored = asked[asked[:, 1] - asked[:, 0] > 2 * converter.period]
            if peak > 0.98 * level and (resumed is None or resumed - fall > 0.9 * self.value(part.T_RESTART)):
                shorts.append((fall, peak, level))
            elif len(ignored) and self._over_duty_can_act(waves, ignored[0, 0] + converter.period):
                text = f"GATE{n} stays low although PWM{n} is high, because the PWM duty is too long."
                moments.append(StoryLine(ignored[0, 0], text, "over-duty protection", n))
                moments += (
                    [StoryLine(resumed, f"A recheck passes, and GATE{n} switches again.")] if resumed else []
                )
        return moments + short_circuits(shorts, f"CS{n}", f"GATE{n}", n)

    def _over_duty_can_act(self, waves: Waveforms, time: float) -> bool:
        powered = waves["vcc"].at(time) > self.value(part.V_UVLO)
        return powered and waves["mode"].at(time) < self.value(part.V_MODE) and waves["flt"].at(time) < 2.0

    def start_delay(self) -> float:
        return self.design.supply.rise + self.value(part.T_START)

    def settling_time(self) -> float:
        times = []
        for converter, channel in zip(self.converters(), self.design.channel, strict=True):
            amperes = max(self._current(channel), 1e-3)
            charging = 2 * channel.cout * channel.led.voltage(amperes) / amperes
            averaged = max(converter.period - self._off_time(channel) - self.value(part.T_LEB), 100e-9)
            loop = self.value(part.T_AVERAGE) * converter.period / averaged
            filtering = channel.cout * channel.led.slope(amperes)
            times.append(charging + 12 * (loop + filtering) + 60 * converter.period)
        return max(times)

    def response_time(self, fault: Event) -> float:
        return 2.5 * self.value(part.T_RESTART)

    def _current(self, channel: Channel) -> float:
        return self.value(part.A_V) * self.design.pins.adim / channel.rcs

    def _off_time(self, channel: Channel) -> float:
        return max(channel.rtoff / part.R_TOFF_TEST * self.value(part.T_OFF), self.value(part.T_OFF_MIN))

    def _on_time(self, channel: Channel) -> float:
        """By volt-second balance, with the resistors' drops alone."""
        amperes = self._current(channel)
        falling = channel.led.voltage(amperes) + amperes * channel.winding
        rising = self.design.supply.vin - falling - amperes * channel.rcs
        return self._off_time(channel) * falling / max(rising, 1e-3)

    def _duty_limit(self) -> float | None:
        pins = self.design.pins
        if stimuli.steady_volts(pins.mode) > self.value(part.V_MODE):
            return None
        return self.value(
            part.D_OD1 if stimuli.steady_volts(pins.sel) > self.value(part.V_SEL) else part.D_OD2
        )


BOARD = Map3612Board
