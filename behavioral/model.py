"""A macromodel as data: its ports, its parameters and a list of elements.

A `Builder` makes one, passes rewrite it, and the template macro of each element's kind turns that into SPICE.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from behavioral.signals import Node

GATE_DELAY = 0.1e-9  # of every logic gate
EDGE = 5e-9  # the rise and fall time of a `Builder.level`


@dataclass(frozen=True)
class Port:
    name: str
    pin: str | None  # several ports may bring out one pin; None if it is not connected


@dataclass(frozen=True)
class Element:
    """An element that has an output drives the node or wire of its own name."""

    kind: str
    name: str
    fields: Mapping[str, Any]

    def with_fields(self, **changes: Any) -> Element:
        return replace(self, fields={**self.fields, **changes})


def comment(text: str) -> Element:
    return Element("comment", "", {"text": text})


@dataclass(frozen=True)
class Ties:
    """What is known of some ports for the whole of a run. `behavioral.pruning` leaves out what that makes useless."""

    grounded: frozenset[str] = frozenset()  # on the ground pin's own net
    driven: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # by a source, within these volts
    open: frozenset[str] = frozenset()  # nothing outside can take them from zero
    low: frozenset[str] = frozenset()  # wires, where no tie of a pin is sure to stop a section

    def __or__(self, other: Ties) -> Ties:
        driven = {port: x for port, x in self.driven.items() if port not in other.grounded | other.open}
        grounded = self.grounded - other.driven.keys() | other.grounded
        return Ties(grounded, {**driven, **other.driven}, self.open | other.open, self.low | other.low)


@dataclass(frozen=True)
class Model:
    """One subcircuit."""

    name: str
    ports: tuple[Port, ...]
    ground: Node
    parameters: Mapping[str, float]  # their defaults
    averaged: bool
    elements: tuple[Element, ...]
    ties: Ties = Ties()

    def with_elements(self, elements: Iterable[Element]) -> Model:
        return replace(self, elements=tuple(elements))


Pass: TypeAlias = Callable[[Model], Model]


def first_port(ports: Iterable[Port], pin: str) -> str:
    """The port that the model's circuits connect to for `pin`."""
    for port in ports:
        if port.pin == pin:
            return port.name
    raise ValueError(f"there is no pin {pin}")
