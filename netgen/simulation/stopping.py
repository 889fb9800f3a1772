"""Watches a run, and ends it once it has given its answer.

Each watcher looks at a fixed series of times, so a design always stops at the same one however fast ngspice writes.
"""

from netgen.circuit.converter import LEAST_CYCLES, Converter
from netgen.core.waveforms import Waveforms
from netgen.measure.steady import measure
from netgen.simulation.checks.regulation import oscillates
from netgen.simulation.checks.response import Response
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import Watcher

_GROWTH, _GROWTH_AFTER_A_FAULT = 1.05, 1.3  # from one look at a run to the next
_RISING = 0.02  # of a signal's healthy level, over the last tenth of the time since the fault


def watcher(plan: Plan) -> Watcher | None:
    """None if the design has its own stop time."""
    if plan.stop:
        return None
    return Settled(plan) if plan.first_fault is None else Answered(plan, plan.first_fault)


class Settled:
    """Names the first time at which every converter has settled."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._since = plan, plan.last_change(float("inf"))
        self._converters = plan.board.at(self._since).converters()
        self._overdue = plan.estimate()
        dimming = [c.dimming.period for c in self._converters if c.dimming]
        self._wait = max(
            [LEAST_CYCLES * c.period for c in self._converters] + [3.02 * period for period in dimming]
        )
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


class Answered:
    """Names the first time at which every protection has had its chance, and the healthy strings are back."""

    def __init__(self, plan: Plan, first_fault: float) -> None:
        self._plan, self._since, self._wait = (
            plan,
            first_fault,
            plan.after_faults(plan.board.start_delay()) - first_fault,
        )
        self._usual = plan.usual_stop

    def __call__(self, waves: Waveforms) -> float | None:
        while (end := self._since + self._wait) < waves.end:
            if self._done(waves.until(end)):
                return end
            self._wait *= _GROWTH_AFTER_A_FAULT
        return None

    def _had_started(self, waves: Waveforms, time: float) -> bool:
        """A fault that comes sooner may show only once the start-up is over."""
        if time <= waves.time[1]:
            return False
        stages = self._plan.board.before(time).stages
        return all(self._plan.steadiness(stage.converter, waves, time).settled for stage in stages)

    def _done(self, waves: Waveforms) -> bool:
        board, seen = self._plan.board, self._plan.protections(waves)
        earlier = waves.until(waves.end - self._wait / 10)
        for event in (event for event in board.design.event if event.fault):
            response = Response(board, event, waves, seen)
            stopped = any(response.fault.answers[line.protection] != "string" for line in response.answers)
            if response.lost() or not (
                stopped or waves.end >= self._usual or self._had_started(waves, event.at)
            ):
                return False
            before = {level.name: level.value for level in Response(board, event, earlier, seen).levels()}
            rising = (
                x.value > max(before.get(x.name, x.value), x.healthy) + _RISING * x.healthy
                for x in response.levels()
            )
            if not response.answers and any(rising):
                return False
        return True
