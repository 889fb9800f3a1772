"""Comparators and logic inputs."""

from behavioral.builder import Builder
from behavioral.signals import Analog, Logic, Node, Value, Wire, analog

_OVERSHOOT = 0.05  # how far past zero `Builder.positive` lets its input go
_MASK = 5.0  # pushes a disabled comparator away from its threshold, in the input's unit


def above(
    m: Builder, name: str, value: Analog, threshold: Value, *, within: float, during: Logic | None = None
) -> Wire:
    """High while `value` exceeds `threshold`; the edge lands at most `within` past the crossing.

    A finer `within` costs time points at every crossing, so ask only for what matters. While `during` is low
    the output is low and crossings cost nothing.

    The simulator extrapolates the last step's slope and covers three quarters of the way, so a value that
    accelerates sharply between time points can get past it.
    """
    error, gain = value - threshold, _OVERSHOOT / within
    if during is None:
        return m.positive(name, gain * error)
    masked = error - _MASK * (1 - m.level(f"{name}_during", during))
    return m.logic(name, m.positive(f"{name}_raw", gain * masked) & during)


def schmitt(m: Builder, name: str, value: Analog, *, rising: Value, falling: Value, within: float) -> Wire:
    """Goes high above `rising` and low below `falling`, which are constants. It is low at time zero."""
    gain, middle = _OVERSHOOT / within, (analog(rising) + falling) / 2
    return m.positive(name, gain * (value - middle), hysteresis=gain * (rising - middle))


def logic_input(m: Builder, name: str, pin: Node, threshold: Value, pull_down: Value | None = None) -> Wire:
    """A logic pin, with its pull-down resistor if it has one."""
    if pull_down is not None:
        m.resistor(f"{name}_pull_down", pin, m.ground, pull_down)
    return above(m, name, pin, threshold, within=0.05)
