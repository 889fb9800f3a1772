"""The logic of a `Model` as a table of cells, for the event simulator in `templates/compiled/logic.c.j2`."""

from collections.abc import Iterator
from dataclasses import dataclass

from behavioral.model import GATE_DELAY, Element, Model
from behavioral.signals import HIGH, Analog, Number, Wire

_ZERO = Number(0)
_ANALOG = ("comment", "resistor", "capacitor", "current", "switch", "diode", "signal", "formula")
# A cell's inputs in order, and its delay in gates. They are the XSPICE devices' own, so that races end alike.
_KINDS = {
    "start": ((), 1),
    "comparator": ((), 1),
    "gate": ((), 1),
    "latch": (("set", "reset"), 3),
    "flip_flop": (("clock", "reset", "data"), 2),
    "toggle": (("clock", "reset"), 2),
    "counter": (("clock", "reset"), 4),
    "delay": (("input",), 0),
    "timer": (("input",), 1),
    "level": (("input",), 0),
    "time_point": (("input",), 0),
}


@dataclass(frozen=True)
class Cell:
    """It drives the wire of its own number."""

    name: str
    kind: str
    inputs: tuple[Wire, ...] = ()
    delay: Analog = _ZERO
    count: Analog = _ZERO
    most: int = 0  # at which a count saturates


def cells(model: Model) -> list[Cell]:
    return [Cell(HIGH.name, "and"), *(cell for element in model.elements for cell in _cell(element))]


def _cell(element: Element) -> Iterator[Cell]:
    if element.kind in _ANALOG:
        return
    fields, (roles, gates) = element.fields, _KINDS[element.kind]
    yield Cell(
        element.name,
        fields.get("operator", element.kind),
        tuple(fields.get("inputs") or (fields[role] for role in roles)),
        fields.get("time", Number(0)) + gates * GATE_DELAY,
        fields.get("count", Number(0)),
        2 ** fields.get("bits", 0) - 1,
    )
