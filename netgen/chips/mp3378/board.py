"""The MP3378's application circuit: the LED side, the buck, or both, on one supply."""

from behavioral.parts import mp3378 as part
from behavioral.parts import mp3378_buck as buck_part
from behavioral.parts import mp3378_led as led_part
from netgen.boards import stimuli
from netgen.boards.board import Board
from netgen.boards.controls import Controls
from netgen.boards.found.search import Reader
from netgen.boards.setup import ChipSetup
from netgen.boards.stage import Stage
from netgen.chips.mp3378.buck import NUMBER, UNUSED, BuckSide
from netgen.chips.mp3378.controls import CONTROLS
from netgen.chips.mp3378.design import Mp3378Design
from netgen.chips.mp3378.led import LedSide
from netgen.chips.mp3378.reading import read
from netgen.circuit.components import GROUND, Circuit
from netgen.theory.conditions import ChipConditions

_NO_LEDS = dict.fromkeys(("VIN1", "VCC1", "EN", "PWM", "ADIM", "OVP", "ISENSE"), GROUND)


class Setup(ChipSetup):
    chip = part.CHIP
    design: Mp3378Design
    hottest_in_operation = 125.0

    def wire(self, c: Circuit) -> None:
        """The board places the chip, once its sides are wired."""
        c.comment("Supply")
        stimuli.supply(c, self.design, "vin")

    def thermal_shutdown(self) -> float:
        sides = ((self.design.boost, led_part.T_ST), (self.design.buck, buck_part.T_SD2))
        return min(self.value(level) for side, level in sides if side)

    def controls(self) -> Controls:
        return CONTROLS

    def start_delay(self) -> float:
        farads = self.design.pins.cvcc1 if self.design.pins else 0.0
        return self.design.supply.rise + farads * self.value(led_part.V_CC1_UVLO) / self.value(
            led_part.I_CC1_LIMIT
        )


class Mp3378Board(Board):
    """The boost is converter 1 and the buck converter 2, whichever of them the board has."""

    design_type = Mp3378Design
    design: Mp3378Design

    @classmethod
    def reader(cls) -> Reader:
        return Reader(part.CHIP, read, {**LedSide.faults, **BuckSide.faults})

    def assemble(self) -> tuple[Setup, list[Stage]]:
        setup = Setup(self.design)
        self._leds = LedSide(setup, 1) if self.design.boost else None
        self._buck = BuckSide(setup, NUMBER) if self.design.buck else None
        return setup, [side for side in (self._leds, self._buck) if side]

    def wire(self, c: Circuit) -> None:
        super().wire(c)
        nets = self._leds.pin_nets() if self._leds else _NO_LEDS
        nets = nets | (self._buck.pin_nets() if self._buck else UNUSED)
        c.comment("The chip")
        c.chip(self.chip, self.setup.package, nets, self.setup.overrides)

    def conditions(self) -> ChipConditions:
        value, vin = self.value, self.design.supply.vin
        levels, ceilings, edges, amperes = dict[str, float](), dict[str, float](), {}, 0.0
        if leds := self._leds:
            vcc = leds.controller.gate_volts
            levels |= {"iset": value(led_part.V_ISET), "osc": value(led_part.V_OSC), "vcc1": vcc}
            ceilings |= {"comp": vcc, "zero": vcc}
            amperes += value(led_part.I_Q1)
        if side := self._buck:
            levels["vcc2"] = min(value(buck_part.V_CC2), vin - value(buck_part.V_DROPOUT2))
            if side.buck.raam:
                levels["aam"] = min(side.buck.raam * value(buck_part.I_AAM), levels["vcc2"])
            ceilings["Cbst"] = value(buck_part.V_BST)
            amperes += value(buck_part.I_Q2)
            # The switch node has C_SW twice. Add the high-side driver, and the body diode in both dead times.
            fixed = value(buck_part.C_SW) * vin**2 / side.period + value(buck_part.I_BST) * side.vout
            edges[NUMBER] = fixed, 2 * value(buck_part.T_DEAD) * value(buck_part.V_BODY) / side.period
        return ChipConditions(levels, ceilings, vin * amperes, leds.driver if leds else None, edges)
