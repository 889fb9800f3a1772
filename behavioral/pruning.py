"""The pass that leaves out what a model's ties make useless. ngspice loads every element at every iteration.

No pin can tell: an element goes only if it can carry no current, if its output can never change, or if nothing
that reaches a pin reads it. Gates that remain keep their delays, so edges that coincided still do.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from behavioral.model import Element, Model, Ties
from behavioral.reach import BRANCHES, Reach
from behavioral.signals import HIGH, LOW, Analog, Level, Node, Number, Operation, Wire, apply
from behavioral.spans import ZERO

_ALWAYS = ("comment", "start", "steady")


def prune(model: Model) -> Model:
    if model.ties == Ties():
        return model
    reach = Reach(model)
    folding = _Folding(model, reach)
    elements = [folding.element(element) for element in model.elements]
    # A comparator that nothing ever read is there to place time points.
    read = {name for element in model.elements for name in _mentioned(element.fields.values())}
    placing = {e.name for e in model.elements if e.kind in ("comparator", "time_point")} - read
    pins = {port.name for port in model.ports}
    needed = _needed([e for e in elements if e], pins | placing, reach.grounded)
    kept = [e if e and (e.kind in _ALWAYS or e.name in needed) else None for e in elements]
    return model.with_elements(_without_empty_titles(kept))


class _Folding:
    """Puts constants in the place of what cannot change."""

    def __init__(self, model: Model, reach: Reach) -> None:
        self._reach, self._ground = reach, model.ground
        self._ports = {port.name for port in model.ports}

    def element(self, element: Element) -> Element | None:
        reach, kind, fields = self._reach, element.kind, element.fields
        if kind in _ALWAYS:
            return element
        if kind in BRANCHES:
            if not reach.carries(element) or {fields["a"].name, fields["b"].name} <= reach.grounded:
                return None
            if kind == "switch" and not reach.closed(element).low:
                return Element(
                    "resistor", element.name, {"a": fields["a"], "b": fields["b"], "value": fields["ohms"]}
                )
        elif kind in ("signal", "formula"):
            if reach.at_rest(element.name):
                return None
        elif (
            reach.fixed(fields["input"] if kind in ("level", "time_point") else Wire(element.name))
            is not None
        ):
            return None
        if kind == "gate":  # a fixed input that decided it would have fixed the gate too
            inputs = [wire for wire in fields["inputs"] if reach.fixed(wire) is None]
            neutral = HIGH if fields["operator"] == "and" else LOW
            return element.with_fields(inputs=inputs + [neutral] * (2 - len(inputs)))
        return element.with_fields(**{k: self._field(x) for k, x in fields.items() if k not in ("a", "b")})

    def _field(self, value: Any) -> Any:
        if isinstance(value, Wire):
            return {True: HIGH, False: LOW, None: value}[self._reach.fixed(value)]
        return self._analog(value) if isinstance(value, Analog) else value

    def _analog(self, value: Analog) -> Analog:
        """The value of a source on a pin decides between branches, but is never written into the model."""
        if value.constant:
            return value
        span = self._reach.span(value)
        if span == ZERO or (isinstance(value, Level) and span.low == span.high):
            return Number(span.low)
        match value:
            case Node(name, reference):
                return Node(self._node(name), self._node(reference))
            case Operation("min" | "max" as operator, (a, b)):
                for lower, higher in ((a, b), (b, a)):
                    if self._reach.span(lower).high <= self._reach.span(higher).low:
                        return self._analog(lower if operator == "min" else higher)
            case Operation("/", (a, b)) if self._reach.span(b) == ZERO:  # only a formula may divide by zero
                return Operation("/", (self._analog(a), self._ground))
        return (
            apply(value.operator, *map(self._analog, value.operands))
            if isinstance(value, Operation)
            else value
        )

    def _node(self, name: str) -> str:
        return self._ground.name if name not in self._ports and self._reach.at_rest(name) else name


def _mentioned(values: Iterable[Any]) -> Iterator[str]:
    """The nodes and wires that fields read or connect to."""
    for value in values:
        match value:
            case Node(name, reference):
                yield from (name, reference)
            case Level(name) | Wire(name):
                yield name
            case Operation(_, operands):
                yield from _mentioned(operands)
            case list():
                yield from _mentioned(value)


def _needed(elements: Sequence[Element], wanted: set[str], grounded: set[str]) -> set[str]:
    """The names of the elements that bear on the `wanted` nodes and wires."""
    driving: dict[str, list[Element]] = {}
    for element in elements:
        ends = [element.fields[end].name for end in "ab"] if element.kind in BRANCHES else [element.name]
        for name in ends:
            driving.setdefault(name, []).append(element)
    needed, waiting = set[str](), list(wanted)
    while waiting:
        if (name := waiting.pop()) not in grounded:
            for element in driving.pop(name, ()):
                needed.add(element.name)
                waiting += _mentioned(element.fields.values())
    return needed


def _without_empty_titles(elements: Sequence[Element | None]) -> Iterator[Element]:
    """None stands where an element was left out."""
    titles, emptied = list[Element](), False
    for element in elements:
        if element is None:
            emptied = True
        elif element.kind == "comment":
            titles, emptied = [*([] if emptied else titles), element], False
        else:
            yield from (*titles, element)
            titles = []
