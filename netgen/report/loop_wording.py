"""A loop's numbers in words, for the terminal and the report alike."""

import math

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.sensitivity import Sensitivity
from netgen.theory.loop.margins import Margins

HEADINGS = ("Crossover", "Phase margin", "Gain margin")
RANGES = (
    "The equations take each in turn to the datasheet's limits, or halve and double it where it has none."
)


def cells(margins: Margins | None) -> tuple[str, ...]:
    if margins is None or math.isnan(margins.crossover):
        return ("not found",) * 3
    if not margins.stable:
        return ("unstable",) * 3
    spare = "none" if margins.gain_margin is None else f"{margins.gain_margin:.1f} dB"
    return show(margins.crossover, "Hz", 3), f"{margins.phase_margin:.1f}°", spare


def sensitivity(s: Sensitivity) -> tuple[str, ...]:
    """The parameter, its value, its range, and the margins over that range."""
    ends = [(show(value, s.parameter.unit, 3), *cells(margins)) for value, margins in s.ends]
    name = s.parameter.name + ("" if s.assumed else " (rated)")
    return (
        name,
        show(s.value, s.parameter.unit, 3),
        *(a if a == b else f"{a} to {b}" for a, b in zip(*ends, strict=True)),
    )


def stage(loop_gain: LoopGain) -> str:
    """The conduction mode, with the zero and the pole that limit the loop."""
    if (loop := loop_gain.loop) is None:
        return f"Outside the derivation's range: {loop_gain.out_of_range}."
    orbit = loop.orbit
    where = f"at {show(1 / orbit.period, 'Hz', 3)} and a duty of {show(orbit.on_time / orbit.period, '%', 3)}"
    if (q := loop.sampling_q) is None:
        return f"Discontinuous conduction {where}, with no sampling pole and no right-half-plane zero."
    zero = (
        "no right-half-plane zero"
        if loop.rhp_zero is None
        else f"a right-half-plane zero at {show(loop.rhp_zero, 'Hz', 3)}"
    )
    pole = f"has a Q of {q:.2g}" if math.isfinite(q) else "is unstable"
    return f"Continuous conduction {where}, with {zero}. The current loop's sampling pole {pole}."


def allowed(check: Check) -> str:
    if check.unit == "deg" and check.min is not None and check.max is not None:
        return f"± {(check.max - check.min) / 2:g}°"
    return wording.allowed(check)
