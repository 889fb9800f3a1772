"""The MP3378's synchronous buck."""

import math
from typing import Any

import numpy as np

from behavioral.parts import mp3378_buck as part
from netgen.boards import stimuli
from netgen.boards.averaging import set_parameters
from netgen.boards.faults import Fault, FaultDoubt, Faults
from netgen.boards.injection import ROOM, InjectionPoint
from netgen.boards.precharge import Precharge
from netgen.boards.protections import LOCKOUT, PinWaves, lockouts, pauses, repeats
from netgen.boards.stage import LoopStage
from netgen.chips.mp3378.design import Buck, Mp3378Design
from netgen.circuit.components import GROUND, Circuit, Component, Pulse
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms, Window
from netgen.design.schema import LOGIC_HIGH, Design, Event
from netgen.simulation.checks.stress.overloads import FACTORS
from netgen.theory.cut.taps import Taps, held_at, unkeyed
from netgen.theory.fixed_frequency import Regulation
from netgen.theory.loop.control import Control, Operational
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit
from netgen.theory.prediction import Prediction
from netgen.theory.synchronous_buck import Demand, SynchronousBuck
from netgen.theory.wired import Wired

_QUICK_CHARGE = 1.0  # amperes into the output capacitor, in a soft start that is cut short
NUMBER = 2
FAULTS = {
    "buck_short": Fault(
        "the buck's output is shorted to ground",
        "",
        (("L{}", "peak"),),
        {"hiccup protection": "converter"},
        required=True,
    )
}
UNUSED = dict.fromkeys(("VIN2", "VCC2", "FB", "AAM", "SYNC"), GROUND)
"""The pins' nets on a board without the buck."""

_TURN_OFF_DELAY = 35e-9  # from the current's crossing
_SYNC_OFF_TIME = 135e-9  # from SYNC's falling edge to turn-on
_LAW = (
    ("The divider sets the output", r"V_{out} = V_{fb}\,(1 + R_1 / R_2)"),
    (
        "A pulse ends when the current and the ramp meet COMP",
        r"i_L + I_{slope}\,f\,t = G_{cs}\,(V_{comp} - V_0)",
    ),
    ("No pulse starts while COMP is under AAM", r"V_{aam} = I_{aam}\,R_{aam}"),
)


class BuckSide(LoopStage):
    design: Mp3378Design
    faults = FAULTS

    @property
    def buck(self) -> Buck:
        assert self.design.buck is not None  # or the board would have no such stage
        return self.design.buck

    @property
    def vin(self) -> float:
        return self.supply

    @property
    def vout(self) -> float:
        return self.value(part.V_FB) * (1 + self.buck.r1 / self.buck.r2)

    @property
    def period(self) -> float:
        return 1 / max(self.buck.sync or 0.0, self.value(part.F_SW2))

    def wire(self, c: Circuit) -> None:
        buck = self.buck
        c.comment("Buck converter")
        self._filter(c, self.design)
        Faults(c, self.design).short("buck_short", "vout2", GROUND)
        if buck.rt:
            c.resistor("t", "tap", "fb", buck.rt, key="buck.rt")
        if buck.rbst:
            c.resistor("esrbst", "esrbst", "sw2", buck.rbst, reference="Rbst", key="buck.rbst")
        c.capacitor("bst", "bst", "esrbst" if buck.rbst else "sw2", buck.cbst, key="buck.cbst")
        c.capacitor("vcc2", "vcc2", GROUND, buck.cvcc, key="buck.cvcc")
        if buck.raam:
            c.resistor("aam", "aam", GROUND, buck.raam, key="buck.raam")
        if buck.sync:
            period = 1 / buck.sync
            c.voltage(
                "sync", "sync", GROUND, Pulse(0, LOGIC_HIGH, period, period / 2, edge=min(20e-9, period / 5))
            )
        c.ammeter("iin2", "vin", "vin2")

    def average(self, c: Circuit) -> None:
        set_parameters(c, {"L_BUCK": self.buck.l})
        if self.buck.sync:
            c.swap(c.find("voltage", "sync"))

    def pin_nets(self) -> dict[str, str]:
        """Those that differ from their pins' names."""
        buck = self.buck
        return {
            "SW": "sw2",
            "FB": "fb" if buck.rt else "tap",
            "AAM": "aam" if buck.raam else "vcc2",
            "SYNC": "sync" if buck.sync else GROUND,
        }

    def _filter(self, c: Circuit, design: Design) -> None:
        """From the switch node on."""
        buck = self.buck
        c.inductor("2", "sw2", "vout2", buck.l, dcr=buck.dcr, core=buck.core_loss, key="buck.l")
        c.capacitor("out2", "vout2", GROUND, buck.cout, esr=buck.esr, key="buck.cout")
        c.resistor("fb1", "vout2", "tap", buck.r1, key="buck.r1")
        c.resistor("fb2", "tap", GROUND, buck.r2, key="buck.r2")
        stimuli.load(c, design, "buck.load", NUMBER, c.ammeter("iload2", "vout2"), self.vout)

    def describe(self) -> Converter:
        duty = min(self.vout / self.vin, 1.0) if self.vin else 1.0
        return Converter(
            NUMBER,
            "The buck",
            gate="sw2",
            switch="sw2",
            period=self.period,
            inductors=("il2",),
            output="vout2",
            targets={"vout2": self.vout},
            high_side=True,
            extras={"buck.dissipation": "W", "buck.efficiency": ""},
            plotted={"iload2": "A", "iin2": "A"},
            # A drift too small to show on the output can still be much of a light load's current.
            watched={"il2": 5 * max(self.buck.load, 0.2)},
            # An idle switch node rests at the output, and rings up to twice that for a moment.
            gate_level=max(self.vin - max((self.vin - self.vout) / 2, self._most_drop), 1.0),
            ringing=min(duty * self.period / 3, self._ring_period / 2) * (duty > 0.3 and not self._forced),
            least_peak=None
            if self._forced
            else self.vout * math.sqrt(2 * self.value(part.C_SW) / self.buck.l),
            averaged=self.design.simulation.averaged,
        )

    def idle(self) -> Prediction | None:
        value = self.value
        if self.vin < value(part.V_IN2_UVLO):
            return Prediction(out_of_range="its supply is under the lockout level", law=_LAW)
        if self.buck.sync and self.buck.sync <= value(part.F_SW2):
            return Prediction(out_of_range="SYNC is slower than the chip's own clock", law=_LAW)
        return None

    def wired(self) -> Wired:
        stage = Circuit()
        stage.voltage("in", "vin", GROUND, self.vin)
        stage.add("mosfet", "high", ("vin", "high", "sw2"))
        stage.add("mosfet", "low", ("sw2", "low", GROUND))
        self._filter(stage, self.design.as_built())
        return Wired(stage, NUMBER, self.vin, {})

    def taps(self) -> Taps:
        rail = min(self.value(part.V_CC2), self.vin - self.value(part.V_DROPOUT2))
        inside = [
            Component("mosfet", "high", ("VIN2", GROUND, "SW")),
            Component("mosfet", "low", ("SW", GROUND, GROUND)),
            held_at("VCC2", rail),
        ]
        settings = {"SYNC": unkeyed, "AAM": lambda v, ohms: {"buck.raam": ohms + v / self.value(part.I_AAM)}}
        return Taps({"fb": ("FB",)}, settings, inside=inside, regulated=["fb"], idle=["BST"])

    def law(self, stage: Wired) -> Prediction:
        value = self.value
        held = ("fb", value(part.V_FB)) if stage.own else ("vout2", self.vout)
        least = -math.inf if self._forced else value(part.G_CS2) * max(self._aam - value(part.V_ZERO2), 0)
        return SynchronousBuck(
            stage,
            self.converter,
            Regulation(*held, self.period, (value(part.T_ON_MIN2), self._longest)),
            ohms=(value(part.R_HS), value(part.R_LS)),
            demand=Demand(self._slope, least, self._limit(0.0), self._loop_gain),
            reversible=self._forced,
            node_farads=value(part.C_SW),
            law=_LAW,
        ).predict()

    def measure(self, waves: Waveforms, window: Window) -> dict[str, float]:
        """The chip dissipates what enters at VIN2 and does not leave at SW."""
        drawn, passed, used = (
            (waves[volts] * waves[amperes]).between(window.start, window.end).mean()
            for volts, amperes in (("vin2", "iin2"), ("sw2", "il2"), ("vout2", "iload2"))
        )
        core = waves["sw2"] - waves["vout2"]
        passed += (waves["sw2"] * core).between(window.start, window.end).mean() / self.buck.core_loss
        return {"buck.dissipation": drawn - passed, "buck.efficiency": used / drawn if drawn > 0 else 0.0}

    def rules(self) -> list[Check]:
        buck, value = self.buck, self.value
        checks = [
            between("sheet.vin2", self.vin, 5, 24, "V", "the sheet's recommended range"),
            between("sheet.cvcc2", buck.cvcc, 0.1e-6, 0.22e-6, "F", "the sheet's range for VCC2's capacitor"),
        ]
        if buck.sync:
            checks.append(between("sheet.sync", buck.sync, 250e3, 2e6, "Hz", "the range that SYNC follows"))
        if self.vin < value(part.V_IN2_UVLO):
            return checks
        low, high = (buck.load * (value(ohms) + buck.dcr) for ohms in (part.R_LS, part.R_HS))
        on_time = self.period * (self.vout + low) / max(self.vin + low - high, 1e-3)
        ripple = max(self.vin - high - self.vout, 0) * on_time / buck.l
        peak = buck.load + ripple / 2
        if not self._forced and buck.load < ripple / 2:
            peak = math.sqrt(2 * buck.load * ripple)
        shortest, limit = value(part.T_ON_MIN2), self._limit(min(on_time, self._longest))
        return [
            *checks,
            between(
                "sheet.buck_on_time", on_time, shortest, self._longest, "s", "the on-times that the buck has"
            ),
            between("sheet.buck_current_limit", peak, None, limit, "A", "the peak must stay under its limit"),
        ]

    def fault_doubts(self) -> list[FaultDoubt]:
        limit, rated = self._limit(0.0), self.design.ratings.of(f"L{NUMBER}").given
        peak = next((rule.measured for rule in self.rules() if rule.name == "sheet.buck_current_limit"), None)
        if not peak or limit < FACTORS["inductor"] * peak or {"isat", "current"} <= {*rated}:
            return []
        text = (
            f"A short of the buck's output takes L{NUMBER} to {show(limit, 'A', 2)}, which is more than an unrated "
            "inductor is taken to stand. Choose one for that, and give its isat and current in [ratings]."
        )
        return [FaultDoubt("buck_short", (f"rating.L{NUMBER}.overload",), text)]

    def calls_for(self) -> dict[str, bool]:
        return {LOCKOUT: self.vin < self.value(part.V_IN2_UVLO)}

    def start_doubt(self) -> str:
        charging = self.buck.cout * self.vout / self.value(part.T_SS2)
        limited = self.buck.load + charging > self._limit(self._longest)
        return "charging the output may take the buck to its current limit" * limited

    def warnings(self) -> list[str]:
        """The typical chip is simulated, and the sheet lets the limit be a fifth lower."""
        check = next((c for c in self.rules() if c.name == "sheet.buck_current_limit"), None)
        if check is None or not check.passed or (peak := check.measured or 0.0) < (part.I_LIMIT.min or 0.0):
            return []
        return [f"The buck's current peaks at {show(peak, 'A', 3)}; some chips limit it to 4.8 A."]

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        waves, release = pins.waves, self.value(part.V_IN2_UVLO)
        lock = release - self.value(part.V_IN2_HYS)
        story = [
            StoryLine(m.time, m.text.replace("the chip", "the buck"), m.protection, NUMBER)
            for m in lockouts(pins["VIN2"], "VIN2", release=release, lock=lock)
        ]
        if self.design.simulation.averaged:
            return story
        hiccups, overheats, silence = [], [], 8 / self.value(part.F_SW2)
        pulses = (pins["SW"] - pins["VIN2"] * 0.75).pulses(0.0)
        pulses = pulses[np.interp(pulses[:, 1], waves.time, waves["il2"].values) > 0]
        for rise, fall, resumed in pauses(pulses, waves.end, silence) if len(pulses) else ():
            end = resumed or waves.end
            if pins["VIN2"].between(rise, end).min() < lock:
                continue
            limited = waves["il2"].between(rise, fall).max() > 0.9 * self._limit(fall - rise)
            before = waves["vout2"].at(fall)
            if limited and before < 1.1 * self.value(part.K_UV) * self.vout:
                hiccups.append(fall)
            # Between skipped pulses the output holds up, or has hardly begun to rise.
            elif before > 0.2 * self.vout and waves["vout2"].at(end - silence / 4) < 0.8 * min(
                self.vout, before
            ):
                overheats.append(fall)
        if hiccups:
            peak = waves["il2"].between(hiccups[0] - silence, hiccups[0]).max()
            text = (
                f"The buck's current is limited at {show(peak, 'A', 3)} and its output has collapsed: it stops, "
                f"to try a soft start after {show(self.value(part.T_HICCUP), 's')}{repeats(hiccups)}"
            )
            story.append(StoryLine(hiccups[0], text, "hiccup protection", NUMBER, retries=True))
        if overheats:
            text = f"The buck stops with its supply good and no overload{repeats(overheats)}"
            story.append(StoryLine(overheats[0], text, "thermal shutdown", NUMBER))
        return story

    def quick_start(self) -> dict[str, float]:
        rise = max(self.buck.cout * self.vout / _QUICK_CHARGE, 40 * self.period)
        return {part.T_SS2.name: min(rise, self.value(part.T_SS2))}

    def waits_again(self, event: Event) -> bool:
        """Each hiccup has a soft start."""
        return self.has(event) or event.component is not None or "load" in event.changes

    def settling_time(self) -> float:
        zero = self.value(part.R_COMP2) * self.value(part.C_COMP2)
        # Unless the current can reverse, only the load takes an overshoot away.
        draining = 0.0 if self._forced else 0.05 * self.vout * self.buck.cout / max(self.buck.load, 2e-3)
        return self.soft_start() + 16 * (self.buck.cout / self._loop_gain + zero) + draining

    def response_time(self, fault: Event) -> float:
        """One whole hiccup, and the start of the next pause."""
        return self.value(part.T_HICCUP) + self.soft_start() + 0.5e-3

    def precharges(self, out: float, comp: float | None, running: float) -> list[Precharge]:
        """The buck would fight a precharge while its reference rises, and its network is inside the chip."""
        return []

    def control(self, orbit: Orbit) -> Control:
        value, buck = self.value, self.buck
        share = buck.r2 / (buck.r1 + buck.r2)
        amplifier = Operational(
            share,
            buck.rt + buck.r1 * share,
            rz=value(part.R_COMP2),
            cz=value(part.C_COMP2),
            cp=value(part.C_POLE2),
            bandwidth=value(part.F_AMP2),
        )
        return Control(
            self.converter.output,
            1.0,
            amplifier,
            gain=value(part.G_CS2),
            zero=value(part.V_ZERO2),
            sense=1.0,
            slope=self._slope,
            delay=_TURN_OFF_DELAY,
        )

    def alone(self) -> dict[str, Any]:
        return self.held() | {"boost": None, "pins": None, "string": []}

    def rested(self) -> dict[str, Any]:
        """It has no enable pin, so it runs."""
        return {f"model.{name}": x for name, x in self.quick_start().items()}

    def loop_pins(self) -> dict[str, list[str]]:
        return {"FB": []}

    def held(self) -> dict[str, Any]:
        model = self.quick_start() | {part.I_LIMIT.name: ROOM * self.value(part.I_LIMIT)}
        return {"supply.rise": 0.0} | {f"model.{name}": x for name, x in model.items()}

    def injection(self, loop: Loop) -> InjectionPoint:
        return InjectionPoint(
            self.converter,
            self.converter.output,
            [("chip", "FB")],
            "between the output and the feedback divider",
            reach=0.05 * self.vout,
            running=self.soft_start() + 40 * self.period,
        )

    def soft_start(self) -> float:
        return part.SOFT_START * self.value(part.T_SS2)

    @property
    def _most_drop(self) -> float:
        """Across the high-side switch while it is on, with room to spare."""
        rising = max(self.vin - self.vout, 0.0) * self.period / self.buck.l
        return 0.9 if self._forced else min(1.5 * self.value(part.R_HS) * (self.buck.load + rising), 0.9)

    @property
    def _aam(self) -> float:
        return self.buck.raam * self.value(part.I_AAM) if self.buck.raam else self.value(part.V_CC2)

    @property
    def _forced(self) -> bool:
        """Into continuous conduction."""
        return self._aam > self.value(part.V_CCM)

    @property
    def _longest(self) -> float:
        return min(self.value(part.D_MAX2) / self.value(part.F_SW2), self.period - _SYNC_OFF_TIME)

    @property
    def _slope(self) -> float:
        return self.value(part.I_SLOPE2) * self.value(part.F_SW2)

    def _limit(self, on_time: float) -> float:
        return self.value(part.I_LIMIT) + part.LIMIT_DUTY * self.value(part.I_SLOPE2) - self._slope * on_time

    @property
    def _loop_gain(self) -> float:
        """From the output to the peak current, above the compensation's zero."""
        buck = self.buck
        through = buck.r1 + buck.rt * (1 + buck.r1 / buck.r2)
        return self.value(part.G_CS2) * self.value(part.R_COMP2) / through

    @property
    def _ring_period(self) -> float:
        return 2 * math.pi * math.sqrt(2 * self.buck.l * self.value(part.C_SW))
