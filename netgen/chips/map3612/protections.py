"""What a MAP3612 did during a run, read from its pins."""

import numpy as np

from behavioral.parts import map3612 as part
from netgen.boards.protections import PinWaves, lockouts, pauses, short_circuits
from netgen.circuit.converter import Converter
from netgen.core.story import StoryLine
from netgen.measure.settling import turn_ons


def whole_chip(pins: PinWaves) -> list[StoryLine]:
    release = pins.value(part.V_UVLO)
    story = lockouts(pins["VCC"], "VCC", release=release, lock=release - pins.value(part.V_UVLO_HYS))
    text = "FLT goes high and latches, and both gates stop. The system must now cut the bus: the chip cannot."
    return story + [StoryLine(time, text, "drain-source short detection") for time in pins["FLT"].rises(2.0)]


def silences(converter: Converter, pins: PinWaves) -> list[StoryLine]:
    """A gate that stops while nothing tells it to was stopped by a short circuit, or else by over-duty."""
    n = converter.number
    pulses, cs, pwm = turn_ons(converter, pins.waves, 0, pins.end), pins[f"CS{n}"], pins[f"PWM{n}"]
    shorts, story = [], []
    for rise, fall, resumed in pauses(pulses, pins.end, 2 * converter.period):
        level = pins.value(part.A_VSCP) * np.clip(pins["ADIM"].at(fall), part.ADIM_LOW, part.ADIM_SCP_HIGH)
        peak = cs.between(min(rise + 0.9 * pins.value(part.T_LEB), fall), fall).max()
        quiet = resumed or pins.end
        asked = pwm.between(fall, quiet).spans_above(pins.value(part.V_PWM))
        ignored = asked[asked[:, 1] - asked[:, 0] > 2 * converter.period]
        if peak > 0.98 * level and (resumed is None or resumed - fall > 0.9 * pins.value(part.T_RESTART)):
            shorts.append((fall, peak, level))
        elif len(ignored) and _over_duty_can_act(pins, ignored[0, 0] + converter.period):
            text = f"GATE{n} stays low although PWM{n} is high, because the PWM duty is too long."
            story.append(StoryLine(ignored[0, 0], text, "over-duty protection", n))
            story += [StoryLine(resumed, f"A recheck passes, and GATE{n} switches again.")] if resumed else []
    return story + short_circuits(shorts, f"CS{n}", f"GATE{n}", n)


def _over_duty_can_act(pins: PinWaves, time: float) -> bool:
    powered = pins["VCC"].at(time) > pins.value(part.V_UVLO)
    return powered and pins["MODE"].at(time) < pins.value(part.V_MODE) and pins["FLT"].at(time) < 2.0
