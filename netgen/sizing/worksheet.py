"""The working of one design: each value with its reason, and the figures on the way to it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from eseries import E96
from pydantic import TypeAdapter, ValidationError

from behavioral.ratings import Parameter
from netgen.core.checks import Check, between
from netgen.core.errors import InputError
from netgen.core.units import parse, show
from netgen.design import fields
from netgen.sizing import values
from netgen.sizing.requirements import Requirements, UnmetError, flag

_READERS: dict[str, TypeAdapter[float]] = {
    "ohm": TypeAdapter(fields.Ohms),
    "sense": TypeAdapter(fields.SenseOhms),
    "F": TypeAdapter(fields.Farads),
    "H": TypeAdapter(fields.Henries),
    "V": TypeAdapter(fields.PositiveVolts),
    "Hz": TypeAdapter(fields.Hertz),
    "degC": TypeAdapter(fields.Celsius),
}
_NEAR_ENOUGH = 0.12  # half a step of the E12 series, and a little


@dataclass(frozen=True)
class Figure:
    """An intermediate result, in SI units."""

    name: str
    value: float
    unit: str
    text: str

    def shown(self) -> str:
        return show(self.value, self.unit or "%", 3)


@dataclass(frozen=True)
class Extremes:
    """Where the chip stops a converter, from which its parts' ratings follow."""

    topology: str
    output: float | None  # its over-voltage level; None if only the supply bounds it
    limit: float  # amperes at which the switch is turned off
    shortest: float  # a pulse that no limit can cut short
    freewheels: bool = False  # a shorted string keeps the current near the limit


@dataclass
class Worksheet:
    """A part's `draft` fills it in with closed forms alone, so that a search can afford thousands.

    `tuning` holds what the exact equations have found since: for converter n, `trim<n>` is the share of the
    closed form's current that the string gets, and `speed<n>` scales the crossover.
    """

    needs: Requirements
    fixed: Mapping[str, Any]  # design keys, as the user wrote them
    tuning: Mapping[str, float] = field(default_factory=dict)
    strict: bool = True  # a broken limit raises; otherwise it is kept in `broken`
    entries: dict[str, tuple[Any, str]] = field(default_factory=dict)  # key -> as written, and a comment
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    broken: list[Check] = field(default_factory=list)
    met: int = 0
    extremes: dict[int, Extremes] = field(default_factory=dict)  # by converter

    def rating(self, parameter: Parameter) -> float:
        for key, text in self.fixed.items():
            if key.upper() == f"MODEL.{parameter.name}":
                try:
                    if (value := parse(text, parameter.unit)) <= 0 and not parameter.signed:
                        raise ValueError(f'"{text}" must be above zero')
                except ValueError as error:
                    raise InputError(f"--set {key}: {error}") from None
                return value
        return parameter.typ

    def given(self, key: str, unit: str, *, zero: bool = False) -> float | None:
        """The value that the user has fixed, if any. `zero` admits 0, which leaves a part out."""
        if key not in self.fixed:
            return None
        try:
            return _READERS[unit].validate_python(self.fixed[key])
        except ValidationError as error:
            problem = error.errors()[0]["ctx"]["error"]
        try:
            if zero and parse(self.fixed[key], unit) == 0:
                return 0.0
        except ValueError:
            pass
        raise InputError(f"--set {key}: {problem}")

    def write(self, key: str, text: Any, note: str = "") -> None:
        self.entries[key] = text, note

    def choose(self, key: str, value: float, unit: str, note: str, *, zero: bool = False) -> float:
        """Enter a value, unless the user has fixed it. Returns the one that is on the board."""
        if (fixed := self.given(key, unit, zero=zero)) is not None:
            self.write(key, self.fixed[key], "fixed by hand")
            return fixed
        self.write(key, text := values.written(value, unit), note)
        try:
            return _READERS[unit].validate_python(text)
        except ValidationError:
            problem = f"{key} would be {show(value, unit, 3)}, which is far from any real board's"
            raise UnmetError(problem, ("frequency", "ripple", "current"), self.met) from None

    def pick(
        self,
        key: str,
        ideal: float,
        unit: str,
        series: Callable[[float], float],
        note: str,
        *,
        zero: bool = False,
    ) -> float:
        """As `choose`, with the value from a series."""
        value = series(ideal)
        if abs(value / ideal - 1) > 0.005:
            note += f" (ideally {show(ideal, unit, 3)})"
        return self.choose(key, value, unit, note, zero=zero)

    def sense(self, key: str, ideal: float, note: str) -> float:
        """A resistor that sets the LED current: one, or two in parallel."""
        if (fixed := self.given(key, "sense")) is not None:
            self.write(key, self.fixed[key], "fixed by hand")
            return fixed
        parts = values.sense_resistors(ideal)
        texts, ohms = [values.written(part, "ohm") for part in parts], fields.Parallel(parts)
        if len(parts) == 1:
            self.write(key, texts[0], note)
        else:
            self.write(key, texts, f"{show(ohms, 'ohm')} in parallel; {note}")
        return ohms

    def divider(self, top: str, bottom: str, ratio: float, about: float, notes: tuple[str, str]) -> float:
        """Two resistors that divide by `ratio`, of which the lower is `about` that. Returns their true ratio."""
        high, low = self.given(top, "ohm"), self.given(bottom, "ohm")
        ratio = max(ratio, 1.001)
        if high is None and low is None:
            high, low = values.divider(ratio, about)
        elif high is None and low is not None:
            high = values.at_most(E96, low * (ratio - 1))
        elif low is None and high is not None:
            low = values.at_least(E96, high / (ratio - 1))
        assert high is not None and low is not None
        return 1 + self.choose(top, high, "ohm", notes[0]) / self.choose(bottom, low, "ohm", notes[1])

    def figure(self, name: str, value: float, unit: str, text: str) -> float:
        self.figures.append(Figure(name, float(value), unit, text))
        return value

    def require(
        self,
        what: str,
        value: float,
        unit: str,
        low: float | None,
        high: float | None,
        why: str,
        *options: str,
    ) -> None:
        """`what` must be within the bounds because of `why`. A change of one of the `options` may bring it there."""
        name = "design." + "_".join(word for word in what.split() if word != "the")
        check = between(name, value, low, high, unit.replace("%", ""), why)
        if check.passed:
            self.met += 1
            return
        if not self.strict:
            self.broken.append(check)
            return
        side, bound = ("least", low) if low is not None and value < low else ("most", high)
        shown = [show(x, unit, 3) for x in (value, bound or 0)]
        shown = shown if shown[0] != shown[1] else [show(x, unit, 6) for x in (value, bound or 0)]
        raise UnmetError(
            f"{what} would be {shown[0]}, and must be at {side} {shown[1]}: {why}", options, self.met
        )

    def lacks(self, option: str, why: str) -> None:
        """The chip cannot honour this option at all."""
        if getattr(self.needs, option) is not None:
            raise UnmetError(f"{self.needs.option(option)}: {why}", (option,), self.met)
        self.met += 1

    def only(self, topology: str) -> None:
        if self.needs.topology not in (None, topology):
            raise UnmetError(
                f"{self.needs.option('topology')}: it drives a {topology} only", ("topology",), self.met
            )
        self.met += 1

    def aimed(self, option: str, actual: float, unit: str) -> None:
        """Warn if components that were fixed by hand have overruled an option."""
        asked = getattr(self.needs, option)
        if asked is not None and self.fixed and abs(actual / asked - 1) > _NEAR_ENOUGH:
            self.warnings.append(
                f"The values fixed by hand give {show(actual, unit, 3)}, not what {flag(option)} asks."
            )
