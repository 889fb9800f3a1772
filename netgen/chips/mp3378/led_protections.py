"""What the LED side of an MP3378 did during a run, read from its pins."""

from behavioral.parts import mp3378_led as part
from netgen.boards.protections import Pins, lockouts
from netgen.chips.four_string.protections import string_story
from netgen.chips.four_string.stage import FourStringBoost
from netgen.core.story import StoryLine
from netgen.core.units import show


def story(stage: FourStringBoost, pins: Pins) -> list[StoryLine]:
    value, release = pins.value, pins.value(part.V_CC1_UVLO)
    moments = lockouts(pins["VCC1"], "VCC1", release=release, lock=release - value(part.V_CC1_HYS))
    moments = [moment for moment in moments if _high(pins, "en", moment.time)]
    start, since = _unused_sinks(stage, pins)
    levels = {"open_level": value(part.V_LEDX_UV), "short_level": value(part.V_LEDX_OV)}
    return [*moments, *start, *string_story(stage, pins.waves, since=since, **levels), *_stops(stage, pins)]


def _unused_sinks(stage: FourStringBoost, pins: Pins) -> tuple[list[StoryLine], float]:
    """The over-voltage that is part of such a board's start, and when the output has come down from it."""
    chip = stage.controller
    trips = pins["OVP"].rises(0.999 * chip.ovp)
    faulty = min((event.at for event in stage.design.event if event.fault), default=pins.end)
    if not stage.has_unused_sinks or not len(trips) or trips[0] > faulty:
        return [], 0.0
    down = (
        pins.waves["vout1"]
        .between(trips[0], pins.end)
        .falls((stage.vout + chip.ovp * stage.boost.divider) / 2)
    )
    text = (
        f"The output reaches {show(pins.waves['vout1'].at(trips[0]), 'V')}, and the unused sinks are dropped."
    )
    return [StoryLine(trips[0], text)], min([faulty, *down])


def _stops(stage: FourStringBoost, pins: Pins) -> list[StoryLine]:
    """Every stop empties COMP. The pins just before it tell which one it was."""
    value, moments, pulses = pins.value, [], pins["GATE"].pulses(2.0, glitch=0.0)
    for start, end in (pins["OVP"] * -1).spans_above(-value(part.V_OVP_UV)):
        start = max([start, *pins["VCC1"].between(start, end).rises(value(part.V_CC1_UVLO))[:1]])
        if end - start > 20e-6 and _powered(pins, (start + end) / 2):
            text = f"OVP is under {show(value(part.V_OVP_UV), 'V')}, so the gate and the sinks stay off."
            moments.append(StoryLine(start, text, "start-up check", 1))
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
        sinks = [pins.waves[stage.sink_net(n)] for n in range(1, len(stage.design.string) + 1)]
        last = before[-1] if len(before) else (time, time)
        if len(peaks) == count and min(peaks) > level:
            text = f"ISENSE passes {show(level, 'V')} in {count} pulses in a row, reaching {show(max(peaks), 'V')}."
            moments.append(StoryLine(last[1], f"{text} {latch}", "over-current latch", 1))
        elif pins["OVP"].at(last[1]) > 0.99 * stage.controller.ovp and all(
            pin.at(last[1]) < value(part.V_LEDX_UV) for pin in sinks
        ):
            moments.append(StoryLine(last[1], f"Every string is open. {latch}", "all-strings-open latch", 1))
        elif pins["COMP"].at(last[0]) > clamp - 0.02:
            text = f"COMP has been at its clamp for {value(part.N_COMP_HIGH):g} cycles."
            moments.append(StoryLine(last[1], f"{text} {latch}", "overload latch", 1))
        else:
            text = "The gate and the sinks stop with no fault on the pins: the junction is too hot."
            moments.append(StoryLine(time, text, "thermal shutdown", 1))
    return moments


def _powered(pins: Pins, time: float) -> bool:
    return _high(pins, "en", time) and pins["VCC1"].at(time) > pins.value(part.V_CC1_UVLO)


def _high(pins: Pins, pin: str, time: float) -> bool:
    return pins[pin.upper()].at(time) > pins.value(part.V_EN)
