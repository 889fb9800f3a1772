"""Closed forms for what a converter goes through as it starts, and at its current limit."""

import math

DIODE_DROP = 0.5


def boost_point(vin: float, vout: float, amperes: float, winding: float, sense: float) -> tuple[float, float]:
    """A boost's mean inductor current and its duty, with the losses of its winding, sense resistor and diode.

    Where no current can deliver the power, it is the current that delivers most.
    """
    top = vout + DIODE_DROP
    ohms = winding + sense * (1 - vin / top)
    mean = (vin - math.sqrt(max(vin**2 - 4 * ohms * top * amperes, 0.0))) / (2 * ohms)
    return mean, 1 - (vin - mean * ohms) / top


def ratchet_peak(vin: float, on_time: float, off_time: float, henries: float, farads: float) -> float:
    """How far a buck's current climbs while its output is empty and its pulses cannot be shorter.

    The pulses then act as a step of their mean voltage into the LC filter.
    """
    return vin * on_time / (on_time + off_time) * math.sqrt(farads / henries) + vin * on_time / henries
