"""The HV9982's loops: each channel regulates the voltage on FDBK."""

from behavioral.parts import hv9982 as part
from netgen.boards import stimuli
from netgen.boards.injection import InjectionSetup, changed, held_on, rebuilt
from netgen.chips.hv9982.board import Hv9982Board
from netgen.circuit.converter import Converter
from netgen.theory.loop.control import Control, Transconductance
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.orbit import Orbit

RATINGS = (part.G_M,)

_QUICK_SKIP = 47e-12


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
        sensed = channel.rcs * orbit.current().max()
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


def bench(board: Hv9982Board, converter: Converter, loop: Loop) -> InjectionSetup:
    """The channel takes the place of channel 1, since all three are alike."""
    design = board.design
    channel = design.channel[converter.number - 1]
    analog = stimuli.steady_volts(design.pins.s1) > board.value(part.V_SELECT)
    alone = rebuilt(
        board,
        {part.V_COMP_DROP.name: 1e-3},  # the current limit, as high as COMP can go
        supply=changed(design.supply, rise=0.0),
        pins=changed(design.pins, s1="low", cskip=_QUICK_SKIP),
        channel=[changed(channel, pwm="high" if analog else held_on(channel.pwm))],
    )
    running, first = 1.5 * alone.start_delay(), alone.converters()[0]
    return InjectionSetup(
        alone,
        first,
        "fdbk1",
        [("chip", "chip")],
        "between the LED current's sense voltage and FDBK",
        reach=0.5 * channel.ref,  # short-circuit protection acts at twice REF
        running=running,
        precharges=alone.precharges(
            first, loop.orbit.waves[converter.output].mean(), loop.sampled.comp(), running
        ),
    )
