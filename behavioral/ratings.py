"""The numbers of a chip, each with its origin. Every one is a parameter of the exported model."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

from behavioral.signals import Analog

UNKNOWN_FACTOR = 2.0
"""To see what rests on a value that the sheet does not limit, it is divided and multiplied by this."""


@dataclass(frozen=True)
class Parameter(Analog):
    name: str
    typ: float
    _: KW_ONLY
    unit: str
    signed: bool = False  # whether zero and negative values make sense

    @property
    def constant(self) -> bool:
        return True


@dataclass(frozen=True, kw_only=True)
class Bounded(Parameter):
    min: float | None = None
    max: float | None = None

    @property
    def spread(self) -> tuple[float, float]:
        """From one chip to the next. Where the sheet has no limit, the typical value stands in."""
        return self.typ if self.min is None else self.min, self.typ if self.max is None else self.max


@dataclass(frozen=True, kw_only=True)
class Rating(Bounded):
    """A value that the datasheet gives. `source` names its row or section."""

    source: str


@dataclass(frozen=True, kw_only=True)
class Assumption(Bounded):
    """A value that the datasheet does not give. `min` and `max` are the sheet's limits on it, if any."""

    why: str
    plausible: tuple[float, float] | None = None  # where UNKNOWN_FACTOR would give a chip that cannot work

    @property
    def span(self) -> tuple[float, float]:
        """The values to try, to see what rests on it."""
        low, high = self.plausible or (self.typ / UNKNOWN_FACTOR, self.typ * UNKNOWN_FACTOR)
        return low if self.min is None else self.min, high if self.max is None else self.max


def parameters_in(namespace: Mapping[str, object]) -> tuple[Rating | Assumption, ...]:
    """The ratings and assumptions that a module defines, in order."""
    return tuple(value for value in namespace.values() if isinstance(value, Rating | Assumption))
