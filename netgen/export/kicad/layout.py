"""Where a chip's pins go on its symbol: supplies on top, grounds below, controls left, the power stage right."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from behavioral.chip import Chip, Package, Pin

GRID = 2.54  # millimetres
_LETTER = 1.3  # the width of one, at KiCad's usual size
_TYPES = {
    "supply": "power_in",
    "ground": "power_in",
    "input": "input",
    "output": "output",
    "open_drain": "passive",  # an unused sink is grounded, which KiCad's check forbids an open collector
    "passive": "passive",
    "unconnected": "no_connect",
}


@dataclass(frozen=True)
class PlacedPin:
    number: int
    name: str
    type: str
    x: float
    y: float
    angle: int  # from its end towards the body


@dataclass(frozen=True)
class Layout:
    half_width: float
    half_height: float
    pins: Sequence[PlacedPin]


def lay_out(chip: Chip, package: Package) -> Layout:
    def numbered(names: Sequence[str]) -> list[int | None]:
        return [n for name in names for n, pin in enumerate(package.pins, 1) if pin == name]

    def column(groups: Sequence[Sequence[str]]) -> list[int | None]:
        return [n for group in groups for n in (None, *numbered(group))][1:]

    def of_kind(kind: str) -> list[int | None]:
        return numbered([pin.name for pin in chip.pins if pin.kind == kind])

    def longest(numbers: Sequence[int | None]) -> float:
        return _LETTER * max((len(package.pins[n - 1]) for n in numbers if n), default=0)

    def pin(number: int) -> Pin:
        return chip.pin(package.pins[number - 1])

    top, bottom = of_kind("supply"), of_kind("ground")
    left = column([*chip.symbol.left, *[["NC"]] * ("NC" in package.pins)])
    right = column(chip.symbol.right)
    rows = max(len(left), len(right))
    half_width = _steps(max(longest(left), longest(right)) + GRID * (max(len(top), len(bottom)) + 1) / 2)
    half_height = GRID * (rows // 2 + 1) + _steps(max(longest(top), longest(bottom)) / 2)
    spots: dict[int | None, tuple[float, float, int]] = {}
    for numbers, sign, angle in ((left, -1, 0), (right, 1, 180)):
        spots |= {
            n: (sign * (half_width + GRID), GRID * (rows // 2 - i), angle) for i, n in enumerate(numbers)
        }
    for numbers, sign, angle in ((top, 1, 270), (bottom, -1, 90)):
        middle = len(numbers) // 2
        spots |= {n: (GRID * (i - middle), sign * (half_height + GRID), angle) for i, n in enumerate(numbers)}
    pins = [PlacedPin(n, name, _type(chip, pin(n)), *spots[n]) for n, name in enumerate(package.pins, 1)]
    return Layout(half_width, half_height, pins)


def footprint_filter(package: Package) -> str:
    """`SOIC-16` finds KiCad's `SOIC-16_3.9x9.9mm_P1.27mm` and its relatives."""
    return "*" + re.sub(r"^E(?=TSSOP)", "", package.name).replace("-", "?") + "*"


def _type(chip: Chip, pin: Pin) -> str:
    return "power_out" if pin.name in chip.symbol.regulators else _TYPES[pin.kind]


def _steps(length: float) -> float:
    return GRID * ceil(length / GRID)
