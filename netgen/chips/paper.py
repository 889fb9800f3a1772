"""A random board worked out on paper, from the sheet's laws and a lossless converter.

The verdict is tested against these figures, so they share no code and no constant with the models or the checks.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Table: TypeAlias = Mapping[str, Any]

STARVED = ("*.regulation", "*.lights", "protection.quiet")
"""How a board shows that it cannot deliver: its current is low, or a protection stops it."""


@dataclass(frozen=True)
class Wrong:
    """Values that spoil a board, and the checks of which one must then fail."""

    changes: Table
    checks: Sequence[str]  # patterns of names


@dataclass(frozen=True)
class Pin:
    """An input, with a harmless level near its absolute maximum and one beyond it."""

    name: str
    key: str
    within: float
    beyond: float


@dataclass(frozen=True, kw_only=True)
class Paper:
    topology: Literal["buck", "boost", "sepic"]
    stage: str  # the power stage's table
    number: int = 1  # of the converter
    vin: float
    vout: float
    highest: float  # output, at any time
    load: float  # amperes
    period: float
    henries: float
    forced: bool = False  # the inductor's current may reverse
    limit: float  # the most that the chip lets the inductor carry
    rcs: float | None = None  # None if the switches are inside the chip
    targets: Mapping[str, float]  # by signal
    shortfall: float = 0.0  # the share of a target that the sheet's law may overstate
    setting: tuple[
        str, float, float
    ]  # a key, and the a and b that make it a / (factor - b) for scaled targets
    pin: Pin
    late: tuple[str, Any, Any] | None = None  # an input that may come up last, with its levels off and on
    fastest_dimming: float = math.inf  # hertz, that the sheet recommends
    protected: Sequence[Table] = ()  # faults that it survives, as the keys of an event
    quick: Table = field(default_factory=dict)  # shorter waits after those faults
    wrong: Mapping[str, Wrong]

    @property
    def duty(self) -> float:
        """In continuous conduction."""
        step = {"buck": self.vout, "boost": self.vout - self.vin, "sepic": self.vout}[self.topology]
        return step / self.blocked

    @property
    def blocked(self) -> float:
        """Volts across the open switch."""
        return {"buck": self.vin, "boost": self.vout, "sepic": self.vin + self.vout}[self.topology]

    @property
    def drawn(self) -> float:
        """The supply's mean current."""
        return self.load * self.vout / self.vin

    @property
    def mean(self) -> float:
        """Of the first inductor's current, as are the next three."""
        return self.load if self.topology == "buck" else self.drawn

    @property
    def ripple(self) -> float:
        return math.sqrt(2 * self.mean * self._swing) if self._empties else self._swing

    @property
    def peak(self) -> float:
        return self.ripple if self._empties else self.mean + self.ripple / 2

    @property
    def rms(self) -> float:
        if self._empties:
            return math.sqrt(2 * self.mean * self.peak / 3)
        return math.hypot(self.mean, self.ripple / math.sqrt(12))

    @property
    def switch_rms(self) -> float:
        """A SEPIC's switch carries both inductors' currents."""
        if self.topology == "sepic":
            return math.hypot(self.mean + self.load, 2 * self.ripple / math.sqrt(12)) * math.sqrt(self.duty)
        return self.rms * math.sqrt(self.duty)

    @property
    def _swing(self) -> float:
        return self.blocked * (1 - self.duty) * self.duty * self.period / self.henries

    @property
    def _empties(self) -> bool:
        return self._swing > 2 * self.mean and not self.forced and self.topology != "sepic"


def string_volts(led: Table, amperes: float) -> float:
    return float(led["count"] * (led["vf"] + led["rd"] * (amperes - led["at"])))


def hot(junction: float, theta: float, watts: float) -> Wrong:
    """An ambient that half of the chip's least dissipation lifts to the junction's limit."""
    return Wrong({"simulation.ambient": junction - theta * watts / 2}, ["junction.temperature"])


def shorted_switch(amperes: float) -> Wrong:
    """A buck's string then lies across the bus, and a boost's inductor does."""
    changes = {"event": [{"fault": "ds_short"}], "ratings.LED1.current": 1.25 * amperes}
    return Wrong(changes, ["fault1.ds_short"])
