"""Checks in words, for the terminal and the report alike."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from netgen.core.checks import Check
from netgen.core.units import show

if TYPE_CHECKING:
    from netgen.core.story import StoryLine

STATUS = {True: "pass", False: "FAIL", None: "not judged"}
_RATIOS = ("ripple", "spread", "settled", "duty", "efficiency")
_NUMBER, _STRING = re.compile(r"\d+(\.\d+)?"), re.compile(r"\biled\d+\b")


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
    """Why it is no pass: what failed, or else what has to be judged and was not.

    Checks that fail alike, as a chip's strings do, share a sentence.
    """
    groups: dict[tuple[str, ...], list[Check]] = {}
    for check in checks:
        if check.passed is False:
            # A reason's numbers may differ only where the check's own value can be given in their place.
            why = _STRING.sub("", check.reason) if check.measured is None else _NUMBER.sub("", check.reason)
            limits = value(check, check.min), value(check, check.max)
            groups.setdefault((_NUMBER.sub("", check.name), why, *limits), []).append(check)
    alike = [_likewise(failure(first), list(map(_named, rest))) for first, *rest in groups.values()]
    return alike or _by_reason(check for check in checks if check.passed is None and check.needed)


def warnings(texts: Sequence[str]) -> list[str]:
    """Those that differ only in the string that they name are given once."""
    groups: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts):
        groups.setdefault(_STRING.sub("iled", text, count=1), []).append(text)
    return [_likewise(first, [_STRING.findall(x)[0] for x in rest]) for first, *rest in groups.values()]


def left_open(checks: Sequence[Check]) -> list[str]:
    """What stays unjudged without deciding the verdict. A comparison with theory is no question of the designer's."""
    return _by_reason(c for c in checks if c.passed is None and not c.needed and c.kind != "theory")


def _named(check: Check) -> str:
    return check.name if check.measured is None else f"{check.name} ({value(check, check.measured)})"


def _likewise(sentence: str, others: Sequence[str]) -> str:
    return f"{sentence} Likewise {', '.join(others)}." if others else sentence


def _by_reason(checks: Iterable[Check]) -> list[str]:
    names: dict[str, list[str]] = {}
    for check in checks:
        names.setdefault(check.reason.rstrip("."), []).append(check.name)
    return [f"Not judged: {', '.join(found)}: {reason}." for reason, found in names.items()]
