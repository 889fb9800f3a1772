"""Field types for design files. Each reads values as engineers write them, and holds a float in SI units."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Annotated, Any, Literal, Self, TypeAlias, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainValidator, WrapValidator
from pydantic.fields import FieldInfo

from netgen.core.errors import suggestion
from netgen.core.units import other_case, parse, show


class Section(BaseModel):
    """A table of a design file."""

    model_config = ConfigDict(extra="forbid", frozen=True)


def _within(unit: str, low: float, high: float, value: object) -> float:
    number = parse(value, unit)
    shown = "%" if unit == "" and high == 1 else unit
    if number <= 0 < low or number < 0 <= low:
        raise ValueError(f'"{value}" must be {"above zero" if low else "zero or more"}')
    if not low <= number <= high:
        fix = f"give a value from {show(low, shown)} to {show(high, shown)}"
        if (swapped := other_case(str(value))) and low <= parse(swapped, unit) <= high:
            fix += f'. M is mega and m is milli: did you mean "{swapped}"?'
        raise ValueError(f'"{value}" is {show(number, shown)}; {fix}')
    return number


def quantity(unit: str, low: float, high: float) -> BeforeValidator:
    """The range is far wider than any board's, and catches a forgotten prefix."""
    return BeforeValidator(partial(_within, unit, low, high))


def unit_of(field: FieldInfo) -> str:
    """The unit that a field's `quantity` reads."""
    waiting = [*field.metadata, field.annotation]
    while waiting:
        item = waiting.pop()
        if isinstance(item, BeforeValidator) and isinstance(item.func, partial) and item.func.func is _within:
            return str(item.func.args[0])
        waiting += get_args(item)
    return "V"  # a pin's level


def _choose(choices: tuple[str, ...], value: object) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise ValueError(f'"{value}" is not a choice here; {suggestion(word, choices)}')
    return word


def choice(*choices: str) -> BeforeValidator:
    return BeforeValidator(partial(_choose, choices))


def _whole(high: int, value: object) -> int:
    number = parse(value, "cycles") if isinstance(value, str) and value.strip().isdecimal() else value
    if isinstance(number, bool) or not isinstance(number, int | float) or number not in range(1, high + 1):
        raise ValueError(f"{value!r} must be a whole number from 1 to {high}")
    return int(number)


def whole(high: int) -> BeforeValidator:
    return BeforeValidator(partial(_whole, high))


class Parallel(float):
    """The resistance of resistors side by side. `parts` keeps each one's value."""

    parts: tuple[float, ...]

    def __new__(cls, parts: Sequence[float]) -> Self:
        ohms = super().__new__(cls, 1 / sum(1 / part for part in parts))
        ohms.parts = tuple(parts)
        return ohms

    def __reduce__(self) -> tuple[type[Self], tuple[tuple[float, ...]]]:
        return type(self), (self.parts,)


def _side_by_side(value: object, one: Callable[[object], float]) -> float:
    if isinstance(value, Parallel):
        return value
    if not isinstance(value, list | tuple):
        return one(value)
    if not value:
        raise ValueError('is an empty list; give one resistor, or several in parallel, as in ["3R3", "27"]')
    return Parallel([one(part) for part in value])


PinState: TypeAlias = Literal["high", "low", "float"]
_PIN_STATES: dict[str, PinState] = {"high": "high", "low": "low", "float": "float"}
_PIN_STATES |= {"on": "high", "off": "low", "floating": "float", "open": "float"}


def pin_level(value: Any) -> PinState | float:
    if isinstance(value, str) and value.strip().isalpha():
        if (word := value.strip().lower()) in _PIN_STATES:
            return _PIN_STATES[word]
        raise ValueError(
            f'"{value}" is not a voltage or a level; {suggestion(word, ["high", "low", "float"])}'
        )
    return _within("V", 0, 2e3, value)


Volts = Annotated[float, quantity("V", 0, 2e3)]
PositiveVolts = Annotated[float, quantity("V", 1e-3, 2e3)]
Amperes = Annotated[float, quantity("A", 0, 100)]
PositiveAmperes = Annotated[float, quantity("A", 1e-6, 100)]
Ohms = Annotated[float, quantity("ohm", 1e-4, 1e10)]
SenseOhms = Annotated[Ohms, WrapValidator(_side_by_side)]
"""One resistor, or a list of them in parallel."""
OhmsOrZero = Annotated[float, quantity("ohm", 0, 1e10)]
Farads = Annotated[float, quantity("F", 1e-13, 0.1)]
FaradsOrZero = Annotated[float, quantity("F", 0, 0.1)]
Henries = Annotated[float, quantity("H", 1e-8, 0.9)]
Hertz = Annotated[float, quantity("Hz", 1, 1e8)]
Seconds = Annotated[float, quantity("s", 0, 10)]
Duration = Annotated[float, quantity("s", 1e-10, 10)]
Ratio = Annotated[float, quantity("", 0, 1)]
Celsius = Annotated[float, quantity("degC", -65, 200)]
Count = Annotated[int, whole(1000)]
Level = Annotated[PinState | float, PlainValidator(pin_level)]
"""What a logic pin is tied to: high, low, float, or a voltage."""
