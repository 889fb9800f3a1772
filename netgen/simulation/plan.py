"""A board as a deck, and how long to run it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from netgen.boards.board import Board
from netgen.boards.doubts import doubts
from netgen.boards.timeline import InputStretch, stretches
from netgen.boards.validation import MOST_CYCLES
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter, Dimming
from netgen.circuit.meters import add_meters
from netgen.core.story import StoryLine
from netgen.core.waveforms import Waveforms
from netgen.measure import parts
from netgen.measure.power import signals
from netgen.measure.settling import Steadiness, steadiness
from netgen.simulation.checks.averaged import as_bursts
from netgen.simulation.checks.regulation import is_lit
from netgen.simulation.warm_start import NOTE, ColdStartError, WarmStart, warm_start
from netgen.spice.deck import Deck, Measure, Transient
from netgen.spice.remedies import NO_REMEDY, Remedy

# The default abstol of 1 pA is under a power stage's round-off, and makes runs abort. The models place their
# own edges, so XSPICE's tighter truncation tolerance would only cost time. The trapezoidal rule does need it:
# with long steps it rings, and misplaces the end of a diode's conduction.
_OPTIONS, _TIGHT = {"abstol": 1e-6, "xtrtol": 7}, {"xtrtol": 1}
_STEPS_A_CYCLE = 24  # the crest of a smooth ripple then lies within 1 % of a time point
_CYCLES_A_STEP = 2  # averaged: nothing that such a model shows is much faster
_STEPS_A_RIPPLE = 50  # in a period of the supply's ripple
_STEPS_WAITING = 30_000
_AFTER_A_FAULT = 1.5e-3  # at least: some levels are an overstress only once they have lasted 1 ms
_PATIENCE_AFTER_A_FAULT = 3  # times the usual wait, for healthy strings to come back
_PATIENCE = 4  # times the board's own generous estimate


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
        if self.warm and not self.board.design.event:
            return self.warm.release
        begun = self.warm.release if self.warm else self.board.start_delay()
        times = [begun, *(time for time in self.board.setup.restarts() if time < before)]
        for event in self.board.design.event:
            times += [
                time + event.ramp for time in (event.at, event.until) if time is not None and time < before
            ]
        return max(times + [start + delay for start, delay in self._pulse_trains if start < before])

    @cached_property
    def _stretches(self) -> list[InputStretch]:
        return stretches(self.board)

    @cached_property
    def _pulse_trains(self) -> list[tuple[float, float]]:
        """When each new dimming signal is set, and how long its first pulse is delayed."""
        found, known = [], set[Dimming]()
        for stretch in self._stretches:
            trains = {c.dimming for c in stretch.board.converters() if c.dimming and c.dimming.delay}
            found += [(stretch.start, train.delay) for train in trains - known]
            known = trains
        return found

    @property
    def stop(self) -> float | None:
        """The design's own stop time. Without one, a watcher ends the run."""
        stop = self.board.design.simulation.stop
        return _rounded(max(stop, self.warm.release + self.warm.least)) if stop and self.warm else stop

    @property
    def usual_stop(self) -> float:
        """For a deck that runs with no watcher."""
        if self.stop or self.first_fault is None:
            return self.stop or min(self.estimate(), self.limit)
        if self.warm:
            return self.after_faults(self.warm.release + self.warm.least)
        return self.after_faults(self.board.start_delay() + self.board.healthy().settling_time())

    def after_faults(self, started: float) -> float:
        """When every protection has had time to show, if the start-up is over at `started`."""
        board, ends = self.board, []
        for event in board.design.event:
            watching = max(board.response_time(event), _AFTER_A_FAULT) if event.fault else 0.0
            if event.fault and event.until is None:
                ends.append(max(event.at, started) + watching)
            else:
                ends.append(
                    max(event.over, board.start_delay())
                    + self._restart_delay(event.over)
                    + board.at(event.over).settling_time()
                    + watching
                )
        ends += [time + board.settling_time() for time in board.setup.restarts()]
        dark = max((c.dimming.period for c in board.at(math.inf).converters() if c.dimming), default=0.0)
        return min(_rounded(max(ends) + dark), self.limit)

    @property
    def horizon(self) -> float:
        """The latest that the run ends."""
        if self.stop or self.first_fault is None:
            return self.stop or min(self.estimate(_PATIENCE), self.limit)
        return min(
            _rounded(self.first_fault + _PATIENCE_AFTER_A_FAULT * (self.usual_stop - self.first_fault)),
            self.limit,
        )

    @property
    def limit(self) -> float:
        """No automatic stop comes later. Time in which nothing switches costs little, and does not count."""
        if self.board.averaged:
            return math.inf
        since = self.last_change(math.inf)
        cycle = min(c.period / (1 if c.clocked else c.lit_share) for c in self.board.at(since).converters())
        return _rounded(since + MOST_CYCLES * cycle)

    def cut_short(self, end: float) -> str:
        """Why a board that has not settled by `end` has not had its chance, and what to change. Empty if it has."""
        if end >= 0.999 * self.estimate(_PATIENCE, before=end):
            return ""
        if self.first_fault is not None:
            return "the fault comes before the board has settled; move it later"
        if self.stop:
            return "the run stops before the board has settled; raise simulation.stop, or remove it"
        return f"the board has not settled in a run's {MOST_CYCLES:,} cycles; use --warm-start or --averaged"

    def protections(self, waves: Waveforms) -> list[StoryLine]:
        """What the pins show, in order."""
        board = self.board.healthy(waves.end)
        return sorted(
            self.board.story(as_bursts(board, waves) if board.averaged else waves), key=lambda line: line.time
        )

    def estimate(self, patience: float = 1, before: float = math.inf) -> float:
        """A stop time by which the board should have settled from the changes `before` a time."""
        since = self.last_change(before)
        final = (self.warm.board if self.warm else self.board).at(since)
        settling = max(final.settling_time(), 2 * self.warm.least if self.warm else 0.0)
        periods = max((c.dimming.period for c in final.converters() if c.dimming), default=0.0)
        ripple = max(c.ripple_window for c in final.converters())
        return _rounded(since + self._restart_delay(since) + patience * (settling + 3 * periods + 2 * ripple))

    def _restart_delay(self, time: float) -> float:
        """A converter that an event has switched on by `time` has its start-up wait to come."""
        stopped = any(not stage.asked for s in self._stretches if s.start < time for stage in s.board.stages)
        return self.board.start_delay() if stopped and time > self.board.start_delay() else 0.0

    def steadiness(self, converter: Converter, waves: Waveforms, end: float) -> Steadiness:
        """A board that is steady but dark may yet start. It has not settled until its estimated time is over."""
        state = steadiness(converter, waves, self.last_change(end), end)
        if state.settled and self.board.bus.is_draining(waves, state.periods):
            return replace(state, drift=None)
        if not state.settled or _is_lit(converter, waves, state):
            return state
        waiting = end < self.estimate(before=end) or any(time >= end for time in self.board.setup.restarts())
        return replace(state, drift=None) if waiting else state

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
            *circuit.shown,
            *([] if board.averaged else signals(board.as_built().circuit(), circuit)),
        ]
        for c in converters:
            saved += [*c.targets, *c.inductors, c.output, c.gate, c.switch, *c.plotted]
        waiting = max(
            [board.start_delay(), *(time - _last_event(board, time) for time in board.setup.restarts())]
        )
        # Pulses too short for a steady state show no ripple either, so the dark between them needs no fine step.
        final = board.at(self.last_change(math.inf)).converters()
        if all(c.short_pulses for c in final):
            waiting = max(waiting, self.estimate() * (1 - max(c.lit_share for c in final)))
        step = simulation.max_step or max(
            min(c.period for c in [*converters, *board.healthy().converters()])
            * (_CYCLES_A_STEP if board.averaged else 1 / _STEPS_A_CYCLE),
            waiting / _STEPS_WAITING,
        )
        step = min(step, board.bus.ripple_period / _STEPS_A_RIPPLE or step)
        tight = board.averaged or simulation.method == "trap"
        options = {
            **_OPTIONS,
            **board.solver_options,
            **(_TIGHT if tight else {}),
            "method": simulation.method,
        }
        transient = Transient(
            stop, _rounded(step), {**options, **self.remedy.options}, simulation.uic, simulation.ambient
        )
        end = self.first_fault or stop
        measures = [m for c in board.before(end).converters() for m in self._measures(c, end)]
        title = board.design.title or f"{board.chip.name} board"
        return Deck(
            title, circuit, transient, list(dict.fromkeys(saved)), measures, self.warnings, prune=True
        )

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


def _is_lit(converter: Converter, waves: Waveforms, state: Steadiness) -> bool:
    if (window := state.periods or state.cycles) is None:
        return False
    means = {
        name: waves[name].between(window.start, window.end).mean()
        for name, x in converter.targets.items()
        if x
    }
    if converter.dimming and state.periods:
        return all(is_lit(converter, name, mean) for name, mean in means.items())
    return all(mean > converter.targets[name] / 2 for name, mean in means.items())


def _last_event(board: Board, before: float) -> float:
    return max((event.at for event in board.design.event if event.at < before), default=0.0)


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")
