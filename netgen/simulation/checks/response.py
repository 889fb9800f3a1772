"""What a board's strings and protections did during one fault, and after it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.boards import bus
from netgen.boards.board import Board
from netgen.boards.timeline import stretches
from netgen.circuit.converter import Converter
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.design.schema import Event
from netgen.measure.settling import turn_ons
from netgen.simulation.checks.regulation import is_lit

_LOST = 0.9  # of its healthy level: twice the band of regulation
_LOST_DIMMED = 0.3  # of what the duty asks for, where the healthy level is not known: short pulses give less
_LATE = 50e-6  # a protection may act this long after a fault has cleared
_LEAST_WATCHED = 0.4e-3  # with no protection acting: dozens of cycles, for a current to run away in
_CUT_OFF = 0.05  # of the bus's current before a fault
_RECENT = 20  # cycles


@dataclass(frozen=True)
class EndLevel:
    """A regulated signal at the end of a stretch. With dimming, both values are means over a period."""

    converter: Converter
    name: str
    value: float
    healthy: float
    lost: bool

    @property
    def string(self) -> int | None:
        """Its number, if it is a string's current."""
        return int(self.name.removeprefix("iled")) if self.name in self.converter.strings else None

    def __str__(self) -> str:
        unit = self.converter.unit(self.name)
        return (
            f"{self.name} is {show(round(self.value, 4) + 0.0, unit, 3)} (set: {show(self.healthy, unit, 3)})"
        )


class Response:
    """`seen` are the protections read from the pins, in order."""

    def __init__(self, board: Board, event: Event, waves: Waveforms, seen: Sequence[StoryLine]) -> None:
        self.board, self.event, self.waves, self._seen = board, event, waves, seen
        self.stage = board.stage_of(event)
        self.fault = board.fault_of(event)
        self.end = min(math.inf if event.until is None else event.until, waves.end)
        later = [e.at for e in board.design.event if e.fault and e.at > self.end]
        self.watched = min(
            [waves.end, *later]
        )  # what follows a cleared fault is its doing, until the next one
        self.answers = self._answers(event)

    def levels(self, *, cleared: bool = False) -> list[EndLevel]:
        """Of every converter that is asked to run, as the fault ends, or once it has been `cleared`."""
        start, end = (self.end, self.watched) if cleared else (self.event.at, self.end)
        stages = (stage for stage in self.board.before(end).stages if stage.asked)
        return [
            self._level(s.converter, name, start, end)
            for s in stages
            for name, x in s.converter.targets.items()
            if x
        ]

    def lost(self) -> list[EndLevel]:
        """Healthy strings and outputs that have lost their level, where that is not the sheet's answer to a fault."""
        found = [level for level in self.levels() if level.lost and not self._excused(level, self.end)]
        if self.end < self.watched:
            found += [x for x in self.levels(cleared=True) if x.lost and not self._excused(x, self.watched)]
        return list({level.name: level for level in found}.values())

    def is_coasting(self) -> bool:
        """An open part has cut the board off its bus, and what is still lit lives off a capacitor."""
        part, at = self.event._part, self.event.at
        if not part or part.kind != "open" or part.like or self.event.until is not None:
            return False
        sources = [c.name for c in self.board.circuit().having("supply") if c.nodes[0] == bus.NET]
        name = next((f"i{x}" for x in (*sources, bus.NET) if f"i{x}" in {*self.waves}), None)
        dimming = self.stage.converter.dimming
        span = dimming.period if dimming else _RECENT * self.stage.converter.period
        if name is None or span > min(at, self.end - at) or all(level.lost for level in self.levels()):
            return False
        before, after = (abs(self.waves[name].between(end - span, end).mean()) for end in (at, self.end))
        return after < _CUT_OFF * before

    def untested(self) -> str:
        """Why the fault was not put to the test, if it was not."""
        if self.answers:
            return ""
        converter, at = self.stage.converter, self.event.at
        states = [
            (
                max(s.start, at, self.board.start_delay()),
                min(s.end, self.end),
                s.board.stage(converter.number),
            )
            for s in stretches(self.board, self.end)
        ]
        lit = 0.0
        for start, end, stage in (state for state in states if state[0] < state[1] and state[2].asked):
            dimming = stage.converter.dimming
            spans = (
                self.waves[dimming.net].between(start, end).spans_above(dimming.level)
                if dimming
                else [start, end]
            )
            lit += float(np.diff(spans).sum())
        if lit < converter.period:
            return "the converter was dark throughout. Move the fault, or stop later"
        earlier = [
            line
            for line in self._seen
            if line.protection and line.time < at and line.converter in (None, converter.number)
        ]
        if earlier and not self._switches(
            max(at - _RECENT * converter.period, earlier[-1].time + converter.period), self.end
        ):
            return f"the {earlier[-1].protection} had stopped the converter already. Give each fault a run of its own"
        return ""

    def unfinished(self) -> str:
        """Why the run ends too soon to tell what the fault does, if it does."""
        watched, needed = self.end - self.event.at, self.board.response_time(self.event)
        if self.end < self.waves.end or watched >= 0.999 * needed:
            return ""
        undecided = bool(self.fault.answers and self.lost())
        if not self.answers:
            high = any(level.value * _LOST > level.healthy for level in self.levels())
            undecided |= watched < _LEAST_WATCHED or high
        return (
            f"its outcome may take {show(needed, 's')} to show, more than the run leaves it. Stop later"
            * undecided
        )

    def _switches(self, start: float, end: float) -> bool:
        converter = self.stage.converter
        if converter.averaged:
            return start < end and self.waves[converter.inductors[0]].between(start, end).max() > 1e-2
        return start < end and len(turn_ons(converter, self.waves, start, end)) > 0

    def _answers(self, event: Event) -> list[StoryLine]:
        """The protections that the sheet has for a fault, where they acted on it."""
        stage = self.board.stage_of(event)
        known, end = (
            self.board.fault_of(event).answers,
            math.inf if event.until is None else event.until + _LATE,
        )
        return [
            line
            for line in self._seen
            if line.protection in known
            and event.at <= line.time <= end
            and line.converter in (None, stage.number)
            and line.string in (None, event.where)
        ]

    def _excused(self, level: EndLevel, time: float) -> bool:
        """The string is a faulty one, or the sheet's answer to some fault switches it off."""
        for event in (e for e in self.board.design.event if e.fault and e.at < time):
            stage = self.board.stage_of(event)
            fault, here = self.board.fault_of(event), stage.number == level.converter.number
            own = here and fault.in_string and (fault.table != "string" or level.string == event.where)
            lasting = event.until is None or event.until >= time
            reaches = {fault.answers[line.protection] for line in self._answers(event)}
            if (
                (own and (lasting or "string" in reaches))
                or "chip" in reaches
                or (here and "converter" in reaches)
            ):
                return True
        return False

    def _level(self, converter: Converter, name: str, start: float, end: float) -> EndLevel:
        trace, span = self.waves[name], (end - start) / 5
        healthy, floor = converter.targets[name], _LOST
        if dimming := converter.dimming:
            span, healthy = dimming.period * max(1, int(span / dimming.period)), healthy * dimming.duty
            first = self.board.design.first_fault or 0.0
            before = trace.between(first - dimming.period, first).mean() if first > dimming.period else 0.0
            floor = _LOST * min(before / healthy, 1.0) if is_lit(converter, name, before) else _LOST_DIMMED
        value = trace.between(max(end - span, 0.0), end).mean() if end > start else trace.at(end)
        return EndLevel(converter, name, value, healthy, value < floor * healthy)
