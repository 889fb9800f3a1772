"""Checks of the steady state: against theory, the sheet's limits, and the designer's own."""

from collections.abc import Iterator, Mapping

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between, condition, near, unjudged
from netgen.core.units import show
from netgen.measure.settling import CRITERION, Steadiness
from netgen.simulation.checks.averaged import NOT_SHOWN, is_shown
from netgen.theory.prediction import Prediction

_STEADY_ON_TIMES = 0.02
_OSCILLATING, _ALTERNATING = 0.05, 0.4  # jitter is smaller, and correlates less
_LOOSEST = 0.25  # a comparison with a wider tolerance would prove nothing
_LIT = 0.1  # of the set current


def settling_check(converter: Converter, steady: Steadiness, *, cut_by_fault: bool) -> Check:
    name = f"sw{converter.number}.settled"
    if cut_by_fault and not steady.settled:
        return unjudged(name, steady.drift, "", "the fault comes before the board has settled")
    problem = "the run is too short to tell" if steady.drift is None else "it was still drifting at the end"
    reason = "" if steady.settled else f"{converter.title} never settled: {problem}"
    return Check(name, steady.drift, None, None, steady.allowed, "", steady.settled, reason, CRITERION)


def theory_checks(
    converter: Converter, measured: Mapping[str, float], prediction: Prediction, doubt: str, *, flat: bool
) -> Iterator[Check]:
    """`doubt` says why the measurements are not of a steady state, if they are not."""
    over_periods = [f"{string}.mean" for string in converter.strings]
    for name, unit in converter.measurements.items():
        if converter.averaged and not is_shown(name):
            continue
        value, expectation = measured.get(name), prediction.expected.get(name)
        if expectation is None:
            if prediction.out_of_range and not name.endswith(
                (".peak", ".duty", ".on_spread", ".alternation")
            ):
                yield unjudged(name, value, unit, prediction.out_of_range)
        elif name in prediction.unjudged:
            yield Check(name, value, expectation.value, unit=unit, reason=prediction.unjudged[name])
        elif doubt or (value is None and converter.dimming) or not (flat or name in over_periods):
            reason = doubt or "the dimming pulses are too short or too few to show a steady state"
            yield Check(name, value, expectation.value, unit=unit, reason=reason)
        elif expectation.tolerance.fraction > _LOOSEST:
            reason = "the dimming pulses are mostly edges, which the equations do not follow"
            yield unjudged(name, value, unit, reason)
        elif margin := expectation.tolerance.absolute:
            middle = expectation.value
            basis = f"lcapy's value ± {show(margin, unit)}: {expectation.tolerance.reason}"
            yield between(name, value, middle - margin, middle + margin, unit, basis, expected=middle)
        else:
            tolerance = expectation.tolerance
            basis = f"lcapy's value ± {show(tolerance.fraction, '%')}: {tolerance.reason}"
            yield near(name, value, expectation.value, tolerance.fraction, unit, basis)


def operation_checks(
    converter: Converter, measured: Mapping[str, float], *, regular: bool
) -> Iterator[Check]:
    """That the strings light and, where the cycle should be `regular`, that every one is like the last."""
    for name in converter.strings:
        if target := converter.targets[name]:
            seen = measured.get(f"{name}.lit", measured.get(f"{name}.peak", 0.0))
            reason = (
                f"string {name[4:]} never lights: {show(seen, 'A')} of the {show(target, 'A')} that is set"
            )
            yield condition(f"{name}.lights", seen > _LIT * target, reason, "over a tenth of its set current")
    name = f"sw{converter.number}.on_spread"
    basis = "a stable converter repeats its on-time; 2 % covers the comparators' resolution"
    if oscillates(converter, measured):
        reason = (
            f"{converter.title} oscillates at half its switching frequency (subharmonic oscillation): long and "
            f"short pulses alternate, {show(measured[name], '%')} of the on-time apart. It needs more slope "
            "compensation"
        )
        yield Check(name, measured[name], None, None, _STEADY_ON_TIMES, "", False, reason, basis)
    elif regular and name in measured:
        yield between(name, measured[name], None, _STEADY_ON_TIMES, "", basis)


def oscillates(converter: Converter, measured: Mapping[str, float]) -> bool:
    spread, alternation = (measured.get(f"sw{converter.number}.{x}", 0) for x in ("on_spread", "alternation"))
    return spread > _OSCILLATING and alternation > _ALTERNATING


def limit_checks(board: Board, measured: Mapping[str, float], doubts: Mapping[int, str]) -> Iterator[Check]:
    limits = board.limits()
    for converter in board.converters():
        for name, unit in converter.measurements.items():
            if name not in limits:
                continue
            if converter.averaged and not is_shown(name):
                yield Check(f"limit.{name}", None, None, *limits[name], unit, reason=NOT_SHOWN)
            elif (doubt := doubts[converter.number]) and not name.endswith(".peak"):
                yield Check(f"limit.{name}", measured.get(name), None, *limits[name], unit, reason=doubt)
            else:
                yield between(
                    f"limit.{name}", measured.get(name), *limits[name], unit, "the design's [limits]"
                )
