"""The HV9982's application circuit: a boost, a SEPIC or a buck on each channel."""

import math
from collections.abc import Mapping

from behavioral.blocks.averaged import HERTZ_A_VOLT
from behavioral.parts import hv9982 as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch, average_chip
from netgen.boards.board import Board, Fault
from netgen.boards.faults import STAGE_FAULTS, Faults
from netgen.boards.precharge import Precharge
from netgen.boards.protections import lockouts, repeats
from netgen.chips.hv9982.design import Channel, Hv9982Design
from netgen.chips.hv9982.wiring import Estimate, wire_stage
from netgen.circuit.components import GROUND, Circuit, Component, Pulse
from netgen.circuit.converter import Converter, Dimming
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.design.schema import LOGIC_HIGH, Event, Pwm
from netgen.spice.characterise import conduction
from netgen.theory.fixed_frequency import DiodeConverter, Regulation, beyond_limit
from netgen.theory.prediction import Prediction

_LAW = (
    ("The amplifier integrates until the mean of FDBK equals REF", r"I_{led} = \frac{V_{ref}}{R_{fb}}"),
    ("The clock sets the period", r"T = \frac{12}{f_{clk}}"),
)
_MAX_DUTY = (part.DIVIDER - 1) / part.DIVIDER
_QUICK_WAIT = 25e-6  # on SKIP, in a start that is cut short


class Hv9982Board(Board[Hv9982Design]):
    chip = part.CHIP
    design_type = Hv9982Design
    ambient_range = (-40.0, 125.0)

    def wire(self, c: Circuit) -> None:
        design, supply = self.design, self.design.supply
        c.comment("Supplies, clock and control pins")
        stimuli.drive(c, design, "supply.vin", "vin", rise=supply.rise)
        nets = {f"VDD{n}": "vdd" for n in part.CHANNELS}
        if supply.vdd is not None:
            stimuli.drive(c, design, "supply.vdd", "vdd", rise=supply.rise)
            nets["VIN"] = "vin_open"
        elif any("vdd" in event.changes for event in design.event):
            raise design.error("supply.vdd", "an event changes it, so it needs a first value; add one")
        c.capacitor("vdd", "vdd", GROUND, supply.cvdd)
        period = 1 / design.pins.clk
        c.voltage("clk", "clk", GROUND, Pulse(0, LOGIC_HIGH, period, period / 2, 0, min(50e-9, period / 6)))
        for name in ("en", "s1", "s2"):
            stimuli.drive(c, design, f"pins.{name}", name)
        c.capacitor("skip", "skip", GROUND, design.pins.cskip)
        c.capacitor("ramp", "ramp", GROUND, design.pins.cramp)
        for n in part.CHANNELS[len(design.channel) :]:
            nets |= {f"{pin}{n}": GROUND for pin in ("PWMD", "CS", "FDBK", "REF", "OVP")}
            nets |= {f"PWMD{n}": "vdd"} if self._analog_dimming == "inverted" else {}
        c.chip(self.chip, self.package, nets, self.overrides)
        for n, channel in enumerate(design.channel, 1):
            c.comment(f"Channel {n}: {channel.topology}")
            self._controls(c, n, channel)
            wire_stage(c, Faults(c, design, n), channel)

    def _controls(self, c: Circuit, n: int, channel: Channel) -> None:
        if self._analog_dimming and isinstance(channel.pwm, Pwm):
            problem = "with S1 high the pin takes 0 to 2 V, not pulses; give a voltage, or set pins.s1 low"
            raise self.design.error(f"channel.{n}.pwm", problem)
        stimuli.drive(c, self.design, f"channel.{n}.pwm", f"pwmd{n}")
        stimuli.drive(c, self.design, f"channel.{n}.ref", f"ref{n}")
        c.capacitor(f"c{n}", f"comp{n}", GROUND, channel.cc)
        if channel.rz and channel.cz:
            c.resistor(f"z{n}", f"comp{n}", f"zero{n}", channel.rz)
            c.capacitor(f"z{n}", f"zero{n}", GROUND, channel.cz)
        if channel.csc and channel.rsc:
            c.resistor(f"sc{n}", "vdd", f"cs{n}", channel.rsc)
            c.capacitor(f"sc{n}", f"cs{n}", f"source{n}", channel.csc)

    def average(self, c: Circuit) -> None:
        average_chip(c)
        clock = Component("voltage", "clk", ("clk", GROUND), self.design.pins.clk / HERTZ_A_VOLT)
        c.swap(c.find("voltage", "clk"), clock)
        for n, channel in enumerate(self.design.channel, 1):
            estimate = Estimate.of(channel, self.design.supply.vin)
            switch = Switch(c, n, estimate.amperes, self._vdd)
            blocked = {"boost": channel.volts, "buck": 0.0, "sepic": channel.volts}[channel.topology]
            blocked += self.design.supply.vin * (channel.topology != "boost")
            values = switch.edges(blocked, self._gate_ohms(channel), self.value(part.T_DELAY))
            if channel.csc:
                c.swap(c.find("capacitor", f"sc{n}"))
                values |= {"C_SLOPE": channel.csc, "R_SLOPE": self.value(part.R_DIS)}
            switch.average({"F_SW": 1 / self._period} | values, {"CS": f"cs{n}"})

    def faults(self) -> Mapping[str, Fault]:
        return STAGE_FAULTS

    def converters(self) -> list[Converter]:
        converters = []
        for n, channel in enumerate(self.design.channel, 1):
            duty, dimming = self._brightness(n, channel)
            converters.append(
                Converter(
                    n,
                    f"Channel {n} ({channel.topology})",
                    gate=f"gate{n}",
                    switch=f"sw{n}",
                    period=self._period,
                    inductors=(f"il{n}", f"il{n}b") if channel.topology == "sepic" else (f"il{n}",),
                    output=f"vout{n}",
                    targets={f"iled{n}": channel.amperes if duty else 0.0},
                    dimming=dimming,
                    plotted={f"{pin}{n}": "V" for pin in ("comp", "flt", "ovp")} | {"skip": "V"},
                    averaged=self.averaged,
                )
            )
        return converters

    def predict(self, converter: Converter) -> Prediction:
        n, vin = converter.number, self.design.supply.vin
        channel = self.design.channel[n - 1]
        if not converter.targets[f"iled{n}"] or self._vdd < self.value(part.UVLO):
            return Prediction(out_of_range="the channel is switched off")
        if channel.topology == "boost" and channel.volts <= vin:
            return Prediction(out_of_range="a boost cannot regulate a string that is below its supply")
        stage = Circuit()
        stage.voltage("in", "vin", GROUND, vin)
        wire_stage(stage, Faults(stage, self.design, n), channel)
        estimate = Estimate.of(channel, vin)
        shortest = self.value(part.T_BLANK) + self.value(part.T_DELAY)
        prediction = DiodeConverter(
            stage,
            converter,
            Regulation(f"iled{n}", channel.amperes, self._period, (shortest, _MAX_DUTY * self._period)),
            load={
                f"led{n}": conduction(stage.value("led", f"{n}"), channel.amperes),
                f"mosfetcut{n}": conduction(stage.value("mosfet", f"cut{n}"), channel.amperes, self._vdd),
            },
            amperes=estimate.amperes,
            gate_volts=self._vdd,
            gate_ohms=self._gate_ohms(channel),
            law=_LAW,
            edge_time=self.value(part.T_RISE_FAULT) + self.value(part.T_FALL_FAULT),
            ground_referred=channel.topology != "buck",
        ).predict()
        if prediction.waves is None:
            return prediction
        peak = sum(prediction.waves[name].max() for name in converter.inductors) * channel.rcs
        limited = beyond_limit(peak + self._ramp(channel, prediction.cycle[0][1]), self._cs_limit)
        return Prediction(out_of_range=limited, law=_LAW) if limited else prediction

    def rules(self) -> list[Check]:
        supply = self.design.supply
        checks = [
            between(
                "sheet.vin", supply.vin, 10, 40, "V", "the regulator's input range; above it, give supply.vdd"
            )
            if supply.vdd is None
            else between("sheet.vdd", supply.vdd, 7, 9, "V", "the range for an external supply"),
            between("sheet.cvdd", supply.cvdd, 400e-9, None, "F", "each of the four VDD pins needs 100 nF"),
            between(
                "sheet.clk",
                self.design.pins.clk,
                None,
                10e6,
                "Hz",
                "the clock must stay high and low for 50 ns",
            ),
            between(
                "sheet.ambient",
                self.design.simulation.ambient,
                *self.ambient_range,
                "degC",
                "the operating range",
            ),
        ]
        levels = [getattr(self.design.pins, name) for name in ("en", "s1", "s2")]
        highest = max(map(stimuli.steady_volts, [*levels, *(channel.pwm for channel in self.design.channel)]))
        basis = "a signal pin's absolute maximum is 0.3 V above VDD"
        checks.append(between("sheet.logic_pins", highest, None, self._vdd + 0.3, "V", basis))
        if self._analog_dimming:
            basis = "the range of the sheet's table for the capacitor on RAMP"
            checks.append(between("sheet.cramp", self.design.pins.cramp, 1e-9, 10e-9, "F", basis))
        for n, channel in enumerate(self.design.channel, 1):
            checks += self._channel_rules(n, channel)
        return checks

    def _channel_rules(self, n: int, channel: Channel) -> list[Check]:
        vin, estimate = self.design.supply.vin, Estimate.of(channel, self.design.supply.vin)
        trip = self.value(part.V_OVP) * (1 + channel.rovp_top / channel.rovp_bottom)
        checks = [
            between(f"sheet.ref{n}", channel.ref, 0, 1.25, "V", "the recommended range of REF"),
            between(
                f"sheet.ovp{n}",
                channel.volts,
                None,
                trip,
                "V",
                "the string must be below the over-voltage level",
            ),
        ]
        if channel.topology != "sepic":
            low, high, side = (vin, None, "above") if channel.topology == "boost" else (None, vin, "below")
            basis = f"a {channel.topology}'s string must be {side} its supply"
            checks.append(between(f"sheet.string{n}", channel.volts, low, high, "V", basis))
        if checks[-1].passed:
            on_time = estimate.duty * self._period
            half = min(estimate.rise * on_time / 2, estimate.amperes)
            on_time = min(on_time, math.sqrt(2 * estimate.amperes * on_time / estimate.rise))  # if it empties
            peak = max(estimate.amperes + half, estimate.rise * on_time) * channel.rcs + self._ramp(
                channel, on_time
            )
            basis = "the peak on CS, with the slope network's ramp, must stay under (VDD − 1 V) / 13"
            checks.append(between(f"sheet.current_limit{n}", peak, None, self._cs_limit, "V", basis))
            checks.append(
                between(f"sheet.duty{n}", on_time / self._period, None, _MAX_DUTY, "", "the longest duty")
            )
        return checks

    def warnings(self) -> list[str]:
        warnings = []
        for n, channel in enumerate(self.design.channel, 1):
            discharge = 3 * ((channel.rz or 0) * (channel.cz or 0) + self.value(part.R_COMP_DIS) * channel.cc)
            if discharge > self._hiccup:
                warnings.append(
                    f"Channel {n}: COMP needs {show(discharge, 's')} to discharge, and the hiccup time is only "
                    f"{show(self._hiccup, 's')}, so a restart is not soft. Raise pins.cskip."
                )
        return warnings

    def story(self, waves: Waveforms) -> list[StoryLine]:
        lock = self.value(part.UVLO)
        moments = lockouts(waves["vdd"], "VDD", release=lock + self.value(part.UVLO_HYST), lock=lock)
        # SKIP is emptied at every fault. What the pins did just before tells which one it was.
        skip = waves["skip"]
        trips: dict[tuple[str, int, str, float], list[float]] = {}
        for time in skip.falls(0.95 * self.value(part.V_TH_H)):
            before = max(time - 0.2 * self.value(part.R_SKIP) * self.design.pins.cskip - 1e-6, 0), time
            for n in range(1, len(self.design.channel) + 1):
                level = max(self.value(part.G_SC) * waves[f"ref{n}"].at(time), self.value(part.V_OMIN))
                for name, pin, threshold in (
                    ("short-circuit protection", f"fdbk{n}", level),
                    ("over-voltage protection", f"ovp{n}", self.value(part.V_OVP)),
                ):
                    if len(spans := waves[pin].between(*before).spans_above(0.998 * threshold)):
                        trips.setdefault((name, n, pin, threshold), []).append(spans[0, 0])
        for (name, n, pin, threshold), times in trips.items():
            text = f"{pin.upper()} passes {show(threshold, 'V')}; all channels stop and SKIP is emptied{repeats(times)}"
            if pin.startswith("ovp"):
                wait = show(self._draining(n), "s", 2)
                text += f" The timer starts once the divider has drained the output, in about {wait}."
            moments.append(StoryLine(times[0], text, name, n))
        first = min((times[0] for times in trips.values()), default=math.inf)
        restarts = [time for time in skip.rises(0.999 * self.value(part.V_TH_H)) if time > first]
        if restarts:
            moments.append(
                StoryLine(restarts[0], f"The hiccup time is over, and the chip restarts{repeats(restarts)}")
            )
        return moments

    def start_delay(self) -> float:
        supply = self.design.supply
        return (
            supply.rise + self._hiccup + (0 if supply.vdd else supply.cvdd * 7 / self.value(part.I_VDD_LIMIT))
        )

    def quick_start(self) -> dict[str, float]:
        return {part.I_HC.name: self.value(part.I_HC) * max(self._hiccup / _QUICK_WAIT, 1)}

    def precharges(
        self, converter: Converter, out: float, comp: float | None, running: float
    ) -> list[Precharge]:
        n, channel = converter.number, self.design.channel[converter.number - 1]
        network = {f"comp{n}": channel.cc, f"zero{n}": channel.cz}
        return super().precharges(converter, out, comp, running) + [
            Precharge(net, farads, comp or 0.0) for net, farads in network.items() if farads
        ]

    def settling_time(self) -> float:
        times = []
        for n, channel in enumerate(self.design.channel, 1):
            amperes, farads = max(channel.amperes, 1e-3), channel.cc + (channel.cz or 0)
            estimate, gm = Estimate.of(channel, self.design.supply.vin), self.value(part.G_M)
            slewing = (
                farads * self._vdd / (gm * amperes * channel.rfb) + channel.cout * channel.volts / amperes
            )
            gain = (
                gm
                * channel.rfb
                * amperes
                / max(estimate.amperes, 1e-3)
                / (self.value(part.K_CS) * channel.rcs)
            )
            filtering = channel.cout * (channel.led.slope(amperes) + channel.rfb)
            lit = self._brightness(n, channel)[0] or 1
            times.append((slewing + 12 * (farads / gain + filtering) + 40 * self._period) / lit)
        return max(times)

    def response_time(self, fault: Event) -> float:
        return 1.2 * self._hiccup + 0.3e-3

    @property
    def _period(self) -> float:
        return part.DIVIDER / self.design.pins.clk

    @property
    def _vdd(self) -> float:
        supply = self.design.supply
        regulated = min(self.value(part.V_DD), supply.vin - self.value(part.V_DROPOUT))
        return regulated if supply.vdd is None else supply.vdd

    @property
    def _cs_limit(self) -> float:
        return (self._vdd - self.value(part.V_COMP_DROP)) / self.value(part.K_CS)

    @property
    def _hiccup(self) -> float:
        return self.design.pins.cskip * self.value(part.V_TH_H) / self.value(part.I_HC)

    @property
    def _analog_dimming(self) -> str:
        s1, s2 = (
            stimuli.steady_volts(x) > self.value(part.V_SELECT)
            for x in (self.design.pins.s1, self.design.pins.s2)
        )
        return "" if not s1 else "direct" if s2 else "inverted"

    def _gate_ohms(self, channel: Channel) -> tuple[float, ...]:
        return tuple(self.value(edge) / 2.2e-9 + channel.rgate for edge in (part.T_RISE, part.T_FALL))

    def _draining(self, n: int) -> float:
        """How long an unloaded output takes to fall through the over-voltage hysteresis."""
        channel, fall = self.design.channel[n - 1], self.value(part.V_OVP_HYST) / self.value(part.V_OVP)
        return -math.log1p(-min(fall, 0.99)) * channel.cout * (channel.rovp_top + channel.rovp_bottom)

    def _ramp(self, channel: Channel, on_time: float) -> float:
        """What the slope network adds to CS by the end of an on-time."""
        if not (channel.csc and channel.rsc):
            return 0.0
        return self._vdd / channel.rsc * (self.value(part.R_DIS) + on_time / channel.csc)

    def _brightness(self, n: int, channel: Channel) -> tuple[float, Dimming | None]:
        """The share of the time for which a channel is lit, and its pulses if it is not 0 or 1."""
        volts = stimuli.steady_volts(channel.pwm)
        if stimuli.steady_volts(self.design.pins.en) < self.value(part.V_EN):
            return 0.0, None
        if not self._analog_dimming:
            dimming = stimuli.dimming(channel.pwm, f"pwmd{n}")
            return (
                (0.0, None)
                if volts < self.value(part.V_PWMD)
                else (dimming.duty if dimming else 1.0, dimming)
            )
        share = (volts / self.value(part.V_RAMP) - part.RAMP_MARGIN) / (1 - 2 * part.RAMP_MARGIN)
        duty = min(max(1 - share if self._analog_dimming == "inverted" else share, 0.0), 1.0)
        period = (self.design.pins.cramp + part.PIN_CAPACITANCE) / self.value(part.K_RAMP)
        return duty, Dimming(period, duty, f"flt{n}", self._vdd / 2) if 0 < duty < 1 else None


BOARD = Hv9982Board
