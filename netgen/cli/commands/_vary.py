"""The values that `--vary` names: lists, and ranges with units."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from netgen.boards.tolerances import DesignValue, canonical
from netgen.core.errors import InputError
from netgen.core.units import parse
from netgen.design.loader import setting

_RANGE = re.compile(r"\s*[-+−.\d:][^\"'\[\]{}]*")
_UNITS = "", "V", "A", "ohm", "F", "H", "s", "Hz", "W", "degC"
_SLACK = Decimal("1e-9")  # of a step, by which the last value may pass the end


def grid(options: Sequence[str], numbers: Mapping[str, DesignValue], most: int) -> dict[str, list[Any]]:
    """`numbers` are the design's, which tell a key's unit. No range may have over `most` values."""
    found: dict[str, list[Any]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if not key or not all(value.strip() for value in text.split(",")):
            raise InputError(
                f'--vary "{option}": write KEY=A,B,C or KEY=A:B:STEP, such as supply.vin=180V:220V:10V'
            )
        if key in found:
            raise InputError(f"--vary {key}: is given twice; put its values in one list")
        whole = setting(f"{key}=[{text}]")[1]  # tables and lists have commas of their own
        if isinstance(whole, list) and not _is_range(text):  # TOML reads 10:20:05 as a time of day
            found[key] = whole
            continue
        found[key] = []
        for item in text.split(","):
            try:
                number = numbers.get(canonical(key))
                found[key] += _range(item, number, most) if _is_range(item) else [setting(f"{key}={item}")[1]]
            except ValueError as error:
                raise InputError(f"--vary {key}={item.strip()}: {error}") from None
    return found


def _is_range(text: str) -> bool:
    return ":" in text and _RANGE.fullmatch(text) is not None


def _range(text: str, number: DesignValue | None, most: int) -> list[Any]:
    """Decimal steps, so that 0.1:0.3:0.1 ends at 0.3."""
    parts = text.split(":")
    if len(parts) != 3 or not all(map(str.strip, parts)):
        raise ValueError("a range has a start, an end and a step; write A:B:STEP, such as 180V:220V:10V")
    unit = number.unit if number else next((unit for unit in _UNITS if _fits(parts, unit)), "")
    start, end, step = (Decimal(repr(parse(part, unit))) for part in parts)
    if not step:
        raise ValueError("its step is zero; give the distance from one value to the next")
    if (end - start) * step < 0:
        raise ValueError("is empty, as its step leads away from its end; swap the ends, or the step's sign")
    count = int((end - start) / step + _SLACK) + 1
    if count == 1 and start != end:
        raise ValueError("its step is longer than the range; check the step's unit")
    if count > max(most, 1):
        size = f"{count:,}" if count < 1e15 else "far too many"
        raise ValueError(
            f"has {size} values, and the limit is {most:,} runs; take a longer step, or raise --max-runs"
        )
    values = [start + n * step for n in range(count)]
    if number is None and unit:  # the design then says whether the key takes that unit
        return [f"{float(value)!r}{unit}" for value in values]
    return [int(value) if number is None and value == int(value) else float(value) for value in values]


def _fits(parts: Sequence[str], unit: str) -> bool:
    try:
        for part in parts:
            parse(part, unit)
    except ValueError:
        return False
    return True
