"""Jinja filters that spell numbers, expressions and wires for ngspice."""

import textwrap
import unicodedata
from collections.abc import Mapping

from behavioral.ratings import Parameter
from behavioral.signals import Ambient, Analog, Level, Node, Number, Operation, Wire
from netgen.core.units import engineering
from netgen.spice.lowering import LEVEL_VOLTS

_SUFFIXES = {-15: "f", -12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "Meg", 9: "G"}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2}
_LINE_WIDTH = 116
_TITLE_BYTES = 400  # ngspice copies the first line into a buffer of 512, and aborts if it overflows


def number(value: float) -> str:
    """`2.2e6` is `2.2Meg`: SPICE reads `M` as milli."""
    mantissa, exponent = engineering(value, 12)
    if exponent not in _SUFFIXES or 0.1 <= abs(value) < 1:
        return f"{value:.12g}"
    return f"{mantissa:.12g}{_SUFFIXES[exponent]}"


def constant(value: Analog) -> str:
    """An element's value: a number, or an expression of parameters in braces."""
    if not value.constant:
        raise TypeError(f"{value} must be a constant")
    return number(value.value) if isinstance(value, Number) else f"{{{_infix(value, 0, in_braces=True)}}}"


def formula(value: Analog) -> str:
    """The right-hand side of a B source."""
    return _infix(value, 0, in_braces=False)


def _infix(value: Analog, context: int, *, in_braces: bool) -> str:
    if value.constant and not in_braces and not isinstance(value, Number):
        return f"({constant(value)})"  # braces alone do not group inside a B source
    match value:
        case Number():
            return f"({value.value:.10g})" if value.value < 0 and context else f"{value.value:.10g}"
        case Parameter():
            return value.name
        case Node():
            return f"v({value.name},{value.reference})"
        case Level():
            return f"({1 / LEVEL_VOLTS:g} * v({value.name},{value.reference}))"
        case Ambient():
            return "temper"
        case Operation(operator, (left, right)) if operator in _PRECEDENCE:
            rank = _PRECEDENCE[operator]
            symbol = operator if in_braces else f" {operator} "
            text = _infix(left, rank, in_braces=in_braces) + symbol
            text += _infix(right, rank + (operator in "-/"), in_braces=in_braces)
            return f"({text})" if rank < context else text
        case Operation(function, operands):
            return f"{function}({','.join(_infix(x, 0, in_braces=in_braces) for x in operands)})"
    raise TypeError(f"no SPICE form for {value!r}")


def wire(signal: Wire) -> str:
    return "~" * signal.inverted + signal.name


def assignments(values: Mapping[str, float]) -> str:
    return " ".join(f"{name}={number(value)}" for name, value in values.items())


def continued(text: str) -> str:
    """Fold long element lines with `+`."""
    folded = []
    for line in text.splitlines():
        indent = "* " if line.startswith("*") else "+ "
        folded += textwrap.wrap(
            line, _LINE_WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )
    return "\n".join(folded)


def title_lines(text: str) -> list[str]:
    """A title as comment lines, of which the first is short enough for ngspice."""
    if len((text := comment(text)).encode()) <= _TITLE_BYTES:
        return [text]
    return textwrap.wrap(text, _TITLE_BYTES // 4) or [""]  # a character has at most four bytes


def comment(text: str) -> str:
    """A user's text, made safe for one comment line."""
    return "".join(c if c.isprintable() else " " for c in unicodedata.normalize("NFC", text))
