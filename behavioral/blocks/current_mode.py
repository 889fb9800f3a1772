"""Peak-current control at a fixed frequency, and its error amplifier."""

from dataclasses import dataclass

from behavioral.blocks.analog import low_pass
from behavioral.blocks.sensing import above
from behavioral.builder import Builder
from behavioral.model import EDGE, GATE_DELAY
from behavioral.signals import Analog, Logic, Node, Value, clamp, maximum

_FILTER = 20e-9
LAG = _FILTER + EDGE  # the part of a modulator's delay that comes before its comparator
_OPENING = (
    40e-9  # the comparator is unmasked gradually, as blanking ends; a sharp edge would cost time points
)


@dataclass(frozen=True)
class PeakCurrent:
    on: Logic
    sensing: Logic  # the switch is on, and blanking is over
    smooth: Analog  # the sensed signal without its sharpest spikes, for the protections


def peak_current_control(
    m: Builder,
    sensed: Analog,
    threshold: Analog,
    *,
    rest: Logic,
    enabled: Logic,
    blanking: Analog,
    delay: Analog,
    within: float,
) -> PeakCurrent:
    """A pulse starts as `rest` falls. It ends `delay` after `sensed` passes `threshold`, or as `rest` rises.

    So `rest` is both the clock and the duty limit. Nothing is sensed for `blanking` after turn-on, and the
    shortest pulse is `blanking` + `delay` - LAG. A pulse that `enabled` has cut or missed is not resumed.
    """
    on = m.forward("on")
    smooth = low_pass(m, "sensed", sensed, _FILTER)
    sensing = m.held("sensing", on, blanking, breaks=1)
    opening = m.held("opening", on, maximum(blanking - _OPENING, GATE_DELAY), breaks=1)
    m.level("opening", opening, rise=_OPENING)
    at_peak = above(m, "at_peak", smooth, threshold, within=within, during=opening) & sensing
    late = m.delayed("at_peak_late", at_peak, maximum(delay - LAG, GATE_DELAY))
    done = m.latch("done", set=(late & sensing) | ~enabled, reset=rest & enabled)
    m.drive(on, enabled & ~rest & ~done)
    # The gate falls with `opening`: two edges 0.1 ns apart restart the time step from 10 ps.
    return PeakCurrent(m.delayed("driven", on, GATE_DELAY), sensing, smooth)


def error_amplifier(
    m: Builder,
    name: str,
    amperes: Analog,
    *,
    comp: Node,
    ground: Node,
    connected: Logic,
    discharge: Logic,
    discharge_ohms: Value,
    capacitance: Value,
    floor: Node | None,
    ceiling: Node,
    clamp_ohms: Value = 10.0,
    limits: tuple[Value, Value] | None = None,
) -> None:
    """Drives `amperes` into `comp` while `connected`; otherwise the pin's capacitors hold their charge.

    The pin stays under `ceiling` and over any `floor`. It has a `capacitance` of its own, without which a
    series RC alone would make runs abort. The current saturates at `limits`.
    """
    if limits is not None:
        saturated = clamp(amperes, *limits)
        # An operating point is hard to find through a saturated amplifier, and a regulating one is not saturated.
        unlimited = m.level("steady", m.steady) * (amperes - saturated) if m.averaged else 0.0
        amperes = saturated + unlimited
    m.current(name, ground, comp, m.level(f"{name}_connected", connected) * amperes)
    m.capacitor(f"{name}_c", comp, ground, capacitance)
    m.switch(f"{name}_discharge", comp, ground, discharge, discharge_ohms)
    if floor is not None:
        m.diode(f"{name}_floor", floor, comp, clamp_ohms)
    m.diode(f"{name}_ceiling", comp, ceiling, clamp_ohms)
