"""The MP3378's loops: the boost's, and the buck's, whose network is inside the chip."""

from dataclasses import replace

from behavioral.parts import mp3378_buck as buck_part
from behavioral.parts import mp3378_led as led_part
from netgen.boards import stimuli
from netgen.boards.injection import ROOM, InjectionSetup, changed, held_on, rebuilt
from netgen.chips.four_string.loop import boost_bench, boost_control
from netgen.chips.mp3378.board import Mp3378Board
from netgen.chips.mp3378.buck import NUMBER
from netgen.circuit.converter import Converter
from netgen.design.schema import Pwm
from netgen.theory.loop.control import Control, Operational
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit

RATINGS = ()

_BUCK_DELAY = 35e-9  # from the current's crossing to turn-off


def control(board: Mp3378Board, converter: Converter, orbit: Orbit) -> Control:
    value, buck = board.value, board.design.buck
    if buck is None or converter.number != NUMBER:
        return boost_control(
            board,
            orbit,
            siemens=value(led_part.G_COMP),
            amperes=(value(led_part.I_COMP_SINK), value(led_part.I_COMP_SOURCE)),
            gain=value(led_part.A_COMP),
            zero=value(led_part.V_COMP_ZERO),
            delay=value(led_part.T_DELAY1),
        )
    share = buck.r2 / (buck.r1 + buck.r2)
    amplifier = Operational(
        share,
        buck.rt + buck.r1 * share,
        rz=value(buck_part.R_COMP2),
        cz=value(buck_part.C_COMP2),
        cp=value(buck_part.C_POLE2),
        bandwidth=value(buck_part.F_AMP2),
    )
    return Control(
        converter.output,
        1.0,
        amplifier,
        gain=value(buck_part.G_CS2),
        zero=value(buck_part.V_ZERO2),
        sense=1.0,
        slope=value(buck_part.I_SLOPE2) * value(buck_part.F_SW2),
        delay=_BUCK_DELAY,
    )


def bench(board: Mp3378Board, converter: Converter, loop: Loop) -> InjectionSetup:
    """Each side is measured without the other."""
    design, value = board.design, board.value
    supply = changed(design.supply, rise=0.0)
    if design.buck is not None and converter.number == NUMBER:
        volts = converter.targets[converter.output]
        model = board.quick_start() | {buck_part.I_LIMIT.name: ROOM * value(buck_part.I_LIMIT)}
        alone = rebuilt(board, model, supply=supply, boost=None, pins=None, string=[])
        return InjectionSetup(
            alone,
            alone.converters()[0],
            converter.output,
            [("resistor", "fb1")],
            "between the output and the feedback divider",
            reach=0.05 * volts,
            running=alone.soft_start(converter) + 40 * converter.period,
        )
    adim, notes = board.pins.adim, []
    if isinstance(adim, Pwm):
        notes.append("The pulses on ADIM are replaced by the level that gives the same current.")
        low, high = value(led_part.V_ADIM_LOW), value(led_part.V_ADIM_HIGH)
        adim = low + adim.duty * (min(max(stimuli.steady_volts(adim), low), high) - low)
    pins = changed(board.pins, adim=adim, pwm=held_on(board.pins.pwm))
    model = board.quick_start() | {led_part.V_SENSE.name: ROOM * value(led_part.V_SENSE)}
    alone = rebuilt(board, model, supply=supply, pins=pins, buck=None)
    return replace(boost_bench(alone, loop), notes=notes)
