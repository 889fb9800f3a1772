"""The MAP3514D's pins and supply, for its board's stresses."""

from behavioral.parts import map3514d as part
from netgen.boards import stimuli
from netgen.chips.map3514d.board import Map3514dBoard
from netgen.theory.conditions import STAGE, ChipConditions, Driver, edge_ohms, keys


def facts(board: Map3514dBoard) -> ChipConditions:
    value, pins, supply = board.value, board.design.pins, board.design.supply
    share = 1.0 if pins.ana_dim == "float" else stimuli.steady_volts(pins.ana_dim) / part.ANA_DIM_FULL
    ref = value(part.V_REF_MIN) + (value(part.V_REF_MAX) - value(part.V_REF_MIN)) * min(share, 1.0)
    offset = value(part.V_COMP) / pins.rcomp / value(part.N_COMP) if pins.rcomp else 0.0
    return ChipConditions(
        keys("channel.1", f"{STAGE} LED Cds", 1)
        | keys("channel.1", "Czcd Rzcd")
        | keys("pins", "Rref Radim Rcomp Rline_top Rline_bottom"),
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
