"""Puts a run's measurements, checks and story together."""

import math
from collections.abc import Sequence

from netgen.boards.timeline import InputStretch, stretches
from netgen.core.checks import Check, condition, of_kind
from netgen.core.story import StoryLine
from netgen.measure import power
from netgen.simulation.checks import averaged, faults, operation, stress
from netgen.simulation.checks.limits import power_limits
from netgen.simulation.checks.narration import narrate
from netgen.simulation.checks.response import Response
from netgen.simulation.plan import Plan
from netgen.simulation.result import Result, in_order_of_cause
from netgen.simulation.steady_state import ConverterResult, HealthyRun
from netgen.spice.deck import Deck
from netgen.spice.ngspice import Simulation

LIGHTS = "board.lights"


def evaluate(plan: Plan, deck: Deck, simulation: Simulation) -> tuple[Result, list[ConverterResult]]:
    waves, design = simulation.waves, plan.board.design
    board, timeline = plan.board.healthy(waves.end), stretches(plan.board, waves.end)
    first_fault = math.inf if plan.first_fault is None else plan.first_fault
    seen = plan.protections(waves)
    tripped = operation.uncalled(seen, timeline, first_fault)
    healthy = HealthyRun(plan, waves, timeline, tripped, deck.transient.max_step)
    converter_results = [healthy.judge(board, stage) for stage in board.stages]
    measured = {name: value for r in converter_results for name, value in r.measured.items()}
    span = power.window([(f.converter, f.steadiness) for f in converter_results])
    if not isinstance(span, str):
        measured |= power.power(board.circuit(), deck.circuit, board.converters(), waves, span)
    stresses = stress.judge(
        plan.board,
        deck.circuit,
        waves,
        warm=plan.warm is not None,
        since=plan.warm.release if plan.warm else 0.0,
        acted=[line for line in seen if line.protection],
    )

    events = sorted(design.event, key=lambda event: event.at)
    outcomes = [
        faults.judge(Response(plan.board, event, waves, seen), stresses) for event in events if event.fault
    ]
    lit = any(stage.asked for stage in board.stages)
    unmeasured = span if isinstance(span, str) else ""
    checks = [
        *operation.sheet_checks(plan.board, timeline, board),
        *stresses.checks,
        operation.quiet_check(tripped),
        _lights(converter_results, timeline),
        *(check for r in converter_results for check in r.checks),
        *(averaged.stability_checks(board) if board.averaged else ()),
        *of_kind(
            "requirement",
            power_limits(board.limits(), measured, unmeasured, needed=lit and not board.averaged),
        ),
        *(outcome.check(number) for number, (outcome, _) in enumerate(outcomes, 1)),
    ]
    warnings = [
        *plan.warnings,
        *board.warnings(),
        *(f"ngspice: {warning}" for warning in simulation.warnings),
        *(warning for r in converter_results for warning in r.warnings),
        *(averaged.warnings(board) if board.averaged else ()),
        *stresses.warnings,
    ]
    first_harm = {
        x.reference: x for x in sorted([*stresses.overstresses, *stresses.overheats], key=lambda x: -x.start)
    }
    story = [
        *(line for event in events if not event._told for line in narrate(plan.board, event)),
        *(StoryLine(x.start, x.reason) for x in reversed(first_harm.values())),
        *seen,
        *(line for _, lines in outcomes for line in lines),
    ]
    result = Result(
        board.chip.name,
        in_order_of_cause(
            checks, stressed_when_healthy=any(x.start < first_fault for x in first_harm.values())
        ),
        list(dict.fromkeys(warnings)),
        sorted(story, key=lambda line: line.time),
        measured,
        waves,
        [outcome for outcome, _ in outcomes],
        stresses.worst,
        engine=simulation.engine,
    )
    return result, converter_results


def _lights(converter_results: Sequence[ConverterResult], timeline: Sequence[InputStretch]) -> Check:
    """Nothing passes by default: a converter must have been judged while on, and one with strings if there is any."""
    lighting = {
        f.converter.number: f
        for f in [f for f in converter_results if f.converter.strings] or converter_results
    }
    if any(r.judged for r in lighting.values()):
        return condition(LIGHTS, True, "", "some converter is asked to run")
    if any(stretch.board.stage(number).asked for stretch in timeline for number in lighting):
        return Check(
            LIGHTS, reason="no converter was on for long enough to settle; leave one on", needed=True
        )
    reason = "the board is never asked to light, so nothing was tested; check the enable and dimming inputs"
    return Check(LIGHTS, reason=reason, needed=True)
