"""Which of a chip's pins a circuit ties, for the whole of any run."""

import re
from collections.abc import Iterator

from behavioral.chip import port_names
from behavioral.model import Ties
from behavioral.spans import ZERO, Span
from netgen.circuit.added import Inline
from netgen.circuit.components import Circuit, Component, Pulse, Pwl, Shape


def ties(circuit: Circuit, chip: Component) -> Ties:
    """Events and faults are components too, so a pin that one of them can move is not tied.

    Controllers may change any source of a live circuit, so there only the wiring counts.
    """
    package = chip.value.package
    pins = dict(zip(port_names(package), zip(package.pins, chip.nodes, strict=True), strict=True))
    ground = next(net for pin, net in pins.values() if pin == chip.value.chip.ground)
    others = [part for part in circuit.components if part is not chip]
    volts = {} if circuit.live else _sourced(others, ground)
    # A resistor to the chip's ground cannot lift a pin.
    touched = {
        net.lower()
        for part in others
        if circuit.live or not (part.kind == "resistor" and ground in part.nodes)
        for net in _nets(part)
    }
    grounded, driven, unconnected = set(), {}, set()
    for port, (pin, net) in pins.items():
        if any(other == pin != "NC" and its != net for other, its in pins.values()):
            continue  # the model reads one port of a pin, and bonds the others to it
        if net == ground:
            grounded.add(port)
        elif net in volts:
            driven[port] = volts[net]
        elif net.lower() not in {*touched, "0"} and chip.nodes.count(net) == 1:
            unconnected.add(port)
    return Ties(frozenset(grounded), driven, frozenset(unconnected))


def _nets(part: Component) -> Iterator[str]:
    yield from part.nodes
    if isinstance(part.value, Inline):  # its elements may name other nets
        yield from (
            net for words in part.value.elements for word in words for net in re.split(r"[\s(),]", word)
        )


def _sourced(parts: list[Component], ground: str) -> dict[str, Span]:
    """The nets that a chain of ideal voltage sources joins to `ground`, and the range of each."""
    sources = [(part.nodes, span) for part in parts if (span := _across(part)) is not None]
    volts, known = {ground: ZERO}, 0
    while known < (known := len(volts)):
        for (plus, minus), across in sources:
            if minus in volts:
                volts.setdefault(plus, volts[minus].plus(across))
            elif plus in volts:
                volts[minus] = volts[plus].minus(across)
    return volts


def _across(part: Component) -> Span | None:
    match part.kind, part.value:
        case "ammeter", _:
            return ZERO
        case "voltage", int() | float() as level:
            return Span(level, level)
        case "voltage", Pwl(points):
            return Span(min(level for _, level in points), max(level for _, level in points))
        case ("voltage", Pulse(low, high)) | ("voltage", Shape("PULSE" | "EXP", (low, high, *_))):
            return Span(min(low, high), max(low, high))
    return None
