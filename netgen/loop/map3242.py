"""The MAP3242's loop."""

from behavioral.parts import map3242 as part
from netgen.boards.base import Converter
from netgen.boards.map3242 import Map3242Board
from netgen.loop.bench import ROOM, Bench, changed, held_on, rebuilt
from netgen.loop.control import Control
from netgen.loop.derived import Loop
from netgen.loop.four_string import boost_bench, boost_control
from netgen.loop.orbit import Orbit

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


def bench(board: Map3242Board, converter: Converter, loop: Loop) -> Bench:
    design = board.design
    quick = rebuilt(
        board,
        board.quick_start()
        | {limit.name: ROOM * board.value(limit) for limit in (part.V_CS, part.V_CS_LINE)},
        supply=changed(design.supply, rise=0.0),
        pins=changed(design.pins, pwm=held_on(design.pins.pwm)),
    )
    return boost_bench(quick, loop)
