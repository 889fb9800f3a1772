"""The boost of the controllers with four current sinks."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

from netgen.boards import topologies
from netgen.boards.averaging import Switch
from netgen.boards.faults import STAGE_FAULTS, Fault, FaultDoubt, Faults
from netgen.boards.injection import InjectionPoint
from netgen.boards.precharge import Precharge
from netgen.boards.stage import LoopStage
from netgen.chips.four_string.controller import BoostController
from netgen.chips.four_string.design import SINKS, Boost, FourStringDesign, String
from netgen.circuit.components import GROUND, Circuit, Component, Pwl
from netgen.circuit.converter import Converter
from netgen.circuit.devices import LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE
from netgen.core.checks import Check, between
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.spice.characterise import conduction
from netgen.theory.conditions import Driver
from netgen.theory.cut.taps import Setting, Taps, held_at, level, pulled
from netgen.theory.fixed_frequency import DiodeConverter, Regulation, beyond_limit
from netgen.theory.loop.control import Control, Transconductance
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit
from netgen.theory.prediction import Expectation, Prediction, Tolerance
from netgen.theory.start import boost_point
from netgen.theory.wired import Wired

QUICK_CYCLES = 10  # of a soft start that is cut short
PIN_FARADS = 20e-12  # inside COMP, in both models
_GATE_FARADS = 1e-9  # turn-off takes about the gate's resistance times this
_LEAST_DRIVE = 3.0  # volts; both chips are locked out below it
_STRING_CURRENT = 0.01  # the sinks follow the sheet's law exactly; this leaves room for its rounding

FAULTS = {
    "led_open": Fault("string {} opens", "string", (("Cout{}", "voltage"),), in_string=True),
    "led_short": Fault("LEDs of string {} are shorted", "string", in_string=True),
    "diode_open": Fault("the boost's diode opens", "", (("Q{}", "voltage"),), at_power_up=True),
} | {
    name: replace(fault, description=fault.description.replace("channel {}", "the boost"), table="")
    for name, fault in STAGE_FAULTS.items()
    if not fault.in_string
}

ADVICE = {
    "sheet.ovp": "Raise boost.rovp_top, so that the over-voltage level is above the strings.",
    "sheet.mismatch": "Use strings whose voltages are closer together.",
    "sheet.on_time": "Raise the lowest supply, or use shorter strings.",
    "junction.temperature": "Choose a package that runs cooler, match the strings more closely, or lower the "
    "current or review.ambient.",
}


class FourStringBoost(LoopStage):
    """The boost is converter 1. The chip's supply current for it is saved as `ichip`."""

    design: FourStringDesign
    faults = FAULTS

    @property
    @abstractmethod
    def controller(self) -> BoostController: ...

    @property
    def vin(self) -> float:
        return self.supply

    @property
    def chip_supply(self) -> float:
        return self.design.level("VIN", self.vin)

    @cached_property
    def strings(self) -> dict[int, String]:
        return {n: self.design.string[n - 1] for n in self.design.numbers("string")}

    @property
    def driver(self) -> Driver:
        return Driver(self.controller.gate_volts, self.controller.gate_ohms, self.vin)

    @property
    def boost(self) -> Boost:
        if self.design.boost is None:
            raise self.design.error("boost", "is missing; add this table, and a [[string]]")
        return self.design.boost

    @property
    def has_unused_sinks(self) -> bool:
        return sum(string.sinks for string in self.strings.values()) < SINKS

    def sink_net(self, n: int) -> str:
        """The net under string `n`: that of its first sink."""
        return f"{self.controller.sink.lower()}{self.design.sinks(n)[0]}"

    def fault_doubts(self) -> list[FaultDoubt]:
        text = (
            "The chip finds a shorted string only by a healthy one beside it, so with one string a short may heat "
            "it until its thermal shutdown acts. Use two strings, or leave led_short out of review.survive."
        )
        return [FaultDoubt("led_short", ("junction.temperature",), text)] if len(self.strings) == 1 else []

    def wire(self, c: Circuit) -> None:
        boost = self.boost
        c.comment("Boost converter and strings")
        c.resistor("z", "comp", "zero", boost.rz, key="boost.rz")
        c.capacitor("z", "zero", GROUND, boost.cz, key="boost.cz")
        if boost.cc:
            c.capacitor("c", "comp", GROUND, boost.cc, key="boost.cc")
        self._power(c)

    def _power(self, c: Circuit) -> None:
        boost, devices = self.boost, (LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE)
        with c.keys_in("boost"):
            topologies.boost(
                c, Faults(c, self.design), boost, *devices, gate="gate", sense=self.controller.sense
            )
        c.resistor("ovp_top", "vout1", "ovp", boost.rovp_top, key="boost.rovp_top")
        c.resistor("ovp_bottom", "ovp", GROUND, boost.rovp_bottom, key="boost.rovp_bottom")
        for n, string in self.strings.items():
            with c.keys_in(f"string.{n}"):
                Faults(c, self.design, n).string(string.led, "vout1", self.sink_net(n), sense_shorts=True)

    def average_boost(self, c: Circuit, delay: float) -> None:
        """`delay` is the current comparator's."""
        chip = self.controller
        switch = Switch(c, 1, sum(self._currents) * self.vout / max(self.vin, 5.0), chip.gate_volts)
        edges = switch.edges(self.vout, tuple(ohms + self.boost.rgate for ohms in chip.gate_ohms), delay)
        switch.average({"F_SW": 1 / chip.period} | edges)

    def precharges(self, out: float, comp: float | None, running: float) -> list[Precharge]:
        boost = self.boost
        network = {"comp": boost.cc or PIN_FARADS, "zero": boost.cz}
        return [
            Precharge("vout1", boost.cout, out),
            *(Precharge(net, c, comp or 0.0) for net, c in network.items()),
        ]

    def boost_converter(self, plotted: Mapping[str, str]) -> Converter:
        numbers = list(self.strings)
        extras = {
            f"sink{n}.{what}": unit for n in numbers for what, unit in (("voltage", "V"), ("power", "W"))
        }
        return Converter(
            1,
            "The boost",
            gate="gate",
            switch="sw1",
            period=self.controller.period,
            inductors=("il1",),
            output="vout1",
            targets={f"iled{n}": amperes for n, amperes in zip(self.strings, self._currents, strict=True)},
            dimming=self.controller.dimming,
            extras=extras | {"boost.dissipation": "W"},
            plotted={self.sink_net(n): "V" for n in numbers} | {"comp": "V", "ichip": "A", **plotted},
            averaged=self.design.simulation.averaged,
        )

    def measure(self, waves: Waveforms, window: Window) -> dict[str, float]:
        """Each sink's voltage while lit, and its dissipation and the chip's over the dimming period."""
        duty = self.controller.duty
        values = {}
        for n in self.strings:
            volts = waves[self.design.circuit.pin_net(self.sink_net(n).upper(), self.sink_net(n))]
            values[f"sink{n}.voltage"] = volts.between(window.start, window.end).mean()
            values[f"sink{n}.power"] = (volts * waves[f"iled{n}"]).between(
                window.start, window.end
            ).mean() * duty
        sinks = sum(watts for name, watts in values.items() if name.endswith(".power"))
        return values | {
            "boost.dissipation": sinks
            + self.chip_supply * waves["ichip"].between(window.start, window.end).mean()
        }

    def idle(self) -> Prediction | None:
        chip = self.controller
        if not chip.amperes:
            return Prediction(out_of_range="the strings are switched off")
        if chip.gate_volts < _LEAST_DRIVE:
            return Prediction(out_of_range="the supply is too low to drive the gate")
        if not self.vin < self.vout < chip.ovp * self.boost.divider:
            reason = "the strings need an output that is not between the supply and the over-voltage level"
            return Prediction(out_of_range=reason, law=chip.law)
        return None

    def wired(self) -> Wired:
        stage, load = Circuit(), {}
        stage.voltage("in", "vin", GROUND, self.vin)
        self._power(stage)
        for n, amperes in zip(self.strings, self._currents, strict=True):
            stage.current(f"sink{n}", self.sink_net(n), GROUND, amperes)
            load[f"led{n}"] = conduction(stage.value("led", f"{n}"), amperes)
        return Wired.plain(stage, 1, load, self.boost.rgate)

    def boost_taps(
        self, settings: Mapping[str, Setting], rails: Mapping[str, float], pull_down: float
    ) -> Taps:
        """`rails` are the pins that the chip supplies, and their volts. `pull_down` is inside ADIM."""
        chip, sinks = self.controller, self._sinks
        inside = [
            Component("current", f"sink{n}", (net.upper(), GROUND), amperes)
            for n, net, amperes in zip(self.strings, sinks, self._currents, strict=True)
        ]
        return Taps(
            {net: (net.upper(),) for net in (*sinks, chip.sense)},
            {"EN": level("pins.en"), "PWM": level("pins.pwm"), "ADIM": level("pins.adim"), **settings},
            "GATE",
            chip.gate_volts,
            [*inside, *pulled("ADIM", pull_down), *(held_at(pin, volts) for pin, volts in rails.items())],
            regulated=sinks,
        )

    def law(self, stage: Wired) -> Prediction:
        chip, currents, sinks = self.controller, self._currents, self._sinks

        def holding(sink: str) -> Prediction:
            return DiodeConverter(
                stage,
                self.converter,
                Regulation(sink, chip.headroom, chip.period, chip.on_times),
                amperes=sum(currents) * self.vout / self.vin,
                gate_volts=chip.gate_volts,
                gate_ohms=chip.gate_ohms,
                law=chip.law,
                edge_time=chip.edge_time,
                watched=[*sinks, chip.sense] * stage.own,
            ).predict()

        if stage.own:  # any cycle shows which string drops most
            if (waves := (prediction := holding(sinks[0])).waves) is None:
                return prediction
            drops = [round(-waves[net].mean(), 6) for net in sinks]
        else:
            drops = [x.volts + x.ohms * i for x, i in zip(stage.load.values(), currents, strict=True)]
        lowest = sinks[drops.index(max(drops))]
        if not stage.own or lowest != sinks[0]:
            prediction = holding(lowest)
        if (waves := prediction.waves) is None:
            return prediction
        on_time = prediction.cycle[0][1]
        peak = waves[chip.sense].at(0.999 * on_time) if stage.own else waves["il1"].max() * self.boost.rcs
        if reason := beyond_limit(peak, chip.limit[0] - chip.limit[1] * on_time / chip.period):
            return Prediction(out_of_range=reason, law=chip.law)
        if waves[lowest].min() < chip.amperes * chip.sink_ohms:
            return Prediction(
                out_of_range="the output's ripple saturates a sink; raise boost.cout", law=chip.law
            )
        return replace(prediction, expected=self._with_sinks(prediction.expected, drops, waves[lowest]))

    def _with_sinks(
        self, expected: dict[str, Expectation], drops: list[float], lowest: Trace
    ) -> dict[str, Expectation]:
        """A sink's current has no ripple to compare, and a tighter tolerance than the converter's."""
        expected, chip = dict(expected), self.controller
        edges = chip.edge_time / (chip.dimming.duty * chip.dimming.period) if chip.dimming else 0.0
        headroom = Tolerance(0.05, "the sheet's headroom is a typical value")
        for n, amperes, drop in zip(self.strings, self._currents, drops, strict=True):
            del expected[f"iled{n}.ripple"]
            law = Tolerance(_STRING_CURRENT, "the sheet's law for the sinks' current")
            mean = replace(
                law,
                fraction=law.fraction + edges,
                reason=law.reason + ", plus the pulses' edges" * bool(edges),
            )
            expected[f"iled{n}.lit"] = replace(expected[f"iled{n}.lit"], tolerance=law)
            expected[f"iled{n}.mean"] = replace(expected[f"iled{n}.mean"], tolerance=mean)
            volts = chip.held_at(lowest) + max(drops) - drop
            expected[f"sink{n}.voltage"] = Expectation(volts, headroom)
            expected[f"sink{n}.power"] = Expectation(volts * amperes * chip.duty, headroom)
        return expected

    def boost_rules(self, *, short_level: float) -> list[Check]:
        """`short_level` is the sink voltage that the chip takes for shorted LEDs."""
        chip, boost, vout = self.controller, self.boost, self.vout
        lowest = min(
            s.led.voltage(amperes) for s, amperes in zip(self.strings.values(), self._currents, strict=True)
        )
        checks = [
            between("sheet.string", vout, self.vin, None, "V", "a boost's strings must be above its supply"),
            between(
                "sheet.ovp",
                vout,
                None,
                chip.ovp * boost.divider,
                "V",
                "the strings must be below the over-voltage level",
            ),
            between(
                "sheet.mismatch",
                vout - lowest,
                None,
                short_level,
                "V",
                "a sink with more than this is dropped as a short",
            ),
        ]
        if vout > self.vin > 0:
            on_time, peak, limit = self.sensed_at(vout)
            checks.append(
                between(
                    "sheet.current_limit",
                    peak,
                    None,
                    limit,
                    "V",
                    "the sensed peak, with the stage's losses, must stay under its limit",
                )
            )
            checks.append(between("sheet.on_time", on_time, None, chip.on_times[1], "s", "the longest duty"))
        return checks

    def sensed_at(self, vout: float) -> tuple[float, float, float]:
        """The on-time, the peak on the sense pin and its limit, with every string lit at an output above the supply."""
        chip, boost, slope = self.controller, self.boost, self.vin / self.boost.l
        mean, duty = boost_point(self.vin, vout, sum(self._currents), boost.winding, boost.rcs)
        on_time = min(
            duty * chip.period, (2 * mean * duty * chip.period / slope) ** 0.5
        )  # shorter if it empties
        peak = max(mean + min(slope * on_time / 2, mean), slope * on_time) * boost.rcs
        return on_time, peak, chip.limit[0] - chip.limit[1] * on_time / chip.period

    def boost_control(
        self,
        orbit: Orbit,
        *,
        siemens: float,
        amperes: tuple[float, float],
        gain: float,
        zero: float,
        delay: float,
    ) -> Control:
        """`amperes` are the most that the amplifier sinks and sources."""
        boost, chip = self.boost, self.controller
        return Control(
            next(name for name in orbit.waves if name in self._sinks),
            1.0,
            Transconductance(siemens, PIN_FARADS, boost.cc, boost.rz, boost.cz),
            gain=gain,
            zero=zero,
            sense=boost.rcs,
            slope=chip.limit[1] / chip.period,
            delay=delay + (chip.gate_ohms[1] + boost.rgate) * _GATE_FARADS,
            errors=(-amperes[0] / siemens, amperes[1] / siemens),
        )

    def alone(self) -> dict[str, Any]:
        return self.held()

    def rested(self) -> dict[str, Any]:
        return {"pins.en": "low"}

    def loop_pins(self) -> dict[str, list[str]]:
        return {"COMP": ["Cc", "Cz"], self.controller.sense.upper(): []}

    def injection(self, loop: Loop) -> InjectionPoint:
        converter, chip = self.converter, self.controller
        running = 1.5 * self.setup.start_delay() + self.soft_start()
        spare = loop.orbit.waves[loop.control.signal].min() - chip.amperes * chip.sink_ohms
        precharges = self.precharges(loop.orbit.waves["vout1"].mean(), loop.sampled.comp(), running)
        return InjectionPoint(
            converter,
            "vout1",
            [("ammeter", f"iled{n}") for n in self.strings],
            "between the output and the strings",
            reach=min(0.7 * spare, 1.5 * -loop.control.errors[0]),
            running=running
            + 20 * chip.period * isinstance(precharges[0].volts, Pwl),  # for the output to come down
            precharges=precharges,
        )

    def loop_time(self) -> float:
        """A generous time for the output to charge and for the headroom loop to settle."""
        boost, chip = self.boost, self.controller
        gain = chip.loop_gain * boost.rz / boost.rcs * min(max(self.vin, 5.0) / self.vout, 1)
        charging = boost.cout * self.vout / max(sum(self._currents), 0.05)
        return charging + 12 * (boost.cout / gain + boost.rz * boost.cz)

    @property
    def vout(self) -> float:
        """What the output must be, by the straight lines through the LEDs' rated points."""
        strings = zip(self.strings.values(), self._currents, strict=True)
        return max(string.led.voltage(amperes) for string, amperes in strings) + self.controller.headroom

    @property
    def _sinks(self) -> list[str]:
        return [self.sink_net(n) for n in self.strings]

    @property
    def _currents(self) -> list[float]:
        return [string.sinks * self.controller.amperes for string in self.strings.values()]
