"""What a chip's folder declares for a review: how a system dims the chip, and powers it up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from typing import Any


@dataclass(frozen=True)
class AnalogDimming:
    input: str  # as an event names it
    pin: str
    low: float  # volts
    high: float


@dataclass(frozen=True)
class Controls:
    """Inputs have the names that events give them. Every chip's PWM input is `pwm`."""

    analog: AnalogDimming
    orders: Sequence[Sequence[str]]
    """The usual power-ups: the inputs, in the order in which they come."""
    pwm_frequency: float = 200.0
    """Of the dimming curve, unless the design has one."""
    pulsed: Mapping[str, Any] = field(default_factory=dict)
    """Changes to the design that make `pwm` a logic input, if it is not."""
    settings: Sequence[str] = ()
    """Patterns of the `sheet.*` checks on what may be set. The chip's own spread may pass them."""
    advice: Mapping[str, str] = field(default_factory=dict)
    """What to change when a check fails, by a pattern of its name. The first that fits is given."""

    def is_setting(self, check: str) -> bool:
        return any(fnmatchcase(check, pattern) for pattern in self.settings)
