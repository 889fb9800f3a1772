"""The HV9982's application circuit."""

from collections.abc import Mapping
from typing import ClassVar

from behavioral.blocks.averaged import HERTZ_A_VOLT
from behavioral.parts import hv9982 as part
from netgen.boards.board import Board
from netgen.boards.found.search import Reader
from netgen.chips.hv9982.design import Hv9982Design
from netgen.chips.hv9982.reading import read
from netgen.chips.hv9982.setup import Setup
from netgen.chips.hv9982.stage import ChannelStage
from netgen.circuit.components import GROUND, Circuit, Component
from netgen.theory.conditions import ChipConditions, Driver, edge_ohms


class Hv9982Board(Board):
    design_type = Hv9982Design
    # On these boards, ngspice's default of 0.001 chooses pivots that magnify round-off: that triples the
    # iterations, or aborts. Other chips gain nothing from it, and a MAP3514D behind a current limit aborts with it.
    solver_options: ClassVar[Mapping[str, float]] = {"pivrel": 0.1}
    design: Hv9982Design
    setup: Setup

    @classmethod
    def reader(cls) -> Reader:
        return Reader(part.CHIP, read, ChannelStage.faults)

    def assemble(self) -> tuple[Setup, list[ChannelStage]]:
        setup = Setup(self.design)
        return setup, [ChannelStage(setup, n) for n in self.design.numbers("channel")]

    def average(self, c: Circuit) -> None:
        super().average(c)
        clock = Component("voltage", "clk", ("clk", GROUND), self.design.pins.clk / HERTZ_A_VOLT)
        c.swap(c.find("voltage", "clk"), clock)

    def conditions(self) -> ChipConditions:
        value, supply, vdd = self.value, self.design.supply, self.setup.vdd
        source = supply.vin if supply.vdd is None else supply.vdd
        nets = ["skip", "ramp", *(f"{net}{s.number}" for s in self.stages for net in ("comp", "zero", "cs"))]
        driver = Driver(vdd, edge_ohms(value(part.T_RISE), value(part.T_FALL)), source)
        return ChipConditions({"vdd": vdd}, dict.fromkeys(nets, vdd), source * value(part.I_IN), driver)
