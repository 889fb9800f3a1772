"""The HV9982's loops: each channel regulates the voltage on FDBK."""

from behavioral.parts import hv9982 as part
from netgen.boards.base import Converter
from netgen.boards.hv9982 import Hv9982Board
from netgen.loop.control import Control, Transconductance
from netgen.loop.sampled import Orbit


def control(board: Hv9982Board, converter: Converter, orbit: Orbit) -> Control:
    value, supply, channel = board.value, board.design.supply, board.design.channel[converter.number - 1]
    amplifier = Transconductance(
        value(part.G_M),
        value(part.C_COMP),
        channel.cc,
        channel.rz,
        channel.cz,
        value(part.A_V) / value(part.G_M),
    )
    slope, discharge = 0.0, Control.discharge
    if channel.csc and channel.rsc:
        vdd = supply.vdd or min(value(part.V_DD), supply.vin - value(part.V_DROPOUT))
        sensed = channel.rcs * sum(orbit.waves[name].max() for name in orbit.inductors)
        # The resistor has VDD less the pin's voltage across it, and the ramp is a part of that voltage.
        slope = (vdd - sensed) / (channel.rsc * channel.csc + orbit.on_time)
        discharge = value(part.R_DIS) * channel.csc
    return Control(
        f"iled{converter.number}",
        channel.rfb,
        amplifier,
        gain=1 / value(part.K_CS),
        zero=0.0,
        sense=channel.rcs,
        slope=slope,
        delay=value(part.T_DELAY) + value(part.T_FALL),
        discharge=discharge,
    )
