"""Values that can be bought, and how they are written.

>>> sense_resistors(2.93)
(3.3, 27.0)
"""

import math
from functools import partial

import eseries
from eseries import E12, E24, E96, E192

from netgen.core.units import engineering

_CLOSE = 0.005  # half the tolerance of the resistors that set a current or a level
_PREFIXES = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_SPANS = {E96: 1.1, E24: 3.0}  # how far a divider's lower resistor may move
_ROUND_OFF = 1 + 1e-9


def nearest(series: int, ideal: float, low: float = 0.0, high: float = math.inf) -> float:
    """The nearest value that is between the bounds, if one of the ideal's neighbours is."""
    near = eseries.find_nearest_few(series, ideal, 3)
    return float(
        min(near, key=lambda x: (not low / _ROUND_OFF <= x <= high * _ROUND_OFF, abs(x / ideal - 1)))
    )


def at_least(series: int, ideal: float) -> float:
    return float(eseries.find_greater_than_or_equal(series, ideal / _ROUND_OFF))


def at_most(series: int, ideal: float) -> float:
    return float(eseries.find_less_than_or_equal(series, ideal * _ROUND_OFF))


reactive, larger_reactive = partial(nearest, E12), partial(at_least, E12)
"""For inductors and capacitors."""
resistor, smaller_resistor = partial(nearest, E24), partial(at_most, E24)
precise = partial(nearest, E96)


def exact(ideal: float, low: float = 0.0, high: float = math.inf) -> float:
    """For a resistor that sets a current alone: E96, or E192 where that is too coarse."""
    ohms = precise(ideal, low, high)
    return ohms if abs(ohms / ideal - 1) <= _CLOSE else nearest(E192, ideal, low, high)


def sense_resistors(ideal: float) -> tuple[float, ...]:
    """One E24 value if it is close enough, and otherwise the next one up with another beside it."""
    if abs((one := resistor(ideal)) / ideal - 1) <= _CLOSE:
        return (one,)
    first = at_least(E24, ideal)
    return first, resistor(1 / (1 / ideal - 1 / first))


def divider(ratio: float, bottom: float) -> tuple[float, float]:
    """The top and the bottom, the latter from `bottom` up, that divide by just under `ratio`."""
    pairs = []
    # E96 is geometric, so its ratios are as coarse as its values. E24 is not, and fills the gaps.
    for low in [x for series in (E96, E24) for x in eseries.erange(series, bottom, _SPANS[series] * bottom)]:
        pairs.append((at_most(E96, low * (ratio - 1)), float(low)))
        if 1 + pairs[-1][0] / low >= ratio * (1 - _CLOSE):
            break
    return max(pairs, key=lambda pair: pair[0] / pair[1])


def written(value: float, unit: str, digits: int = 4) -> str:
    """As in a design file: `47uH`, `3R3`, `4k7`, `0R22`."""
    if unit == "%":
        return f"{value * 100:.{digits}g}%"
    mantissa, exponent = engineering(value, digits)
    if exponent not in _PREFIXES:
        return f"{value:.{digits}g}"
    if unit != "ohm":
        return f"{mantissa:g}{_PREFIXES[exponent]}{unit}"
    if exponent < 0 and value >= 1e-3:
        mantissa, exponent = float(f"{mantissa}e{exponent}"), 0
    number = f"{mantissa:g}"
    if "." not in number or exponent < 0:
        return number + _PREFIXES[exponent]
    return number.replace(".", _PREFIXES[exponent] or "R")
