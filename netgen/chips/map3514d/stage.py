"""The MAP3514D's low-side buck, which turns on near the valley of its drain's ring."""

import math
from dataclasses import replace

import numpy as np

from behavioral.parts import map3514d as part
from netgen.boards import stimuli
from netgen.boards.averaging import Switch
from netgen.boards.faults import STAGE_FAULTS, Faults, answered
from netgen.boards.protections import LOCKOUT, LOW_LINE, PinWaves
from netgen.boards.stage import Stage
from netgen.boards.topologies import buck
from netgen.chips.map3514d import protections
from netgen.chips.map3514d.design import Channel, Map3514dDesign
from netgen.chips.map3514d.setup import Setup
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms, Window
from netgen.design.schema import Event
from netgen.spice.characterise import CharacterisationError, conduction, drain_capacitance
from netgen.theory.conditions import edge_ohms
from netgen.theory.cut.taps import Taps, held_at, level, pulled, resistor
from netgen.theory.mean_current import Averaging
from netgen.theory.prediction import Prediction
from netgen.theory.quasi_resonant import Detector, Estimate, QuasiResonant, estimate
from netgen.theory.start import ratchet_peak
from netgen.theory.wired import Wired

_DRAIN_ESR = 10.0  # far under the ring's impedance; it keeps the capacitor's discharge finite
_GATE_CLOSED = 1.5  # under any MOSFET's threshold, so the drain has not yet been pulled down
_RING_SHARE = 0.15  # of a cycle, in which the string gets nothing; the sheet's law leaves it out
_ACCURATE_ON_TIME = 800e-9


class BuckStage(Stage):
    setup: Setup
    design: Map3514dDesign
    faults = (
        STAGE_FAULTS
        | answered(STAGE_FAULTS, "led_short inductor_short diode_short", {"short-circuit protection": "chip"})
        | answered(STAGE_FAULTS, "rcs_short", {"sense-resistor short protection": "chip"})
        | answered(
            STAGE_FAULTS,
            "ds_short rcs_open",
            {"drain-source short detection": "chip", "bus cut-off": "chip"},
            required=False,
        )
    )

    @property
    def _channel(self) -> Channel:
        return self.design.channel[0]

    def wire(self, c: Circuit) -> None:
        c.comment("The buck, and its zero-current detection")
        with c.keys_in("channel.1"):
            self._power(c)
            c.capacitor("zcd", "sw1", "zcd_coupled", self._channel.czcd, key="czcd")
            c.resistor("zcd", "zcd_coupled", "zcd", self._channel.rzcd, key="rzcd")

    def _power(self, c: Circuit) -> None:
        channel, faults = self._channel, Faults(c, self.design)
        cathode = buck(c, faults, channel, HIGH_VOLTAGE_MOSFET, FAST_DIODE, gate="gate", sense="cs")
        c.capacitor("ds1", "sw1", "cs", channel.cds, esr=_DRAIN_ESR, key="cds")
        faults.string(channel.led, "vin", cathode)

    def average(self, c: Circuit) -> None:
        channel, supply, detector = self._channel, self.design.supply, self._detector()
        amperes, bus = self.setup.reference() / channel.rcs, max(supply.vin, 10.0)
        valley = min(max(bus - 2 * channel.led.voltage(amperes), 0.0), bus - 1)
        try:
            devices = drain_capacitance(
                c.value("mosfet", "1"), c.value("diode", "1"), volts=bus, swing=(bus, valley)
            )
        except CharacterisationError:  # theory meets the same failure, and warns of it
            devices = 0.0
        for kind, name in (
            ("capacitor", "ds1"),
            ("resistor", "esrds1"),
            ("capacitor", "zcd"),
            ("resistor", "zcd"),
        ):
            c.swap(c.find(kind, name))
        ring = {"C_DRAIN": channel.cds + channel.czcd + devices, "T_VALLEY": detector.delay}
        Switch(c, 1, amperes, supply.vcc).average(ring | {"T_TIMEOUT": detector.time_out}, {"ZCD": "zcd"})

    def describe(self) -> Converter:
        cycle, pwm = self._estimate(), self._channel.pwm
        lit = stimuli.steady_volts(pwm) > self.value(part.V_PWM)
        off_time = min(cycle.period - cycle.on_time, self.value(part.T_ZCDTOUT))
        return Converter(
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
            averaged=self.design.simulation.averaged,
            law={"iled1": self.setup.reference() / self._channel.rcs},
            shortfall=_RING_SHARE,
            clocked=False,
        )

    def measure(self, waves: Waveforms, window: Window) -> dict[str, float]:
        """The drain's voltage as the gate begins to rise."""
        starts = waves["gate"].between(window.start, window.end).pulses(_GATE_CLOSED)[:, 0]
        return {"sw1.turn_on": float(np.median([waves["sw1"].at(t) for t in starts]))} if len(starts) else {}

    def idle(self) -> Prediction | None:
        supply, value, converter = self.design.supply, self.value, self.converter
        powered = value(part.V_UVLO) - value(part.V_UVLO_HYS) <= supply.vcc <= value(part.V_OVP_VCC)
        if not converter.targets["iled1"] or not powered or self.setup.line_is_low():
            return Prediction(out_of_range="the converter is switched off")
        if self._blind_time() > value(part.T_CSP):
            return Prediction(out_of_range="dropout: CS rises so slowly that the chip takes rcs for shorted")
        return None

    def wired(self) -> Wired:
        stage = Circuit()
        stage.voltage("in", "vin", GROUND, self.supply)
        self._power(stage)
        load = {"led1": conduction(stage.value("led", "1"), self.converter.targets["iled1"])}
        return Wired.plain(stage, 1, load, self._channel.rgate)

    def taps(self) -> Taps:
        ref = self.setup.ref()

        def divider(volts: float, ohms: float) -> dict[str, float]:
            ohms = max(ohms, 1.0)
            return {"pins.rref": ohms * ref / volts, "pins.radim": ohms * ref / (ref - volts)}

        settings = {
            "ANA_DIM": level("pins.ana_dim"),
            "ADIM": divider,
            "COMP": resistor("pins.rcomp", self.value(part.V_COMP)),
            "PWM": level("channel.1.pwm"),
        }
        inside = [held_at("REF", ref), *pulled("ANA_DIM", self.value(part.R_ANA_DIM), part.RAIL)]
        return Taps({"cs": ("CS",)}, settings, "GATE", self.design.supply.vcc, inside, coupled="ZCD")

    def law(self, stage: Wired) -> Prediction:
        supply, value, converter = self.design.supply, self.value, self.converter
        detector = replace(self._detector(), farads=stage.coupled) if stage.own else self._detector()
        amperes = converter.targets["iled1"]
        lit = stage.load.get("led1")
        return QuasiResonant(
            stage,
            converter,
            sense="cs",
            reference=self.setup.reference(),
            highest_peak=min(value(part.K_PEAK) * self.setup.reference(), value(part.V_SCP)),
            on_times=(value(part.T_LEB), value(part.T_ON_MAX)),
            gate_volts=supply.vcc,
            detector=detector,
            guess=self._estimate(),
            string_volts=lit.volts + lit.ohms * amperes if lit else self._channel.led.voltage(amperes),
            gate_ohms=edge_ohms(value(part.T_RISE), value(part.T_FALL)),
            averaging=Averaging(
                value(part.T_LEB), value(part.T_DRIVE), value(part.T_AVERAGE), value(part.K_PEAK)
            ),
        ).predict()

    def rules(self) -> list[Check]:
        if self.setup.line_is_low():  # the chip stops, as it should, so nothing is asked of the stage
            return []
        cycle, headroom = self._estimate(), self._headroom()
        checks = [
            between("sheet.headroom1", headroom, 0, None, "V", "a buck's supply must exceed its string")
        ]
        if headroom > 0:
            shortest, longest = self.value(part.T_LEB), self.value(part.T_ON_MAX)
            basis = "the on-time that the string needs must be one that the chip can make"
            checks.append(between("sheet.on_time1", cycle.on_time, shortest, longest, "s", basis))
            basis = "the inductor must empty before the ZCD time-out"
            off_time = cycle.period - cycle.on_time
            checks.append(between("sheet.off_time1", off_time, None, self.value(part.T_ZCDTOUT), "s", basis))
        return checks

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return protections.silences(self.converter, pins, self.setup.start_delay())

    def calls_for(self) -> dict[str, bool]:
        value, vcc, line = (
            self.value,
            self.design.supply.vcc,
            self.design.supply.vin * self.setup.line_ratio(),
        )
        return {
            LOCKOUT: vcc < value(part.V_UVLO),
            LOW_LINE: self.setup.line_is_low(),
            "line over-voltage flag": line > value(part.V_OVP_LINE),
            "VCC over-voltage protection": vcc > value(part.V_OVP_VCC),
        }

    def start_doubt(self) -> str:
        channel, value = self._channel, self.value
        peak = ratchet_peak(
            self.design.supply.vin, value(part.T_LEB), value(part.T_ZCDTOUT), channel.l, channel.cout
        )
        tripped = (
            2 * self.setup.reference() + peak * channel.rcs > value(part.V_SCP)
            and peak * channel.rcs > self.setup.reference()
        )
        return "the shortest pulses may trip the short-circuit protection while the output is empty" * tripped

    def warnings(self) -> list[str]:
        warnings, cycle, delay = [], self._estimate(), part.T_PG_DELAY
        if delay.name not in map(str.upper, self.design.model):
            warnings.append(
                f"The power-good delay is cut to {show(self.value(delay), 's')} for this run; the real board stays "
                f'dark for {show(delay.typ, "s")} after power-up. Set model.{delay.name} = "500ms" to see that.'
            )
        if self.setup.line_is_low() or self._headroom() <= 0:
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
        plain = self.value(part.A_V) * self.setup.divided() / self._channel.rcs
        if cycle.amperes < 0.9 * plain:
            warnings.append(
                f"The ring takes so much of each cycle that the LEDs get about {show(cycle.amperes, 'A', 2)}, not "
                f"the {show(plain, 'A', 3)} of 0.5 x ADIM / rcs. Raise l, or make up for it with pins.rcomp."
            )
        return warnings

    def settling_time(self) -> float:
        channel, cycle, period = self._channel, self._estimate(), self.converter.period
        charging = 2 * channel.cout * channel.led.voltage(cycle.amperes) / cycle.amperes
        loop = 2 * self.value(part.T_AVERAGE) * period / max(cycle.on_time - self.value(part.T_LEB), 100e-9)
        filtering = channel.cout * channel.led.slope(cycle.amperes)
        soft_start = self.value(part.N_SOFT_START) * self.value(part.T_ZCDTOUT)
        return (soft_start + charging + 10 * (loop + filtering) + 40 * period) / self.converter.lit_share

    def response_time(self, fault: Event) -> float:
        return 2.5 * self.value(part.T_RESTART)

    def _headroom(self) -> float:
        return self.design.supply.vin - self._channel.led.voltage(self.setup.reference() / self._channel.rcs)

    def _blind_time(self) -> float:
        """How long each pulse takes to lift CS above the level of the sense-resistor test."""
        cycle, rcs = self._estimate(), self._channel.rcs
        slope = 2 * (self.setup.reference() / rcs - cycle.start) / cycle.on_time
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
        channel, mean = self._channel, self.setup.reference() / self._channel.rcs
        falling = channel.led.voltage(mean) + mean * channel.winding
        return estimate(
            rising=max(self.design.supply.vin - falling - mean * channel.rcs, 1e-3),
            falling=falling,
            mean=mean,
            henries=channel.l,
            farads=channel.cds + channel.czcd,
            delay=self._detector().delay,
        )
