"""The MAP3242's pins and supply, for its board's stresses."""

from behavioral.parts import map3242 as part
from netgen.chips.four_string.losses import boost_keys, driver
from netgen.chips.map3242.board import Map3242Board
from netgen.theory.conditions import ChipConditions, keys


def facts(board: Map3242Board) -> ChipConditions:
    value = board.value
    return ChipConditions(
        boost_keys(board) | keys("pins", "Riset Rfsw Cvdd Cvldo"),
        levels={
            "iset": board.design.pins.adim,
            "fsw": value(part.V_FSW),
            "vdd": board.controller.gate_volts,
            "vldo": value(part.V_VLDO),
        },
        ceilings=dict.fromkeys(("comp", "zero"), value(part.V_COMP_MAX)) | {"pgood": value(part.V_VLDO)},
        quiescent=board.vin * value(part.I_Q),
        driver=driver(board),
    )
