"""Finds a design that meets the requirements, or says what would have to change."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from netgen.core import wording
from netgen.core.errors import InputError
from netgen.sizing.checked_draft import CheckedDraft
from netgen.sizing.requirements import TOPOLOGIES, UNITS, Requirements, UnmetError, flag
from netgen.sizing.sizer import Sizer
from netgen.sizing.worksheet import Worksheet

_OPTIONS = ("leds", "current", "frequency", "ripple", "vin")  # tried when a limit names none that helps
_LEFT_TO_THE_PART = ("frequency", "ripple", "topology", "ovp", "strings")
_FACTORS = [1.06**n for n in range(1, 12)] + [2 * 1.25**n for n in range(22)]
_MOST_CHANGES, _MOST_TRIED = 5, 3


def drafts(
    part: Sizer, needs: Requirements, fixed: Mapping[str, Any], *, strict: bool = True
) -> Iterator[Worksheet]:
    """Those that keep the part's limits, the preferred first. If there is none, raises the first one's limit."""
    unmet, found = [], False
    for variant in part.variants(needs):
        try:
            part.draft(ws := Worksheet(variant, fixed, strict=strict))
        except UnmetError as error:
            unmet.append(error)
        else:
            found = True
            yield ws
    if not found:
        raise max(unmet, key=lambda error: error.progress)


def first_passing(part: Sizer, needs: Requirements, fixed: Mapping[str, Any]) -> CheckedDraft:
    """The first draft that also passes the exact checks."""
    failures = []
    for _, ws in zip(range(2), drafts(part, needs, fixed), strict=False):
        draft = CheckedDraft.of(part, ws)
        if not (failed := [check for check in draft.checks if check.passed is False]):
            return draft
        failures.append(wording.failure(failed[0]).rstrip("."))
    raise UnmetError(failures[0], progress=ws.met)


def solve(
    part: Sizer, needs: Requirements, fixed: Mapping[str, Any], others: Iterable[Sizer]
) -> CheckedDraft:
    """If only the values fixed by hand are at fault, the design is made with them, and its checks fail."""
    try:
        return first_passing(part, needs, fixed)
    except UnmetError as error:
        unmet = error
    if fixed:
        try:
            free = next(drafts(part, needs, {}))
        except UnmetError as error:
            unmet = error
        else:
            try:
                return CheckedDraft.of(part, next(drafts(part, free.needs, fixed, strict=False)))
            except UnmetError as error:
                raise InputError(f"--set: {error}; check the values that are fixed") from None
    raise InputError(
        "\n".join([f"the {part.name} cannot do this: {unmet}", *_advice(part, needs, unmet, fixed, others)])
    )


def _advice(
    part: Sizer, needs: Requirements, unmet: UnmetError, fixed: Mapping[str, Any], others: Iterable[Sizer]
) -> Iterator[str]:
    """Whatever is suggested has been sized and has passed every check."""
    nearest = next(
        (
            x
            for _, x in zip(range(_MOST_TRIED), _nearby(part, needs, unmet), strict=False)
            if _is_feasible(part, x)
        ),
        None,
    )
    if nearest is not None:
        names = [name for name in Requirements.model_fields if getattr(nearest, name) != getattr(needs, name)]
        added = " ".join(nearest.option(name) for name in names if getattr(nearest, name) is not None)
        dropped = " ".join(flag(name) for name in names if getattr(nearest, name) is None)
        changes = [f"with {added}"] * bool(added) + [f"without {dropped}"] * bool(dropped)
        yield f"the nearest that it can do is {' and '.join(changes)}{', before any --set' * bool(fixed)}"
    same = needs.but(strings=needs.strings or part.strings)
    for other in others:
        if other != part and _is_feasible(other, same):
            differs = needs.strings is None and same.strings != other.strings
            yield f"the {other.name} can do it" + f", with {same.option('strings')}" * differs
            return
    if nearest is None:
        yield "no other chip can, and no nearby value helps; check the values and their units"


def _is_feasible(part: Sizer, needs: Requirements) -> bool:
    try:
        first_passing(part, needs, {})
    except UnmetError:
        return False
    return True


def _limit(part: Sizer, needs: Requirements) -> UnmetError | None:
    """By the closed forms alone."""
    if problem := needs.contradiction():
        return UnmetError(problem, progress=-1)
    try:
        next(drafts(part, needs, {}))
    except UnmetError as error:
        return error
    return None


def _nearby(
    part: Sizer, needs: Requirements, unmet: UnmetError, depth: int = _MOST_CHANGES
) -> Iterator[Requirements]:
    """Requirements that the closed forms allow: by one change if possible, and else by lifting a limit at a time."""
    if (
        _limit(part, needs) is None
    ):  # the exact checks found the fault, so the closed forms cannot lead the way
        steps = [("ripple", None), ("frequency", None), ("current", 0.5), ("current", 2), ("leds", 0.8)]
        for name, factor in steps:
            if (value := getattr(needs, name)) is not None:
                changed = _with(needs, name, factor and _rounded(name, value * factor))
                yield from [changed] * (_limit(part, changed) is None)
        return
    for name in unmet.options:
        if (found := _search(part, needs, name, None)) is not None:
            yield found
    for name in dict.fromkeys([*unmet.options, *_OPTIONS]) if depth else ():
        if (found := _search(part, needs, name, unmet.progress)) is not None:
            further = _limit(part, found)
            yield from [found] if further is None else _nearby(part, found, further, depth - 1)
            return


def _search(part: Sizer, needs: Requirements, name: str, beyond: int | None) -> Requirements | None:
    """The nearest value of one option that meets every limit, or the first `beyond` and one more."""

    def helps(value: Any) -> bool:
        limit = _limit(part, _with(needs, name, value))
        return limit is None or (beyond is not None and limit.progress > beyond)

    start = {"vin_min": needs.lowest, "vin_max": needs.highest}.get(name, getattr(needs, name))
    if name == "strings":
        candidates: list[Any] = sorted(range(1, 5), key=lambda count: abs(count - (start or 4)))
        return next((_with(needs, name, count) for count in candidates if helps(count)), None)
    if name == "topology":
        return next((_with(needs, name, x) for x in TOPOLOGIES if start and helps(x)), None)
    before = {1: start, -1: start}
    for factor in _FACTORS if start else ():
        for sign in before:
            good, bad = _rounded(name, start * factor**sign), before[sign]
            if good != bad and helps(good):
                while (middle := _rounded(name, (good + bad) / 2)) not in (good, bad):
                    good, bad = (middle, bad) if helps(middle) else (good, middle)
                return _with(needs, name, good)
            before[sign] = good
    optional = name in _LEFT_TO_THE_PART or name == "buck_vout"
    return _with(needs, name, None) if optional and start and helps(None) else None


def _rounded(name: str, value: float) -> float:
    if name not in UNITS:
        return min(max(round(value), 1), 1000)
    return min(float(f"{value:.3g}"), 2e3 if UNITS[name] == "V" else 1e8)


def _with(needs: Requirements, name: str, value: Any) -> Requirements:
    """An end of the supply range takes the rest of the range along if it has to."""
    changes = {name: value}
    if name in ("vin_min", "vin_max", "vin"):
        ends = {
            end: volts for end in ("vin_min", "vin", "vin_max") if (volts := getattr(needs, end)) is not None
        }
        if name == "vin":
            changes = {end: _rounded(end, volts * value / needs.vin) for end, volts in ends.items()}
        else:
            bound = max if name == "vin_min" else min
            changes = {end: bound(volts, value) for end, volts in ends.items()} | (
                changes if name in ends else {}
            )
    elif name == "buck_vout" and value is None:
        changes["buck_load"] = None
    return needs.but(**changes)
