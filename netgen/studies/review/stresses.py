"""The worst stress on each part, and the test that caused it."""

from collections.abc import Sequence
from typing import Any

from netgen.boards.board import Board
from netgen.boards.ratings import rateable, ratings_of
from netgen.circuit.inventory import inventory
from netgen.measure.parts import QUANTITIES
from netgen.studies.review.trial import Done


def worst(board: Board, done: Sequence[Done]) -> list[dict[str, Any]]:
    """An entry for each part and quantity. `deciding` is the worst of the tests that decide the verdict."""
    circuit = board.circuit()
    ratings = {item.name: ratings_of(board.design, item) for item in rateable(circuit)}
    kinds = {item.name: item.kind for item in inventory(circuit)}
    references = dict.fromkeys(name for x in done for name in x.record.get("stresses", {}))
    found = []
    for reference in references:
        rated = ratings.get(reference, {})
        for quantity in QUANTITIES:
            if (overall := _highest(done, reference, quantity)) is None:
                continue
            limits = [
                rated[key].value for key in (quantity, *["isat"] * (quantity == "peak")) if key in rated
            ]
            found.append(
                {"reference": reference, "kind": kinds.get(reference), "quantity": quantity, **overall}
                | {"deciding": _highest([x for x in done if x.decides], reference, quantity)}
                | {"rating": min(limits, default=None)}
            )
    return found


def by_reference(entries: Sequence[dict[str, Any]]) -> dict[str, dict[str, float | None]]:
    """As a run gives them."""
    found: dict[str, dict[str, float | None]] = {}
    for entry in entries:
        found.setdefault(entry["reference"], dict.fromkeys(QUANTITIES))[entry["quantity"]] = entry["value"]
    return found


def _highest(done: Sequence[Done], reference: str, quantity: str) -> dict[str, Any] | None:
    """A part that a test itself shorts has failed already, so what it carries there is no stress."""
    values = [
        (value, x.test.name)
        for x in done
        if reference not in x.record.get("casualties", ())
        and (value := x.record.get("stresses", {}).get(reference, {}).get(quantity)) is not None
    ]
    if not values:
        return None
    value, test = max(values, key=lambda pair: pair[0])
    return {"value": value, "test": test}
