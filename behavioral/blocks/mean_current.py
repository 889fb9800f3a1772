"""Regulation of the mean of a current ramp, for bucks that sense the switch current alone."""

from dataclasses import dataclass

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.sensing import above
from behavioral.blocks.timing import one_shot
from behavioral.builder import Builder
from behavioral.model import EDGE, GATE_DELAY
from behavioral.signals import Analog, Logic, Value, maximum

_SLOPE_FILTER = 20e-9
_OPENING = 60e-9  # the averaging fades in as blanking ends; a sharp edge would cost time points

PEAK_LIMIT = 2.5
"""The peak threshold stays under this many times the reference; a triangle needs 2."""

GATE_LAG = EDGE + 2 * GATE_DELAY
"""The gate must follow the switching latch this much later. The averaging has then ended, so the gate's
discharge current, which flows through the sense resistor, stays out of the mean."""

SENSE_LAG = _SLOPE_FILTER + GATE_LAG + EDGE / 2
"""What the way from a ramp on CS, through `smooth_cs`, to the gate's edge adds to a protection's delay."""


@dataclass(frozen=True)
class MeanCurrent:
    pulse_done: Logic  # the on-time must end
    sensing: Logic  # the switch is on, and blanking is over
    smooth_cs: Analog  # CS without its sharpest spikes, for the protections


def mean_current_control(
    m: Builder,
    cs: Analog,
    reference: Analog,
    *,
    on: Logic,
    peak_mode: Logic,
    reset: Logic,
    blanking: Analog,
    drive_delay: Value,
    tau: Analog,
) -> MeanCurrent:
    """Ends each on-time so that CS averages `reference` over it. Off-times must be longer than `blanking`.

    The pulse ends when CS reaches reference + h, and h integrates the error from the end of `blanking`, so
    that the turn-on spike never enters. What is left of a ramp is too high by slope × blanking / 2, and the
    switch conducts `drive_delay` later than it is told to. Reading CS that much earlier removes both:

        tau dh/dt = reference - (cs - (blanking / 2 - drive_delay) dcs/dt)

    In `peak_mode` (soft start) the pulse ends at the reference itself, and h holds.
    """
    sensing = m.held("sensing", on, blanking, breaks=0)
    opening = m.held("opening", on, maximum(blanking - _OPENING, GATE_DELAY), breaks=0)
    averaging = m.logic("averaging", opening & ~peak_mode)
    smooth = low_pass(m, "cs_smooth", cs, _SLOPE_FILTER)
    lead = (blanking - _OPENING / 2) / 2 - drive_delay
    error = reference - cs + lead * (cs - smooth) / _SLOPE_FILTER
    half_ripple = integrator(
        m,
        "half_ripple",
        m.level("averaging", averaging, rise=_OPENING) * error,
        tau,
        reset=reset,
        floor=m.ground,
        ceiling=m.signal("half_ripple_limit", (PEAK_LIMIT - 1) * reference),
    )
    at_peak = above(m, "at_peak", smooth, reference + half_ripple, within=2.5e-4, during=averaging)
    # In a long pulse h bends the approach to the peak, and one long step could pass it. Watching the
    # reference then too puts a time point halfway.
    watched = (opening & peak_mode) | m.held("long_pulse", on, 2 * tau / 3, breaks=15)
    at_reference = above(m, "at_reference", smooth, reference, within=1e-3, during=watched)
    return MeanCurrent(sensing & (at_peak | (at_reference & peak_mode)), sensing, smooth)


def short_circuit_pause(
    m: Builder, loop: MeanCurrent, too_high: Logic, *, delay: Analog, restart: Analog, reset: Logic
) -> Logic:
    """High for `restart`, so that the gate falls `delay` after `too_high` is seen outside blanking."""
    # Catch it, then delay: the regulating comparator ends the pulse before the delay is over.
    caught = one_shot(m, "scp", too_high & loop.sensing, restart, reset=reset)
    return m.delayed("scp_late", caught, maximum(delay - SENSE_LAG, GATE_DELAY))
