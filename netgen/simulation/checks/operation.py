"""Does the board keep the sheet's rules whenever it is asked to run, with no protection acting uncalled for?"""

import math
from collections.abc import Sequence

from netgen.boards.board import Board
from netgen.boards.stage import Stage
from netgen.boards.timeline import InputStretch
from netgen.core.checks import Check, condition, first_failures, of_kind, unjudged
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.simulation.checks.limits import OFF

_DEBOUNCE = 50e-6  # by which a protection may follow the input that calls for it


def sheet_checks(board: Board, timeline: Sequence[InputStretch], judged: Board) -> list[Check]:
    """Each rule at the `judged` operating point, or where it is first broken.

    A stage that is switched on, but never has the supply to run, is held to its rules all the same. A bus that
    is switched off after a fault breaks none: the sheets ask for that.
    """
    boards = [s.board for s in timeline if s.end > board.start_delay()]
    asked = {stage.number for state in boards for stage in state.stages if stage.asked}

    def running(state: Board) -> list[Stage]:
        return [
            s
            for s in state.stages
            if s.asked or (s.number not in asked and any(s.converter.targets.values()))
        ]

    rules = [unjudged(c.name, c.measured, c.unit, OFF) for c in judged.rules()]
    fault = math.inf if board.design.first_fault is None else board.design.first_fault
    cut = [s.board for s in timeline if s.start > fault and not s.board.design.get("supply.vin")]
    for state in (*(x for x in boards if x not in cut), judged):
        if stages := running(state):
            rules += _as_set(state, stages)
    rules += [rule for stage in running(boards[-1]) for rule in stage.lasting_rules()]
    return of_kind("sheet", first_failures(rules))


def _as_set(board: Board, stages: Sequence[Stage]) -> list[Check]:
    """The sheet's ranges for settings are for a typical chip; its own spread may pass them."""
    rules, controls = board.rules(stages), board.setup.controls()
    if not (values := board.setup.typical_values()):
        return rules
    typical = board.with_parameters(values).rules(stages)
    settings = {rule.name: rule for rule in typical if controls.is_setting(rule.name)}
    return [settings.get(rule.name, rule) for rule in rules]


def uncalled(
    seen: Sequence[StoryLine], timeline: Sequence[InputStretch], first_fault: float
) -> list[StoryLine]:
    """The protections that acted before any fault, with no passing level of an input to call for them."""

    def calling(stretch: InputStretch, line: StoryLine) -> bool:
        stages = (s for s in stretch.board.stages if line.converter in (None, s.number))
        return any(stage.calls_for().get(line.protection) for stage in stages)

    def excused(line: StoryLine) -> bool:
        near = (s for s in timeline if s.start <= line.time <= s.fading + _DEBOUNCE)
        return any(calling(s, line) for s in near) and not all(calling(s, line) for s in timeline)

    return [line for line in seen if line.protection and line.time < first_fault and not excused(line)]


def quiet_check(lines: Sequence[StoryLine]) -> Check:
    reason = " ".join(
        f"At {show(line.time, 's')}, with no fault, {line.protection} acts: {line.text}" for line in lines[:5]
    )
    return condition(
        "protection.quiet",
        not lines,
        reason,
        "a protection acts only after a fault, or when an input calls for it",
    )
