"""The MAP3242's application circuit: a boost and up to four strings."""

from behavioral.parts import map3242 as part
from netgen.boards import stimuli
from netgen.boards.board import Board
from netgen.boards.controls import Controls
from netgen.boards.faults import Faults
from netgen.boards.found.search import Reader
from netgen.boards.setup import ChipSetup
from netgen.chips.map3242.controls import CONTROLS
from netgen.chips.map3242.design import Map3242Design
from netgen.chips.map3242.reading import read
from netgen.chips.map3242.stage import SinkBoost
from netgen.circuit.components import GROUND, Circuit
from netgen.theory.conditions import ChipConditions

_PGOOD_PULL_UP = 47e3


class Setup(ChipSetup):
    chip = part.CHIP
    design: Map3242Design

    def wire(self, c: Circuit) -> None:
        design, faults = self.design, Faults(c, self.design)
        c.comment("Supply and control pins")
        stimuli.supply(c, design, "vin")
        for name in ("adim", "vls", "en", "pwm"):
            stimuli.drive(c, design, f"pins.{name}", name)
        for pin, ohms in (("iset", design.pins.riset), ("fsw", design.pins.rfsw)):
            c.resistor(pin, pin, GROUND, ohms, key=f"pins.r{pin}")
            faults.short(f"{pin}_short", pin, GROUND)
        c.capacitor("vdd", "vdd", GROUND, design.pins.cvdd, key="pins.cvdd")
        c.capacitor("vldo", "vldo", GROUND, design.pins.cvldo, key="pins.cvldo")
        c.resistor("pgood", "vldo", "pgood", _PGOOD_PULL_UP)
        nets = {"VIN": c.ammeter("ichip", "vin", "vin_pin")} | design.sink_nets("FB")
        c.chip(self.chip, self.package, nets, self.overrides)

    def thermal_shutdown(self) -> float:
        return self.value(part.T_SD)

    def controls(self) -> Controls:
        return CONTROLS

    def start_delay(self) -> float:
        charging = self.design.pins.cvdd * self.value(part.V_UVLO) / self.value(part.I_VDD)
        return self.design.supply.rise + charging + self.value(part.T_CHECK)


class Map3242Board(Board):
    design_type = Map3242Design
    design: Map3242Design

    @classmethod
    def reader(cls) -> Reader:
        return Reader(part.CHIP, read, SinkBoost.faults)

    def assemble(self) -> tuple[Setup, list[SinkBoost]]:
        setup = Setup(self.design)
        self._boost = SinkBoost(setup, 1)
        return setup, [self._boost]

    def conditions(self) -> ChipConditions:
        value = self.value
        return ChipConditions(
            levels={
                "iset": self.design.pins.adim,
                "fsw": value(part.V_FSW),
                "vdd": self._boost.controller.gate_volts,
                "vldo": value(part.V_VLDO),
            },
            ceilings=dict.fromkeys(("comp", "zero"), value(part.V_COMP_MAX)) | {"pgood": value(part.V_VLDO)},
            quiescent=self._boost.vin * value(part.I_Q),
            driver=self._boost.driver,
        )
