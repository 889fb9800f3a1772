"""The junction's temperature, and the shutdown that watches it.

junction = junction_temperature(m, "junction", vcc * amperes, theta_ja=THETA_JA, tau=T_THERMAL)
too_hot = overheated(m, "too_hot", junction, shutdown=T_SHUTDOWN, hysteresis=T_SHUTDOWN_HYS)
"""

from behavioral.blocks.analog import low_pass
from behavioral.blocks.sensing import schmitt
from behavioral.builder import Builder
from behavioral.signals import Ambient, Analog, Logic, Node, Value


def junction_temperature(m: Builder, name: str, watts: Analog, *, theta_ja: Value, tau: Value) -> Node:
    """In °C: the circuit's temperature plus a rise that follows  tau d(rise)/dt = theta_ja × watts - rise.

    Only the rise is a state, so a run with `uic` starts at the ambient.
    """
    return m.signal(name, Ambient() + low_pass(m, f"{name}_rise", theta_ja * watts, tau))


def overheated(m: Builder, name: str, junction: Node, *, shutdown: Value, hysteresis: Value) -> Logic:
    """High from `shutdown` until the junction has cooled by `hysteresis`. Several may watch one junction."""
    return schmitt(m, name, junction, rising=shutdown, falling=shutdown - hysteresis, within=0.2) & ~m.steady
