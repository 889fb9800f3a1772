"""The MAP3242's pins and supply, for its board's stresses."""

from behavioral.parts import map3242 as part
from netgen.analysis.parts import Facts, keys
from netgen.analysis.parts.four_string import boost_keys, driver
from netgen.boards.map3242 import Map3242Board


def facts(board: Map3242Board) -> Facts:
    value = board.value
    return Facts(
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
