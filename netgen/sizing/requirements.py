"""What a designer asks for, and the limits that a chip sets to it."""

from typing import Annotated, Any, Literal, Self

from pydantic import ValidationError

from netgen.core.errors import InputError
from netgen.core.units import parse
from netgen.design.fields import (
    Amperes,
    Count,
    Hertz,
    Ohms,
    PositiveAmperes,
    PositiveVolts,
    Section,
    choice,
    quantity,
    whole,
)
from netgen.design.messages import problems
from netgen.sizing import shorthand
from netgen.sizing.values import written

TOPOLOGIES = ("boost", "buck", "sepic")
UNITS = {"current": "A", "buck_load": "A", "frequency": "Hz", "rd": "ohm", "ripple": "%", "efficiency": "%"}
UNITS |= dict.fromkeys(("vin", "vin_min", "vin_max", "vf", "ovp", "buck_vout"), "V")
_SLOPE_SHARE = 0.06  # of vf, that a white LED's slope drops at its rated current
_EFFICIENCY = 0.9


class Requirements(Section):
    """In SI units. What is None is left to the part."""

    vin: PositiveVolts
    leds: Count
    vf: PositiveVolts
    current: PositiveAmperes
    vin_min: PositiveVolts | None = None
    vin_max: PositiveVolts | None = None
    rd: Ohms | None = None
    strings: Annotated[int, whole(100)] | None = None
    topology: Annotated[Literal["boost", "buck", "sepic"], choice(*TOPOLOGIES)] | None = None
    frequency: Hertz | None = None
    ripple: Annotated[float, quantity("", 1e-3, 10)] | None = None
    efficiency: Annotated[float, quantity("", 0.3, 1)] | None = None
    ovp: PositiveVolts | None = None
    buck_vout: PositiveVolts | None = None
    buck_load: Amperes | None = None

    @classmethod
    def read(cls, given: dict[str, Any]) -> Self:
        given = shorthand.expanded(given)
        for name in ("ripple", "efficiency"):
            if str(given.get(name)).replace(".", "", 1).isdecimal() and parse(given[name], "") > 2:
                raise InputError(f"{flag(name)}: {given[name]} is a ratio; did you mean {given[name]}%?")
        try:
            needs = cls.model_validate(given)
        except ValidationError as error:
            raise InputError(
                "\n".join(f"{flag(key)}: {text}" for key, text in problems(error, cls))
            ) from None
        if problem := needs.contradiction():
            raise InputError(problem)
        return needs

    def contradiction(self) -> str:
        """Why no chip at all could meet these, or nothing."""
        if self.lowest > self.vin:
            return f"{self.option('vin_min')} is above {self.option('vin')}; the range must hold the supply"
        if self.highest < self.vin:
            return f"{self.option('vin_max')} is below {self.option('vin')}; the range must hold the supply"
        if (self.buck_vout is None) != (self.buck_load is None):
            return "--buck-vout and --buck-load go together; add the one that is missing"
        if self.slope * self.current > 0.35 * self.vf:
            named = self.option("rd") if self.rd else f"{self.option('current')}, through the least --rd,"
            return f"{named} drops over 35 % of vf, which no LED does; give vf and rd for one LED"
        return ""

    def but(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def option(self, name: str) -> str:
        """As it is typed."""
        value = getattr(self, name)
        return f"{flag(name)} {written(value, UNITS[name], 6) if name in UNITS else value}"

    @property
    def given(self) -> dict[str, Any]:
        return self.model_dump(exclude_none=True)

    @property
    def lowest(self) -> float:
        return self.vin_min or self.vin

    @property
    def highest(self) -> float:
        return self.vin_max or self.vin

    @property
    def supplies(self) -> dict[str, float]:
        """The nominal supply and the ends of its range, from the lowest up."""
        ends = {"vin_min": self.lowest, "vin": self.vin, "vin_max": self.highest}
        return {name: volts for name, volts in ends.items() if name == "vin" or volts != self.vin}

    @property
    def slope(self) -> float:
        """Of one LED."""
        return self.rd or max(float(f"{_SLOPE_SHARE * self.vf / self.current:.2g}"), 1e-4)

    @property
    def eta(self) -> float:
        return self.efficiency or _EFFICIENCY

    @property
    def volts(self) -> float:
        """Of one string."""
        return self.leds * self.vf

    @property
    def led(self) -> dict[str, Any]:
        """The design file's table for a `Led`."""
        values = {"count": self.leds, "vf": self.vf, "at": self.current, "rd": self.slope}.items()
        units = {"vf": "V", "at": "A", "rd": "ohm"}
        return {key: written(value, units[key], 6) if key in units else value for key, value in values}


class UnmetError(Exception):
    """A limit that the requirements break. `options` may lift it; `progress` counts the limits met before it."""

    def __init__(self, text: str, options: tuple[str, ...] = (), progress: int = 0) -> None:
        super().__init__(text)
        self.options, self.progress = options, progress


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
