"""The verdict on each fault, and the run's story in words."""

import math

import numpy as np

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, condition
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.design.schema import Event, Pwm

_HARMLESS = 0.05  # a current this close to its set value is still under control


def judge(board: Board, waves: Waveforms) -> tuple[list[Check], list[StoryLine]]:
    events: list[Event] = sorted(board.design.event, key=lambda event: event.at)
    seen = sorted(board.story(waves), key=lambda moment: moment.time)
    first_event = events[0].at if events else math.inf
    early = [moment for moment in seen if moment.protection and moment.time < first_event]
    reason = " ".join(f"At {show(moment.time, 's')}, with no fault: {moment.text}" for moment in early)
    checks = [condition("protection.quiet", not early, reason, "no protection acts on a healthy board")]
    story = []
    for number, event in enumerate((event for event in events if event.fault), 1):
        passed, moments = _verdict(board, event, waves, seen)
        basis = "a protection acts, or the current stays within 5 % of its set value"
        name = f"fault{number}.{event.fault}"
        checks.append(Check(name, passed=passed, reason=moments[0].text, basis=basis))
        story += moments
    story += [moment for event in events if not event._told for moment in _narrate(board, event)] + seen
    return checks, sorted(story, key=lambda moment: moment.time)


def _narrate(board: Board, event: Event) -> list[StoryLine]:
    if event.fault:
        what = board.faults()[event.fault].description.format(event.where)
        begins, ends = (
            f"Fault: {what}" + (f" ({event.count} of them)." if event.count else "."),
            "The fault is cleared.",
        )
    else:
        changed = {board.design.INPUTS[name].format(event.where): x for name, x in event.changes.items()}
        later = board.design.at(event.at)
        values = [f"{key} to {_describe(later.get(key), text)}" for key, text in changed.items()]
        how = f"Ramp over {show(event.ramp, 's')}" if event.ramp else "Step"
        begins, ends = f"{how}: {', '.join(values)}.", f"{how}: {', '.join(changed)} back."
    return [StoryLine(event.at, begins), *([StoryLine(event.until, ends)] if event.until else [])]


def _describe(value: object, written: object) -> str:
    return (
        f"{show(value.duty, '%')} at {show(value.frequency, 'Hz')}"
        if isinstance(value, Pwm)
        else str(written)
    )


def _verdict(
    board: Board, event: Event, waves: Waveforms, seen: list[StoryLine]
) -> tuple[bool | None, list[StoryLine]]:
    end = min(event.until or math.inf, waves.end)
    converter = board.at(end).stage_of(event).converter
    acted = [
        moment
        for moment in seen
        if moment.protection
        and event.at <= moment.time <= end + 50e-6
        and moment.converter in (None, converter.number)
    ]
    state, regulated = _state(converter, waves, event.at, end)
    untried = False
    if acted:
        delays: dict[str, float] = {}
        for moment in acted:
            delays.setdefault(moment.protection, moment.time - event.at)
        names = ", then ".join(f"{name} after {show(delay, 's')}" for name, delay in delays.items())
        text = f"Protected by {names}. Now {state}."
    elif untried := _stays_dark(converter, waves, event.at, end):
        text = (
            "The fault was never put to the test: the converter was dark throughout. Move it, or stop later."
        )
    elif regulated:
        text = f"No protection acted, and none was needed: {state}."
    else:
        text = f"No protection acted: {state}."
        if event.until is None and end - event.at < board.response_time(event):
            needed = show(board.response_time(event), "s")
            text += f" The slowest protection needs {needed}, more than the run leaves it."
    moments = [StoryLine(end, text)]
    if end < waves.end:
        state, recovered = _state(board.at(waves.end).stage_of(event).converter, waves, end, waves.end)
        moments.append(
            StoryLine(waves.end, f"The board has {'' if recovered else 'not '}recovered: {state}.")
        )
    return None if untried else bool(acted) or regulated, moments


def _stays_dark(converter: Converter, waves: Waveforms, start: float, end: float) -> bool:
    """Dimming keeps the converter off for the whole stretch, and no current runs away by itself."""
    if (dimming := converter.dimming) is None:
        return False
    lit = waves[dimming.net].between(start, end).spans_above(dimming.level)
    amperes = waves[converter.inductors[0]].between((start + end) / 2, end).mean()
    return float(np.diff(lit).sum()) < converter.period and amperes < max(converter.targets.values())


def _state(converter: Converter, waves: Waveforms, start: float, end: float) -> tuple[str, bool]:
    """The regulated signals at the end of a stretch, in words, and whether they are at their set values."""
    begin = end - (end - start) / 5
    if dimming := converter.dimming:
        lit = waves[dimming.net].between(start, end).spans_above(dimming.level)
        if len(lit):
            rise, end = max(lit[-2:], key=lambda span: span[1] - span[0])
            begin = (rise + end) / 2
    phrases, regulated = [], True
    for name, target in converter.targets.items():
        unit, mean = converter.unit(name), waves[name].between(begin, end).mean()
        phrases.append(f"{name} is {show(round(mean, 4) + 0.0, unit, 3)} (set: {show(target, unit, 3)})")
        regulated &= bool(target) and abs(mean - target) <= _HARMLESS * target
    peak = waves[converter.inductors[0]].between(start, end).max()
    return (
        f"{', '.join(phrases)}, and the inductor's current peaked at {show(round(peak, 4) + 0.0, 'A', 3)}",
        regulated,
    )
