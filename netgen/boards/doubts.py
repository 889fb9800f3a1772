"""Values that can be read and built, but are probably slips: a forgotten unit, or `M` for `m`.

A value is doubted only if it is far from what is usual there, and another reading of the same digits is not.
A unit on a plain number, or `Meg` for `M`, says that it is meant.
"""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from behavioral.ratings import Parameter
from netgen.boards.board import Board
from netgen.boards.tolerances import numbers
from netgen.circuit.converter import Converter
from netgen.core.units import other_case, parse, show
from netgen.design.schema import given
from netgen.measure.power import POWER


class Usual(NamedTuple):
    """A generous range, and the value that chooses between readings within it."""

    low: float
    typical: float
    high: float


_PREFIX_APART = 30  # about halfway from one prefix to the next
_PLAIN = 0.01, 1e5  # a number outside these was written in SI units on purpose
_NUMBER = re.compile(r"[+-]?[\d.]+")
_SCALED = ("V", "A", "ohm", "F", "H", "s", "Hz", "W", "A/V")
_IN_SERIES = Usual(0, 1, 1e4)
_BY_KEY = dict.fromkeys(("rcs", "rfb", "rgate", "rbst", "rdamp", "rd"), _IN_SERIES) | {
    "esr": Usual(0, 0.02, 9),
    "current_limit": Usual(0, 3, math.inf),
    "dcr": Usual(0, 0.5, 50),
    "rz": Usual(1, 3e3, math.inf),
    "rzcd": Usual(1, 1e3, math.inf),
}
_BY_UNIT = {
    "ohm": Usual(100, 3e4, math.inf),
    "H": Usual(0, 1e-4, 0.05),
    "F": Usual(0, 1e-6, 0.009),
    "A": Usual(0, 0.3, 10),
}

_Entry = tuple[str, Any, str, Usual]  # the key, its value as typed, and its unit


def doubts(board: Board) -> list[str]:
    """A warning for each, with the key and what was probably meant."""
    found = (_doubt(*entry) for entry in (*_components(board), *_parameters(board), *_limits(board)))
    return [text for text in dict.fromkeys(found) if text]


def _components(board: Board) -> Iterator[_Entry]:
    for key, number in numbers(board.setup).items():
        usual = _BY_KEY.get(key.rpartition(".")[2], _BY_UNIT.get(number.unit))
        if usual and not key.startswith(("model.", "circuit.")):
            typed = given(board.design._table, key)
            for one in typed if isinstance(typed, list | tuple) else [typed]:  # resistors in parallel
                yield key, one, number.unit, usual


def _parameters(board: Board) -> Iterator[_Entry]:
    known: dict[str, Parameter] = {parameter.name: parameter for parameter in board.chip.parameters}
    for key, typed in board.design.model.items():
        parameter = known[key.upper()]
        far = _PREFIX_APART * (10 if parameter.unit else 1)  # a per cent is nearer than a prefix
        if typical := abs(parameter.typ):
            yield f"model.{key}", typed, parameter.unit, Usual(typical / far, typical, typical * far)


def _limits(board: Board) -> Iterator[_Entry]:
    for converter in board.converters() if board.design.limits else ():
        for name, unit in (converter.measurements | POWER).items():
            if limit := board.design.limits.get(name):
                usual = _measured(converter, name, unit)
                yield f"limits.{name}.min", limit.min, unit, usual
                yield f"limits.{name}.max", limit.max, unit, usual


def _measured(converter: Converter, name: str, unit: str) -> Usual:
    match unit:
        case "":  # a ripple or a spread may reach 100 %, but nobody asks for that
            return Usual(0, 0.3, 0.999 if name.endswith((".ripple", ".on_spread")) else 1)
        case "A":
            own = converter.targets.get(name.partition(".")[0])
            amperes = own or sum(converter.targets[string] for string in converter.strings) or 1.0
            return Usual(0, amperes, _PREFIX_APART * amperes)
        case "V":
            return Usual(0, 0.3, 9) if name.endswith(".ripple") else Usual(0, 30, 1000)
        case "s":
            return Usual(0, converter.period / 2, 0.009)
        case "Hz":
            return Usual(3e3, 1 / converter.period, math.inf)
        case "W":
            return Usual(0, 30, 1000) if name in ("board.input", "board.output") else Usual(0, 1, 50)
    return Usual(0, 1, math.inf)


def _doubt(key: str, typed: Any, unit: str, usual: Usual) -> str:
    value = 0.0 if typed is None else abs(parse(typed, unit))
    if usual.low <= value <= usual.high or not 1e-30 < value < 1e30:  # no prefix would help those
        return ""
    text = f"{typed:g}" if isinstance(typed, float) else str(typed).strip()
    symbol = "" if unit == "ohm" else unit
    if swapped := other_case(text):
        readings, why, sure = [swapped], "as M is mega and m is milli", ""
    elif _NUMBER.fullmatch(text) and _PLAIN[0] <= value < _PLAIN[1] and unit in ("", *_SCALED):
        readings = [f"{text}{prefix}{symbol}" for prefix in "pnumkM"] if unit else [f"{text}%"]
        why, sure = "as it has no unit", f"{text}{unit}" if unit else f"{100 * value:g}%"
    else:
        return ""
    others = {reading: abs(parse(reading, unit)) for reading in readings}
    # Nothing is meant in millions of seconds or amperes, whatever the usual range.
    absurd = value >= 1e5 and unit not in ("ohm", "Hz", "cycles")
    fitting = [reading for reading, x in others.items() if absurd or usual.low <= x <= usual.high]
    if not fitting:
        return ""
    meant = min(fitting, key=lambda reading: abs(math.log(others[reading] / usual.typical)))
    written = f'"{typed}"' if isinstance(typed, str) else text
    return f'{key} = {written} is {show(parse(typed, unit), unit or "%")}, {why}; did you mean "{meant}"?' + (
        f' If not, write "{sure}".' if sure else ""
    )
