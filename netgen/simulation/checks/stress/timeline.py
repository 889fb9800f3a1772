"""A run as the stretches between its events, and the state that each leaves the board in."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from netgen.boards.board import Board
from netgen.boards.faults import TRANSITION
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.core.samples import Samples, computed, constant, place
from netgen.core.story import StoryLine
from netgen.core.waveforms import Array, Waveforms
from netgen.measure.lasting import LastingMean, State, has_resumed

LASTING = 1e-3
_CLEARING = TRANSITION + 1e-6  # of a fault that is cleared


@dataclass(frozen=True)
class Stretch:
    start: float
    end: float
    healthy: bool  # no fault has happened yet
    last: bool
    converters: Sequence[Converter]
    failed: frozenset[str]  # the parts that its faults have shorted


@dataclass(frozen=True)
class Reading:
    """A mean over the lasting state of a stretch, which holds from `start`."""

    stretch: Stretch
    start: float
    level: LastingMean


class Timeline:
    def __init__(
        self, board: Board, circuit: Circuit, waves: Waveforms, since: float, acted: Sequence[StoryLine]
    ) -> None:
        self.board, self.circuit, self.waves, self._acted = board, circuit, waves, acted
        self.since = min(since, float(waves.time[-2]))
        self.running = max(self.since, 0.0 if since else board.start_delay())
        self.first_fault = math.inf if (first := board.design.first_fault) is None else first
        self._faults = [event for event in board.design.event if event.fault]
        times = {time for event in board.design.event for time in (event.at, event.until) if time}
        edges = [self.since, *sorted(time for time in times if self.since < time < waves.end), waves.end]
        self.stretches = [self._stretch(start, end) for start, end in pairwise(edges)]
        self._states: dict[tuple[float, int | None], tuple[State, bool]] = {}

    def _stretch(self, start: float, end: float) -> Stretch:
        active = [e.site for e in self._faults if e.at <= start < (e.until or math.inf)]
        failed = frozenset(part for fault, part in self.circuit.casualties.items() if fault in active)
        converters = self.board.at(start).converters()
        return Stretch(start, end, start < self.first_fault, end == self.waves.end, converters, failed)

    @cached_property
    def healthy(self) -> Board:
        return self.board.healthy()

    def during_a_fault(self, times: Array) -> NDArray[np.bool_]:
        found = np.zeros(len(times), bool)
        for event in self._faults:
            found |= (times >= event.at) & (times < (event.until or math.inf) + _CLEARING)
        return np.asarray(found)

    def judged(self, reference: str, values: Samples, since: float = 0.0) -> Samples:
        """With zeros until the run counts, or until `since`, and while a fault has shorted the part itself."""
        spans = [(-math.inf, max(since, self.since))]
        spans += [(s.start, s.end + _CLEARING) for s in self.stretches if reference in s.failed]
        points = [[place(self.waves.time, time) for time in span] for span in spans]

        def read(first: int, last: int) -> Array:
            block = np.array(values[first:last])
            for start, end in points:
                block[max(start - first, 0) : max(end - first, 0)] = 0
            return block

        return computed(len(values), read)

    def highest(self, values: Samples) -> list[float]:
        """In each stretch."""
        firsts = [place(self.waves.time, stretch.start) for stretch in self.stretches]
        return [float(values[a : max(b, a + 1)].max()) for a, b in pairwise([*firsts, len(values)])]

    def pieces(self, spans: Array) -> Iterator[tuple[Stretch, float, float]]:
        """For each stretch that some of the (start, end) rows reach into, their first and last time in it."""
        for stretch in self.stretches:
            inside = spans[(spans[:, 1] > stretch.start) & (spans[:, 0] < stretch.end)]
            if len(inside):
                yield stretch, max(float(inside[0, 0]), stretch.start), min(float(inside[-1, 1]), stretch.end)

    def readings(self, number: int | None, products: Sequence[tuple[Samples, Samples]]) -> Iterator[Reading]:
        """A mean in each lasting state of a converter, or of the whole board.

        A stretch that another event cuts short before it has lasted 1 ms, or settled, has no such state.
        """
        for stretch in self.stretches:
            ramps = (e.ramp for e in self.board.design.event if stretch.start in (e.at, e.until))
            arrived = stretch.start + max(ramps, default=0.0)
            start = max(arrived if arrived < stretch.end else stretch.start, self.running)
            if start >= stretch.end:
                continue
            if (key := (start, number)) not in self._states:
                converters = [c for c in stretch.converters if number in (None, c.number)]
                acted = [line.time for line in self._acted]
                state = State(converters, self.waves, start, stretch.end, acted=acted)
                lasts = stretch.last or stretch.end - start >= LASTING or self._regulates(converters, state)
                self._states[key] = state, lasts
            state, lasts = self._states[key]
            if (level := state.mean(products)).steady or lasts:
                yield Reading(stretch, state.start, level)

    def before_a_retry(self, number: int | None) -> bool:
        """The run ends in the first pause of a hiccup, so it does not show the bursts that would last."""
        last = self.stretches[-1]
        lines = [x for x in self._acted if x.time >= last.start and number in (None, x.converter or number)]
        if not lines or not (line := max(lines, key=lambda x: x.time)).retries:
            return False
        converter = next(c for c in last.converters if c.number == line.converter)
        return not has_resumed(converter, self.waves, line.time) and any(
            fault.until is None and last.end - fault.at < 0.999 * self.board.response_time(fault)
            for fault in self._faults
        )

    def _regulates(self, converters: Sequence[Converter], state: State) -> bool:
        ones = constant(1.0, len(self.waves.time))
        levels = [
            (state.mean([(self.waves[name].samples, ones)]), target * c.lit_share)
            for c in converters
            for name, target in c.targets.items()
            if target
        ]
        return bool(levels) and all(level.steady and level.value > target / 2 for level, target in levels)

    def converter_at(self, nets: Sequence[str]) -> int | None:
        """The converter whose power stage has these nets."""
        return next((number for number, stage in self._stages.items() if stage & set(nets)), None)

    @cached_property
    def _stages(self) -> dict[int, set[str]]:
        """The nets that each switch node reaches without passing the chip, a supply or ground."""
        common = {GROUND, *(net for c in self.circuit.having("supply") for net in c.nodes)}
        links = [set(c.nodes) - common for c in self.circuit.components if c.kind != "chip"]
        stages = {}
        for converter in self.stretches[0].converters:
            nets = {converter.switch}
            while more := {net for link in links if link & nets for net in link} - nets:
                nets |= more
            stages[converter.number] = nets
        return stages
