"""One comparison of a measured value with its limits."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any, Literal, TypeAlias

Kind: TypeAlias = Literal["function", "stress", "requirement", "sheet", "fault", "theory"]


@dataclass(frozen=True)
class Check:
    """All values are in SI units. `passed` is None when the check cannot be judged, and `reason` says why."""

    name: str
    measured: float | None = None
    expected: float | None = None
    min: float | None = None
    max: float | None = None
    unit: str = ""
    passed: bool | None = None
    reason: str = ""  # why it failed or cannot be judged
    basis: str = ""  # where its limits come from
    kind: Kind = "function"
    needed: bool = False  # it could not be judged, and there is no pass without it

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def between(
    name: str,
    measured: float | None,
    low: float | None,
    high: float | None,
    unit: str,
    basis: str,
    *,
    expected: float | None = None,
) -> Check:
    """A value that is missing or not finite fails: it must never read as a pass."""
    if measured is None or not math.isfinite(measured):
        return Check(name, None, expected, low, high, unit, False, "it could not be measured", basis)
    measured = float(measured)
    slack = 1e-9 * abs(measured)  # round-off, so that a value on its limit is inside
    below, over = low is not None and measured < low - slack, high is not None and measured > high + slack
    reason = "below its minimum" if below else "above its maximum" if over else ""
    return Check(name, measured, expected, low, high, unit, not (below or over), reason, basis)


def near(
    name: str, measured: float | None, expected: float, tolerance: float, unit: str, basis: str
) -> Check:
    """Within a fraction `tolerance` of `expected`."""
    expected, margin = float(expected), float(abs(expected) * tolerance)
    return between(name, measured, expected - margin, expected + margin, unit, basis, expected=expected)


def unjudged(name: str, measured: float | None, unit: str, reason: str) -> Check:
    return Check(name, measured, unit=unit, reason=reason)


def condition(name: str, passed: bool, reason: str, basis: str) -> Check:
    """A check that is no number. `reason` is kept only if it failed."""
    return Check(name, passed=bool(passed), reason="" if passed else reason, basis=basis)


def of_kind(kind: Kind, checks: Iterable[Check]) -> list[Check]:
    return [replace(check, kind=kind) for check in checks]


def first_failures(checks: Iterable[Check]) -> list[Check]:
    """One check of each name: the first that failed, or else the last."""
    named: dict[str, Check] = {}
    for check in checks:
        if check.name not in named or named[check.name].passed is not False:
            named[check.name] = check
    return list(named.values())
