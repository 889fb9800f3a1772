"""What the boards of the boost controllers with four current sinks share."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeVar

from scipy.optimize import brentq

from netgen.boards import topologies as stages
from netgen.boards.averaging import Switch
from netgen.boards.board import Board, Fault
from netgen.boards.faults import STAGE_FAULTS, Faults
from netgen.boards.precharge import Precharge
from netgen.chips.four_string.design import SINKS, Boost, FourStringDesign
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter, Dimming
from netgen.circuit.devices import LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE
from netgen.core.checks import Check, between
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.design.schema import Event
from netgen.spice.characterise import conduction
from netgen.theory.fixed_frequency import DiodeConverter, Regulation, beyond_limit
from netgen.theory.prediction import Expectation, Prediction, Tolerance

QUICK_CYCLES = 10  # of a soft start that is cut short
PIN_FARADS = 20e-12  # inside COMP, in both models
_LEAST_DRIVE = 3.0  # volts; both chips are locked out below it
_STRING_CURRENT = 0.01  # the sinks follow the sheet's law exactly; this leaves room for its rounding

FAULTS = {
    "led_open": Fault("string {} opens", "string"),
    "led_short": Fault("LEDs of string {} are shorted", "string"),
    "diode_open": Fault("the boost's diode opens", ""),
} | {
    name: Fault(fault.description.replace("channel {}", "the boost"), "")
    for name, fault in STAGE_FAULTS.items()
    if not name.startswith("led_")
}


@dataclass(frozen=True)
class Controller:
    """A chip's boost side as a design sets it, by the sheet's laws."""

    sink: str  # the sink pins' name, before their number
    sense: str  # the switch current's net
    amperes: float  # of one sink; 0 if the strings are off
    headroom: float  # what the lowest sink is regulated to
    sink_ohms: float
    period: float
    on_times: tuple[float, float]
    limit: tuple[float, float]  # on the sense pin: volts, less volts times the duty
    ovp: float  # on its pin
    gate_volts: float
    gate_ohms: tuple[float, float]
    dimming: Dimming | None
    edge_time: float  # by which a dimming pulse's light may differ from the pulse
    loop_gain: float  # from the headroom's error to the sense threshold, for each ohm on COMP
    law: tuple[tuple[str, str], ...]
    error_range: tuple[float, float] | None = None  # where the amplifier saturates, if unequally

    @property
    def duty(self) -> float:
        """The share of the time for which the strings are lit."""
        return self.dimming.duty if self.dimming else 1.0

    def held_at(self, lowest: Trace) -> float:
        """The lowest sink's mean. An amplifier that clips one side of its ripple settles off the headroom."""
        if (limits := self.error_range) is None:
            return self.headroom

        def net(shift: float) -> float:
            error = self.headroom - shift - lowest.values
            return Trace(lowest.time, error.clip(*limits)).mean()

        reach = lowest.swing() + self.headroom
        return self.headroom + float(brentq(net, -reach, reach))


F = TypeVar("F", bound=FourStringDesign)


class FourStringBoard(Board[F]):
    """The boost is converter 1. The chip's supply current for it is saved as `ichip`."""

    @property
    @abstractmethod
    def controller(self) -> Controller: ...

    @property
    @abstractmethod
    def vin(self) -> float: ...

    @property
    def boost(self) -> Boost:
        if self.design.boost is None:
            raise self.design.error("boost", "is missing; add this table, and a [[string]]")
        return self.design.boost

    def sink_net(self, n: int) -> str:
        """The net under string `n`: that of its first sink."""
        return f"{self.controller.sink.lower()}{1 + sum(s.sinks for s in self.design.string[: n - 1])}"

    def sink_nets(self, unused: str | None) -> dict[str, str]:
        """The net of each sink pin. Those without a string go to `unused`, or float."""
        nets = [
            self.sink_net(n) for n, string in enumerate(self.design.string, 1) for _ in range(string.sinks)
        ]
        nets += [unused] * (SINKS - len(nets)) if unused else []
        return {f"{self.controller.sink}{pin}": net for pin, net in enumerate(nets, 1)}

    def wire_boost(self, c: Circuit) -> None:
        boost = self.boost
        c.comment("Boost converter and strings")
        c.resistor("z", "comp", "zero", boost.rz)
        c.capacitor("z", "zero", GROUND, boost.cz)
        if boost.cc:
            c.capacitor("c", "comp", GROUND, boost.cc)
        self._stage(c)

    def _stage(self, c: Circuit) -> None:
        boost, devices = self.boost, (LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE)
        stages.boost(c, Faults(c, self.design), boost, *devices, gate="gate", sense=self.controller.sense)
        c.resistor("ovp_top", "vout1", "ovp", boost.rovp_top)
        c.resistor("ovp_bottom", "ovp", GROUND, boost.rovp_bottom)
        for n, string in enumerate(self.design.string, 1):
            Faults(c, self.design, n).string(string.led, "vout1", self.sink_net(n), sense_shorts=True)

    def average_boost(self, c: Circuit, delay: float) -> None:
        """`delay` is the current comparator's."""
        chip = self.controller
        switch = Switch(c, 1, sum(self._currents) * self.vout / max(self.vin, 5.0), chip.gate_volts)
        edges = switch.edges(self.vout, tuple(ohms + self.boost.rgate for ohms in chip.gate_ohms), delay)
        switch.average({"F_SW": 1 / chip.period} | edges)

    def converter_of(self, fault: Event) -> Converter:
        return self.converters()[0]

    def precharges(
        self, converter: Converter, out: float, comp: float | None, running: float
    ) -> list[Precharge]:
        boost = self.boost
        network = {"comp": boost.cc or PIN_FARADS, "zero": boost.cz}
        return [
            Precharge("vout1", boost.cout, out),
            *(Precharge(net, c, comp or 0.0) for net, c in network.items()),
        ]

    def boost_converter(self, plotted: Mapping[str, str]) -> Converter:
        numbers = range(1, len(self.design.string) + 1)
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
            targets={f"iled{n}": amperes for n, amperes in enumerate(self._currents, 1)},
            dimming=self.controller.dimming,
            extras=extras | {"boost.dissipation": "W"},
            plotted={self.sink_net(n): "V" for n in numbers} | {"comp": "V", "ichip": "A", **plotted},
            averaged=self.averaged,
        )

    def measure_boost(self, waves: Waveforms, window: Window) -> dict[str, float]:
        """Each sink's voltage while lit, and its dissipation and the chip's over the dimming period."""
        duty = self.controller.duty
        values = {}
        for n in range(1, len(self.design.string) + 1):
            volts = waves[self.sink_net(n)]
            values[f"sink{n}.voltage"] = volts.between(window.start, window.end).mean()
            values[f"sink{n}.power"] = (volts * waves[f"iled{n}"]).between(
                window.start, window.end
            ).mean() * duty
        sinks = sum(watts for name, watts in values.items() if name.endswith(".power"))
        return values | {
            "boost.dissipation": sinks + self.vin * waves["ichip"].between(window.start, window.end).mean()
        }

    def predict_boost(self, converter: Converter) -> Prediction:
        chip, currents = self.controller, self._currents
        if not chip.amperes:
            return Prediction(out_of_range="the strings are switched off")
        if chip.gate_volts < _LEAST_DRIVE:
            return Prediction(out_of_range="the supply is too low to drive the gate")
        if not self.vin < self.vout < chip.ovp * self.boost.divider:
            reason = "the strings need an output that is not between the supply and the over-voltage level"
            return Prediction(out_of_range=reason, law=chip.law)
        stage, load = Circuit(), {}
        stage.voltage("in", "vin", GROUND, self.vin)
        self._stage(stage)
        for n, amperes in enumerate(currents, 1):
            stage.current(f"sink{n}", self.sink_net(n), GROUND, amperes)
            load[f"led{n}"] = conduction(stage.value("led", f"{n}"), amperes)
        drops = [
            line.volts + line.ohms * amperes for line, amperes in zip(load.values(), currents, strict=True)
        ]
        lowest = self.sink_net(1 + drops.index(max(drops)))
        prediction = DiodeConverter(
            stage,
            converter,
            Regulation(lowest, chip.headroom, chip.period, chip.on_times),
            load=load,
            amperes=sum(currents) * self.vout / self.vin,
            gate_volts=chip.gate_volts,
            gate_ohms=tuple(ohms + self.boost.rgate for ohms in chip.gate_ohms),
            law=chip.law,
            edge_time=chip.edge_time,
        ).predict()
        if (waves := prediction.waves) is None:
            return prediction
        limit = chip.limit[0] - chip.limit[1] * prediction.cycle[0][1] / chip.period
        if reason := beyond_limit(waves["il1"].max() * self.boost.rcs, limit):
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
        for n, (amperes, drop) in enumerate(zip(self._currents, drops, strict=True), 1):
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
            s.led.voltage(amperes) for s, amperes in zip(self.design.string, self._currents, strict=True)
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
            mean, slope = sum(self._currents) * vout / self.vin, self.vin / boost.l
            on_time = (1 - self.vin / vout) * chip.period
            on_time = min(on_time, (2 * mean * on_time / slope) ** 0.5)  # shorter if the inductor empties
            peak = max(mean + min(slope * on_time / 2, mean), slope * on_time) * boost.rcs
            limit = chip.limit[0] - chip.limit[1] * on_time / chip.period
            checks.append(
                between(
                    "sheet.current_limit", peak, None, limit, "V", "the sensed peak must stay under its limit"
                )
            )
            checks.append(between("sheet.on_time", on_time, None, chip.on_times[1], "s", "the longest duty"))
        return checks

    def junction_check(self, watts: float, hottest: float, basis: str) -> Check:
        """Where the junction would end up. A run is far too short to warm it, so this is worked out."""
        theta = self.parameters["THETA_JA"]
        basis = f"{basis}; ambient + {theta:g} K/W × {watts:.3g} W"
        return between(
            "junction.temperature",
            self.design.simulation.ambient + theta * watts,
            None,
            hottest,
            "degC",
            basis,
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
        strings = zip(self.design.string, self._currents, strict=True)
        return max(string.led.voltage(amperes) for string, amperes in strings) + self.controller.headroom

    @property
    def _currents(self) -> list[float]:
        return [string.sinks * self.controller.amperes for string in self.design.string]
