"""The MAP3242's loop."""

from behavioral.parts import map3242 as part
from netgen.boards.base import Converter
from netgen.boards.map3242 import Map3242Board
from netgen.loop.control import Control
from netgen.loop.four_string import boost_control
from netgen.loop.sampled import Orbit


def control(board: Map3242Board, converter: Converter, orbit: Orbit) -> Control:
    value = board.value
    return boost_control(
        board,
        orbit,
        siemens=value(part.G_M),
        amperes=(value(part.I_COMP), value(part.I_COMP)),
        gain=value(part.A_COMP),
        zero=value(part.V_COMP_ZERO),
        delay=value(part.T_DELAY),
    )
