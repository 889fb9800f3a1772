"""The HV9982's pins and supply, for its board's stresses."""

from behavioral.parts import hv9982 as part
from netgen.chips.hv9982.board import Hv9982Board
from netgen.theory.conditions import STAGE, ChipConditions, Driver, edge_ohms, keys


def facts(board: Hv9982Board) -> ChipConditions:
    value, supply = board.value, board.design.supply
    regulated = min(value(part.V_DD), supply.vin - value(part.V_DROPOUT))
    vdd, source = (regulated, supply.vin) if supply.vdd is None else (supply.vdd, supply.vdd)
    names, ceilings = keys("supply", "Cvdd") | keys("pins", "Cskip Cramp"), {"skip": vdd, "ramp": vdd}
    for n in range(1, len(board.design.channel) + 1):
        table = f"channel.{n}"
        names |= keys(table, f"{STAGE} LED Rfb Cc Rz Cz Rsc Csc Ccouple Rdamp Cdamp", n)
        names |= {f"Rovp{n}_{end}": f"{table}.rovp_{end}" for end in ("top", "bottom")}
        names[f"L{n}b"] = f"{table}.l2"
        ceilings |= {f"{net}{n}": vdd for net in ("comp", "zero", "cs")}
    driver = Driver(vdd, edge_ohms(value(part.T_RISE), value(part.T_FALL)), source)
    return ChipConditions(names, {"vdd": vdd}, ceilings, source * value(part.I_IN), driver)
