"""The loop of a boost with current sinks: it regulates the lowest sink's voltage."""

from typing import Any

from netgen.boards.four_string import FourStringBoard
from netgen.circuit import Pwl
from netgen.loop.bench import Bench, Hold
from netgen.loop.control import Control, Transconductance
from netgen.loop.derived import Loop
from netgen.loop.orbit import Orbit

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


def boost_bench(
    board: FourStringBoard[Any], loop: Loop, *, soft_start: float, overshoot: bool = False
) -> Bench:
    """`overshoot` begins above the over-voltage level, for a chip that only drops its unused sinks there."""
    boost, chip = board.boost, board.controller
    comp, out = loop.sampled.comp(), loop.orbit.waves["vout1"].mean()
    running = 1.5 * board.start_delay() + soft_start
    volts = Pwl.steps(1.05 * chip.ovp * boost.divider, (running, out), edge=chip.period) if overshoot else out
    spare = loop.orbit.waves[loop.control.signal].min() - chip.amperes * chip.sink_ohms
    return Bench(
        board,
        board.converters()[0],
        "vout1",
        [("ammeter", f"iled{n}") for n in range(1, len(board.design.string) + 1)],
        "between the output and the strings",
        reach=min(0.7 * spare, 1.5 * -loop.control.errors[0]),
        running=running + 20 * chip.period * overshoot,
        holds=[
            Hold("vout1", boost.cout, volts),
            Hold("comp", boost.cc or _PIN_FARADS, comp),
            Hold("zero", boost.cz, comp),
        ],
    )
