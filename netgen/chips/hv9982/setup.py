"""The HV9982's supplies, clock and common pins, and what they set."""

from behavioral.parts import hv9982 as part
from netgen.boards import stimuli
from netgen.boards.controls import Controls
from netgen.boards.protections import PinWaves
from netgen.boards.setup import ChipSetup
from netgen.chips.hv9982 import protections
from netgen.chips.hv9982.controls import BY_VOLTAGE, CONTROLS
from netgen.chips.hv9982.design import Hv9982Design
from netgen.circuit.components import GROUND, Circuit, Pulse
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.design.schema import LOGIC_HIGH


class Setup(ChipSetup):
    chip = part.CHIP
    design: Hv9982Design
    ambient_range = (-40.0, 125.0)

    def wire(self, c: Circuit) -> None:
        design, supply = self.design, self.design.supply
        c.comment("Supplies, clock and control pins")
        stimuli.supply(c, design, "vin")
        nets = {f"VDD{n}": "vdd" for n in part.CHANNELS}
        if supply.vdd is not None:
            stimuli.supply(c, design, "vdd")
            nets["VIN"] = "vin_open"
        elif any("vdd" in event.changes for event in design.event):
            raise design.error("supply.vdd", "an event changes it, so it needs a first value; add one")
        c.capacitor("vdd", "vdd", GROUND, supply.cvdd, key="supply.cvdd")
        period = 1 / design.pins.clk
        c.voltage("clk", "clk", GROUND, Pulse(0, LOGIC_HIGH, period, period / 2, 0, min(50e-9, period / 6)))
        for name in ("en", "s1", "s2"):
            stimuli.drive(c, design, f"pins.{name}", name)
        c.capacitor("skip", "skip", GROUND, design.pins.cskip, key="pins.cskip")
        c.capacitor("ramp", "ramp", GROUND, design.pins.cramp, key="pins.cramp")
        for n in part.CHANNELS[len(design.channel) :]:
            nets |= {f"{pin}{n}": GROUND for pin in ("PWMD", "CS", "FDBK", "REF", "OVP")}
            nets |= {f"PWMD{n}": "vdd"} if self.analog_dimming == "inverted" else {}
        c.chip(self.chip, self.package, nets, self.overrides)

    def rules(self) -> list[Check]:
        supply = self.design.supply
        checks = [
            between(
                "sheet.vin", self.vin, 10, 40, "V", "the regulator's input range; above it, give supply.vdd"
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
        checks.append(between("sheet.logic_pins", highest, None, self.vdd + 0.3, "V", basis))
        if self.analog_dimming:
            basis = "the range of the sheet's table for the capacitor on RAMP"
            checks.append(between("sheet.cramp", self.design.pins.cramp, 1e-9, 10e-9, "F", basis))
        return checks

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return protections.whole_chip(pins, self.design.pins.cskip, self.design.channel)

    def controls(self) -> Controls:
        return BY_VOLTAGE if self.analog_dimming else CONTROLS

    def start_delay(self) -> float:
        supply = self.design.supply
        return (
            supply.rise + self.hiccup + (0 if supply.vdd else supply.cvdd * 7 / self.value(part.I_VDD_LIMIT))
        )

    @property
    def period(self) -> float:
        return part.DIVIDER / self.design.pins.clk

    @property
    def vin(self) -> float:
        """On the chip's own pin."""
        return self.design.level("VIN", self.design.supply.vin)

    @property
    def vdd(self) -> float:
        supply = self.design.supply
        regulated = min(self.value(part.V_DD), self.vin - self.value(part.V_DROPOUT))
        return regulated if supply.vdd is None else supply.vdd

    @property
    def cs_limit(self) -> float:
        return (self.vdd - self.value(part.V_COMP_DROP)) / self.value(part.K_CS)

    @property
    def hiccup(self) -> float:
        return self.design.pins.cskip * self.value(part.V_TH_H) / self.value(part.I_HC)

    @property
    def analog_dimming(self) -> str:
        s1, s2 = (
            stimuli.steady_volts(x) > self.value(part.V_SELECT)
            for x in (self.design.pins.s1, self.design.pins.s2)
        )
        return "" if not s1 else "direct" if s2 else "inverted"
