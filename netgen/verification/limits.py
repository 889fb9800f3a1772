"""A datasheet's limits on a measurement. They are typed from the sheet, never read from the model.

yield typical("", delay, 300e-9, "s")
yield within("release", volts, 7.5, 8.5, "V")

A check's name continues its bench's name, and may be empty.
"""

from netgen.core.checks import Check, between, condition, near

TYPICAL_TOLERANCE = 0.05  # the project's rule for a row that gives no limits


def typical(name: str, measured: float, value: float, unit: str) -> Check:
    return near(name, measured, value, TYPICAL_TOLERANCE, unit, "datasheet: typical value, ±5 %")


def within(name: str, measured: float, low: float | None, high: float | None, unit: str) -> Check:
    return between(name, measured, low, high, unit, "datasheet: limits")


def exactly(name: str, count: int, expected: int) -> Check:
    return between(name, count, expected, expected, "", "datasheet: description", expected=expected)


def behaves(name: str, passed: bool, otherwise: str) -> Check:
    """A described behaviour. `otherwise` says what happened if it failed."""
    return condition(name, passed, otherwise, "datasheet: description")
