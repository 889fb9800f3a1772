"""Filters and integrators.

Their impedance is a kilohm or less, so that a user's `cshunt`, `rshunt` or `gmin` leaves them unchanged.
"""

from behavioral.builder import Builder
from behavioral.signals import Analog, Logic, Node, Value

_OHMS = 1e3
RESET_TIME = 20e-9  # time constant of a reset


def low_pass(m: Builder, name: str, value: Analog, tau: Value) -> Node:
    """A first-order lag: tau dy/dt = value - y."""
    out = m.node(name)
    m.current(f"{name}_in", m.ground, out, value / _OHMS)
    m.resistor(f"{name}_r", out, m.ground, _OHMS)
    m.capacitor(f"{name}_c", out, m.ground, tau / _OHMS)
    return out


def integrator(
    m: Builder,
    name: str,
    value: Analog,
    tau: Value,
    *,
    reset: Logic,
    floor: Node | None = None,
    ceiling: Node | None = None,
) -> Node:
    """tau dy/dt = value, held at zero by `reset`, and kept between `floor` and `ceiling`.

    The limits are `Builder.ground` or a `Builder.signal`; an input of 1 pushes the output 0.002 past them.
    At time zero either `reset` or a limit must hold it: an integrator has no operating point otherwise.
    """
    out = m.node(name)
    m.current(f"{name}_in", m.ground, out, value / _OHMS)
    m.capacitor(f"{name}_c", out, m.ground, tau / _OHMS)
    m.switch(f"{name}_reset", out, m.ground, reset, RESET_TIME * _OHMS / tau)
    if floor is not None:
        m.diode(f"{name}_floor", floor, out, 1.0)
    if ceiling is not None:
        m.diode(f"{name}_ceiling", out, ceiling, 1.0)
    return out
