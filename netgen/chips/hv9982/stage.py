"""One HV9982 channel: a boost, a SEPIC or a buck."""

import math
from dataclasses import replace
from typing import Any

from behavioral.parts import hv9982 as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch
from netgen.boards.faults import STAGE_FAULTS, Faults, answered
from netgen.boards.injection import InjectionPoint, held_on
from netgen.boards.precharge import Precharge
from netgen.boards.protections import LOCKOUT
from netgen.boards.stage import LoopStage
from netgen.chips.hv9982.design import Channel, Hv9982Design
from netgen.chips.hv9982.setup import Setup
from netgen.chips.hv9982.wiring import LosslessValues, wire_stage
from netgen.circuit.components import GROUND, Circuit, Component
from netgen.circuit.converter import Converter, Dimming
from netgen.core.checks import Check, between
from netgen.core.units import show
from netgen.design.schema import Event, Pwm
from netgen.spice.characterise import conduction
from netgen.theory.conditions import edge_ohms
from netgen.theory.cut.taps import Taps, held_at, level, unkeyed
from netgen.theory.fixed_frequency import DiodeConverter, Regulation, beyond_limit
from netgen.theory.loop.control import Control, Transconductance
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit
from netgen.theory.prediction import Prediction
from netgen.theory.start import boost_point
from netgen.theory.wired import Wired

_LAW = (
    ("The amplifier integrates until the mean of FDBK equals REF", r"I_{led} = \frac{V_{ref}}{R_{fb}}"),
    ("The clock sets the period", r"T = \frac{12}{f_{clk}}"),
)
_MAX_DUTY = (part.DIVIDER - 1) / part.DIVIDER
_QUICK_WAIT = 25e-6  # on SKIP, in a start that is cut short
_QUICK_SKIP = 47e-12


class ChannelStage(LoopStage):
    setup: Setup
    design: Hv9982Design
    loop_ratings = (part.G_M,)
    faults = (
        STAGE_FAULTS
        | answered(STAGE_FAULTS, "led_open", {"over-voltage protection": "chip"})
        | answered(STAGE_FAULTS, "led_short", {"short-circuit protection": "chip"})
    )

    @property
    def channel(self) -> Channel:
        return self.design.channel[self.number - 1]

    def wire(self, c: Circuit) -> None:
        n, channel = self.number, self.channel
        c.comment(f"Channel {n}: {channel.topology}")
        with c.keys_in(f"channel.{n}"):
            self._controls(c, n, channel)
            wire_stage(c, Faults(c, self.design, n), channel)

    def _controls(self, c: Circuit, n: int, channel: Channel) -> None:
        if self.setup.analog_dimming and isinstance(channel.pwm, Pwm):
            problem = "with S1 high the pin takes 0 to 2 V, not pulses; give a voltage, or set pins.s1 low"
            raise self.design.error(f"channel.{n}.pwm", problem)
        stimuli.drive(c, self.design, f"channel.{n}.pwm", f"pwmd{n}")
        stimuli.drive(c, self.design, f"channel.{n}.ref", f"ref{n}")
        c.capacitor(f"c{n}", f"comp{n}", GROUND, channel.cc, key="cc")
        if channel.rz and channel.cz:
            c.resistor(f"z{n}", f"comp{n}", f"zero{n}", channel.rz, key="rz")
            c.capacitor(f"z{n}", f"zero{n}", GROUND, channel.cz, key="cz")
        if channel.csc and channel.rsc:
            c.resistor(f"sc{n}", "vdd", f"cs{n}", channel.rsc, key="rsc")
            c.capacitor(f"sc{n}", f"cs{n}", f"source{n}", channel.csc, key="csc")

    def average(self, c: Circuit) -> None:
        n, channel = self.number, self.channel
        estimate = LosslessValues.of(channel, self.supply)
        switch = Switch(c, n, estimate.amperes, self.setup.vdd)
        blocked = {"boost": channel.volts, "buck": 0.0, "sepic": channel.volts}[channel.topology]
        blocked += self.supply * (channel.topology != "boost")
        values = switch.edges(blocked, self._gate_ohms(channel), self.value(part.T_DELAY))
        if channel.csc:
            c.swap(c.find("capacitor", f"sc{n}"))
            values |= {"C_SLOPE": channel.csc, "R_SLOPE": self.value(part.R_DIS)}
        switch.average({"F_SW": 1 / self.setup.period} | values, {"CS": f"cs{n}"})

    def describe(self) -> Converter:
        n, channel = self.number, self.channel
        duty, dimming = self._brightness(n, channel)
        return Converter(
            n,
            f"Channel {n} ({channel.topology})",
            gate=f"gate{n}",
            switch=f"sw{n}",
            period=self.setup.period,
            inductors=(f"il{n}", f"il{n}b") if channel.topology == "sepic" else (f"il{n}",),
            output=f"vout{n}",
            targets={f"iled{n}": channel.amperes if duty else 0.0},
            dimming=dimming,
            plotted={f"{pin}{n}": "V" for pin in ("comp", "flt", "ovp")} | {"skip": "V"},
            averaged=self.design.simulation.averaged,
        )

    def idle(self) -> Prediction | None:
        n, channel, converter, vin = self.number, self.channel, self.converter, self.supply
        if not converter.targets[f"iled{n}"] or self.setup.vdd < self.value(part.UVLO):
            return Prediction(out_of_range="the channel is switched off")
        if channel.topology == "boost" and channel.volts <= vin:
            return Prediction(out_of_range="a boost cannot regulate a string that is below its supply")
        return None

    def wired(self) -> Wired:
        n, channel, stage = self.number, self.channel, Circuit()
        stage.voltage("in", "vin", GROUND, self.supply)
        wire_stage(stage, Faults(stage, self.design, n), channel)
        load = {
            f"led{n}": conduction(stage.value("led", f"{n}"), channel.amperes),
            f"mosfetcut{n}": conduction(stage.value("mosfet", f"cut{n}"), channel.amperes, self.setup.vdd),
        }
        return Wired.plain(stage, n, load, channel.rgate)

    def taps(self) -> Taps:
        n, vdd = self.number, self.setup.vdd
        settings = {
            f"REF{n}": level(f"channel.{n}.ref"),
            f"PWMD{n}": level(f"channel.{n}.pwm"),
            "EN": level("pins.en"),
            "CLK": unkeyed,
        }
        discharge = Component("discharge", f"{n}", (f"CS{n}", GROUND), self.value(part.R_DIS))
        return Taps(
            {f"fdbk{n}": (f"FDBK{n}",), f"cs{n}": (f"CS{n}",)},
            settings,
            f"GATE{n}",
            vdd,
            [held_at("VDD", vdd), held_at(f"FLT{n}", vdd), discharge],
            regulated=[f"fdbk{n}"],
            closed=[f"cut{n}"],
        )

    def law(self, stage: Wired) -> Prediction:
        n, channel, converter, period = self.number, self.channel, self.converter, self.setup.period
        held = (f"fdbk{n}", channel.ref) if stage.own else (f"iled{n}", channel.amperes)
        on_times = self.value(part.T_BLANK) + self.value(part.T_DELAY), _MAX_DUTY * period
        prediction = DiodeConverter(
            stage,
            converter,
            Regulation(*held, period, on_times),
            amperes=LosslessValues.of(channel, self.supply).amperes,
            gate_volts=self.setup.vdd,
            gate_ohms=edge_ohms(self.value(part.T_RISE), self.value(part.T_FALL)),
            law=_LAW,
            edge_time=self.value(part.T_RISE_FAULT) + self.value(part.T_FALL_FAULT),
            ground_referred=channel.topology != "buck",
            watched=[f"cs{n}"] * stage.own,
        ).predict()
        if (waves := prediction.waves) is None:
            return prediction
        on_time = prediction.cycle[0][1]
        if stage.own:
            peak = waves[f"cs{n}"].at(0.999 * on_time)
        else:
            peak = sum(waves[x].max() for x in converter.inductors) * channel.rcs + self._ramp(
                channel, on_time
            )
        limited = beyond_limit(peak, self.setup.cs_limit)
        return Prediction(out_of_range=limited, law=_LAW) if limited else prediction

    def rules(self) -> list[Check]:
        n, channel = self.number, self.channel
        vin, estimate = self.supply, LosslessValues.of(channel, self.supply)
        checks = [
            between(f"sheet.ref{n}", channel.ref, 0, 1.25, "V", "the recommended range of REF"),
            between(
                f"sheet.ovp{n}",
                channel.volts,
                None,
                self._trip,
                "V",
                "the string must be below the over-voltage level",
            ),
        ]
        if channel.topology != "sepic":
            low, high, side = (vin, None, "above") if channel.topology == "boost" else (None, vin, "below")
            basis = f"a {channel.topology}'s string must be {side} its supply"
            checks.append(between(f"sheet.string{n}", channel.volts, low, high, "V", basis))
        if checks[-1].passed:
            if channel.topology == "boost" and vin:
                amperes, duty = boost_point(vin, channel.volts, channel.amperes, channel.winding, channel.rcs)
                estimate = replace(estimate, amperes=amperes, duty=duty)
            on_time = estimate.duty * self.setup.period
            half = min(estimate.rise * on_time / 2, estimate.amperes)
            on_time = min(on_time, math.sqrt(2 * estimate.amperes * on_time / estimate.rise))  # if it empties
            peak = max(estimate.amperes + half, estimate.rise * on_time) * channel.rcs + self._ramp(
                channel, on_time
            )
            basis = "the peak on CS, with the slope network's ramp, must stay under (VDD − 1 V) / 13"
            checks.append(between(f"sheet.current_limit{n}", peak, None, self.setup.cs_limit, "V", basis))
            checks.append(
                between(
                    f"sheet.duty{n}", on_time / self.setup.period, None, _MAX_DUTY, "", "the longest duty"
                )
            )
        return checks

    def calls_for(self) -> dict[str, bool]:
        return {LOCKOUT: self.setup.vdd < self.value(part.UVLO) + self.value(part.UVLO_HYST)}

    def start_doubt(self) -> str:
        """COMP integrates the whole error until the string lights, and has then asked for too much."""
        channel, vin, amperes = self.channel, self.supply, max(self.channel.amperes, 1e-6)
        climb, estimate = (
            max(channel.volts - vin * (channel.topology == "boost"), 0.0),
            LosslessValues.of(channel, vin),
        )
        rate, on_time = self._loop_gain / (channel.cc + (channel.cz or 0)), estimate.duty * self.setup.period
        peak = (self.setup.cs_limit - self._ramp(channel, on_time)) / channel.rcs
        allowed = max(peak - estimate.rise * on_time / 2, peak / 2) / max(estimate.amperes, 1e-6)
        overshoot = min(math.sqrt(2 * rate * channel.cout * climb / amperes), allowed)
        volts = channel.led.voltage(overshoot * amperes) + overshoot * channel.ref
        if overshoot > self.value(part.G_SC) or volts > self._trip:
            return "COMP may wind up while the output charges, and trip a protection"
        return ""

    def warnings(self) -> list[str]:
        n, channel, warnings = self.number, self.channel, []
        ohms, farads = channel.damper
        if farads and channel.cdamp is None:
            warnings.append(
                f"Channel {n}: the SEPIC is given a damper that the design does not name: Rdamp{n}, "
                f"{show(ohms, 'ohm')}, in series with Cdamp{n}, {show(farads, 'F')}, across its coupling capacitor. "
                "Fit it and give rdamp and cdamp, or set cdamp = 0 to run without it."
            )
        elif farads and channel.rdamp is None:
            warnings.append(
                f"Channel {n}: cdamp is given a series resistor that the design does not name: Rdamp{n}, "
                f"{show(ohms, 'ohm')}. Fit it, and give rdamp."
            )
        if channel.topology == "buck" and not self.design.circuit.file:
            warnings.append(
                f"Channel {n}: the buck's string hangs from the supply, so FDBK, OVP and FLT are given ideal level "
                "shifters. A real board needs its own, with their errors and delays."
            )
        discharge = 3 * ((channel.rz or 0) * (channel.cz or 0) + self.value(part.R_COMP_DIS) * channel.cc)
        if discharge > self.setup.hiccup:
            warnings.append(
                f"Channel {n}: COMP needs {show(discharge, 's')} to discharge, and the hiccup time is only "
                f"{show(self.setup.hiccup, 's')}, so a restart is not soft. Raise pins.cskip."
            )
        return warnings

    def quick_start(self) -> dict[str, float]:
        return {part.I_HC.name: self.value(part.I_HC) * max(self.setup.hiccup / _QUICK_WAIT, 1)}

    def waits_again(self, event: Event) -> bool:
        return True  # any protection starts the hiccup timer

    def precharges(self, out: float, comp: float | None, running: float) -> list[Precharge]:
        n, channel = self.number, self.channel
        network = {f"comp{n}": channel.cc, f"zero{n}": channel.cz}
        return super().precharges(out, comp, running) + [
            Precharge(net, farads, comp or 0.0) for net, farads in network.items() if farads
        ]

    def settling_time(self) -> float:
        n, channel = self.number, self.channel
        amperes, farads = max(channel.amperes, 1e-3), channel.cc + (channel.cz or 0)
        gm = self.value(part.G_M)
        slewing = (
            farads * self.setup.vdd / (gm * amperes * channel.rfb) + channel.cout * channel.volts / amperes
        )
        filtering = channel.cout * (channel.led.slope(amperes) + channel.rfb)
        lit = self._brightness(n, channel)[0] or 1
        return (slewing + 12 * (farads / self._loop_gain + filtering) + 40 * self.setup.period) / lit

    def response_time(self, fault: Event) -> float:
        return 1.2 * self.setup.hiccup + 0.3e-3

    def control(self, orbit: Orbit) -> Control:
        value, channel = self.value, self.channel
        amplifier = Transconductance(
            value(part.G_M),
            value(part.C_COMP),
            channel.cc,
            channel.rz,
            channel.cz,
            value(part.A_V) / value(part.G_M),
        )
        slope, discharge = 0.0, Control.discharge
        if channel.csc and channel.rsc:
            sensed = channel.rcs * orbit.current().max()
            # The resistor has VDD less the pin's voltage across it, and the ramp is a part of that voltage.
            slope = (self.setup.vdd - sensed) / (channel.rsc * channel.csc + orbit.on_time)
            discharge = value(part.R_DIS) * channel.csc
        return Control(
            f"fdbk{self.number}" if self.own else f"iled{self.number}",
            1.0 if self.own else channel.rfb,
            amplifier,
            gain=1 / value(part.K_CS),
            zero=0.0,
            sense=channel.rcs,
            slope=slope,
            delay=value(part.T_DELAY) + value(part.T_FALL),
            discharge=discharge,
        )

    def held(self) -> dict[str, Any]:
        model = self.quick_start() | {
            part.V_COMP_DROP.name: 1e-3
        }  # the current limit, as high as COMP can go
        pwm = "high" if self.setup.analog_dimming else held_on(self.channel.pwm)
        inputs = {f"channel.{self.number}.pwm": pwm, "pins.s1": "low", "supply.rise": 0.0}
        return inputs | {f"model.{name}": x for name, x in model.items()}

    def rested(self) -> dict[str, Any]:
        return {f"channel.{self.number}.pwm": "low"}

    def loop_pins(self) -> dict[str, list[str]]:
        n = self.number
        return {f"COMP{n}": [f"Cc{n}", f"Cz{n}"], f"CS{n}": [f"Csc{n}"], f"FDBK{n}": []}

    def alone(self) -> dict[str, Any]:
        """The channel takes the place of channel 1, since all three are alike."""
        return {
            "channel": [self.design.written()["channel"][self.number - 1]],
            "channel.1.pwm": "high" if self.setup.analog_dimming else held_on(self.channel.pwm),
            "pins.s1": "low",
            "pins.cskip": _QUICK_SKIP,
            "supply.rise": 0.0,
            f"model.{part.V_COMP_DROP.name}": 1e-3,  # the current limit, as high as COMP can go
        }

    def injection(self, loop: Loop) -> InjectionPoint:
        running = 1.5 * self.setup.start_delay()
        return InjectionPoint(
            self.converter,
            self.design.circuit.pin_net(f"FDBK{self.number}", f"fdbk{self.number}"),
            [("chip", f"FDBK{self.number}")],
            "between the LED current's sense voltage and FDBK",
            reach=0.5 * self.channel.ref,  # short-circuit protection acts at twice REF
            running=running,
            precharges=self.precharges(
                loop.orbit.waves[loop.orbit.output].mean(), loop.sampled.comp(), running
            ),
        )

    @property
    def _trip(self) -> float:
        """The output's over-voltage level."""
        return self.value(part.V_OVP) * (1 + self.channel.rovp_top / self.channel.rovp_bottom)

    @property
    def _loop_gain(self) -> float:
        """The current into COMP for each volt that it is from its steady level."""
        channel, amperes = self.channel, max(self.channel.amperes, 1e-3)
        carried = max(LosslessValues.of(channel, self.supply).amperes, 1e-3)
        return self.value(part.G_M) * channel.rfb * amperes / carried / (self.value(part.K_CS) * channel.rcs)

    def _gate_ohms(self, channel: Channel) -> tuple[float, ...]:
        return tuple(self.value(edge) / 2.2e-9 + channel.rgate for edge in (part.T_RISE, part.T_FALL))

    def _ramp(self, channel: Channel, on_time: float) -> float:
        """What the slope network adds to CS by the end of an on-time."""
        if not (channel.csc and channel.rsc):
            return 0.0
        return self.setup.vdd / channel.rsc * (self.value(part.R_DIS) + on_time / channel.csc)

    def _brightness(self, n: int, channel: Channel) -> tuple[float, Dimming | None]:
        """The share of the time for which a channel is lit, and its pulses if it is not 0 or 1."""
        volts = stimuli.steady_volts(channel.pwm)
        if stimuli.steady_volts(self.design.pins.en) < self.value(part.V_EN):
            return 0.0, None
        if not self.setup.analog_dimming:
            dimming = stimuli.dimming(channel.pwm, f"pwmd{n}")
            return (
                (0.0, None)
                if volts < self.value(part.V_PWMD)
                else (dimming.duty if dimming else 1.0, dimming)
            )
        share = (volts / self.value(part.V_RAMP) - part.RAMP_MARGIN) / (1 - 2 * part.RAMP_MARGIN)
        duty = min(max(1 - share if self.setup.analog_dimming == "inverted" else share, 0.0), 1.0)
        period = (self.design.pins.cramp + part.PIN_CAPACITANCE) / self.value(part.K_RAMP)
        return duty, Dimming(period, duty, f"flt{n}", self.setup.vdd / 2) if 0 < duty < 1 else None
