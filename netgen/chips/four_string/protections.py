"""What the pins show of a four-string boost's protections."""

from collections.abc import Sequence

import numpy as np

from netgen.boards.protections import PinWaves, repeats
from netgen.chips.four_string.stage import FourStringBoost
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Array, Trace

_BACK = 0.02  # the output is back in regulation once it stays this close to its final value


def string_story(
    stage: FourStringBoost,
    pins: PinWaves,
    *,
    open_level: float,
    short_level: float,
    short_cycles: float,
    expected: Sequence[tuple[float, float]] = (),
) -> list[StoryLine]:
    """Over-voltage trips, strings dropped as open or short, and the return of the others.

    A short is counted for `short_cycles`. Trips within the `expected` spans are part of a start.
    """
    chip, story, drops = stage.controller, [], []
    waves, trips = pins.waves, pins["OVP"].rises(0.99999 * chip.ovp)
    for start, end in expected:
        trips = trips[(trips < start) | (trips > end)]
    if len(trips):
        apart = trips[np.diff(trips, prepend=-np.inf) > 5 * chip.period]  # the ripple crosses the level again
        text = f"The output reaches {show(waves['vout1'].at(trips[0]), 'V')}, and the gate stops{repeats(list(apart))}"
        story.append(StoryLine(trips[0], text, "over-voltage protection", 1))
    lit = _lit(pins)
    for n, string in stage.strings.items():
        pin, amperes = pins[stage.sink_net(n).upper()], waves[f"iled{n}"]
        name, flowing = stage.sink_net(n).upper(), 0.5 * string.sinks * chip.amperes
        if len(
            opened := [
                t for t in trips if pin.at(t) < open_level and amperes.at(t) < flowing and _inside(lit, t)
            ]
        ):
            drops.append(opened[0])
            text = f"{name} is at {show(round(pin.at(opened[0]), 3) + 0.0, 'V')}, so string {n} is dropped as open."
            story.append(StoryLine(opened[0], text, "open-string protection", 1, n))
        for time in amperes.falls(flowing):
            # The chip has switched off a sink that lets go of a high pin, with PWM high, once the count is over.
            others = [m for m in stage.strings if m != n]
            going_on = any(waves[f"iled{m}"].at(time + 2e-6) > 0.5 * chip.amperes for m in others)
            if pin.at(time - 1e-6) <= short_level or not _inside(lit, time + 2e-6):
                continue
            began = max(pin.between(0, time - 1e-6).rises(short_level), default=0.0)
            counted = float(np.diff(lit.clip(began, time)).sum()) / chip.period
            if counted > 0.9 * short_cycles or (going_on and counted > 0.5 * short_cycles):
                drops.append(time)
                spell = f"{show(short_level, 'V')} since {show(began, 's')}"
                text = f"{name} has been above {spell}, so string {n} is switched off."
                story.append(StoryLine(time, text, "short-string protection", 1, n))
                break
    return story + (_return(stage, pins, max(drops), lit) if drops else [])


def _return(stage: FourStringBoost, pins: PinWaves, dropped: float, lit: Array) -> list[StoryLine]:
    start, end = max(lit[-2:], key=lambda span: span[1] - span[0])
    start = max(start, end - (end - dropped) / 10)
    if end <= start:
        return []
    chip, waves, output = stage.controller, pins.waves, pins.waves["vout1"]
    strings = list(stage.strings)
    alive = [n for n in strings if waves[f"iled{n}"].between(start, end).mean() > 0.95 * chip.amperes]
    headroom = min(
        (pins[stage.sink_net(n).upper()].between(start, end).mean() for n in alive), default=np.inf
    )
    if not abs(headroom - chip.headroom) < 0.25 * chip.headroom:
        return []
    final, after = output.between(start, end).mean(), output.between(dropped, end)
    away = Trace(after.instants, abs(after.samples - final)).spans_above(_BACK * final)
    time = max(away[:, 1], default=dropped)
    names = ", ".join(map(str, alive))
    return [
        StoryLine(
            time,
            f"The output is back in regulation at {show(final, 'V')}, with the strings that remain: {names}.",
        )
    ]


def _lit(pins: PinWaves) -> Array:
    spans = pins["PWM"].spans_above(1.0)
    return spans if len(spans) else np.array([[pins.end, pins.end]])


def _inside(spans: Array, time: float) -> bool:
    return bool(((spans[:, 0] < time) & (time < spans[:, 1])).any())
