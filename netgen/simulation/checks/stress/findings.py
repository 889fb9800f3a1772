"""What the checks of stress find."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from netgen.core.checks import Check

Instant = Literal["voltage", "peak"]


@dataclass(frozen=True)
class Overstress:
    """Within one stretch between events."""

    reference: str
    start: float
    end: float
    reason: str


@dataclass
class Stresses:
    peak: Callable[[str, Instant, float, float], float | None]
    """A part's highest voltage or current from one time to another; None if the run does not show it."""

    checks: list[Check] = field(default_factory=list)  # the failed ones first, in the order of their times
    warnings: list[str] = field(default_factory=list)
    worst: dict[str, dict[str, float | None]] = field(default_factory=dict)
    unrated: list[str] = field(default_factory=list)
    overstresses: list[Overstress] = field(default_factory=list)
    pending: list[Overstress] = field(default_factory=list)  # the run ends before they can be judged
    overheats: list[Overstress] = field(default_factory=list)  # the chip's thermal shutdown would act


@dataclass(frozen=True)
class Finding:
    """A check, and the times for which it failed or could not be judged."""

    check: Check
    overstresses: tuple[Overstress, ...] = ()
    pending: tuple[Overstress, ...] = ()
    overheats: tuple[Overstress, ...] = ()
    since: float | None = None  # when it first failed, if that is no overstress

    @property
    def time(self) -> float:
        times = [x.start for x in (*self.overstresses, *self.overheats)]
        return min(times, default=self.since or 0.0)
