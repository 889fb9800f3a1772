"""The MAP3612's pins and supply, for its board's stresses."""

from behavioral.parts import map3612 as part
from netgen.chips.map3612.board import Map3612Board
from netgen.theory.conditions import STAGE, ChipConditions, Driver, edge_ohms, keys


def facts(board: Map3612Board) -> ChipConditions:
    value, vcc, numbers = board.value, board.design.supply.vcc, range(1, len(board.design.channel) + 1)
    return ChipConditions(
        {k: v for n in numbers for k, v in keys(f"channel.{n}", f"{STAGE} LED Rtoff", n).items()},
        levels={f"toff{n}": value(part.V_TOFF) for n in numbers},
        ceilings={},
        quiescent=vcc * value(part.I_Q),
        driver=Driver(vcc, edge_ohms(value(part.T_RISE), value(part.T_FALL)), vcc),
    )
