"""Checks in words, for the terminal and the report alike."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from netgen.core.checks import Check
from netgen.core.units import show

if TYPE_CHECKING:
    from netgen.core.story import StoryLine

STATUS = {True: "pass", False: "FAIL", None: "not judged"}
_RATIOS = ("ripple", "spread", "settled", "duty", "efficiency")


def value(check: Check, number: float | None) -> str:
    if number is None:
        return ""
    ratio = not check.unit and any(word in check.name for word in _RATIOS)
    return show(round(number, 5), "%") if ratio else show(number, check.unit)


def allowed(check: Check) -> str:
    low, high = value(check, check.min), value(check, check.max)
    if check.expected and check.max is not None and check.min is not None:
        margin = (check.max - check.min) / 2
        if margin < abs(check.expected) / 2:  # a share of a value near zero says nothing
            return f"± {show(margin / abs(check.expected), '%')}"
    return f"{low} to {high}" if low and high else f"≥ {low}" if low else f"≤ {high}" if high else ""


def failure(check: Check) -> str:
    """A failed check in one sentence, with its rule and its value."""
    if check.reason not in ("below its minimum", "above its maximum"):
        return f"{check.name}: {check.reason.rstrip('.')}."
    limit = value(check, check.min if check.reason.startswith("below") else check.max)
    return f"{check.name} is {value(check, check.measured)}, {check.reason} of {limit}: {check.basis}."


def tally(checks: Sequence[Check]) -> str:
    states = [check.passed for check in checks]
    unjudged = f", {states.count(None)} not judged" if None in states else ""
    return f"{states.count(True)} checks passed, {states.count(False)} failed{unjudged}"


def abridged(story: Sequence["StoryLine"], most: int) -> list["StoryLine"]:
    """A long story's beginning, its end, and its protections."""
    middle = story[most // 2 : -most // 2]
    if len(middle) < 2:
        return list(story)
    kept = [line for line in middle if line.protection][:most]
    gap = replace(
        middle[0], text=f"({len(middle) - len(kept)} more lines are in results.json.)", protection=""
    )
    return [*story[: most // 2], gap, *kept, *story[-most // 2 :]]


def reasons(checks: Sequence[Check]) -> list[str]:
    """Why it is no pass: what failed, or else what has to be judged and was not."""
    failed = [failure(check) for check in checks if check.passed is False]
    return failed or _by_reason(check for check in checks if check.passed is None and check.needed)


def left_open(checks: Sequence[Check]) -> list[str]:
    """What stays unjudged without deciding the verdict. A comparison with theory is no question of the designer's."""
    return _by_reason(c for c in checks if c.passed is None and not c.needed and c.kind != "theory")


def _by_reason(checks: Iterable[Check]) -> list[str]:
    names: dict[str, list[str]] = {}
    for check in checks:
        names.setdefault(check.reason.rstrip("."), []).append(check.name)
    return [f"Not judged: {', '.join(found)}: {reason}." for reason, found in names.items()]
