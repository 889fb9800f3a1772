"""Splits an analog expression into terms that cheap SPICE elements can carry.

A B source costs 0.5 to 1.5 µs an iteration, since it walks a derivative tree for every node that it names.
A G source costs 0.02 µs and the `limit` and `mult` code models 0.1 µs, so B is the last resort.
"""

from dataclasses import dataclass
from typing import Literal

from behavioral.signals import Analog, Level, Node, Number, Operation, maximum, minimum

LEVEL_VOLTS = 0.05
"""A high level's voltage. Neither a code model's input limiting nor a switch's step control notices it."""

_ONE, _ZERO, _UNBOUNDED = Number(1), Number(0), 1e9


@dataclass(frozen=True)
class Term:
    """`gain` times: 1, a voltage, a clamped input, a product of two inputs, or a formula."""

    kind: Literal["constant", "linear", "clamp", "product", "formula"]
    gain: Analog
    inputs: tuple[Analog, ...] = ()
    limits: tuple[Analog, ...] = ()  # of a clamp's output, after the gain


def lower(value: Analog) -> list[Term]:
    return [_term(atom, gain) for atom, gain in _sum(value).items() if gain != _ZERO]


def _sum(value: Analog) -> dict[Analog, Analog]:
    """The value as a sum of constant gains times atoms, which are not sums themselves."""
    if value.constant:
        return {_ONE: value}
    match value:
        case Operation("+" | "-" as operator, (a, b)):
            total = _sum(a)
            for atom, gain in _sum(b).items():
                before = total.get(atom, _ZERO)
                total[atom] = before + gain if operator == "+" else before - gain
            return total
        case Operation("*", (k, x)) if k.constant:
            return {atom: k * gain for atom, gain in _sum(x).items()}
        case Operation("*", (x, k)) if k.constant:
            return {atom: gain * k for atom, gain in _sum(x).items()}
        case Operation("/", (x, k)) if k.constant:
            return {atom: gain / k for atom, gain in _sum(x).items()}
        case Operation("abs", (x,)):
            return _sum(2 * maximum(x, 0) - x)
        case Operation("min" | "max" as operator, (k, x)) if k.constant:
            return {Operation(operator, (x, k)): _ONE}
        case Operation("min" | "max" as operator, (a, b)) if not b.constant:
            return _sum(a + Operation(operator, (b - a, _ZERO)))
    return {value: _ONE}


def _term(atom: Analog, gain: Analog) -> Term:
    match atom:
        case Number():
            return Term("constant", gain)
        case Node():
            return Term("linear", gain, (atom,))
        case Level():
            return Term("linear", gain / LEVEL_VOLTS, (atom,))
        case Operation("min", (Operation("max", (x, low)), high)) if low.constant:
            return _clamp(x, low, high, gain)
        case Operation("min", (x, high)):
            return _clamp(x, Number(-_UNBOUNDED), high, gain)
        case Operation("max", (x, low)):
            return _clamp(x, low, Number(_UNBOUNDED), gain)
        case Operation("*", factors):
            return Term("product", gain, factors)
    return Term("formula", gain, (atom,))


def _clamp(value: Analog, low: Analog, high: Analog, gain: Analog) -> Term:
    ends = gain * low, gain * high
    if isinstance(gain, Number):
        return Term("clamp", gain, (value,), ends if gain.value > 0 else ends[::-1])
    return Term("clamp", gain, (value,), (minimum(*ends), maximum(*ends)))
