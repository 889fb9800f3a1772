"""The switching oscillator."""

from dataclasses import dataclass

from behavioral.blocks.analog import RESET_TIME, integrator
from behavioral.blocks.averaged import AveragedClock
from behavioral.blocks.sensing import above
from behavioral.blocks.timing import one_shot
from behavioral.builder import Builder
from behavioral.model import GATE_DELAY
from behavioral.ratings import Parameter
from behavioral.signals import LOW, Analog, Logic, Value, analog, maximum

FLYBACK = 6 * RESET_TIME  # the ramp's return, which leaves a quarter of a percent of it
_TO_GATE = 3 * GATE_DELAY  # from the end of the ramp's return, through `rest` and a modulator, to the gate


@dataclass(frozen=True)
class Clock:
    tick: Logic  # one short pulse a period; the period begins as it falls
    rest: Logic  # high from the duty limit to the period's end
    ramp: Analog  # rate × the time since the period began

    def counted(self, m: Builder, name: str, count: Parameter, *, during: Logic, reset: Logic) -> Logic:
        """High from the `count`th tick that comes while `during`, until `reset`."""
        return m.counted(name, clock=self.tick & during, count=count, reset=reset)


def oscillator(
    m: Builder,
    name: str,
    rate: Value,
    *,
    enable: Logic,
    max_duty: Value,
    extra: Value = 0.0,
    restart: Logic = LOW,
    flyback: float = FLYBACK,
) -> Clock:
    """A sawtooth with the period 1 / `rate` + `extra`. While not enabled it rests, and costs no time points.

    A pulse on `restart` ends the period early, for synchronisation. `enable` must be low at time zero.
    """
    tick = m.forward(f"{name}_tick")
    rate = analog(rate)
    returning = m.logic(f"{name}_returning", tick | ~enable)
    # This edge then falls on the gate's. Two that are 0.1 ns apart restart the time step from 10 ps.
    reset = m.delayed(f"{name}_reset", returning, _TO_GATE)
    ramp = integrator(m, f"{name}_ramp", rate * 1e-6, 1e-6, reset=reset)
    top = above(m, f"{name}_top", ramp, 1 + rate * (extra + RESET_TIME - flyback), within=1e-3)
    m.drive(tick, one_shot(m, f"{name}_flyback", (top | restart) & enable, flyback))
    late = above(m, f"{name}_late", ramp, max_duty * (1 + rate * extra) + rate * RESET_TIME, within=5e-3)
    # Straight after `enable` rises there has been no tick yet; the first period begins at once.
    return Clock(tick, m.logic(f"{name}_rest", late | returning), ramp)


def clock_for(
    m: Builder, name: str, rate: Analog, *, enable: Logic, max_duty: Value, extra: Value = 0.0
) -> Clock | AveragedClock:
    """An `oscillator`, or in an averaged model its frequency alone."""
    if not m.averaged:
        return oscillator(m, name, rate, enable=enable, max_duty=max_duty, extra=extra)
    duty, stretch = m.node(f"{name}_duty"), 1 + maximum(rate, 0) * extra
    hertz = 1e6 * m.formula(f"{name}_mhz", rate / stretch / 1e6)
    return AveragedClock(hertz, enable, max_duty, duty, duty * stretch)
