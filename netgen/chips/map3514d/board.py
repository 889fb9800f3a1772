"""The MAP3514D's application circuit."""

from collections.abc import Mapping
from typing import ClassVar

from behavioral.parts import map3514d as part
from netgen.boards import stimuli
from netgen.boards.board import Board
from netgen.boards.found.search import Reader
from netgen.chips.map3514d.design import Map3514dDesign
from netgen.chips.map3514d.reading import read
from netgen.chips.map3514d.setup import Setup
from netgen.chips.map3514d.stage import BuckStage
from netgen.theory.conditions import ChipConditions, Driver, edge_ohms


class Map3514dBoard(Board):
    design_type = Map3514dDesign
    design: Map3514dDesign
    # At 7, a step can jump the end of the diode's conduction, which sets the ring. At 3, Gear's rule still adds 0.1 %.
    solver_options: ClassVar[Mapping[str, float]] = {"xtrtol": 2}

    @classmethod
    def reader(cls) -> Reader:
        return Reader(part.CHIP, read, BuckStage.faults)

    def assemble(self) -> tuple[Setup, list[BuckStage]]:
        setup = Setup(self.design)
        return setup, [BuckStage(setup, 1)]

    def conditions(self) -> ChipConditions:
        value, pins, supply = self.value, self.design.pins, self.design.supply
        share = 1.0 if pins.ana_dim == "float" else stimuli.steady_volts(pins.ana_dim) / part.ANA_DIM_FULL
        ref = value(part.V_REF_MIN) + (value(part.V_REF_MAX) - value(part.V_REF_MIN)) * min(share, 1.0)
        offset = value(part.V_COMP) / pins.rcomp / value(part.N_COMP) if pins.rcomp else 0.0
        return ChipConditions(
            levels={
                "ref": ref,
                "adim": (ref / pins.rref + offset) / (1 / pins.rref + 1 / pins.radim),
                "comp": value(part.V_COMP),
                "line": supply.vin * pins.rline_bottom / (pins.rline_top + pins.rline_bottom),
            },
            ceilings={"flt": supply.vcc, "zcd_coupled": value(part.V_ZCD_CLAMP)},
            quiescent=supply.vcc * value(part.I_Q),
            driver=Driver(supply.vcc, edge_ohms(value(part.T_RISE), value(part.T_FALL)), supply.vcc),
        )
