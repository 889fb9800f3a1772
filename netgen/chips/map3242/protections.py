"""What a MAP3242 did during a run, read from its pins."""

from behavioral.parts import map3242 as part
from netgen.boards.protections import PinWaves, lockouts
from netgen.chips.four_string.protections import string_story
from netgen.chips.four_string.stage import FourStringBoost
from netgen.core.story import StoryLine
from netgen.core.units import show


def story(
    stage: FourStringBoost, pins: PinWaves, *, open_level: float, short_level: float
) -> list[StoryLine]:
    release, value = pins.value(part.V_UVLO), pins.value
    story = [
        line
        for line in lockouts(pins["VDD"], "VDD", release=release, lock=release - value(part.V_UVLO_HYS))
        if pins["EN"].at(line.time) > value(part.V_EN)
    ]
    story += string_story(
        stage, pins, open_level=open_level, short_level=short_level, short_cycles=value(part.N_SCP)
    )
    dropped = [line.time for line in story if line.protection.endswith("string protection")]
    for time, _ in pins.flagged("PGOOD", "VLDO"):
        if causes := [drop for drop in dropped if abs(time - drop) < 50e-6]:
            story.append(StoryLine(max(time, *causes), "PGOOD goes low, until EN or the supply is cycled."))
        elif pins["GATE"].between(time + 1e-6, min(time + 50e-6, pins.end + 2e-6)).max() < 1:
            story.append(
                StoryLine(time, "PGOOD goes low, and the gate and the sinks stop.", "thermal shutdown")
            )
    return story + _abnormal_pins(pins)


def _abnormal_pins(pins: PinWaves) -> list[StoryLine]:
    """A pin past its level while the chip is powered, confirmed by a silent gate."""
    story, vdd = [], pins["VDD"]
    for pin, level, sign, name in (
        ("ovp", part.V_SBDOPEN, -1, "open-diode protection"),
        ("iset", part.V_ISET_LOW, -1, "ISET protection"),
        ("fsw", part.V_FSW_LOW, -1, "FSW protection"),
        ("adim", part.V_ADIM_HIGH, 1, "ADIM protection"),
    ):
        for start, end in (pins[pin.upper()] * sign).spans_above(sign * pins.value(level)):
            start = max([start, *(vdd.between(start, end).rises(pins.value(part.V_UVLO))[:1])])
            middle = (start + end) / 2
            powered = vdd.at(middle) > pins.value(part.V_UVLO) and pins["EN"].at(middle) > pins.value(
                part.V_EN
            )
            if end - start > 20e-6 and powered and pins["GATE"].between(middle, end).max() < 1:
                where = f"{'above' if sign > 0 else 'under'} {show(pins.value(level), 'V')}"
                text = f"{pin.upper()} is {where}, and the gate stays off."
                story.append(StoryLine(start, text, name))
                break
    return story
