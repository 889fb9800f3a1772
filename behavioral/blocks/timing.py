"""Timers. The logic ones cost nothing while they wait."""

from behavioral.blocks.analog import RESET_TIME, integrator
from behavioral.blocks.sensing import above
from behavioral.builder import Builder
from behavioral.model import EDGE
from behavioral.signals import LOW, Analog, Logic, Value, Wire

STROBE = 5e-9  # an internal pulse, long against gate delays and short against everything else


def one_shot(m: Builder, name: str, trigger: Logic, time: Value, *, reset: Logic = LOW) -> Wire:
    """High for `time` from a trigger. Further triggers do not lengthen it."""
    over = m.forward(f"{name}_over")
    running = m.latch(name, set=trigger, reset=over | reset)
    m.drive(over, m.held(f"{name}_timer", running, time, breaks=3))
    return running


def rising_edge(m: Builder, name: str, signal: Logic, width: Value = STROBE) -> Wire:
    """A pulse at each rising edge."""
    return m.logic(name, signal & ~m.delayed(f"{name}_before", signal, width))


def retrying(m: Builder, name: str, fault: Logic, period: Value, *, reset: Logic) -> Wire:
    """High from a fault until the first retry that finds it gone. Retries come every `period`."""
    retry = m.forward(f"{name}_retry")
    active = m.latch(name, set=fault, reset=(retry & ~fault) | reset)
    due = m.held(f"{name}_timer", active & ~retry, period, breaks=3)
    m.drive(retry, m.delayed(f"{name}_due", due, STROBE))
    return active


def ramp_timer(m: Builder, name: str, rate: Analog, *, restart: Logic, expire: Logic) -> Wire:
    """High from 1 / `rate` seconds after `restart` falls, until it rises again.

    The rate is analog, so that a resistor on a pin can set it. `expire` ends the wait at once.
    """
    ceiling = m.signal(f"{name}_ceiling", 1.5)
    ramp = integrator(m, f"{name}_ramp", rate * 1e-6, 1e-6, reset=restart, floor=m.ground, ceiling=ceiling)
    # The reset leaves the ramp RESET_TIME along, and the edges on the way take a little of that back.
    top = m.delayed(f"{name}_over", above(m, f"{name}_top", ramp, 1, within=2e-3), RESET_TIME - EDGE)
    return m.latch(name, set=top | expire, reset=restart)
