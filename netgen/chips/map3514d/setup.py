"""The MAP3514D's supplies and pins, and what they set."""

import math

import numpy as np

from behavioral.parts import map3514d as part
from netgen.boards import stimuli
from netgen.boards.controls import Controls
from netgen.boards.protections import PinWaves
from netgen.boards.setup import ChipSetup
from netgen.chips.map3514d import protections
from netgen.chips.map3514d.controls import CONTROLS
from netgen.chips.map3514d.design import Map3514dDesign
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.core.waveforms import Trace

_FLT_PULL_UP = 47e3


class Setup(ChipSetup):
    chip = part.CHIP
    design: Map3514dDesign

    def wire(self, c: Circuit) -> None:
        design, pins = self.design, self.design.pins
        c.comment("Supplies and control pins")
        for name in ("vin", "vcc"):
            stimuli.supply(c, design, name)
        stimuli.drive(c, design, "pins.ana_dim", "ana_dim")
        stimuli.drive(c, design, "channel.1.pwm", "pwm")
        c.chip(self.chip, self.package, {}, self.overrides)
        c.resistor("ref", "ref", "adim", pins.rref, key="pins.rref")
        c.resistor("adim", "adim", GROUND, pins.radim, key="pins.radim")
        if pins.rcomp:
            c.resistor("comp", "comp", GROUND, pins.rcomp, key="pins.rcomp")
        c.resistor("line_top", "vin", "line", pins.rline_top, key="pins.rline_top")
        c.resistor("line_bottom", "line", GROUND, pins.rline_bottom, key="pins.rline_bottom")
        c.resistor("flt", "vcc", "flt", _FLT_PULL_UP)

    def rules(self) -> list[Check]:
        design, recommended = self.design, "the sheet's recommended operating range"
        checks = [
            between("sheet.vcc", design.supply.vcc, 8.5, 15, "V", recommended),
            between("sheet.adim", self.divided(), 0.66, 1.65, "V", "the sheet's range, before COMP's offset"),
            between("sheet.ambient", design.simulation.ambient, *self.ambient_range, "degC", recommended),
        ]
        if design.pins.ana_dim != "float":
            volts = stimuli.steady_volts(design.pins.ana_dim)
            checks.append(between("sheet.ana_dim", volts, 0, part.ANA_DIM_FULL, "V", recommended))
        return checks

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return protections.whole_chip(pins)

    def thermal_shutdown(self) -> float:
        return self.value(part.T_SHUTDOWN)

    def shortcuts(self) -> dict[str, float]:
        return {part.T_PG_DELAY.name: max(50e-6, self.design.supply.rise)}

    def controls(self) -> Controls:
        return CONTROLS

    def start_delay(self) -> float:
        supply = self.design.supply
        return supply.rise * self.value(part.V_UVLO) / max(supply.vcc, self.value(part.V_UVLO)) + self.value(
            part.T_PG_DELAY
        )

    def restarts(self) -> list[float]:
        value, vcc, line = self.value, self._supply("vcc"), self._supply("vin") * self.line_ratio()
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

    def line_is_low(self) -> bool:
        return self.design.supply.vin * self.line_ratio() < self.value(part.V_UVP_LINE)

    def ref(self) -> float:
        """REF, as ANA_DIM sets it."""
        pins, low, high = self.design.pins, self.value(part.V_REF_MIN), self.value(part.V_REF_MAX)
        share = 1.0 if pins.ana_dim == "float" else stimuli.steady_volts(pins.ana_dim) / part.ANA_DIM_FULL
        return low + (high - low) * min(share, 1.0)

    def divided(self) -> float:
        """ADIM as REF and the divider set it."""
        pins = self.design.pins
        return self.design.level("ADIM", self.ref() * pins.radim / (pins.rref + pins.radim))

    def reference(self) -> float:
        pins = self.design.pins
        offset = self.value(part.V_COMP) / pins.rcomp / self.value(part.N_COMP) if pins.rcomp else 0.0
        return self.value(part.A_V) * (self.divided() + offset / (1 / pins.rref + 1 / pins.radim))

    def _supply(self, name: str) -> Trace:
        """A supply through all its events."""
        source = stimuli.waveform(self.design, f"supply.{name}")
        points = source.points if isinstance(source, Pwl) else ((0.0, self.design.get(f"supply.{name}")),)
        return Trace(*np.transpose(points))

    def line_ratio(self) -> float:
        pins = self.design.pins
        return pins.rline_bottom / (pins.rline_top + pins.rline_bottom)
