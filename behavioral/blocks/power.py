"""Blocks that carry real current at the pins."""

import math
from dataclasses import dataclass

from behavioral.blocks.analog import low_pass
from behavioral.builder import Builder
from behavioral.signals import Analog, Logic, Node, Value, clamp, maximum, minimum, sqrt

_LN9 = math.log(9)
_PROGRAMMING_LAG = 100e-9


@dataclass(frozen=True)
class Drive:
    """One half of a driver: a resistance, and the current at which it saturates."""

    ohms: Value
    peak: Value = 1e3

    @classmethod
    def from_edge(cls, peak: Analog | float, edge: Analog, *, supply: float, load: float = 1e-9) -> "Drive":
        """As datasheets give it: the peak current, and the 10 to 90 % time into a test load.

        With u = peak × R / supply, the edge takes (0.9 - u + u ln 10u) × load × supply / peak. The inverse
        used here gives that time to 3 %. No edge is faster than the peak current allows. From u = 0.9 up
        the edge is a plain exponential, which takes R × load × ln 9.
        """
        length = edge * peak / (load * supply)
        slowness = clamp(length, 0.8, 0.9 * _LN9) - 0.8
        u = 0.1 + 0.52 * sqrt(slowness) + 0.2 * slowness + maximum(length / _LN9 - 0.9, 0)
        return cls(u * supply / peak, peak)


def gate_driver(
    m: Builder, name: str, on: Logic, *, gate: Node, supply: Node, ground: Node, source: Drive, sink: Drive
) -> Analog:
    """A push-pull output. It has no abrupt switch, because those make runs abort.

    Returns the current that it takes from `supply`.
    """
    target = m.output_level(f"{name}_on", on) * supply.against(ground)
    error = m.signal(f"{name}_error", target - gate.against(ground))
    sourced = clamp(error / source.ohms, 0, source.peak)
    m.current(f"{name}_source", supply, gate, sourced)
    m.current(f"{name}_sink", gate, ground, clamp(-error / sink.ohms, 0, sink.peak))
    return sourced


def supply_current(m: Builder, name: str, supply: Node, ground: Node, amperes: Value, *, knee: float) -> None:
    """A constant load, which fades to nothing as the supply falls from `knee` to zero."""
    m.current(name, supply, ground, amperes * clamp(supply.against(ground) / knee, -1, 1))


def programming_pin(m: Builder, name: str, pin: Node, volts: Value, *, ohms: float = 10.0) -> Analog:
    """Hold a pin at `volts`, and return the current that the resistor on it draws."""
    amperes = (volts - pin) / ohms
    m.current(name, m.ground, pin, amperes)
    return amperes


def limited_programming_pin(
    m: Builder, name: str, pin: Node, volts: Value, *, limit: Value, ohms: float = 10.0
) -> Analog:
    """As `programming_pin`, but the pin sags rather than deliver more than `limit`.

    The result is filtered, because a current that jumps with a shorted pin makes runs abort. A capacitor on
    the pin would not do: its current is part of the result, and rings from one time point to the next.
    """
    milliamperes = m.signal(f"{name}_ma", 1e3 * minimum((volts - pin) / ohms, limit))
    m.current(name, m.ground, pin, milliamperes / 1e3)
    return low_pass(m, f"{name}_smooth", milliamperes, _PROGRAMMING_LAG) / 1e3
