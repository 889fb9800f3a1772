"""The loop of a boost with current sinks: it regulates the lowest sink's voltage."""

from typing import Any

from netgen.boards.four_string import FourStringBoard
from netgen.loop.control import Control, Transconductance
from netgen.loop.sampled import Orbit

_PIN_FARADS = 20e-12  # inside COMP, in both models
_GATE_FARADS = 1e-9  # turn-off takes about the gate's resistance times this


def boost_control(
    board: FourStringBoard[Any],
    orbit: Orbit,
    *,
    siemens: float,
    amperes: tuple[float, float],
    gain: float,
    zero: float,
    delay: float,
) -> Control:
    """`amperes` are the most that the amplifier sinks and sources."""
    boost, chip = board.boost, board.controller
    sinks = {board.sink_net(n) for n in range(1, len(board.design.string) + 1)}
    return Control(
        next(name for name in orbit.waves if name in sinks),
        1.0,
        Transconductance(siemens, _PIN_FARADS, boost.cc, boost.rz, boost.cz),
        gain=gain,
        zero=zero,
        sense=boost.rcs,
        slope=chip.limit[1] / chip.period,
        delay=delay + (chip.gate_ohms[1] + boost.rgate) * _GATE_FARADS,
        errors=(-amperes[0] / siemens, amperes[1] / siemens),
    )
