"""Regulation of the mean of a current ramp, for bucks that sense the switch current alone."""

from dataclasses import dataclass

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.sensing import above
from behavioral.blocks.timing import one_shot
from behavioral.builder import Builder
from behavioral.model import EDGE, GATE_DELAY
from behavioral.signals import Analog, Logic, Node, Value, maximum

_SLOPE_FILTER = 20e-9
OPENING = 60e-9  # the averaging fades in as blanking ends; a sharp edge would cost time points

GATE_LAG = EDGE + 2 * GATE_DELAY
"""The gate must follow the switching latch this much later. The averaging has then ended, so the gate's
discharge current, which flows through the sense resistor, stays out of the mean."""

_TO_GATE = GATE_LAG + EDGE / 2  # from a protection's timer to the gate's edge


@dataclass(frozen=True)
class MeanCurrent:
    pulse_done: Logic  # the on-time must end
    on: Logic
    sensing: Logic  # the switch is on, and blanking is over
    cs: Analog
    smooth_cs: Analog  # CS without its sharpest spikes, for the protections


@dataclass(frozen=True)
class ShortCircuit:
    too_high: Logic  # the smoothed CS is over the level
    timing: Logic  # the protection will end this pulse, so regulation must not
    paused: Logic


def half_ripple_limit(m: Builder, reference: Analog, peak_limit: Value) -> Node:
    return m.signal("half_ripple_limit", maximum(peak_limit - 1, 0) * reference)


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
    peak_limit: Value,
) -> MeanCurrent:
    """Ends each on-time so that CS averages `reference` over it. Off-times must be longer than `blanking`.

    The pulse ends when CS reaches reference + h, and h integrates the error from the end of `blanking`, so
    that the turn-on spike never enters. What is left of a ramp is too high by slope × blanking / 2, and the
    switch conducts `drive_delay` later than it is told to. Reading CS that much earlier removes both:

        tau dh/dt = reference - (cs - (blanking / 2 - drive_delay) dcs/dt)

    The threshold stays under `peak_limit` times the reference; a triangle needs 2. In `peak_mode` (soft start)
    the pulse ends at the reference itself, and h holds.
    """
    sensing = m.held("sensing", on, blanking, breaks=0)
    opening = m.held("opening", on, maximum(blanking - OPENING, GATE_DELAY), breaks=0)
    averaging = m.logic("averaging", opening & ~peak_mode)
    smooth = low_pass(m, "cs_smooth", cs, _SLOPE_FILTER)
    lead = (blanking - OPENING / 2) / 2 - drive_delay
    error = reference - cs + lead * (cs - smooth) / _SLOPE_FILTER
    half_ripple = integrator(
        m,
        "half_ripple",
        m.level("averaging", averaging, rise=OPENING) * error,
        tau,
        reset=reset,
        floor=m.ground,
        ceiling=half_ripple_limit(m, reference, peak_limit),
    )
    at_peak = above(m, "at_peak", smooth, reference + half_ripple, within=2.5e-4, during=averaging)
    # In a long pulse h bends the approach to the peak, and one long step could pass it. Watching the
    # reference then too puts a time point halfway.
    watched = (opening & peak_mode) | m.held("long_pulse", on, 2 * tau / 3, breaks=15)
    at_reference = above(m, "at_reference", smooth, reference, within=1e-3, during=watched)
    return MeanCurrent(sensing & (at_peak | (at_reference & peak_mode)), on, sensing, cs, smooth)


def short_circuit_protection(
    m: Builder, loop: MeanCurrent, level: Analog, *, delay: Analog, restart: Analog, reset: Logic
) -> ShortCircuit:
    """The gate falls `delay` after CS passes `level`, and stays low for `restart`.

    The delay runs during blanking too, but only a CS that is over the level after blanking trips.
    """
    too_high = above(m, "over_scp", loop.smooth_cs, level, within=0.03)
    # After a jump the smoothed CS meets the regulating threshold first. The pin itself is read at that time point.
    over = too_high if m.averaged else too_high | m.positive("scp_jump", loop.cs - level, locate=False)
    paused = m.forward("scp_paused")
    tripped = m.latch("scp_tripped", set=too_high & loop.sensing, reset=paused | reset)
    timing = m.logic("scp_timing", tripped | (over & loop.on))
    due = m.held("scp_due", timing, maximum(delay - _TO_GATE, GATE_DELAY), breaks=15)
    m.drive(paused, one_shot(m, "scp", tripped & due, restart, reset=reset))
    return ShortCircuit(too_high, timing, paused)
