"""The MP3378's pins and supplies, for its board's stresses."""

from behavioral.parts import mp3378_buck as buck_side
from behavioral.parts import mp3378_led as led_side
from netgen.chips.four_string.losses import boost_keys, driver
from netgen.chips.mp3378.board import Mp3378Board
from netgen.chips.mp3378.buck import NUMBER, BuckSide
from netgen.theory.conditions import ChipConditions, keys


def facts(board: Mp3378Board) -> ChipConditions:
    value, vin, lit = board.value, board.vin, board.design.boost is not None
    names: dict[str, str] = {}
    levels, ceilings, edges, amperes = dict[str, float](), dict[str, float](), {}, 0.0
    if lit:
        vcc = board.controller.gate_volts
        names |= boost_keys(board) | keys("pins", "Riset Rosc Cvcc1")
        levels |= {"iset": value(led_side.V_ISET), "osc": value(led_side.V_OSC), "vcc1": vcc}
        ceilings |= {"comp": vcc, "zero": vcc}
        amperes += value(led_side.I_Q1)
    if (buck := board.design.buck) is not None:
        side = BuckSide(board.design, buck, vin, board.parameters)
        names |= keys("buck", "L Cout", NUMBER) | keys("buck", "Rt Cbst Rbst Raam")
        names |= {"Rfb1": "buck.r1", "Rfb2": "buck.r2", "Cvcc2": "buck.cvcc", "Rload2": "buck.load"}
        levels["vcc2"] = min(value(buck_side.V_CC2), vin - value(buck_side.V_DROPOUT2))
        if buck.raam:
            levels["aam"] = min(buck.raam * value(buck_side.I_AAM), levels["vcc2"])
        ceilings["Cbst"] = value(buck_side.V_BST)
        amperes += value(buck_side.I_Q2)
        # The switch node has C_SW twice. Add the high-side driver, and the body diode in both dead times.
        fixed = value(buck_side.C_SW) * vin**2 / side.period + value(buck_side.I_BST) * side.vout
        edges[NUMBER] = fixed, 2 * value(buck_side.T_DEAD) * value(buck_side.V_BODY) / side.period
    return ChipConditions(names, levels, ceilings, vin * amperes, driver(board) if lit else None, edges)
