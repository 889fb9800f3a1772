"""The MAP3242's boost and strings."""

from functools import cached_property
from typing import Any

from behavioral.parts import map3242 as part
from netgen.boards import stimuli
from netgen.boards.faults import Fault, answered
from netgen.boards.injection import ROOM, held_on
from netgen.boards.protections import LOCKOUT, PinWaves
from netgen.chips.four_string.controller import BoostController
from netgen.chips.four_string.stage import FAULTS, QUICK_CYCLES, FourStringBoost
from netgen.chips.map3242 import protections
from netgen.chips.map3242.design import Map3242Design
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.design.schema import Event
from netgen.theory.cut.taps import Taps, resistor
from netgen.theory.loop.control import Control
from netgen.theory.loop.orbit import Orbit

_LAW = (
    ("Each sink's current follows ADIM", r"I_{led} = 1000\,\frac{V_{adim}}{R_{iset}}"),
    ("The loop holds the lowest sink at its headroom", r"V_{out} = \max_n V_{string,n} + V_{fb}"),
    ("The resistor sets the frequency", r"f = 200\,\mathrm{kHz}\;\frac{250\,\mathrm{k\Omega}}{R_{fsw}}"),
)


class SinkBoost(FourStringBoost):
    design: Map3242Design
    faults = (
        FAULTS
        | answered(
            FAULTS, "led_open", {"over-voltage protection": "string", "open-string protection": "string"}
        )
        | answered(FAULTS, "led_short", {"short-string protection": "string"})
        | answered(FAULTS, "diode_open", {"open-diode protection": "chip"})
        | {
            f"{pin.lower()}_short": Fault(
                f"{pin} is shorted to ground",
                "",
                (("Q{}", "peak"),),
                {f"{pin} protection": "chip"},
                required=True,
            )
            for pin in ("ISET", "FSW")
        }
    )

    @cached_property
    def controller(self) -> BoostController:
        pins, value = self.design.pins, self.value
        period = pins.rfsw / part.R_FSW_TEST / value(part.F_SW)
        on = stimuli.steady_volts(pins.en) > value(part.V_EN) and stimuli.steady_volts(pins.pwm) > value(
            part.V_PWM
        )
        dimming = stimuli.dimming(pins.pwm, "pwm") if on else None
        stretched = dimming is not None and dimming.duty * dimming.period < value(part.N_PWM_MIN) * period
        return BoostController(
            sink="FB",
            sense="cs",
            amperes=self._set_current if on else 0.0,
            headroom=value(part.V_FB) + value(part.R_HEADROOM) * (self._set_current - part.I_FB_TEST),
            sink_ohms=value(part.R_SINK),
            period=period,
            on_times=(value(part.T_BLANK) + value(part.T_DELAY), value(part.D_MAX) * period),
            limit=(value(part.V_CS_LINE), value(part.V_SLOPE)),
            ovp=value(part.V_OVP),
            gate_volts=min(value(part.V_VDD), self.chip_supply - value(part.V_DROPOUT)),
            gate_ohms=(value(part.T_RISE) / 2.2e-9 - 10, value(part.T_FALL) / 2.2e-9 - 10),
            dimming=dimming,
            edge_time=value(part.N_PWM_MIN) * period if stretched else 0.2e-6,
            loop_gain=value(part.G_M) * value(part.A_COMP),
            law=_LAW,
        )

    def average(self, c: Circuit) -> None:
        self.average_boost(c, self.value(part.T_DELAY))

    def describe(self) -> Converter:
        return self.boost_converter({"pgood": "V"})

    def taps(self) -> Taps:
        settings = {
            "ISET": resistor("pins.riset", self.design.pins.adim),
            "FSW": resistor("pins.rfsw", self.value(part.V_FSW)),
        }
        rails = {"VDD": self.controller.gate_volts, "VLDO": self.value(part.V_VLDO)}
        return self.boost_taps(settings, rails, self.value(part.R_ADIM))

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        open_level = self.value(part.R_OPEN) * self._set_current
        return protections.story(self, pins, open_level=open_level, short_level=self._short_level)

    def rules(self) -> list[Check]:
        pins, chip, recommended = self.design.pins, self.controller, "the sheet's recommended range"
        checks = [
            between("sheet.vin", self.chip_supply, 8.5, 36, "V", recommended),
            between("sheet.adim", pins.adim, 0.9, 2.4, "V", recommended),
            between(
                "sheet.sink_current",
                self._set_current,
                0.09,
                0.24,
                "A",
                "what one sink can carry; tie two for more",
            ),
            between("sheet.frequency", 1 / chip.period, 100e3, 500e3, "Hz", recommended),
            between("sheet.vls", pins.vls, 1, 3, "V", recommended),
            between(
                "sheet.ambient",
                self.design.simulation.ambient,
                *self.setup.ambient_range,
                "degC",
                recommended,
            ),
        ]
        if chip.dimming:
            checks.append(
                between("sheet.pwm_frequency", 1 / chip.dimming.period, 100, 2e3, "Hz", recommended)
            )
        return checks + self.boost_rules(short_level=self._short_level)

    def calls_for(self) -> dict[str, bool]:
        value, adim = self.value, self.design.pins.adim
        return {
            LOCKOUT: self.controller.gate_volts < value(part.V_UVLO),
            "ISET protection": adim < value(part.V_ISET_LOW),
            "ADIM protection": adim > value(part.V_ADIM_HIGH),
        }

    def start_doubt(self) -> str:
        low = (self.vin - 1) / self.boost.divider < self.value(part.V_SBDOPEN)
        return "the supply alone may not lift OVP above the level of the open-diode test" * low

    def warnings(self) -> list[str]:
        trip = self.controller.ovp * self.boost.divider
        if trip <= 65:
            return []
        return [
            f"The over-voltage level, {show(trip, 'V')}, is above the 65 V that FB can take from a shorted string."
        ]

    def quick_start(self) -> dict[str, float]:
        return {part.T_SS.name: QUICK_CYCLES / part.F_SS_TEST}

    def soft_start(self) -> float:
        return self.value(part.T_SS) * part.F_SS_TEST * self.controller.period

    def settling_time(self) -> float:
        duty = self.controller.duty
        return self.soft_start() + self.loop_time() / duty

    def response_time(self, fault: Event) -> float:
        duty = self.controller.duty
        counting = self.value(part.N_SCP) * self.controller.period * (fault.fault == "led_short")
        return (counting + self.loop_time()) / duty if self.faults[str(fault.fault)].in_string else 1e-3

    def control(self, orbit: Orbit) -> Control:
        value = self.value
        return self.boost_control(
            orbit,
            siemens=value(part.G_M),
            amperes=(value(part.I_COMP), value(part.I_COMP)),
            gain=value(part.A_COMP),
            zero=value(part.V_COMP_ZERO),
            delay=value(part.T_DELAY),
        )

    def held(self) -> dict[str, Any]:
        model = self.quick_start() | {
            limit.name: ROOM * self.value(limit) for limit in (part.V_CS, part.V_CS_LINE)
        }
        held = {"supply.rise": 0.0, "pins.pwm": held_on(self.design.pins.pwm)}
        return held | {f"model.{name}": x for name, x in model.items()}

    @property
    def _set_current(self) -> float:
        return self.value(part.K_ISET) * self.design.pins.adim / self.design.pins.riset

    @property
    def _short_level(self) -> float:
        return self.value(part.A_LED_SHORT) * self.design.pins.vls
