"""A review in words, for the terminal and the report alike."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from netgen.boards.ratings import UNITS
from netgen.core import wording
from netgen.core.units import show
from netgen.studies.review.result import Entry, ReviewResult

FAULT_HEADINGS = "Required", "Outcome", "Protections", "Overstressed"
STRESS_HEADINGS = "Part", "Stress", "Rating", "Worst that decides", "In", "Worst of all", "In"
_QUANTITIES = {"voltage": "voltage", "peak": "peak current", "current": "rms current", "power": "power"}
_METHODS = {
    "cold": "from cold",
    "warm": "warm start",
    "averaged": "averaged model",
    "derived": "derived",
    "injection": "injection",
}
_NOTABLE = {"voltage": 20.0, "peak": 0.1, "current": 0.1, "power": 0.05}  # the smallest parts stand less
_BRIEFLY = {
    "mosfet": ("voltage", "peak", "power"),
    "diode": ("voltage", "peak"),
    "inductor": ("peak",),
    "capacitor": ("voltage",),
    "led": ("current",),
}


class StressRow(NamedTuple):
    cells: tuple[str, ...]
    notable: bool  # it bears on the choice of the part
    over: tuple[bool, bool]  # the two values, against the rating


def tally(result: ReviewResult) -> str:
    counts = Counter(test["verdict"] for test in result.tests if test["decides"])
    undecided = f", {counts['inconclusive']} inconclusive" * bool(counts["inconclusive"])
    shown = len(result.tests) - counts.total()
    more = f"; {shown} more are only shown" * bool(shown)
    return (
        f"{counts['pass']} test{'s' * (counts['pass'] != 1)} passed, {counts['fail']} failed{undecided}{more}"
    )


def key_figures(result: ReviewResult) -> dict[str, str]:
    """What was not measured is left out."""
    figures, conditions = result.figures, result.conditions

    def span(name: str, unit: str, digits: int) -> str:
        ends = (figures[f"{name}_min"], figures[f"{name}_max"])
        return " to ".join(
            dict.fromkeys(show(round(x, 4) + 0.0, unit, digits) for x in ends if x is not None)
        )

    def one(name: str, unit: str, digits: int) -> str:
        return "" if (value := figures[name]) is None else show(value, unit, digits)

    found = {
        "LED current, all corners": span("current", "A", 3),
        "Efficiency": span("efficiency", "%", 4),
        "In a supply step": span("step", "%", 4),
        f"PWM at {show(conditions['pwm_frequency'], 'Hz')}, linear to": one("lowest_linear_duty", "%", 4),
        "Least phase margin": one("phase_margin", "deg", 2),
        f"Junction at {conditions['ambient_max']:g} °C": one("junction", "degC", 3),
    }
    return {title: text for title, text in found.items() if text}


def left_open(result: ReviewResult) -> list[str]:
    return wording.left_open(result.checks)


def harmful(result: ReviewResult) -> str:
    """A sentence for beside a pass, if the board does not survive some fault."""
    count = sum(fault["outcome"] == "damaging" for fault in result.faults)
    return f"Faults that are not required, and damage the board: {count} of {len(result.faults)}." * bool(
        count
    )


def method(test: Entry) -> str:
    return _METHODS.get(test["method"], "no result")


def standing(test: Entry) -> str:
    verdict = str(test["verdict"])
    return (verdict if verdict == "pass" else verdict.upper()) if test["decides"] else f"({verdict})"


def fault_cells(fault: Entry) -> tuple[str, ...]:
    lists = (", ".join(fault[key]) for key in ("protections", "overstressed"))
    return "yes" if fault["required"] else "no", fault["outcome"], *lists


def stress_rows(result: ReviewResult, *, every: bool = True) -> Iterator[StressRow]:
    """Unless it is to have `every` one, only what a power part is chosen by."""
    for entry in result.worst:
        reference, quantity, rating = entry["reference"], entry["quantity"], entry["rating"]
        unit, deciding = UNITS[quantity], entry["deciding"] or {"value": None, "test": ""}
        values = deciding["value"], entry["value"]
        notable = rating is not None or (values[0] or 0.0) >= _NOTABLE[quantity]
        usual = _BRIEFLY.get(entry["kind"], ("power",))
        if every or (notable and (rating is not None or quantity in usual)):
            rated, first, second = ("" if x is None else show(x, unit, 3) for x in (rating, *values))
            cells = reference, _QUANTITIES[quantity], rated, first, deciding["test"], second, entry["test"]
            over = [rating is not None and (x or 0.0) > rating for x in values]
            yield StressRow(cells, notable, (over[0], over[1]))
