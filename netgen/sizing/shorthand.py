"""Requirements as people abbreviate them: `--vin 20-28` and `--leds 12x4`."""

import re
from typing import Any

from netgen.core.errors import InputError
from netgen.core.units import parse

_TO = re.compile(r"(?<=[\dVv ])(?:[-–—−~…]|\.{2,3}|to)", re.IGNORECASE)  # not a sign, nor that of 1e-3
_ARRAY = re.compile(r"(\d+)\s*(?:[x×*]\s*(\d+)|s\s*(\d+)\s*p)", re.IGNORECASE)


def expanded(given: dict[str, Any]) -> dict[str, Any]:
    """With each shorthand replaced by the options that it stands for."""
    return given | _supply(given) | _array(given)


def _supply(given: dict[str, Any]) -> dict[str, Any]:
    """The nominal supply is the middle of the range, or the second of three values."""
    if not isinstance(text := given.get("vin"), str) or len(ends := _TO.split(text.strip())) == 1:
        return {}
    try:
        volts = [parse(end.strip(), "V") for end in ends]
    except ValueError as error:
        raise InputError(f'--vin: in the range "{text}", {error}') from None
    if len(volts) > 3 or volts != sorted(volts) or volts[0] <= 0:
        raise InputError(
            f'--vin: "{text}" is not a range; write it above zero and from low to high, as in 20-28'
        )
    if given.get("vin_min") is not None or given.get("vin_max") is not None:
        raise InputError(f'--vin: "{text}" is a range already; remove --vin-min and --vin-max')
    nominal = volts[1] if len(volts) == 3 else float(f"{sum(volts) / 2:.12g}")
    return {"vin_min": volts[0], "vin": nominal, "vin_max": volts[-1]}


def _array(given: dict[str, Any]) -> dict[str, Any]:
    if not isinstance(text := given.get("leds"), str) or not (match := _ARRAY.fullmatch(text.strip())):
        return {}
    leds, strings = match[1], match[2] or match[3]
    if given.get("strings") is not None and str(given["strings"]).strip() != strings:
        raise InputError(
            f'--leds: "{text}" is {strings} strings of {leds}; remove --strings {given["strings"]}'
        )
    return {"leds": leds, "strings": strings}
