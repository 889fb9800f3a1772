"""A board as a deck, and how long to run it."""

import math
from dataclasses import dataclass, replace
from typing import Self

from netgen.boards.board import Board
from netgen.boards.doubts import doubts
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.meters import add_meters
from netgen.core.waveforms import Waveforms
from netgen.measure import parts
from netgen.measure.power import signals
from netgen.measure.settling import Steadiness, steadiness
from netgen.measure.steady import measure
from netgen.simulation.checks.steady import oscillates
from netgen.simulation.warm_start import NOTE, ColdStartError, WarmStart, warm_start
from netgen.spice.deck import Deck, Measure, Transient
from netgen.spice.remedies import NO_REMEDY, Remedy

# The default abstol of 1 pA is under a power stage's round-off, and makes runs abort. The models place their
# own edges, so XSPICE's tighter truncation tolerance would only cost time. The trapezoidal rule does need it:
# with long steps it rings, and misplaces the end of a diode's conduction.
_OPTIONS = {"abstol": 1e-6}
_STEPS_A_CYCLE = 24  # the crest of a smooth ripple then lies within 1 % of a time point
_CYCLES_A_STEP = 2  # averaged: nothing that such a model shows is much faster
_STEPS_A_RIPPLE = 50  # in a period of the supply's ripple
_STEPS_WAITING = 30_000
_PATIENCE = 4  # times the board's own generous estimate
_GROWTH = 1.05  # from one look at a run to the next


@dataclass(frozen=True)
class Plan:
    """The times that matter in a board's run."""

    board: Board
    live: bool = False  # for controllers
    warm: WarmStart | None = None
    notes: tuple[str, ...] = ()
    remedy: Remedy = NO_REMEDY  # that the run has turned out to need

    @classmethod
    def as_designed(cls, board: Board) -> Self:
        """With a warm start, if the design asks for one and can have it."""
        if not board.design.simulation.warm_start:
            return cls(board)
        try:
            return cls(board, warm=warm_start(board), notes=(NOTE,))
        except ColdStartError as reason:
            return cls(board, notes=(f"The run starts cold, though a warm start is asked for: {reason}.",))

    @property
    def warnings(self) -> list[str]:
        return [*doubts(self.board), *self.notes, *self.remedy.warnings, *self.board.warnings()]

    @property
    def first_fault(self) -> float | None:
        return self.board.design.first_fault

    def last_change(self, before: float) -> float:
        """When the inputs last moved. Settling is counted from there."""
        if self.warm:
            return self.warm.release
        times = [self.board.start_delay(), *(time for time in self.board.setup.restarts() if time < before)]
        for event in self.board.design.event:
            times += [
                time + event.ramp for time in (event.at, event.until) if time is not None and time < before
            ]
        return max(times)

    @property
    def fixed_stop(self) -> float | None:
        """The stop time, unless it depends on settling."""
        board, events = self.board, self.board.design.event
        if board.design.simulation.stop is not None or self.first_fault is None:
            stop: float | None = board.design.simulation.stop
            return _rounded(max(stop, self.warm.release + self.warm.least)) if stop and self.warm else stop
        dark = max((c.dimming.period for c in board.converters() if c.dimming), default=0.0)
        ends = [
            max(event.at, board.start_delay()) + board.response_time(event) + dark
            for event in events
            if event.fault and event.until is None
        ]
        ends += [
            event.over + board.settling_time() + (board.response_time(event) if event.fault else 0) + dark
            for event in events
            if event.until is not None or not event.fault
        ]
        ends += [time + board.settling_time() + dark for time in board.setup.restarts()]
        return _rounded(max(ends))

    def estimate(self, patience: float = 1, before: float = math.inf) -> float:
        """A stop time by which the board should have settled from the changes `before` a time."""
        since = self.last_change(before)
        final = self.warm.board if self.warm else self.board.at(since)
        settling = max(final.settling_time(), 2 * self.warm.least if self.warm else 0.0)
        periods = max((c.dimming.period for c in final.converters() if c.dimming), default=0.0)
        ripple = max(c.ripple_window for c in final.converters())
        return _rounded(since + patience * (settling + 3 * periods + 2 * ripple))

    def steadiness(self, converter: Converter, waves: Waveforms, end: float) -> Steadiness:
        """A board that is steady but dark may yet start. It has not settled until its estimated time is over."""
        state = steadiness(converter, waves, self.last_change(end), end)
        if not state.settled or _is_lit(converter, waves, state):
            return state
        waiting = end < self.estimate(before=end) or any(time >= end for time in self.board.setup.restarts())
        return replace(state, drift=None) if waiting else state

    @property
    def horizon(self) -> float:
        return self.fixed_stop or self.estimate(_PATIENCE)

    def circuit(self) -> Circuit:
        """What is simulated. An averaged switch is characterised where the healthy board ends up."""
        circuit = self.warm.circuit() if self.warm else self.board.circuit(live=self.live)
        if self.board.averaged:
            self.board.before(self.first_fault or math.inf).average(circuit)
        return circuit

    def deck(self, stop: float) -> Deck:
        board, simulation = self.board, self.board.design.simulation
        circuit, converters = self.circuit(), board.converters()
        add_meters(circuit, {c.switch for c in converters})
        saved = [
            *parts.signals(circuit),
            *board.bus.signals(),
            *([] if board.averaged else signals(board.as_built().circuit(), circuit)),
        ]
        for c in converters:
            saved += [*c.targets, *c.inductors, c.output, c.gate, c.switch, *c.plotted]
        waiting = max(
            [board.start_delay(), *(time - _last_event(board, time) for time in board.setup.restarts())]
        )
        step = simulation.max_step or max(
            min(c.period for c in converters) * (_CYCLES_A_STEP if board.averaged else 1 / _STEPS_A_CYCLE),
            waiting / _STEPS_WAITING,
        )
        step = min(step, board.bus.ripple_period / _STEPS_A_RIPPLE or step)
        tight = board.averaged or simulation.method == "trap"
        options = {**_OPTIONS, "xtrtol": 1 if tight else board.truncation, "method": simulation.method}
        transient = Transient(
            stop, _rounded(step), {**options, **self.remedy.options}, simulation.uic, simulation.ambient
        )
        end = self.first_fault or stop
        measures = [m for c in board.before(end).converters() for m in self._measures(c, end)]
        title = board.design.title or f"{board.chip.name} board"
        return Deck(title, circuit, transient, list(dict.fromkeys(saved)), measures, self.warnings)

    def _measures(self, converter: Converter, end: float) -> list[Measure]:
        """Means over the end of the healthy run: whole dimming or ripple periods, or its last fifth."""
        span = (end - min(self.last_change(end), 0.9 * end)) / 5
        if period := converter.ripple_window or (converter.dimming and converter.dimming.period):
            span = min(end, period * max(1, int(span / period)))
        names = dict.fromkeys([*converter.targets, converter.output, *converter.inductors])
        return [
            Measure(name if converter.unit(name) == "A" else f"{name}_mean", "AVG", name, end - span, end)
            for name in names
        ]


class Settled:
    """Watches a run, and names the first of a fixed series of times at which every converter has settled.

    The series does not depend on how fast ngspice writes, so a design always stops at the same time.
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._since = plan, plan.last_change(float("inf"))
        self._converters = plan.board.at(self._since).converters()
        self._overdue = plan.estimate()
        dimming = [c.dimming.period for c in self._converters if c.dimming]
        self._wait = max([40 * c.period for c in self._converters] + [3.02 * period for period in dimming])
        self._wait = max([self._wait] + [2.02 * c.ripple_window for c in self._converters])
        self._wait = max(self._wait, plan.warm.least if plan.warm else 0.0)

    def __call__(self, waves: Waveforms) -> float | None:
        while (end := self._since + self._wait) < waves.end:
            kept = waves.until(end)  # exactly what will be judged, or the two could disagree
            if all(self._done(converter, kept, kept.end) for converter in self._converters):
                return end
            self._wait *= _GROWTH
        return None

    def _done(self, converter: Converter, waves: Waveforms, end: float) -> bool:
        """A board that oscillates may yet calm down, so it gets its whole estimated time."""
        state = self._plan.steadiness(converter, waves, end)
        return state.settled or (
            end > self._overdue and oscillates(converter, measure(converter, waves, state, end))
        )


def _is_lit(converter: Converter, waves: Waveforms, state: Steadiness) -> bool:
    if (window := state.cycles) is None:
        return False
    targets = converter.targets.items()
    return all(waves[name].between(window.start, window.end).mean() > x / 2 for name, x in targets if x)


def _last_event(board: Board, before: float) -> float:
    return max((event.at for event in board.design.event if event.at < before), default=0.0)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
