"""Puts a run's measurements and checks together."""

from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.core.checks import Check
from netgen.measure.settling import Steadiness
from netgen.measure.steady import measure
from netgen.simulation.checks import averaged, faults, power, steady, stress
from netgen.simulation.plan import Plan
from netgen.simulation.result import Result
from netgen.spice.deck import Deck
from netgen.spice.ngspice import Simulation
from netgen.theory.prediction import Prediction

_SHAPE_STEPS = 10  # a cycle; with fewer, the crests of a smooth ripple fall between the time points


@dataclass(frozen=True)
class ConverterResult:
    converter: Converter
    steadiness: Steadiness
    prediction: Prediction


def evaluate(plan: Plan, deck: Deck, simulation: Simulation) -> tuple[Result, list[ConverterResult]]:
    waves, fault = simulation.waves, plan.first_fault
    end = waves.end if fault is None else max(fault, float(waves.time[1]))
    board = plan.board.healthy(waves.end)
    checks: list[Check] = []
    measured: dict[str, float] = {}
    findings, doubts = [], {}
    warnings = [*plan.warnings, *board.warnings(), *(f"ngspice: {w}" for w in simulation.warnings)]
    fault_checks, story = faults.judge(
        plan.board, averaged.as_bursts(board, waves) if board.averaged else waves
    )
    warnings += [check.reason for check in fault_checks if check.passed is None]
    first_event = min((event.at for event in plan.board.design.event), default=end)
    for stage in board.stages:
        converter = stage.converter
        state = plan.steadiness(converter, waves, end)
        values = measure(converter, waves, state, end)
        if state.cycles is not None:
            values |= stage.measure(waves, state.cycles)
        if board.averaged:
            values = {name: value for name, value in values.items() if averaged.is_shown(name)}
        if plan.warm:  # a peak covers the start-up
            values = {name: value for name, value in values.items() if not name.endswith(".peak")}
        prediction = board.bus.qualified(stage.prediction, waves, state.cycles)
        stopped = [
            m.protection
            for m in story
            if m.protection and m.converter in (None, converter.number) and m.time < first_event
        ]
        doubt = f"{stopped[0]} has acted" if stopped else "" if state.settled else "the board had not settled"
        if oscillating := steady.oscillates(converter, values):
            doubt = "the converter oscillates"
        doubts[converter.number] = doubt
        checks.append(steady.settling_check(converter, state, cut_by_fault=fault is not None))
        if state.settled or oscillating or fault is None:
            regular = not doubt and state.flat and f"sw{converter.number}.on_time" in prediction.expected
            checks += steady.operation_checks(converter, values, regular=regular)
        for check in steady.theory_checks(converter, values, prediction, doubt, flat=state.flat):
            if check.name.endswith(".ripple") and deck.transient.max_step > converter.period / _SHAPE_STEPS:
                reason = "the time step is too long to follow a ripple; shorten simulation.max_step"
                check = Check(check.name, check.measured, check.expected, unit=check.unit, reason=reason)
            checks.append(check)
        if prediction.out_of_range:
            warnings.append(f"{converter.title} is not compared with theory: {prediction.out_of_range}.")
        measured |= values
        findings.append(ConverterResult(converter, state, prediction))

    if board.averaged:
        checks += averaged.stability_checks(board)
        warnings += averaged.warnings(board)
    checks += _rules(plan, board, end)
    since, acted = plan.warm.release if plan.warm else 0.0, [m.time for m in story if m.protection]
    stresses = stress.judge(plan.board, deck.circuit, waves, warm=bool(plan.warm), since=since, acted=acted)
    checks, warnings = checks + stresses.checks, warnings + stresses.warnings
    checks += steady.limit_checks(board, measured, doubts)
    watts, limited = power.judge(board, [(f.converter, f.steadiness) for f in findings], waves)
    measured, checks = measured | watts, checks + limited
    result = Result(
        board.chip.name, checks + fault_checks, list(dict.fromkeys(warnings)), story, measured, waves
    )
    return result, findings


def _rules(plan: Plan, board: Board, end: float) -> list[Check]:
    """The sheet's rules at the judged operating point, or at an earlier one that breaks them."""
    rules = {check.name: check for check in board.rules()}
    times = {0.0} | {time for event in plan.board.design.event for time in (event.at, event.until) if time}
    for time in sorted(time for time in times if time < end):
        rules |= {check.name: check for check in plan.board.at(time).rules() if check.passed is False}
    return list(rules.values())
