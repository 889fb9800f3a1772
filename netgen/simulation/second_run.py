"""Judges the healthy board in a run of its own, where the first run gave it no time to settle."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from netgen.boards.board import Board
from netgen.boards.timeline import stretches
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.simulation.evaluation import LIGHTS
from netgen.simulation.result import Result, in_order_of_cause
from netgen.spice import engines


@dataclass(frozen=True)
class SecondRun:
    board: Board
    time: float  # whose inputs it has
    same_inputs: bool  # as where the first run is measured

    @classmethod
    def needed(cls, board: Board, result: Result, *, interrupted: bool, warm: bool = False) -> Self | None:
        """None if no second run can answer an open question.

        The first run was `interrupted` by a fault or a controller, and not by the user's own stop time. If it began
        `warm`, so does the second.
        """
        unanswered = {c.name for c in result.checks if c.needed and c.kind in ("function", "requirement")}
        if not unanswered or not (interrupted or LIGHTS in unanswered):
            return None
        if result.verdict == "fail" and not any(c.needed and c.kind == "requirement" for c in result.checks):
            return None  # it would cost a start-up, and change nothing
        timeline = stretches(board, result.waveforms.end)
        lit = [s for s in timeline if any(stage.asked for stage in s.board.stages if stage.converter.strings)]
        lit = lit or [s for s in timeline if any(stage.asked for stage in s.board.stages)]
        fault = board.design.first_fault
        before = [s for s in timeline if fault is None or s.start < fault] or timeline[:1]
        healthy = [s for s in before if s in lit] or lit[:1]
        if not healthy:
            return None
        chosen = healthy[-1]
        alone = chosen.board.changed({"simulation.stop": None, "simulation.warm_start": warm})
        return cls(alone, chosen.start, chosen is before[-1])

    def merged(self, first: Result, second: Result) -> Result:
        """The second run answers what the first left open, and whatever fails in it fails."""
        checks = {check.name: check for check in first.checks}
        for check in second.checks:
            if _replaces(check, checks.get(check.name)):
                checks[check.name] = check
        steady = {name: x for name, x in second.measurements.items() if not name.endswith((".peak", ".max"))}
        inputs = f", with the inputs that it has at {show(self.time, 's')}" * (self.time > 0)
        note = f"The healthy board had no time to settle, so it is judged in a run of its own{inputs}."
        stressed = any(check.kind == "stress" and check.passed is False for check in second.checks)
        return replace(
            first,
            engine=engines.name_of([first.engine, second.engine]),
            checks=in_order_of_cause(list(checks.values()), stressed_when_healthy=stressed),
            warnings=list(dict.fromkeys([note, *first.warnings, *second.warnings])),
            measurements={**first.measurements, **(steady if self.same_inputs else {})},
            stresses={part: _worse(worst, second.stresses[part]) for part, worst in first.stresses.items()},
        )


def _worse(a: Mapping[str, float | None], b: Mapping[str, float | None]) -> dict[str, float | None]:
    return {key: max((x for x in (a[key], b[key]) if x is not None), default=None) for key in a}


def _replaces(new: Check, old: Check | None) -> bool:
    if old is None or (new.passed is False and old.passed is not False):
        return True
    if new.kind == "stress" and new.passed and old.passed and new.max and old.max:  # the smaller margin
        return (new.measured or 0) / new.max > (old.measured or 0) / old.max
    # A stress that a fault leaves open, a healthy run cannot answer.
    return old.passed is None and new.kind != "stress"
