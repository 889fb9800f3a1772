"""Values as engineers write them.

>>> parse("4k7", "ohm"), parse("2.2 µH", "H"), parse("50%", "")
(4700.0, 2.2e-06, 0.5)
>>> show(0.35, "A")
'350 mA'
"""

import math
import re
import unicodedata

_PREFIXES = {"f": -15, "p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_PREFIXES |= {"P": -12, "N": -9, "U": -6}  # as in a bill of materials; none of them has a second meaning
_SHOWN = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_SPELLINGS = {  # unit -> its spellings in lower case, what it measures, an example
    "V": (("v", "volt", "volts"), "a voltage", "12V"),
    "A": (("a", "amp", "amps"), "a current", "350mA"),
    "ohm": (("ω", "ohm", "ohms", "r"), "a resistance", "4k7"),
    "F": (("f",), "a capacitance", "330nF"),
    "H": (("h",), "an inductance", "2mH"),
    "s": (("s", "sec"), "a time", "5ms"),
    "Hz": (("hz",), "a frequency", "200Hz"),
    "W": (("w",), "a power", "1.5W"),
    "degC": (("°c", "c", "degc"), "a temperature", "25C"),
}
_NEVER_MEGA = ("V", "A", "H", "s", "W", "V/K")  # so "350MA" is in capitals. An old "MF" is a microfarad
_UNSCALED = ("", "cycles", "degC", "K", "K/W", "dB", "deg")
_NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,3}))?\s*(.*)", re.ASCII | re.DOTALL)
_INFIXED = re.compile(r"([+-]?\d*)([pPnNuUμmkKMGRrV])(\d+)\s*+(\D*)", re.ASCII)
_MEGA_OR_MILLI = re.compile(r"(?<=[\d.\s])[mM](?![eE][gG])")


def parse(value: object, unit: str) -> float:
    """A number, or text such as `4k7`, `2R2` or `330nF`. `m` is milli; `M` and `Meg` are mega.

    Before a unit that has no use for mega, as in `350MA`, `M` is milli too.
    """
    _, quantity, example = _SPELLINGS.get(unit, ((), "a plain number", "50%" if not unit else "1.5"))
    fix = f'write {quantity}, such as "{example}"'
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise ValueError(f"{value!r} is not a value; {fix}")
    text = unicodedata.normalize("NFKC", str(value)).strip().replace("−", "-")
    if "," in text:
        raise ValueError(
            f'"{value}" has a comma, which could mark decimals or thousands; use a point or none'
        )
    if infixed := _INFIXED.fullmatch(text):
        whole, letter, fraction, rest = infixed.groups()
        if whole.strip("+-") or letter in "Rr":
            text = f"{whole}.{fraction}{'' if letter in 'Rr' and rest else letter}{rest}"
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise ValueError(f'"{value}" is not a value; {fix}')
    scale = _scale(match[3], unit)
    if scale is None:
        other = next(
            (name for u, (_, name, _) in _SPELLINGS.items() if _scale(match[3], u) is not None), None
        )
        problem = f"is {other}" if other else f'has an unknown unit "{match[3]}"'
        raise ValueError(f'"{value}" {problem}; {fix}')
    result = float(f"{match[1]}e{int(match[2] or 0) + scale}")
    if not math.isfinite(result):
        raise ValueError(f'"{value}" is too large; {fix}')
    return result


def _scale(suffix: str, unit: str) -> int | None:
    """The power of ten that a suffix stands for, or None if it does not fit the unit."""
    spellings = ("", unit.lower(), *_SPELLINGS.get(unit, ((),))[0])
    if suffix == "%":
        return -2 if unit == "" else None
    if suffix.lower() in spellings:
        return 0
    if suffix[:3].lower() == "meg" and suffix[3:].strip().lower() in spellings:
        return 6
    if suffix != "f" and suffix[0] in _PREFIXES and suffix[1:].strip().lower() in spellings:
        return -3 if suffix[0] == "M" and suffix[1:] and unit in _NEVER_MEGA else _PREFIXES[suffix[0]]
    return None


def other_case(text: str) -> str:
    """A value with `M` for its prefix `m`, or the reverse. Empty if it has neither."""
    swapped, count = _MEGA_OR_MILLI.subn(lambda match: match[0].swapcase(), text, count=1)
    return swapped if count else ""


def engineering(value: float, digits: int) -> tuple[float, int]:
    """The mantissa, rounded to `digits`, and an exponent that is a multiple of three."""
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    shift = int(exponent) % 3
    return float(f"{mantissa}e{shift}"), int(exponent) - shift


def show(value: float, unit: str, digits: int = 4) -> str:
    """A value for people to read. The unit `%` shows a ratio as a percentage."""
    symbol = {"ohm": "Ω", "degC": "°C", "deg": "°"}.get(unit, unit)
    if unit == "%":
        return f"{value * 100:.{digits - 1}g} %" if abs(value) < 9 else f"{value * 100:.0f} %"
    if math.isfinite(value) and unit not in _UNSCALED:
        mantissa, exponent = engineering(value, digits)
        if exponent in _SHOWN and not (exponent == 6 and unit in _NEVER_MEGA):  # it would read as milli
            return f"{mantissa:g} {_SHOWN[exponent]}{symbol}"
    return f"{value:.{digits}g} {symbol}".strip()


def show_ascii(value: float, unit: str) -> str:
    """As `show`, for netlists."""
    return show(value, unit).replace("µ", "u").replace("Ω", "ohm").replace("°", "deg")
