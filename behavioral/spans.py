"""The range of values that an analog expression can take."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from behavioral.ratings import Parameter
from behavioral.signals import Analog, Level, Node, Number, Operation


class Span(NamedTuple):
    low: float
    high: float

    def plus(self, other: "Span") -> "Span":
        return Span(self.low + other.low, self.high + other.high)

    def minus(self, other: "Span") -> "Span":
        return Span(self.low - other.high, self.high - other.low)

    def times(self, other: "Span") -> "Span":
        corners = [a * b if a and b else 0.0 for a in self for b in other]
        return Span(min(corners), max(corners))

    def joined(self, other: "Span") -> "Span":
        return Span(min(self.low, other.low), max(self.high, other.high))


ZERO, ANY = Span(0.0, 0.0), Span(-math.inf, math.inf)


def span(value: Analog, nodes: Mapping[str, Span], parameters: Mapping[str, float]) -> Span:
    """`nodes` has each node's voltage against the model's ground, and each level. One that it lacks is at zero."""
    match value:
        case Operation(operator, operands):
            return _applied(operator, *(span(operand, nodes, parameters) for operand in operands))
        case Number(number):
            return Span(number, number)
        case Parameter(name):
            return Span(parameters[name], parameters[name])
        case Node(name, reference):
            return ZERO if name == reference else nodes.get(name, ZERO).minus(nodes.get(reference, ZERO))
        case Level(name):
            return nodes.get(name, ZERO)
    return ANY


def _applied(operator: str, a: Span, b: Span = ZERO) -> Span:
    match operator:
        case "+":
            return a.plus(b)
        case "-":
            return a.minus(b)
        case "*":
            return a.times(b)
        case "/":
            return a.times(Span(1 / b.high, 1 / b.low) if b.low > 0 or b.high < 0 else ANY)
        case "min":
            return Span(min(a.low, b.low), min(a.high, b.high))
        case "max":
            return Span(max(a.low, b.low), max(a.high, b.high))
        case "abs":
            return Span(max(a.low, -a.high, 0.0), max(-a.low, a.high))
        case "tanh":
            return Span(math.tanh(a.low), math.tanh(a.high))
        case "sqrt" if a.low >= 0:
            return Span(math.sqrt(a.low), math.sqrt(a.high))
    return ANY
