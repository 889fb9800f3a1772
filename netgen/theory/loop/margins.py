"""Crossover and margins, read from a loop gain at some frequencies."""

import math
from dataclasses import dataclass

import numpy as np

from netgen.core.waveforms import Array
from netgen.theory.loop.control import Complex


@dataclass(frozen=True)
class Margins:
    """An unstable loop has no margins: whatever its Bode plot suggests, `phase_margin` is minus infinity."""

    crossover: float  # in hertz; NaN if the gain never passes one
    phase_margin: float  # in degrees; the least, if the gain passes one more than once
    gain_margin: float | None  # in decibels; None if the phase never reaches −180° with the gain under one
    stable: bool


def decibels(gain: Complex) -> Array:
    return np.asarray(20 * np.log10(np.abs(gain)))


def degrees(gain: Complex) -> Array:
    """The phase without jumps, starting between −270° and 90°."""
    return np.asarray(np.degrees(np.unwrap(np.angle(gain * 1j))) - 90)


def read_margins(hertz: Array, gain: Complex, *, stable: bool = True) -> Margins:
    from scipy.interpolate import PchipInterpolator

    size, phase = (
        PchipInterpolator(np.log(hertz), y, extrapolate=False) for y in (decibels(gain), degrees(gain))
    )
    crossings = [(abs(float(phase(x)) % 360 - 180), x) for x in size.roots()]
    if not crossings:
        return Margins(math.nan, math.nan if stable else -math.inf, None, stable)
    _, at = min(crossings)
    if not stable:
        return Margins(math.exp(at), -math.inf, None, False)
    spare = [-float(size(x)) for turn in (-180, -540) for x in phase.solve(turn) if size(x) < 0]
    margin = float(phase(at)) % 360 - 180
    return Margins(math.exp(at), margin, min(spare, default=None), True)
