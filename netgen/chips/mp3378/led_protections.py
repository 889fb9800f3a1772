"""What the LED side of an MP3378 did during a run, read from its pins."""

from behavioral.parts import mp3378_led as part
from netgen.boards.protections import PinWaves, lockouts
from netgen.chips.four_string.protections import string_story
from netgen.chips.four_string.stage import FourStringBoost
from netgen.core.story import StoryLine
from netgen.core.units import show


def story(stage: FourStringBoost, pins: PinWaves) -> list[StoryLine]:
    value, release = pins.value, pins.value(part.V_CC1_UVLO)
    story = lockouts(pins["VCC1"], "VCC1", release=release, lock=release - value(part.V_CC1_HYS))
    story = [line for line in story if _high(pins, "en", line.time)]
    start, expected = _unused_sinks(stage, pins)
    levels = {"open_level": value(part.V_LEDX_UV), "short_level": value(part.V_LEDX_OV)}
    strings = string_story(stage, pins, short_cycles=value(part.T_LED_OV), expected=expected, **levels)
    return [*story, *start, *strings, *_stops(stage, pins, [line.time for line in strings if line.string])]


def _unused_sinks(
    stage: FourStringBoost, pins: PinWaves
) -> tuple[list[StoryLine], list[tuple[float, float]]]:
    """The over-voltage that is part of each start of such a board, and the spans until the output is down again."""
    chip, output, lines, spans = stage.controller, pins.waves["vout1"], [], []
    trips = pins["OVP"].rises(0.999 * chip.ovp)
    starts = [0.0, *pins["EN"].rises(pins.value(part.V_EN)), *pins["VCC1"].rises(pins.value(part.V_CC1_UVLO))]
    faulty = pins.end if stage.design.first_fault is None else stage.design.first_fault
    firsts = {float(later[0]) for start in starts if len(later := trips[trips >= start])}
    for trip in sorted(trip for trip in firsts if trip < faulty and stage.has_unused_sinks):
        down = output.between(trip, pins.end).falls((stage.vout + chip.ovp * stage.boost.divider) / 2)
        lines.append(
            StoryLine(
                trip, f"The output reaches {show(output.at(trip), 'V')}, and the unused sinks are dropped."
            )
        )
        spans.append((trip, min([faulty, *down])))
    return lines, spans


def _stops(stage: FourStringBoost, pins: PinWaves, drops: list[float]) -> list[StoryLine]:
    """Every stop empties COMP. The pins just before it tell which one it was. Strings were dropped at the `drops`."""
    value, story, pulses = pins.value, [], pins["GATE"].pulses(2.0, glitch=0.0)
    for start, end in (pins["OVP"] * -1).spans_above(-value(part.V_OVP_UV)):
        start = max([start, *pins["VCC1"].between(start, end).rises(value(part.V_CC1_UVLO))[:1]])
        if end - start > 20e-6 and _powered(pins, (start + end) / 2):
            text = f"OVP is under {show(value(part.V_OVP_UV), 'V')}, so the gate and the sinks stay off."
            story.append(StoryLine(start, text, "start-up check", 1))
    for time in pins["COMP"].falls(0.8 * value(part.V_COMP_ZERO)):
        if not _powered(pins, time) or pins["OVP"].at(time) < 1.2 * value(part.V_OVP_UV):
            continue
        before, latch = (
            pulses[pulses[:, 0] < time],
            "The LED side latches off until EN or VIN1 is cycled.",
        )
        count, level = round(value(part.N_LMT)), value(part.V_LMT)
        peaks = [pins["ISENSE"].between((a + b) / 2, b).max() for a, b in before[-count:]]
        clamp = value(part.V_COMP_ZERO) + stage.controller.limit[0] / value(part.A_COMP)
        sinks = [pins[stage.sink_net(n).upper()] for n in stage.strings]
        last = before[-1] if len(before) else (time, time)
        if len(peaks) == count and min(peaks) > level:
            text = f"ISENSE passes {show(level, 'V')} in {count} pulses in a row, reaching {show(max(peaks), 'V')}."
            story.append(StoryLine(last[1], f"{text} {latch}", "over-current latch", 1))
        elif pins["OVP"].at(last[1]) > 0.99 * stage.controller.ovp and all(
            pin.at(last[1]) < value(part.V_LEDX_UV) for pin in sinks
        ):
            story.append(StoryLine(last[1], f"Every string is open. {latch}", "all-strings-open latch", 1))
        elif (
            pins["COMP"].between(max(last[1] - 3 * stage.controller.period, 0), last[1]).max() > clamp - 0.02
        ):
            text = f"COMP has been at its clamp for {value(part.N_COMP_HIGH):g} cycles."
            story.append(StoryLine(last[1], f"{text} {latch}", "overload latch", 1))
        elif len(drops) < len(sinks) or time < max(drops):
            text = "The gate and the sinks stop with no fault on the pins: the junction is too hot."
            story.append(StoryLine(time, text, "thermal shutdown", 1))
    return story


def _powered(pins: PinWaves, time: float) -> bool:
    return _high(pins, "en", time) and pins["VCC1"].at(time) > pins.value(part.V_CC1_UVLO)


def _high(pins: PinWaves, pin: str, time: float) -> bool:
    return pins[pin.upper()].at(time) > pins.value(part.V_EN)
