"""Does the simulation agree with lcapy, where its equations hold?"""

from collections.abc import Iterator, Mapping

from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between, unjudged
from netgen.core.units import show
from netgen.simulation.checks.averaged import is_shown
from netgen.theory.prediction import Prediction

_LOOSEST = 0.25  # a comparison with a wider tolerance would prove nothing
_SHAPE_STEPS = 10  # a cycle; with fewer, the crests of a smooth ripple fall between the time points
_NEVER_PREDICTED = (".peak", ".max", ".duty", ".on_spread", ".alternation")
_FLOORS = {"A": 1e-3, "V": 1e-3, "": 1e-3, "s": 10e-9, "W": 1e-3}
_FLOOR_REASON = (
    "the least that counts, as leakage, the switch node's charge and ngspice's own tolerance are that large"
)


def theory_checks(
    converter: Converter,
    measured: Mapping[str, float],
    prediction: Prediction,
    doubt: str,
    *,
    flat: bool,
    step: float,
) -> Iterator[Check]:
    """`doubt` says why the measurements are not of a steady state, if they are not. `step` is the run's longest."""
    over_periods = [f"{string}.mean" for string in converter.strings]
    followed = [] if converter.short_pulses else over_periods  # a loop cannot keep up within a few cycles
    for name, unit in converter.measurements.items():
        if converter.averaged and not is_shown(name):
            continue
        value, expectation = measured.get(name), prediction.expected.get(name)
        if expectation is None:
            if prediction.out_of_range and not name.endswith(_NEVER_PREDICTED):
                yield unjudged(name, value, unit, prediction.out_of_range)
            continue
        middle, tolerance = expectation.value, expectation.tolerance
        reason = doubt or prediction.unjudged.get(name, "")
        if not reason and ((value is None and converter.dimming) or not (flat or name in followed)):
            reason = "the dimming pulses are too short or too few to show a steady state"
        elif not reason and name.endswith(".ripple") and step > converter.period / _SHAPE_STEPS:
            reason = "the time step is too long to follow a ripple; shorten simulation.max_step"
        if reason:
            yield Check(name, value, middle, unit=unit, reason=reason)
            continue
        if tolerance.fraction > _LOOSEST:
            yield unjudged(
                name, value, unit, "the dimming pulses are mostly edges, which the equations do not follow"
            )
            continue
        margin, why = tolerance.absolute or abs(middle) * tolerance.fraction, tolerance.reason
        shown = show(margin, unit) if tolerance.absolute else show(tolerance.fraction, "%")
        if margin < (floor := _FLOORS.get(unit, 0.0) * (converter.lit_share if name in over_periods else 1)):
            margin, shown, why = floor, show(floor, unit or "%"), _FLOOR_REASON
        basis = f"lcapy's value ± {shown}: {why}"
        yield between(
            name, value, float(middle - margin), float(middle + margin), unit, basis, expected=float(middle)
        )
