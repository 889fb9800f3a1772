"""Analog expressions as a straight line of C assignments, with their derivatives by the terminals' voltages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from behavioral.ratings import Parameter
from behavioral.signals import Ambient, Analog, Level, Number, Operation
from netgen.spice.compiled.network import Drive, Network, Step, Volts

_SLOPES = {  # of a function, from its argument and its result
    "abs": "({0} < 0 ? -1.0 : 1.0)",
    "tanh": "(1 - {1} * {1})",
    "sqrt": "({1} > 0 ? 0.5 / {1} : 0)",
    "sin": "cos({0})",
    "acos": "(fabs({0}) < 1 ? -1 / sqrt(1 - {0} * {0}) : 0)",
}
_FUNCTIONS = {"abs": "fabs", "min": "fmin", "max": "fmax"}


@dataclass(frozen=True)
class Value:
    """C expressions that need no brackets."""

    text: str
    slopes: Mapping[int, str] = field(default_factory=dict)  # by a terminal's number


class Constants:
    """Expressions of the parameters. The device works each out once, into the array `k`."""

    def __init__(self, parameters: Sequence[str]) -> None:
        self._parameters = list(parameters)
        self.texts: dict[str, int] = {}

    def __call__(self, value: Analog) -> str:
        if isinstance(value, Number):
            return self._text(value)
        return f"k[{self.texts.setdefault(self._text(value), len(self.texts))}]"

    def _text(self, value: Analog) -> str:
        match value:
            case Number():
                return f"({float(value.value)!r})"
            case Parameter():
                return f"p[{self._parameters.index(value.name)}]"
            case Ambient():
                return "celsius"
            case Operation("+" | "-" | "*" | "/" as operator, (a, b)):
                return f"({self._text(a)} {operator} {self._text(b)})"
            case Operation(function, operands):
                return f"{_FUNCTIONS.get(function, function)}({', '.join(map(self._text, operands))})"
        raise TypeError(f"{value} must be a constant")


class Program:
    """Each expression is worked out once. The compiler drops the derivatives that nothing reads."""

    def __init__(self, network: Network, constants: Constants, levels: Sequence[str]) -> None:
        self._network, self._constants, self._levels = network, constants, list(levels)
        self._known: dict[Analog, Value] = {}
        self.assignments: dict[str, str] = {}  # an expression -> its variable
        self.clamps = 0

    def __call__(self, value: Analog) -> Value:
        if (known := self._known.get(value)) is None:
            known = self._known[value] = self._new(value)
        return known

    def _let(self, text: str) -> str:
        return self.assignments.setdefault(text, f"t{len(self.assignments)}")

    def _new(self, value: Analog) -> Value:
        network = self._network
        if value.constant or isinstance(value, Ambient):
            return Value(self._constants(value))
        match value:
            case Volts(name) if name in network.terminals:
                return Value(f"v[{(n := network.terminals.index(name))}]", {n: "1.0"})
            case Volts(name):
                return self(network.voltage(name))
            case Level(name):
                return Value(f"level[{self._levels.index(name)}]")
            case Step(name, state):
                return Value(f"step[{state}].{name}")
            case Drive(state):
                return self(network.states[state].drive)
            case Operation("min", (Operation("max", (x, low)), high)) if low.constant and high.constant:
                return self._clamp(self(x), self(low).text, self(high).text)
            case Operation("/", (x, divisor)) if divisor.constant:
                return self._binary("*", self(x), self(1 / divisor))
            case Operation(operator, (a, b)):
                return self._binary(operator, self(a), self(b))
            case Operation(function, (operand,)):
                inner = self(operand)
                result = self._let(f"{_FUNCTIONS.get(function, function)}({inner.text})")
                return self._chained(result, (inner, _SLOPES[function].format(inner.text, result)))
        raise TypeError(f"no C form for {value!r}")

    def _binary(self, operator: str, a: Value, b: Value) -> Value:
        if operator in ("min", "max"):  # on the corner the first wins: a clamp at rest then has its slope
            first = self._let(f"{a.text} {'<=' if operator == 'min' else '>='} {b.text}")
            return self._chained(
                self._let(f"{first} ? {a.text} : {b.text}"), (a, first), (b, f"(1 - {first})")
            )
        result = self._let(f"{a.text} {operator} {b.text}")
        by_a, by_b = {
            "+": ("1.0", "1.0"),
            "-": ("1.0", "-1.0"),
            "*": (b.text, a.text),
            "/": (f"(1 / {b.text})", f"(-{result} / {b.text})"),
        }[operator]
        return self._chained(result, (a, by_a), (b, by_b))

    def _clamp(self, x: Value, low: str, high: str) -> Value:
        side = self._let(f"side_of({x.text}, {low}, {high}, newton, {self.clamps})")
        self.clamps += 1
        result = self._let(f"{side} < 0 ? {low} : {side} > 0 ? {high} : {x.text}")
        return self._chained(result, (x, f"({side} == 0)"))

    def _chained(self, result: str, *operands: tuple[Value, str]) -> Value:
        """The chain rule, from each operand and the result's derivative by it."""
        slopes = {}
        for n in sorted({n for operand, _ in operands for n in operand.slopes}):
            terms = [f"{factor} * {x.slopes[n]}" for x, factor in operands if n in x.slopes]
            text = " + ".join(term.removeprefix("1.0 * ").removesuffix(" * 1.0") for term in terms)
            slopes[n] = text if text.isidentifier() or text == "1.0" else self._let(text)
        return Value(result, slopes)
