"""The inductors that a design gives an `isat`: in the circuit, and beside equations that know no saturation."""

from dataclasses import replace

from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.saturation import Saturating, lost
from netgen.core.units import show
from netgen.design.schema import Design
from netgen.theory.prediction import Prediction

# Shares of the inductance, lost at the current's peak. Ripples and times move by up to that share, and their
# tolerances are some percent. A regulated mean moves only by the curvature of the ramps, which is far less.
_MOVES_SHAPES, _MOVES_MEANS = 0.005, 0.02


def saturate(c: Circuit, design: Design) -> None:
    for part in list(c.components):
        if part.kind == "inductor" and (isat := design.ratings.of(part.reference).isat):
            c.swap(part, replace(part, value=Saturating(part.value, isat)))
            plain, whole = (f"i({letter}{part.name})".lower() for letter in ("l", "vl"))
            c.probes |= {name: whole for name, vector in c.probes.items() if vector.lower() == plain}


def qualified(prediction: Prediction, converter: Converter, design: Design) -> Prediction:
    """With the values that saturation moves left unjudged."""
    for signal in converter.inductors:
        reference = design.circuit.found.reference("L" + signal.removeprefix("il"))
        if prediction.waves is None or not (isat := design.ratings.of(reference).isat):
            continue
        current = prediction.waves[signal]
        if (loss := lost(max(current.max(), -current.min()) / isat)) > _MOVES_SHAPES:
            cause = (
                f"{reference} saturates, which the equations lack: it loses {show(loss, '%', 3)} of its "
                "inductance at their peak current"
            )
            shapes = [name for name in prediction.expected if not name.endswith((".mean", ".lit"))]
            prediction = prediction.leaving(cause, None if loss > _MOVES_MEANS else shapes)
    return prediction


def warnings(design: Design) -> list[str]:
    names = [name for name, rating in design.ratings.parts.items() if rating.isat]
    if not (names and design.simulation.averaged):
        return []
    return [
        f"In an averaged run only the mean current saturates {' and '.join(names)}. Saturation at the ripple's "
        "peaks, and what it does to the current loop, is not shown; confirm it with a switching run."
    ]
