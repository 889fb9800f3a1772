"""A sweep's findings in words, for the terminal and the report alike."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.units import show

HEADINGS = "Quantity", "Lowest", "Mean", "Highest", "Allowed", "Moved most by"
ORIGINS = {
    "rating": "the sheet's minimum and maximum",
    "limit": "assumed, within the sheet's limits",
    "supply": "the supply's range",
    "ambient": "the ambient's range",
    "component": "tolerance",
    "led": "forward-voltage spread",
    "assumption": "assumed; its two ends are tried",
}


def tally(counts: Mapping[str, int]) -> str:
    kinds = {
        "inconclusive": "were inconclusive",
        "invalid": "could not be built",
        "timeout": "timed out",
        "error": "ended in an error",
    }
    lost = [f"{counts[status]} {text}" for status, text in kinds.items() if counts[status]]
    failed = f"{counts['finished'] - counts['passed'] - counts['inconclusive']} failed a check"
    return ", ".join([f"{counts['passed']} of {counts['runs']} runs passed", failed, *lost])


def key_figures(found: Mapping[str, Any], names: Sequence[str]) -> dict[str, str]:
    """The yield, and the range of the first few of the named quantities."""
    figures = {"Yield": f"{100 * found['yield']['value']:.4g} %"} if found["yield"]["confidence"] else {}
    for spread in [spread for spread in found["spreads"] if spread["name"] in names][:5]:
        ends = dict.fromkeys(value(spread, spread[end]) for end in ("lowest", "highest"))
        figures[spread["name"]] = " to ".join(ends)
    return figures


def failures(found: Mapping[str, Any]) -> list[str]:
    """A sentence for each check that fails. A chip's strings share one, if they fail as often."""
    groups: dict[tuple[str, int], list[str]] = {}
    for name, count in found["failures"].items():
        groups.setdefault((re.sub(r"\d+", "", name), count), []).append(name)
    return [
        f"{', '.join(names)} {'fail' if names[1:] else 'fails'} in {count} of {found['counts']['runs']} runs."
        for (_, count), names in groups.items()
    ]


def rate(found: Mapping[str, Any]) -> str:
    return (
        f"{100 * found['value']:.4g} % ({found['passed']} of {found['runs']}); "
        f"{100 * found['low']:.4g} to {100 * found['high']:.4g} % at {100 * found['confidence']:g} % confidence"
    )


def value(spread: Mapping[str, Any], number: float | None) -> str:
    return wording.value(Check(spread["name"], unit=spread["unit"]), number)


def cells(spread: Mapping[str, Any]) -> list[str]:
    allowed = wording.allowed(Check(spread["name"], None, None, spread["min"], spread["max"], spread["unit"]))
    movers = [f"{key} {100 * share:.0f} %" for key, share in list(spread["contributions"].items())[:2]]
    numbers = [value(spread, spread[key]) for key in ("lowest", "mean", "highest")]
    return [spread["name"], *numbers, allowed, ", ".join(movers)]


def settings(values: Mapping[str, Any], units: Mapping[str, str]) -> str:
    shown = {key: show(x, units.get(key, "")) if isinstance(x, float) else x for key, x in values.items()}
    return ", ".join(f"{key} = {text}" for key, text in shown.items()) or "as designed"


def resting(assumptions: list[dict[str, Any]]) -> str:
    if keys := [entry["key"].removeprefix("model.") for entry in assumptions if entry["decides"]]:
        return f"The verdict rests on what the sheet never gave: {', '.join(keys)}."
    return f"None of the {len(assumptions)} assumptions changes the verdict on its own."
