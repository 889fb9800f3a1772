"""What every design file has. Each part's board adds its own supply, pins and power stages."""

import copy
import math
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Discriminator,
    PrivateAttr,
    Tag,
    ValidationError,
    model_validator,
)

from netgen.core.display import Displayed
from netgen.core.errors import InputError
from netgen.core.units import show
from netgen.design import bounds
from netgen.design.circuit import Additions
from netgen.design.devices import ModelFiles
from netgen.design.fields import (
    Celsius,
    Count,
    Duration,
    Hertz,
    Level,
    PositiveVolts,
    Ratio,
    Seconds,
    Section,
    choice,
)
from netgen.design.messages import problems
from netgen.design.ratings import Ratings
from netgen.design.review import Review
from netgen.design.supply import Flag

LOGIC_HIGH = 3.3  # volts on a pin that is "high"


class Pwm(Section):
    frequency: Hertz
    duty: Ratio
    level: PositiveVolts = LOGIC_HIGH
    delay: Seconds = 0.0

    @property
    def switching(self) -> bool:
        return 0 < self.duty < 1

    @model_validator(mode="after")
    def _pulses_fit(self) -> Self:
        if self.switching and (shortest := min(self.duty, 1 - self.duty) / self.frequency) < 20e-9:
            raise ValueError(f"a pulse or gap of {show(shortest, 's')} is under 20 ns; lower the frequency")
        return self


Signal = Annotated[
    Annotated[Pwm, Tag("(table)")] | Annotated[Level, Tag("(level)")],
    Discriminator(lambda value: "(table)" if isinstance(value, Mapping | Pwm) else "(level)"),
]
"""What drives a pin: a pulse train or a level."""


class PartFault(NamedTuple):
    """A `short` or an `open`, once the board has found its component."""

    kind: str
    reference: str
    stage: int
    like: str = ""  # the named fault that it amounts to


class Event(Section):
    """A fault, or new values for inputs, from `at` to `until`. The inputs are its extra keys."""

    model_config = ConfigDict(extra="allow")

    at: Seconds
    until: Duration | None = None
    ramp: Seconds = 0.0
    fault: Annotated[str, BeforeValidator(lambda name: str(name).strip().lower())] | None = None
    channel: Count | None = None
    string: Count | None = None
    count: Count | None = None
    component: str | None = None

    _part: PartFault | None = PrivateAttr(None)
    _told: bool = PrivateAttr(False)  # a controller's action, which has its own line in the story

    @property
    def changes(self) -> dict[str, Any]:
        return self.model_extra or {}

    @property
    def where(self) -> int:
        return self.channel or self.string or 1

    @property
    def site(self) -> tuple[str, int]:
        """The same for two events that make the same fault."""
        if self._part and self._part.kind == self.fault:
            return f"{self.fault} {self._part.reference}", self.where
        return str(self.fault), self.where

    @property
    def over(self) -> float:
        """When its last change is complete."""
        return (self.until or self.at) + self.ramp


class Simulation(Section):
    stop: Duration | None = None
    max_step: Duration | None = None
    method: Annotated[Literal["gear", "trap"], choice("gear", "trap")] = "gear"
    engine: Annotated[Literal["auto", "xspice", "compiled"], choice("auto", "xspice", "compiled")] = "auto"
    uic: bool = False
    averaged: bool = False
    warm_start: bool = False
    ambient: Celsius = 25.0


class Limit(Section):
    """Its values are read once the measurement, and so the unit, is known."""

    min: Any = None
    max: Any = None


class Design(Section, Displayed):
    """A board, as a design file describes it. Get one from `load_design`."""

    INPUTS: ClassVar[Mapping[str, str]] = {}
    """What an event may change: its key there -> the key in the design, with {} for a channel's number."""

    FLAG: ClassVar[Flag | None] = None
    """The chip's fault output, on which `supply.cutoff` can act."""

    format: int
    part: str
    title: str = ""
    package: str | None = None
    model: dict[str, Any] = {}  # noqa: RUF012 (pydantic copies defaults)
    event: list[Event] = []  # noqa: RUF012
    simulation: Simulation = Simulation()
    limits: dict[str, Limit] = {}  # noqa: RUF012
    tolerances: dict[str, Any] = {}  # noqa: RUF012
    ratings: Ratings = Ratings()
    circuit: Additions = Additions()
    review: Review = Review()

    _source: str = PrivateAttr("design")
    _table: dict[str, Any] = PrivateAttr()
    _model_files: ModelFiles = PrivateAttr()

    @classmethod
    def _from_table(cls, table: dict[str, Any], source: str, model_files: ModelFiles) -> Self:
        try:
            celsius = Simulation.model_validate(table.get("simulation", {})).ambient
        except ValidationError:  # it is told below, with its key
            celsius = Simulation().ambient
        whole, found = model_files.deck.filled(table, source) if model_files.deck else (table, None)
        design = cls.model_validate(whole, context=(model_files, celsius))
        if found:
            design.circuit._found = found
        design._source, design._table, design._model_files = source, table, model_files
        return design

    @property
    def source(self) -> str:
        """The file that it came from."""
        return self._source

    def __repr__(self) -> str:
        return f"<Design for the {self.part}{f': {self.title}' if self.title else ''}>"

    def error(self, key: str, problem: str) -> InputError:
        return InputError(f"{self._source}: {key}: {problem}")

    def get(self, key: str) -> Any:
        """The value at a key such as `channel.1.rcs`."""
        value: Any = self
        for step in key.split("."):
            value = value[int(step) - 1] if step.isdecimal() else getattr(value, step)
        return value

    def numbers(self, table: str) -> list[int]:
        """Of the channels or strings that it uses."""
        return [n for n in range(1, len(self.get(table)) + 1) if self.circuit.found.uses(table, n)]

    def level(self, name: str, usual: float) -> float:
        """A voltage that is `usual` on our boards, and that a user's deck may take from elsewhere."""
        return self.circuit.found.levels.get(name, usual)

    @property
    def first_fault(self) -> float | None:
        return min((event.at for event in self.event if event.fault), default=None)

    def written(self) -> dict[str, Any]:
        """A copy of its tables as the file has them. Every value of the design is read from those, or from its deck."""
        return copy.deepcopy(self._table)

    def changed(self, values: Mapping[str, Any]) -> Self:
        """With other values at some keys. Raises `InputError` if they do not fit."""
        for key in {"part", "format"} & set(values):
            if str(values[key]).strip().upper() != str(self.get(key)):
                raise self.error(key, "cannot be varied; write a design for each")
        table = overridden(self.written(), self._source, values) | {"part": self.part}
        if "circuit.file" in values or ("circuit" in values and self.circuit.file):
            raise self.error("circuit.file", "cannot be varied; write a design for each")
        if deck := self._model_files.deck:
            table = deck.changed(self._table, table, values, self._source)
        return self.checked(table, self._source, self._model_files)

    @classmethod
    def checked(cls, table: dict[str, Any], source: str, model_files: ModelFiles) -> Self:
        """From a file's tables. Raises `InputError` with each key that does not fit."""
        try:
            return cls._from_table(table, source, model_files)
        except ValidationError as error:
            found = problems(error, cls)
        if deck := model_files.deck:
            found = [
                (name, text) for key, text in found if (name := deck.origin(table, source, key)) is not None
            ]
        raise InputError("\n".join(f"{source}: {key or 'design'}: {text}" for key, text in found))

    def as_built(self) -> Self:
        """Without its events."""
        return self.after([])

    def before(self, time: float) -> Self:
        """As `at`, but without what happens at that very time, unless that is the start."""
        return self.at(math.nextafter(time, 0))

    def at(self, time: float) -> Self:
        """The design without its events, and with the inputs that they have set by `time`."""
        return self.after(e for e in self.event if e.at <= time and (e.until is None or time < e.until))

    def after(self, events: Iterable[Event]) -> Self:
        """The design without its events, and with the inputs that these set."""
        table: dict[str, Any] = copy.deepcopy(self._table | {"event": []})
        values: dict[str, Any] = {}
        for event in sorted(events, key=lambda event: event.at):
            values |= {self.INPUTS[name].format(event.where): x for name, x in event.changes.items()}
        for key, value in values.items():
            assign(table, key, value)
        return self._from_table(table, self._source, self._model_files)


def overridden(table: dict[str, Any], source: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """A file's tables, changed in place at some dotted keys."""
    bounds.check(values, source)
    for key, value in values.items():
        try:
            assign(table, key, value)
        except ValueError as error:
            raise InputError(f"{source}: {key}: {error}") from None
    return table


def given(table: Any, key: str) -> Any:
    """What a file's tables have at a dotted key, or None."""
    for step in key.split("."):
        if isinstance(table, list | tuple) and step.isdecimal():
            table = dict(enumerate(table, 1)).get(int(step))
        else:
            table = table.get(step) if isinstance(table, Mapping) else None
    return table


def event_names(inputs: Mapping[str, str]) -> dict[str, tuple[str, dict[str, int]]]:
    """For the key of each of a design's `INPUTS`: its name in an event, and its channel."""
    return {
        pattern.format(n): (name, {"channel": n} if "{}" in pattern else {})
        for name, pattern in inputs.items()
        for n in range(1, 5)
    }


def assign(table: dict[str, Any], key: str, value: Any) -> None:
    """Set a dotted key in a file's tables. Lists count from 1; one past the end adds an entry."""
    steps = key.split(".")
    if steps[0] in ("limits", "tolerances") and len(steps) > 2:  # the names there have dots of their own
        bound = steps[-1:] if steps[-1] in ("min", "max") and len(steps) > 3 else []
        steps = [steps[0], ".".join(steps[1 : len(steps) - len(bound)]).strip('"'), *bound]
    place: Any = table
    for depth, step in enumerate(steps):
        last, path = depth == len(steps) - 1, ".".join(steps[:depth])
        index: int | str = step
        if isinstance(place, list):
            if not step.isdecimal() or not 1 <= int(step) <= len(place) + 1:
                raise ValueError(f"{path} has {len(place)} entries, numbered from 1; write {path}.1.KEY")
            index = int(step) - 1
            place += [{}] * (index == len(place))
        elif not last and not isinstance(place.get(step), dict | list):
            place[step] = [] if steps[depth + 1].isdecimal() else {}
        if last:
            place[index] = copy.deepcopy(value)
        elif not isinstance(place := place[index], dict | list):
            raise ValueError(f"{path}.{step} is not a table")
