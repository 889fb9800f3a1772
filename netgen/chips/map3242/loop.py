"""The MAP3242's loop."""

from behavioral.parts import map3242 as part
from netgen.boards.injection import ROOM, InjectionSetup, changed, held_on, rebuilt
from netgen.chips.four_string.loop import boost_bench, boost_control
from netgen.chips.map3242.board import Map3242Board
from netgen.circuit.converter import Converter
from netgen.theory.loop.control import Control
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit

RATINGS = ()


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


def bench(board: Map3242Board, converter: Converter, loop: Loop) -> InjectionSetup:
    design = board.design
    quick = rebuilt(
        board,
        board.quick_start()
        | {limit.name: ROOM * board.value(limit) for limit in (part.V_CS, part.V_CS_LINE)},
        supply=changed(design.supply, rise=0.0),
        pins=changed(design.pins, pwm=held_on(design.pins.pwm)),
    )
    return boost_bench(quick, loop)
