"""The LED side of the MP3378: a boost and up to four strings."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

from behavioral.parts import mp3378_led as part
from netgen.boards import stimuli
from netgen.boards.faults import FaultDoubt, answered
from netgen.boards.injection import ROOM, held_on
from netgen.boards.precharge import Precharge
from netgen.boards.protections import LOCKOUT, PinWaves
from netgen.chips.four_string.controller import BoostController
from netgen.chips.four_string.stage import FAULTS, QUICK_CYCLES, FourStringBoost
from netgen.chips.mp3378 import led_protections
from netgen.chips.mp3378.design import LedPins, Mp3378Design
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.design.schema import Event, Pwm
from netgen.theory.cut.taps import Taps, resistor
from netgen.theory.loop.control import Control
from netgen.theory.loop.orbit import Orbit
from netgen.theory.prediction import Prediction
from netgen.theory.wired import Wired

_LAW = (
    (
        "ISET sets each sink's full current, and ADIM its share",
        r"I_{led} = \frac{976\,\mathrm{V}}{R_{iset}}\;\frac{V_{adim} - 0.41\,\mathrm{V}}{1.08\,\mathrm{V}}",
    ),
    (
        "The loop holds the lowest sink at its headroom",
        r"V_{out} = \max_n V_{string,n} + 0.14\,\mathrm{V} + 2\,\Omega\;I_{led}",
    ),
    ("The resistor sets the period", r"T = 0.258\,\mathrm{\mu s} + 14.17\,\mathrm{pF}\;R_{osc}"),
)
# The sheet's shortest dimming duty, for frequencies up to each of these.
_LEAST_DUTY = {200: 0.003, 500: 0.0075, 1e3: 0.015, 2e3: 0.03, 5e3: 0.075, 10e3: 0.15, 20e3: 0.3}
_FILTER_SETTLED = 7  # time constants, to 0.1 %


class LedSide(FourStringBoost):
    design: Mp3378Design
    faults = (
        FAULTS
        | answered(
            FAULTS,
            "led_open",
            {
                "over-voltage protection": "string",
                "open-string protection": "string",
                "all-strings-open latch": "converter",
            },
        )
        | answered(FAULTS, "led_short", {"short-string protection": "string"})
        | answered(
            FAULTS,
            "inductor_short diode_short",
            {"over-current latch": "converter", "overload latch": "converter"},
        )
        | answered(FAULTS, "diode_open", {"start-up check": "converter"}, required=False)
    )

    @property
    def pins(self) -> LedPins:
        assert self.design.pins is not None  # the design has checked that it comes with the boost
        return self.design.pins

    def describe(self) -> Converter:
        return self.boost_converter({"isense": "V"})

    def average(self, c: Circuit) -> None:
        self.average_boost(c, self.value(part.T_DELAY1))

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return led_protections.story(self, pins)

    @cached_property
    def controller(self) -> BoostController:
        pins, value = self.pins, self.value
        enabled = stimuli.steady_volts(pins.en) > value(part.V_EN)
        on = enabled and stimuli.steady_volts(pins.pwm) > value(part.V_PWM)
        fast, slow = 1 / value(part.F_SW1_FAST), 1 / value(part.F_SW1_SLOW)
        proportional = (slow - fast) / (part.R_SLOW - part.R_FAST)
        period = fast + proportional * (pins.rosc - part.R_FAST)
        ramp = value(part.V_SLOPE1) * period / (proportional * pins.rosc)
        low, high, amperes = value(part.V_LEDX_LOW), value(part.V_LEDX_HIGH), self._full_current * self._share
        siemens = value(part.G_COMP)
        return BoostController(
            sink="LED",
            sense="isense",
            amperes=amperes if on else 0.0,
            headroom=low + (high - low) * (amperes - part.I_LOW) / (part.I_HIGH - part.I_LOW),
            sink_ohms=value(part.R_LED),
            period=period,
            on_times=(value(part.T_ON_MIN1), value(part.D_MAX1) * period),
            limit=(value(part.V_SENSE) + ramp * value(part.D_MAX1), ramp),
            ovp=value(part.V_OVP_OV),
            gate_volts=min(value(part.V_CC1), self.chip_supply - value(part.V_DROPOUT1)),
            gate_ohms=(value(part.R_GATE_HIGH), value(part.R_GATE_LOW)),
            dimming=stimuli.dimming(pins.pwm, "pwm") if on else None,
            edge_time=0.2e-6,
            loop_gain=siemens * value(part.A_COMP),
            law=_LAW,
            error_range=(-value(part.I_COMP_SINK) / siemens, value(part.I_COMP_SOURCE) / siemens),
        )

    def wire(self, c: Circuit) -> None:
        c.comment("The LED side's pins")
        for name in ("adim", "en", "pwm"):
            stimuli.drive(c, self.design, f"pins.{name}", name)
        c.resistor("iset", "iset", GROUND, self.pins.riset, key="pins.riset")
        c.resistor("osc", "osc", GROUND, self.pins.rosc, key="pins.rosc")
        c.capacitor("vcc1", "vcc1", GROUND, self.pins.cvcc1, key="pins.cvcc1")
        super().wire(c)
        c.ammeter("ichip", "vin", "vin1")

    def pin_nets(self) -> dict[str, str]:
        """Those that differ from their pins' names."""
        return self.design.sink_nets("LED")

    def taps(self) -> Taps:
        settings = {
            "ISET": resistor("pins.riset", self.value(part.V_ISET)),
            "OSC": resistor("pins.rosc", self.value(part.V_OSC)),
        }
        return self.boost_taps(settings, {"VCC1": self.controller.gate_volts}, self.value(part.R_PULL_DOWN))

    def law(self, stage: Wired) -> Prediction:
        prediction = super().law(stage)
        if not self._adim_pulsed:
            return prediction
        # What ADIM's filter lets through moves the load, so no switching cycle is quite like the last.
        steady = {
            name: x for name, x in prediction.expected.items() if not name.endswith(("ripple", "_time"))
        }
        return replace(prediction, expected=steady)

    def rules(self) -> list[Check]:
        chip, recommended = self.controller, "the sheet's recommended range"
        checks = [
            between("sheet.vin", self.chip_supply, 5, 24, "V", recommended),
            between("sheet.sink_current", self._full_current, None, 0.35, "A", "what one sink can carry"),
            between("sheet.frequency", 1 / chip.period, 150e3, 590e3, "Hz", "what the sheet's table covers"),
        ]
        if dimming := chip.dimming:
            hertz = round(1 / dimming.period, 6)
            least = next(
                (duty for top, duty in _LEAST_DUTY.items() if hertz <= top), max(_LEAST_DUTY.values())
            )
            checks.append(between("sheet.pwm_frequency", hertz, 100, 20e3, "Hz", recommended))
            checks.append(
                between("sheet.pwm_duty", dimming.duty, least, 1, "", "the sheet's least duty here")
            )
        return checks + self.boost_rules(short_level=self.value(part.V_LEDX_OV))

    def calls_for(self) -> dict[str, bool]:
        return {
            LOCKOUT: self.controller.gate_volts < self.value(part.V_CC1_UVLO),
            "start-up check": (self.vin - 1) / self.boost.divider < self.value(part.V_OVP_UV),
        }

    def start_doubt(self) -> str:
        chip = self.controller
        if self.calls_for()["start-up check"]:
            return "the supply alone may not lift OVP above the level of the start-up check"
        top = chip.ovp * self.boost.divider if self.has_unused_sinks else self.vout
        if top <= self.vin:
            return ""
        _, peak, limit = self.sensed_at(top)
        # What the limit leaves over the strings' needs charges the output, with COMP at its clamp meanwhile.
        spare = sum(self._currents) * (limit / peak - 1)
        if spare * self.value(part.N_COMP_HIGH) * chip.period < self.boost.cout * (top - self.vin) / 2:
            level = (
                "the over-voltage level, as an unused sink requires,"
                if self.has_unused_sinks
                else "its level"
            )
            return f"the current limit may not take the output to {level} before the overload latch acts"
        return ""

    def fault_doubts(self) -> list[FaultDoubt]:
        """Behind a shorted diode, the output rings with the inductor about the supply, as far under it as it was over.

        What would go below ground passes the MOSFET's body diode and the sense resistor.
        """
        boost, found = self.boost, super().fault_doubts()
        swing = max(self.vout - self.vin, 0.0)
        volts = boost.rcs * math.sqrt(boost.cout / boost.l * max(swing**2 - self.vin**2, 0.0))
        lowest, _ = self.setup.chip.pin("ISENSE").absolute or (None, None)
        if lowest is not None and -volts < lowest:
            text = (
                f"A shorted diode makes the output ring below ground, and may pull ISENSE to {show(-volts, 'V', 2)}. "
                "Feed that pin through a resistor with a Schottky clamp, or leave diode_short out of review.survive."
            )
            found.append(FaultDoubt("diode_short", ("sheet.isense.absolute",), text))
        return found

    def warnings(self) -> list[str]:
        adim, trip, found = self.pins.adim, self.controller.ovp * self.boost.divider, []
        if adim == "float":
            found.append(
                'ADIM floats, so the chip pulls it down to the least current; set pins.adim = "high".'
            )
        if self._adim_pulsed and isinstance(adim, Pwm) and adim.frequency < 20e3:
            found.append(f"ADIM pulses at {show(adim.frequency, 'Hz')}; its filter needs 20 kHz or more.")
        if trip > 55:
            found.append(
                f"The over-voltage level, {show(trip, 'V')}, is above the 55 V that a sink can take."
            )
        if self.has_unused_sinks:
            found.append(
                "The chip cannot tell an unused sink from an open string, so every start takes the output "
                f"up to the over-voltage level, {show(trip, 'V')}."
            )
        return found

    def quick_start(self) -> dict[str, float]:
        period = self.controller.period
        return {part.T_SS1.name: QUICK_CYCLES / 2 * period} | (
            {} if self._adim_pulsed else {part.T_ADIM.name: period}
        )

    def waits_again(self, event: Event) -> bool:
        return "adim" in event.changes or super().waits_again(event)

    def soft_start(self) -> float:
        return max(2 * self.value(part.T_SS1), self._filtering * self.controller.duty)

    def precharges(self, out: float, comp: float | None, running: float) -> list[Precharge]:
        """Unused sinks are only dropped at the over-voltage level, so the output then begins above that."""
        output, *network = super().precharges(out, comp, running)
        if self.has_unused_sinks:
            over = 1.05 * self.controller.ovp * self.boost.divider
            output = replace(output, volts=Pwl.steps(over, (running, out), edge=self.controller.period))
        return [output, *network]

    def settling_time(self) -> float:
        rising = max(self.value(part.T_SS1), self.boost.cz / self.value(part.I_COMP_SOURCE))
        lit = rising + self._unwinding * self.has_unused_sinks
        return max(self._filtering, lit / self.controller.duty) + self.loop_time() / self.controller.duty

    def response_time(self, fault: Event) -> float:
        period = self.controller.period
        if fault.fault == "led_open":
            return (self.loop_time() + self._unwinding) / self.controller.duty
        cycles = self.value(part.T_LED_OV if fault.fault == "led_short" else part.N_COMP_HIGH)
        return (cycles * period + self.loop_time()) / self.controller.duty

    def control(self, orbit: Orbit) -> Control:
        value = self.value
        return self.boost_control(
            orbit,
            siemens=value(part.G_COMP),
            amperes=(value(part.I_COMP_SINK), value(part.I_COMP_SOURCE)),
            gain=value(part.A_COMP),
            zero=value(part.V_COMP_ZERO),
            delay=value(part.T_DELAY1),
        )

    def alone(self) -> dict[str, Any]:
        return self.held() | {"buck": None}

    def held(self) -> dict[str, Any]:
        if isinstance(adim := self.pins.adim, Pwm):
            low, high = self.value(part.V_ADIM_LOW), self.value(part.V_ADIM_HIGH)
            adim = low + adim.duty * (min(max(stimuli.steady_volts(adim), low), high) - low)
        model = self.quick_start() | {part.V_SENSE.name: ROOM * self.value(part.V_SENSE)}
        held = {"supply.rise": 0.0, "pins.adim": adim, "pins.pwm": held_on(self.pins.pwm)}
        return held | {f"model.{name}": x for name, x in model.items()}

    def loop_notes(self) -> list[str]:
        note = "The pulses on ADIM are replaced by the level that gives the same current."
        return [note] * isinstance(self.pins.adim, Pwm)

    @property
    def _filtering(self) -> float:
        """How long ADIM's filter takes, unless the operating point has settled it."""
        return _FILTER_SETTLED * self.value(part.T_ADIM) * (self._adim_pulsed or self.design.simulation.uic)

    @property
    def _unwinding(self) -> float:
        """How long the amplifier's weak sink takes to bring COMP down by a volt."""
        return self.boost.cz / self.value(part.I_COMP_SINK)

    @property
    def _adim_pulsed(self) -> bool:
        return isinstance(self.pins.adim, Pwm) and self.pins.adim.switching

    @property
    def _full_current(self) -> float:
        return self.value(part.I_LED) * part.R_ISET_TEST / self.pins.riset

    @property
    def _share(self) -> float:
        adim, low, high = self.pins.adim, self.value(part.V_ADIM_LOW), self.value(part.V_ADIM_HIGH)
        share = min(max((stimuli.steady_volts(adim) - low) / (high - low), 0.0), 1.0)
        return share * (adim.duty if isinstance(adim, Pwm) else 1.0)
