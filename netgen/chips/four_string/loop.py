"""The loop of a boost with current sinks: it regulates the lowest sink's voltage."""

from typing import Any

from netgen.boards.injection import InjectionSetup
from netgen.chips.four_string.board import PIN_FARADS, FourStringBoard
from netgen.circuit.components import Pwl
from netgen.theory.loop.control import Control, Transconductance
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit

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
        Transconductance(siemens, PIN_FARADS, boost.cc, boost.rz, boost.cz),
        gain=gain,
        zero=zero,
        sense=boost.rcs,
        slope=chip.limit[1] / chip.period,
        delay=delay + (chip.gate_ohms[1] + boost.rgate) * _GATE_FARADS,
        errors=(-amperes[0] / siemens, amperes[1] / siemens),
    )


def boost_bench(board: FourStringBoard[Any], loop: Loop) -> InjectionSetup:
    converter, chip = board.converters()[0], board.controller
    running = 1.5 * board.start_delay() + board.soft_start(converter)
    spare = loop.orbit.waves[loop.control.signal].min() - chip.amperes * chip.sink_ohms
    precharges = board.precharges(converter, loop.orbit.waves["vout1"].mean(), loop.sampled.comp(), running)
    return InjectionSetup(
        board,
        converter,
        "vout1",
        [("ammeter", f"iled{n}") for n in range(1, len(board.design.string) + 1)],
        "between the output and the strings",
        reach=min(0.7 * spare, 1.5 * -loop.control.errors[0]),
        running=running
        + 20 * chip.period * isinstance(precharges[0].volts, Pwl),  # for the output to come down
        precharges=precharges,
    )
