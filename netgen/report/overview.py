"""What a designer reads first, on the terminal and in a report alike."""

import contextlib
import json
import re
from collections.abc import Iterator

from netgen.boards.board import Board
from netgen.boards.ratings import rateable, ratings_of
from netgen.core.errors import InputError
from netgen.core.units import show
from netgen.design.loader import Source
from netgen.design.schema import Design, overridden
from netgen.simulation.result import Result

_FIGURES = (
    ("LED current", r"iled\d+\.mean", "A"),
    ("LED ripple", r"iled\d+\.ripple", "%"),
    ("Output", r"vout\d+\.mean", "V"),
    ("Switching", r"sw\d+\.frequency", "Hz"),
    ("Efficiency", r"board\.efficiency", "%"),
    ("Junction", r"junction\.temperature", "degC"),
)


def key_figures(result: Result) -> dict[str, str]:
    """Two channels are given one by one, and more as a range. What was not measured is left out."""
    known = {c.name: c.measured for c in result.checks if c.kind == "stress"} | dict(result.measurements)
    figures = {}
    for title, pattern, unit in _FIGURES:
        values = [x for name, x in sorted(known.items()) if x is not None and re.fullmatch(pattern, name)]
        ends, joint = (values, " and ") if len(values) <= 2 else ([min(values), max(values)], " to ")
        if shown := dict.fromkeys(show(round(x, 6), unit, 3 if unit == "degC" else 4) for x in ends):
            figures[title] = joint.join(shown)
    return figures


def caveat(result: Result) -> str:
    """When the key figures are not those of the board as it ends up."""
    if any(check.name.endswith(".settled") and not check.passed for check in result.checks):
        return "The board was not seen to settle, so these figures are no steady state."
    return "All but the junction's are the healthy board's figures." if result.faults else ""


def unrated(board: Board) -> str:
    """A sentence that names the parts with no rating, if there are any."""
    parts = rateable(board.as_built().circuit())
    names = [item.name for item in parts if not ratings_of(board.design, item)]
    return f"Unrated, so not checked against a rating: {', '.join(names)}." if names else ""


def overrides(design: Design) -> Iterator[str]:
    """Where the design differs from its file, as `--set` would say it."""
    source, table = design.source, design.written()
    for key, value in source.overrides.items() if isinstance(source, Source) else ():
        with contextlib.suppress(InputError):  # a later change may have replaced or removed it
            if overridden(design.written(), source, {key: value}) == table:
                yield f"{key} = {value if isinstance(value, str) else json.dumps(value, default=str)}"
