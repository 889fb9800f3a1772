"""The MAP3514D's application circuit: a low-side buck that turns on near the valley of its drain's ring."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import Field

from behavioral.blocks.mean_current import PEAK_LIMIT
from behavioral.parts import map3514d as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch, average_chip
from netgen.boards.board import Board, Fault
from netgen.boards.faults import STAGE_FAULTS, Faults
from netgen.boards.topologies import PowerStage, buck
from netgen.chips.map3514d import protections as map3514d_story
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.converter import Converter
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.design.devices import Led, ModelFiles
from netgen.design.fields import Farads, Level, Ohms, Section
from netgen.design.schema import BusAndVcc, Design, Event, Signal
from netgen.spice.characterise import drain_capacitance
from netgen.theory.prediction import Prediction
from netgen.theory.quasi_resonant import Detector, Estimate, QuasiResonant, estimate

_LINE = 1.3  # on the default divider: the chip stops at 77 % of the bus, and flags 154 %
_FLT_PULL_UP = 47e3
_DRAIN_ESR = 10.0  # far under the ring's impedance; it keeps the capacitor's discharge finite
_GATE_CLOSED = 1.5  # under any MOSFET's threshold, so the drain has not yet been pulled down
_ACCURATE_ON_TIME = 800e-9


class Pins(Section):
    ana_dim: Level = "float"
    rref: Ohms = 10e3
    radim: Ohms = 10e3
    rcomp: Ohms | None = None
    rline_top: Ohms = 2e6
    rline_bottom: Ohms = 13e3  # unless the file gives it, the design sizes it for its bus


class Channel(PowerStage):
    led: Led
    cds: Farads = 100e-12
    czcd: Farads = 10e-12
    rzcd: Ohms = 1e3
    pwm: Signal = "high"


class Map3514dDesign(Design):
    INPUTS: ClassVar[Mapping[str, str]] = {
        **{name: f"supply.{name}" for name in ("vin", "vcc")},
        "ana_dim": "pins.ana_dim",
        "pwm": "channel.{}.pwm",
    }

    supply: BusAndVcc
    pins: Pins = Pins()
    channel: list[Channel] = Field(min_length=1, max_length=1)

    @classmethod
    def _from_table(cls, table: dict[str, Any], source: str, model_files: ModelFiles) -> Self:
        """Writes the default LINE divider into the table, so that it stays when an event moves the bus."""
        design = super()._from_table(table, source, model_files)
        if "rline_bottom" in design.pins.model_fields_set:
            return design
        if design.supply.vin < 2 * _LINE:
            raise design.error("pins.rline_bottom", "is missing, and supply.vin is too low to size it for")
        bottom = float(f"{design.pins.rline_top * _LINE / (design.supply.vin - _LINE):.3g}")
        return super()._from_table(
            table | {"pins": table.get("pins", {}) | {"rline_bottom": bottom}}, source, model_files
        )


class Map3514dBoard(Board[Map3514dDesign]):
    chip = part.CHIP
    design_type = Map3514dDesign
    truncation = 3  # at 7, a step can jump the end of the diode's conduction, which sets the ring

    @property
    def _channel(self) -> Channel:
        return self.design.channel[0]

    def wire(self, c: Circuit) -> None:
        design, pins = self.design, self.design.pins
        c.comment("Supplies and control pins")
        for name in ("vin", "vcc"):
            stimuli.drive(c, design, f"supply.{name}", name, rise=design.supply.rise)
        stimuli.drive(c, design, "pins.ana_dim", "ana_dim")
        stimuli.drive(c, design, "channel.1.pwm", "pwm")
        c.chip(self.chip, self.package, {}, self.overrides)
        c.resistor("ref", "ref", "adim", pins.rref)
        c.resistor("adim", "adim", GROUND, pins.radim)
        if pins.rcomp:
            c.resistor("comp", "comp", GROUND, pins.rcomp)
        c.resistor("line_top", "vin", "line", pins.rline_top)
        c.resistor("line_bottom", "line", GROUND, pins.rline_bottom)
        c.resistor("flt", "vcc", "flt", _FLT_PULL_UP)
        c.comment("The buck, and its zero-current detection")
        self._stage(c)
        c.capacitor("zcd", "sw1", "zcd_coupled", self._channel.czcd)
        c.resistor("zcd", "zcd_coupled", "zcd", self._channel.rzcd)

    def _stage(self, c: Circuit) -> None:
        channel, faults = self._channel, Faults(c, self.design)
        cathode = buck(c, faults, channel, HIGH_VOLTAGE_MOSFET, FAST_DIODE, gate="gate", sense="cs")
        c.capacitor("ds1", "sw1", "cs", channel.cds, esr=_DRAIN_ESR)
        faults.string(channel.led, "vin", cathode)

    def average(self, c: Circuit) -> None:
        channel, supply, detector = self._channel, self.design.supply, self._detector()
        amperes, bus = self._reference() / channel.rcs, max(supply.vin, 10.0)
        valley = min(max(bus - 2 * channel.led.voltage(amperes), 0.0), bus - 1)
        devices = drain_capacitance(
            c.value("mosfet", "1"), c.value("diode", "1"), volts=bus, swing=(bus, valley)
        )
        for kind, name in (
            ("capacitor", "ds1"),
            ("resistor", "esrds1"),
            ("capacitor", "zcd"),
            ("resistor", "zcd"),
        ):
            c.swap(c.find(kind, name))
        average_chip(c)
        ring = {"C_DRAIN": channel.cds + channel.czcd + devices, "T_VALLEY": detector.delay}
        Switch(c, 1, amperes, supply.vcc).average(ring | {"T_TIMEOUT": detector.time_out}, {"ZCD": "zcd"})

    def faults(self) -> Mapping[str, Fault]:
        return STAGE_FAULTS

    def converters(self) -> list[Converter]:
        cycle, pwm = self._estimate(), self._channel.pwm
        lit = stimuli.steady_volts(pwm) > self.value(part.V_PWM)
        off_time = min(cycle.period - cycle.on_time, self.value(part.T_ZCDTOUT))
        return [
            Converter(
                1,
                "The buck",
                gate="gate",
                switch="sw1",
                period=min(cycle.on_time, self.value(part.T_ON_MAX)) + off_time,
                inductors=("il1",),
                output="vout1",
                targets={"iled1": cycle.amperes if lit else 0.0},
                dimming=stimuli.dimming(pwm, "pwm") if lit else None,
                extras={"sw1.turn_on": "V"},
                plotted=dict.fromkeys(("cs", "line", "pwm", "flt", "uvp_ovp"), "V"),
                averaged=self.averaged,
            )
        ]

    def measure_extras(self, converter: Converter, waves: Waveforms, window: Window) -> dict[str, float]:
        """The drain's voltage as the gate begins to rise."""
        starts = waves["gate"].between(window.start, window.end).pulses(_GATE_CLOSED)[:, 0]
        return {"sw1.turn_on": float(np.median([waves["sw1"].at(t) for t in starts]))} if len(starts) else {}

    def predict(self, converter: Converter) -> Prediction:
        supply, value = self.design.supply, self.value
        powered = value(part.V_UVLO) - value(part.V_UVLO_HYS) <= supply.vcc <= value(part.V_OVP_VCC)
        if not converter.targets["iled1"] or not powered or self._line_is_low():
            return Prediction(out_of_range="the converter is switched off")
        if self._blind_time() > value(part.T_CSP):
            return Prediction(out_of_range="dropout: CS rises so slowly that the chip takes rcs for shorted")
        stage = Circuit()
        stage.voltage("in", "vin", GROUND, supply.vin)
        self._stage(stage)
        return QuasiResonant(
            stage,
            converter,
            sense="cs",
            reference=self._reference(),
            highest_peak=min(PEAK_LIMIT * self._reference(), value(part.V_SCP)),
            on_times=(value(part.T_LEB), value(part.T_ON_MAX)),
            gate_volts=supply.vcc,
            detector=self._detector(),
            guess=self._estimate(),
        ).predict()

    def rules(self) -> list[Check]:
        design, recommended = self.design, "the sheet's recommended operating range"
        checks = [
            between("sheet.vcc", design.supply.vcc, 8.5, 15, "V", recommended),
            between(
                "sheet.adim", self._divided(), 0.66, 1.65, "V", "the sheet's range, before COMP's offset"
            ),
            between("sheet.ambient", design.simulation.ambient, *self.ambient_range, "degC", recommended),
        ]
        if design.pins.ana_dim != "float":
            volts = stimuli.steady_volts(design.pins.ana_dim)
            checks.append(between("sheet.ana_dim", volts, 0, part.ANA_DIM_FULL, "V", recommended))
        if self._line_is_low():  # the chip stops, as it should, so nothing is asked of the stage
            return checks
        cycle, headroom = self._estimate(), self._headroom()
        checks.append(
            between("sheet.headroom1", headroom, 0, None, "V", "a buck's supply must exceed its string")
        )
        if headroom > 0:
            shortest, longest = self.value(part.T_LEB), self.value(part.T_ON_MAX)
            basis = "the on-time that the string needs must be one that the chip can make"
            checks.append(between("sheet.on_time1", cycle.on_time, shortest, longest, "s", basis))
            basis = "the inductor must empty before the ZCD time-out"
            off_time = cycle.period - cycle.on_time
            checks.append(between("sheet.off_time1", off_time, None, self.value(part.T_ZCDTOUT), "s", basis))
        return checks

    def shortcuts(self) -> dict[str, float]:
        return {part.T_PG_DELAY.name: max(50e-6, self.design.supply.rise)}

    def warnings(self) -> list[str]:
        warnings, cycle, delay = [], self._estimate(), part.T_PG_DELAY
        if delay.name not in map(str.upper, self.design.model):
            warnings.append(
                f"The power-good delay is cut to {show(self.value(delay), 's')} for this run; the real board stays "
                f'dark for {show(delay.typ, "s")} after power-up. Set model.{delay.name} = "500ms" to see that.'
            )
        if self._line_is_low() or self._headroom() <= 0:
            return warnings
        if (blind := self._blind_time()) > 0.8 * self.value(part.T_CSP):  # the level's tolerance is 25 %
            warnings.append(
                f"CS takes {show(blind, 's', 3)} to reach {show(self.value(part.V_CSP), 'V')}, and at "
                f"{show(self.value(part.T_CSP), 's')} the chip takes the sense resistor for shorted. Raise the "
                "bus or lower l; dimming makes no difference."
            )
        if cycle.on_time < _ACCURATE_ON_TIME:
            warnings.append(
                f"The on-time is about {show(cycle.on_time, 's', 2)}; the sheet advises more than "
                f"{show(_ACCURATE_ON_TIME, 's')} for an accurate current. Raise l."
            )
        if not cycle.clamped and math.cos(cycle.turn_on_angle) > 0:  # in the upper half of the ring
            half = math.pi * cycle.ring_time / cycle.turn_on_angle
            warnings.append(
                f"Turn-on misses the valley, which comes {show(half, 's', 2)} into the ring. Change cds, or set "
                "model.T_VALLEY, an assumed delay, to what a real board shows."
            )
        plain = self.value(part.A_V) * self._divided() / self._channel.rcs
        if cycle.amperes < 0.9 * plain:
            warnings.append(
                f"The ring takes so much of each cycle that the LEDs get about {show(cycle.amperes, 'A', 2)}, not "
                f"the {show(plain, 'A', 3)} of 0.5 x ADIM / rcs. Raise l, or make up for it with pins.rcomp."
            )
        return warnings

    def story(self, waves: Waveforms) -> list[StoryLine]:
        return map3514d_story.story(self, waves)

    def start_delay(self) -> float:
        supply = self.design.supply
        return supply.rise * self.value(part.V_UVLO) / max(supply.vcc, self.value(part.V_UVLO)) + self.value(
            part.T_PG_DELAY
        )

    def restarts(self) -> list[float]:
        value, vcc, line = self.value, self._supply("vcc"), self._supply("vin") * self._line_ratio()
        times = list(vcc.rises(value(part.V_UVLO)) + value(part.T_PG_DELAY))
        low, high = value(part.V_UVP_LINE), value(part.V_OVP_VCC)
        for trace, level, hysteresis, period, armed in (
            (line * -1, -low, value(part.V_LINE_HYS), value(part.T_UVP_RETRY), self.start_delay()),
            (vcc, high, value(part.V_CC_OVPHYS), value(part.T_OVP_RETRY), 0.0),
        ):
            clears, resumed = trace.falls(level - hysteresis), 0.0
            for trip, end in trace.spans_above(level):
                if end > armed and trip >= resumed and len(later := clears[clears >= end]):
                    since = max(trip, armed)
                    times.append(resumed := since + period * math.ceil((later[0] - since) / period))
        return [float(time) for time in times]

    def settling_time(self) -> float:
        channel, cycle, period = self._channel, self._estimate(), self.converters()[0].period
        charging = 2 * channel.cout * channel.led.voltage(cycle.amperes) / cycle.amperes
        loop = 2 * self.value(part.T_AVERAGE) * period / max(cycle.on_time - self.value(part.T_LEB), 100e-9)
        filtering = channel.cout * channel.led.slope(cycle.amperes)
        soft_start = self.value(part.N_SOFT_START) * self.value(part.T_ZCDTOUT)
        return soft_start + charging + 10 * (loop + filtering) + 40 * period

    def response_time(self, fault: Event) -> float:
        return 2.5 * self.value(part.T_RESTART)

    def _supply(self, name: str) -> Trace:
        """A supply through all its events."""
        source = stimuli.waveform(self.design, f"supply.{name}")
        points = source.points if isinstance(source, Pwl) else ((0.0, self.design.get(f"supply.{name}")),)
        return Trace(*np.transpose(points))

    def _line_ratio(self) -> float:
        pins = self.design.pins
        return pins.rline_bottom / (pins.rline_top + pins.rline_bottom)

    def _line_is_low(self) -> bool:
        return self.design.supply.vin * self._line_ratio() < self.value(part.V_UVP_LINE)

    def _divided(self) -> float:
        """ADIM as REF and the divider set it."""
        pins, low, high = self.design.pins, self.value(part.V_REF_MIN), self.value(part.V_REF_MAX)
        share = 1.0 if pins.ana_dim == "float" else stimuli.steady_volts(pins.ana_dim) / part.ANA_DIM_FULL
        return (low + (high - low) * min(share, 1.0)) * pins.radim / (pins.rref + pins.radim)

    def _reference(self) -> float:
        pins = self.design.pins
        offset = self.value(part.V_COMP) / pins.rcomp / self.value(part.N_COMP) if pins.rcomp else 0.0
        return self.value(part.A_V) * (self._divided() + offset / (1 / pins.rref + 1 / pins.radim))

    def _headroom(self) -> float:
        return self.design.supply.vin - self._channel.led.voltage(self._reference() / self._channel.rcs)

    def _blind_time(self) -> float:
        """How long each pulse takes to lift CS above the level of the sense-resistor test."""
        cycle, rcs = self._estimate(), self._channel.rcs
        slope = 2 * (self._reference() / rcs - cycle.start) / cycle.on_time
        return (self.value(part.V_CSP) / rcs - cycle.start) / slope

    def _detector(self) -> Detector:
        return Detector(
            farads=self._channel.czcd,
            ohms=self.value(part.R_ZCD),
            clamp=self.value(part.V_ZCD_CLAMP),
            threshold=self.value(part.V_ZCDTH_FALL),
            mask=self.value(part.T_ZCD_MASK),
            delay=self.value(part.T_VALLEY) + self.value(part.T_DRIVE),
            time_out=self.value(part.T_ZCDTOUT),
            shortest_period=1 / self.value(part.F_MAX),
        )

    def _estimate(self) -> Estimate:
        channel, mean = self._channel, self._reference() / self._channel.rcs
        falling = channel.led.voltage(mean) + mean * channel.winding
        return estimate(
            rising=max(self.design.supply.vin - falling - mean * channel.rcs, 1e-3),
            falling=falling,
            mean=mean,
            henries=channel.l,
            farads=channel.cds + channel.czcd,
            delay=self._detector().delay,
        )


BOARD = Map3514dBoard
