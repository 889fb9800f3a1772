"""What a MAP3514D did during a run, read from its pins."""

from behavioral.parts import map3514d as part
from netgen.boards.protections import LOW_LINE, PinWaves, lockouts, pauses, repeats, short_circuits
from netgen.circuit.converter import Converter
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.measure.settling import turn_ons


def whole_chip(pins: PinWaves) -> list[StoryLine]:
    release = pins.value(part.V_UVLO)
    story = lockouts(pins["VCC"], "VCC", release=release, lock=release - pins.value(part.V_UVLO_HYS))
    return story + _fault_pin(pins) + _line_pin(pins) + _standby(pins)


def _fault_pin(pins: PinWaves) -> list[StoryLine]:
    story, level = [], pins.value(part.V_OVP_VCC)
    for start, end in pins.flagged("FLT", "VCC"):
        if pins["VCC"].between(start, min(start + 1e-6, end)).max() < 0.99 * level:
            text = (
                "FLT goes low and latches, and GATE stops. The system must now cut the bus: the chip cannot."
            )
            story.append(StoryLine(start, text, "drain-source short detection"))
            continue
        text = f"VCC passes {show(level, 'V')}: FLT goes low and GATE stops."
        story.append(StoryLine(start, text, "VCC over-voltage protection"))
        if end < pins.end:
            story.append(StoryLine(end, "VCC is back down, and FLT is released."))
    return story


def _line_pin(pins: PinWaves) -> list[StoryLine]:
    story = []
    low, high = pins.value(part.V_UVP_LINE), pins.value(part.V_OVP_LINE)
    for start, end in pins["UVP/OVP"].spans_above(pins.value(part.V_FLAG) / 2):
        if pins["LINE"].at(start) < (low + high) / 2:
            text = (
                f"LINE is under {show(low, 'V')}: GATE stops and UVP/OVP goes high. The chip looks again "
                f"every {show(pins.value(part.T_UVP_RETRY), 's')}."
            )
            story.append(StoryLine(start, text, LOW_LINE))
        else:
            text = f"LINE is over {show(high, 'V')}: UVP/OVP goes high, and the gate goes on switching."
            story.append(StoryLine(start, text, "line over-voltage flag"))
        if end < pins.end:
            story.append(
                StoryLine(end, f"UVP/OVP goes low, with LINE at {show(pins['LINE'].at(end), 'V', 3)}.")
            )
    return story


def _standby(pins: PinWaves) -> list[StoryLine]:
    wait = pins.value(part.T_STANDBY)
    return [
        StoryLine(start + wait, f"PWM has been low for {show(wait, 's')}: the chip stands by until it rises.")
        for start, end in (pins["PWM"] * -1).spans_above(-pins.value(part.V_PWM))
        if end - start > wait
    ]


def silences(converter: Converter, pins: PinWaves, due: float) -> list[StoryLine]:
    """The last pulse tells a short circuit from a shorted sense resistor. With no other cause, it was heat.

    The first pulse is `due` at a time.
    """
    value, cs = pins.value, pins["CS"]
    pulses, long = turn_ons(converter, pins.waves, 0, pins.end), 1.5 * value(part.T_ZCDTOUT)
    shorts, blind, unexplained = [], [], []
    if (pulses[0, 0] if len(pulses) else pins.end) > due + long:
        unexplained.append(due)
    for rise, fall, resumed in pauses(pulses, pins.end, long):
        waited = resumed is None or resumed - fall > 0.9 * value(part.T_RESTART)
        peak = cs.between(min(rise + 0.9 * value(part.T_LEB), fall), fall).max()
        tested = fall - 0.95 * value(part.T_CSP)
        if waited and peak > 0.98 * value(part.V_SCP):
            shorts.append((fall, peak, value(part.V_SCP)))
        elif waited and tested > rise and cs.between(tested, fall - 100e-9).max() < 1.1 * value(part.V_CSP):
            blind.append(fall)
        else:
            unexplained.append(fall)
    story = short_circuits(shorts, "CS", "GATE", 1)
    if blind:
        text = (
            f"CS stays under {show(value(part.V_CSP), 'V')} for {show(value(part.T_CSP), 's')} of a pulse, and "
            f"GATE stops for the restart time{repeats(blind)}"
        )
        story.append(StoryLine(blind[0], text, "sense-resistor short protection", 1))
    if hot := [time for time in unexplained if _free_to_switch(pins, time - 1e-6, time + long)]:
        text = (
            f"GATE stays low although every input allows it to switch: the junction is too hot{repeats(hot)}"
        )
        story.append(StoryLine(hot[0], text, "thermal shutdown"))
    return story


def _free_to_switch(pins: PinWaves, start: float, end: float) -> bool:
    value = pins.value
    flagged = pins["UVP/OVP"].between(start, end).max() > value(part.V_FLAG) / 2
    return (
        pins["PWM"].between(start, end).min() > value(part.V_PWM)
        and pins["VCC"].between(start, end).min() > value(part.V_UVLO)
        and not any(low < end and start < high for low, high in pins.flagged("FLT", "VCC"))
        and not flagged
        and (start > value(part.T_STANDBY))
        <= (pins["PWM"].at(start - value(part.T_WAKE)) > value(part.V_PWM))
    )
