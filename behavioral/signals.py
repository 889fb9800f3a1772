"""Analog and logic expressions.

    error = cs - A_V * adim          # Analog
    stop = tripped & ~blanked        # Logic

Both are plain trees. They cost nothing until a block of a `Builder` takes them as an input.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from typing import NoReturn, TypeAlias


class Analog:
    """A real value in SI units: a constant, a voltage, or a function of those."""

    @property
    def constant(self) -> bool:
        """Whether it depends on numbers and parameters alone."""
        return False

    def __add__(self, other: Value) -> Analog:
        return apply("+", self, other)

    def __radd__(self, other: Value) -> Analog:
        return apply("+", other, self)

    def __sub__(self, other: Value) -> Analog:
        return apply("-", self, other)

    def __rsub__(self, other: Value) -> Analog:
        return apply("-", other, self)

    def __mul__(self, other: Value) -> Analog:
        return apply("*", self, other)

    def __rmul__(self, other: Value) -> Analog:
        return apply("*", other, self)

    def __truediv__(self, other: Value) -> Analog:
        return apply("/", self, other)

    def __rtruediv__(self, other: Value) -> Analog:
        return apply("/", other, self)

    def __neg__(self) -> Analog:
        return apply("*", -1, self)

    def __abs__(self) -> Analog:
        return apply("abs", self)


Value: TypeAlias = Analog | float


@dataclass(frozen=True)
class Number(Analog):
    value: float

    @property
    def constant(self) -> bool:
        return True


@dataclass(frozen=True)
class Node(Analog):
    """A node's voltage against a reference node. It also names the node where a block connects to it."""

    name: str
    reference: str

    def against(self, other: Node) -> Node:
        return Node(self.name, other.name)


@dataclass(frozen=True)
class Level(Analog):
    """A logic signal as 0 or 1, carried by the node `name`."""

    name: str
    reference: str


@dataclass(frozen=True)
class Ambient(Analog):
    """The circuit's temperature in degrees Celsius."""


@dataclass(frozen=True)
class Operation(Analog):
    operator: str
    operands: tuple[Analog, ...]

    @property
    def constant(self) -> bool:
        return all(operand.constant for operand in self.operands)


def analog(value: Value) -> Analog:
    if isinstance(value, Analog):
        return value
    if isinstance(value, int | float):
        return Number(value)
    raise TypeError(f"{value!r} is not analog; Builder.level() turns a logic signal into 0 or 1")


def apply(operator: str, *values: Value) -> Analog:
    """Build an operation, folding the identities that would only clutter a netlist."""
    operands = tuple(analog(value) for value in values)
    match operator, operands:
        case "+", (Number(a), Number(b)):
            return Number(a + b)
        case "-", (Number(a), Number(b)):
            return Number(a - b)
        case "*", (Number(a), Number(b)):
            return Number(a * b)
        case "/", (Number(a), Number(b)):
            return Number(a / b)
        case ("*", (Number(0), _) | (_, Number(0))) | ("/", (Number(0), _)):
            return Number(0)
        case ("+" | "-", (kept, Number(0))) | ("*" | "/", (kept, Number(1))):
            return kept
        case ("+", (Number(0), kept)) | ("*", (Number(1), kept)):
            return kept
        case "-", (Number(0), negated):
            return -negated
        case "*", (Number(a), Operation("*", (Number(b), rest))):
            return apply("*", a * b, rest)
        case "*", (Operation() as rest, Number(a)):
            return apply("*", a, rest)
    return Operation(operator, operands)


def minimum(*values: Value) -> Analog:
    return reduce(lambda a, b: apply("min", a, b), map(analog, values))


def maximum(*values: Value) -> Analog:
    return reduce(lambda a, b: apply("max", a, b), map(analog, values))


def clamp(value: Value, low: Value, high: Value) -> Analog:
    return minimum(maximum(value, low), high)


def tanh(value: Value) -> Analog:
    return apply("tanh", value)


def sqrt(value: Value) -> Analog:
    return apply("sqrt", value)


def sin(value: Value) -> Analog:
    return apply("sin", value)


def acos(value: Value) -> Analog:
    return apply("acos", value)


class Logic:
    """A two-valued signal. Combine with `&`, `|` and `~`."""

    def __and__(self, other: Logic) -> Logic:
        return _combine("and", self, other)

    def __or__(self, other: Logic) -> Logic:
        return _combine("or", self, other)

    def __invert__(self) -> Logic:
        raise NotImplementedError

    def __bool__(self) -> NoReturn:
        raise TypeError("a logic signal has no value in Python: use &, | and ~, not and, or and not")


@dataclass(frozen=True)
class Wire(Logic):
    name: str
    inverted: bool = False

    def __invert__(self) -> Wire:
        return Wire(self.name, not self.inverted)


@dataclass(frozen=True)
class Combination(Logic):
    operator: str
    operands: tuple[Logic, ...]

    def __invert__(self) -> Logic:
        return Combination("or" if self.operator == "and" else "and", tuple(~x for x in self.operands))


HIGH = Wire("high")
LOW = ~HIGH


def _combine(operator: str, *signals: Logic) -> Logic:
    operands: list[Logic] = []
    for signal in signals:
        if not isinstance(signal, Logic):
            raise TypeError(f"{signal!r} is not logic; blocks.sensing.above() compares an analog value")
        if isinstance(signal, Combination) and signal.operator == operator:
            operands += signal.operands
        elif signal != (HIGH if operator == "and" else LOW):
            operands.append(signal)
    if len(operands) > 1:
        return Combination(operator, tuple(operands))
    return operands[0] if operands else signals[0]


def all_of(*signals: Logic) -> Logic:
    return _combine("and", HIGH, *signals)


def any_of(*signals: Logic) -> Logic:
    return _combine("or", LOW, *signals)
