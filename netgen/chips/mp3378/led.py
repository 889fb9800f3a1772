"""The LED side of the MP3378's application circuit: a boost and up to four strings."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

from pydantic import Field

from behavioral.parts import mp3378_led as part
from netgen.boards import stimuli
from netgen.boards.board import Fault
from netgen.boards.precharge import Precharge
from netgen.boards.protections import lockouts
from netgen.chips.four_string.board import FAULTS, QUICK_CYCLES, Controller, FourStringBoard
from netgen.chips.four_string.design import SINKS, FourStringDesign
from netgen.chips.four_string.protections import string_story
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms, Window
from netgen.design.fields import Farads, Level, Ohms, Seconds, Section, Volts
from netgen.design.schema import Event, Pwm, Signal
from netgen.theory.prediction import Prediction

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


class Supply(Section):
    vin: Volts = Field(description='the supply, such as "16V"')
    rise: Seconds = 0.0


class LedPins(Section):
    riset: Ohms = Field(description='the resistor that sets the current, such as "8k06"')
    rosc: Ohms = Field(description='the resistor that sets the frequency, such as "224k"')
    adim: Signal = "high"
    pwm: Signal = "high"
    en: Level = "high"
    cvcc1: Farads = 1e-6


class LedDesign(FourStringDesign):
    INPUTS: ClassVar[Mapping[str, str]] = {"vin": "supply.vin"} | {
        name: f"pins.{name}" for name in ("adim", "en", "pwm")
    }

    supply: Supply
    pins: LedPins


class LedSide(FourStringBoard[LedDesign]):
    @property
    def vin(self) -> float:
        return self.design.supply.vin

    @property
    def pins(self) -> LedPins:
        return self.design.pins

    @cached_property
    def controller(self) -> Controller:
        pins, value = self.pins, self.value
        enabled = stimuli.steady_volts(pins.en) > value(part.V_EN)
        on = enabled and stimuli.steady_volts(pins.pwm) > value(part.V_PWM)
        fast, slow = 1 / value(part.F_SW1_FAST), 1 / value(part.F_SW1_SLOW)
        proportional = (slow - fast) / (part.R_SLOW - part.R_FAST)
        period = fast + proportional * (pins.rosc - part.R_FAST)
        ramp = value(part.V_SLOPE1) * period / (proportional * pins.rosc)
        low, high, amperes = value(part.V_LEDX_LOW), value(part.V_LEDX_HIGH), self._full_current * self._share
        siemens = value(part.G_COMP)
        return Controller(
            sink="LED",
            sense="isense",
            amperes=amperes if on else 0.0,
            headroom=low + (high - low) * (amperes - part.I_LOW) / (part.I_HIGH - part.I_LOW),
            sink_ohms=value(part.R_LED),
            period=period,
            on_times=(value(part.T_ON_MIN1), value(part.D_MAX1) * period),
            limit=(value(part.V_SENSE) + ramp * value(part.D_MAX1), ramp),
            ovp=value(part.V_OVP_OV),
            gate_volts=min(value(part.V_CC1), self.vin - value(part.V_DROPOUT1)),
            gate_ohms=(value(part.R_GATE_HIGH), value(part.R_GATE_LOW)),
            dimming=stimuli.dimming(pins.pwm, "pwm") if on else None,
            edge_time=0.2e-6,
            loop_gain=siemens * value(part.A_COMP),
            law=_LAW,
            error_range=(-value(part.I_COMP_SINK) / siemens, value(part.I_COMP_SOURCE) / siemens),
        )

    def wire_side(self, c: Circuit) -> dict[str, str]:
        """Returns the nets of the chip's pins that differ from their names."""
        c.comment("The LED side's pins")
        for name in ("adim", "en", "pwm"):
            stimuli.drive(c, self.design, f"pins.{name}", name)
        c.resistor("iset", "iset", GROUND, self.pins.riset)
        c.resistor("osc", "osc", GROUND, self.pins.rosc)
        c.capacitor("vcc1", "vcc1", GROUND, self.pins.cvcc1)
        self.wire_boost(c)
        return {"VIN1": c.ammeter("ichip", "vin", "vin1")} | self.sink_nets(unused=GROUND)

    def faults(self) -> Mapping[str, Fault]:
        return FAULTS

    def converters(self) -> list[Converter]:
        return [self.boost_converter({"isense": "V"})]

    def predict(self, converter: Converter) -> Prediction:
        prediction = self.predict_boost(converter)
        if not self._adim_pulsed:
            return prediction
        # What ADIM's filter lets through moves the load, so no switching cycle is quite like the last.
        steady = {
            name: x for name, x in prediction.expected.items() if not name.endswith(("ripple", "_time"))
        }
        return replace(prediction, expected=steady)

    def measure_extras(self, converter: Converter, waves: Waveforms, window: Window) -> dict[str, float]:
        return self.measure_boost(waves, window)

    def rules(self) -> list[Check]:
        chip, recommended = self.controller, "the sheet's recommended range"
        checks = [
            between("sheet.vin", self.vin, 5, 24, "V", recommended),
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
        if self._unused:
            found.append(
                "The chip cannot tell an unused sink from an open string, so every start takes the output "
                f"up to the over-voltage level, {show(trip, 'V')}."
            )
        return found

    def story(self, waves: Waveforms) -> list[StoryLine]:
        value, release = self.value, self.value(part.V_CC1_UVLO)
        moments = lockouts(waves["vcc1"], "VCC1", release=release, lock=release - value(part.V_CC1_HYS))
        moments = [moment for moment in moments if self._high(waves, "en", moment.time)]
        start, since = self._unused_sinks(waves)
        levels = {"open_level": value(part.V_LEDX_UV), "short_level": value(part.V_LEDX_OV)}
        return [*moments, *start, *string_story(self, waves, since=since, **levels), *self._stops(waves)]

    def _unused_sinks(self, waves: Waveforms) -> tuple[list[StoryLine], float]:
        """The over-voltage that is part of such a board's start, and when the output has come down from it."""
        chip = self.controller
        trips = waves["ovp"].rises(0.999 * chip.ovp)
        faulty = min((event.at for event in self.design.event if event.fault), default=waves.end)
        if not self._unused or not len(trips) or trips[0] > faulty:
            return [], 0.0
        down = (
            waves["vout1"].between(trips[0], waves.end).falls((self.vout + chip.ovp * self.boost.divider) / 2)
        )
        text = (
            f"The output reaches {show(waves['vout1'].at(trips[0]), 'V')}, and the unused sinks are dropped."
        )
        return [StoryLine(trips[0], text)], min([faulty, *down])

    def _stops(self, waves: Waveforms) -> list[StoryLine]:
        """Every stop empties COMP. The pins just before it tell which one it was."""
        value, moments, pulses = self.value, [], waves["gate"].pulses(2.0, glitch=0.0)
        for start, end in (waves["ovp"] * -1).spans_above(-value(part.V_OVP_UV)):
            start = max([start, *waves["vcc1"].between(start, end).rises(value(part.V_CC1_UVLO))[:1]])
            if end - start > 20e-6 and self._powered(waves, (start + end) / 2):
                text = f"OVP is under {show(value(part.V_OVP_UV), 'V')}, so the gate and the sinks stay off."
                moments.append(StoryLine(start, text, "start-up check", 1))
        for time in waves["comp"].falls(0.8 * value(part.V_COMP_ZERO)):
            if not self._powered(waves, time) or waves["ovp"].at(time) < 1.2 * value(part.V_OVP_UV):
                continue
            before, latch = (
                pulses[pulses[:, 0] < time],
                "The LED side latches off until EN or VIN1 is cycled.",
            )
            count, level = round(value(part.N_LMT)), value(part.V_LMT)
            peaks = [waves["isense"].between((a + b) / 2, b).max() for a, b in before[-count:]]
            clamp = value(part.V_COMP_ZERO) + self.controller.limit[0] / value(part.A_COMP)
            pins = [waves[self.sink_net(n)] for n in range(1, len(self.design.string) + 1)]
            last = before[-1] if len(before) else (time, time)
            if len(peaks) == count and min(peaks) > level:
                text = f"ISENSE passes {show(level, 'V')} in {count} pulses in a row, reaching {show(max(peaks), 'V')}."
                moments.append(StoryLine(last[1], f"{text} {latch}", "over-current latch", 1))
            elif waves["ovp"].at(last[1]) > 0.99 * self.controller.ovp and all(
                pin.at(last[1]) < value(part.V_LEDX_UV) for pin in pins
            ):
                moments.append(
                    StoryLine(last[1], f"Every string is open. {latch}", "all-strings-open latch", 1)
                )
            elif waves["comp"].at(last[0]) > clamp - 0.02:
                text = f"COMP has been at its clamp for {value(part.N_COMP_HIGH):g} cycles."
                moments.append(StoryLine(last[1], f"{text} {latch}", "overload latch", 1))
            else:
                text = "The gate and the sinks stop with no fault on the pins: the junction is too hot."
                moments.append(StoryLine(time, text, "thermal shutdown", 1))
        return moments

    def _powered(self, waves: Waveforms, time: float) -> bool:
        return self._high(waves, "en", time) and waves["vcc1"].at(time) > self.value(part.V_CC1_UVLO)

    def _high(self, waves: Waveforms, pin: str, time: float) -> bool:
        return waves[pin].at(time) > self.value(part.V_EN)

    def start_delay(self) -> float:
        charging = self.pins.cvcc1 * self.value(part.V_CC1_UVLO) / self.value(part.I_CC1_LIMIT)
        return self.design.supply.rise + charging

    def quick_start(self) -> dict[str, float]:
        period = self.controller.period
        return {part.T_SS1.name: QUICK_CYCLES / 2 * period} | (
            {} if self._adim_pulsed else {part.T_ADIM.name: period}
        )

    def soft_start(self, converter: Converter) -> float:
        return max(2 * self.value(part.T_SS1), self._filtering * self.controller.duty)

    def precharges(
        self, converter: Converter, out: float, comp: float | None, running: float
    ) -> list[Precharge]:
        """Unused sinks are only dropped at the over-voltage level, so the output then begins above that."""
        output, *network = super().precharges(converter, out, comp, running)
        if self._unused:
            over = 1.05 * self.controller.ovp * self.boost.divider
            output = replace(output, volts=Pwl.steps(over, (running, out), edge=converter.period))
        return [output, *network]

    def settling_time(self) -> float:
        rising = max(self.value(part.T_SS1), self.boost.cz / self.value(part.I_COMP_SOURCE))
        lit = rising + self._unwinding * self._unused
        return max(self._filtering, lit / self.controller.duty) + self.loop_time() / self.controller.duty

    def response_time(self, fault: Event) -> float:
        period = self.controller.period
        if fault.fault == "led_open":
            return (self.loop_time() + self._unwinding) / self.controller.duty
        cycles = self.value(part.T_LED_OV if fault.fault == "led_short" else part.N_COMP_HIGH)
        return (cycles * period + self.loop_time()) / self.controller.duty

    @property
    def _filtering(self) -> float:
        """How long ADIM's filter takes, unless the operating point has settled it."""
        return _FILTER_SETTLED * self.value(part.T_ADIM) * (self._adim_pulsed or self.design.simulation.uic)

    @property
    def _unwinding(self) -> float:
        """How long the amplifier's weak sink takes to bring COMP down by a volt."""
        return self.boost.cz / self.value(part.I_COMP_SINK)

    @property
    def _unused(self) -> bool:
        return sum(string.sinks for string in self.design.string) < SINKS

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
