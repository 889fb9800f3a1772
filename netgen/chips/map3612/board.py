"""The MAP3612's application circuit: a low-side buck for each channel."""

from behavioral.parts import map3612 as part
from netgen.boards import stimuli
from netgen.boards.board import Board
from netgen.boards.controls import Controls
from netgen.boards.found.search import Reader
from netgen.boards.protections import PinWaves
from netgen.boards.setup import ChipSetup
from netgen.chips.map3612 import protections
from netgen.chips.map3612.controls import CONTROLS
from netgen.chips.map3612.design import Map3612Design
from netgen.chips.map3612.reading import read
from netgen.chips.map3612.stage import BuckStage
from netgen.circuit.components import GROUND, Circuit
from netgen.core.checks import Check, between
from netgen.core.story import StoryLine
from netgen.theory.conditions import ChipConditions, Driver, edge_ohms


class Setup(ChipSetup):
    chip = part.CHIP
    design: Map3612Design

    def wire(self, c: Circuit) -> None:
        design = self.design
        c.comment("Supplies and control pins")
        for name in ("vin", "vcc"):
            stimuli.supply(c, design, name)
        for name in ("adim", "mode", "sel"):
            stimuli.drive(c, design, f"pins.{name}", name)
        unused = {"PWM2": GROUND, "CS2": GROUND} if len(design.channel) == 1 else {}
        c.chip(self.chip, self.package, unused, self.overrides)

    def rules(self) -> list[Check]:
        design, recommended = self.design, "the sheet's recommended operating range"
        return [
            between("sheet.vcc", design.supply.vcc, 8.5, 18, "V", recommended),
            between("sheet.adim", design.pins.adim, 0.5, 3, "V", recommended),
            between("sheet.ambient", design.simulation.ambient, *self.ambient_range, "degC", recommended),
        ]

    def protections(self, pins: PinWaves) -> list[StoryLine]:
        return protections.whole_chip(pins)

    def controls(self) -> Controls:
        return CONTROLS

    def start_delay(self) -> float:
        return self.design.supply.rise + self.value(part.T_START)


class Map3612Board(Board):
    design_type = Map3612Design
    design: Map3612Design

    @classmethod
    def reader(cls) -> Reader:
        return Reader(part.CHIP, read, BuckStage.faults)

    def assemble(self) -> tuple[Setup, list[BuckStage]]:
        setup = Setup(self.design)
        return setup, [BuckStage(setup, n) for n in self.design.numbers("channel")]

    def conditions(self) -> ChipConditions:
        value, vcc = self.value, self.design.supply.vcc
        return ChipConditions(
            levels={f"toff{stage.number}": value(part.V_TOFF) for stage in self.stages},
            ceilings={},
            quiescent=vcc * value(part.I_Q),
            driver=Driver(vcc, edge_ohms(value(part.T_RISE), value(part.T_FALL)), vcc),
        )
