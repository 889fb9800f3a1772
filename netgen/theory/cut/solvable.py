"""Ideal parts can leave states that are not free, which lcapy refuses. Losses too small to count set them free."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from netgen.circuit.components import GROUND, Component
from netgen.theory.cut.graph import Groups, ends

_INSTANT, _FOR_EVER = 1e-10, 100.0  # the time constants that they are given, in seconds
_LEAK = 1e9  # ohms
_SWITCHED = ("mosfet", "diode", "discharge")


def solvable(parts: Sequence[Component]) -> list[Component]:
    parts = list(_in_series(parts, "capacitor", _INSTANT))  # in a loop of capacitors and sources
    parts = list(_in_series(parts, "inductor", _FOR_EVER))
    joined = _joined(parts, "resistor", "junction", "capacitor")
    for part in [part for part in parts if part.kind == "inductor"]:
        if joined.join(*part.nodes):  # only inductors and open switches are in series with it
            parts.append(_resistor(f"_across_l{part.name}", part.nodes, part.value / _INSTANT))
    for net in dict.fromkeys(net for part in parts if part.kind != "voltmeter" for net in ends(part)):
        if joined.join(net, GROUND):
            parts.append(_resistor(f"_leak_{net}", (net, GROUND), _LEAK))
    joined = _joined(parts, "resistor", "junction", "inductor", *_SWITCHED)
    for part in [part for part in parts if part.kind == "capacitor"]:
        if joined.join(*part.nodes):  # nothing else sets its charge
            parts.append(_resistor(f"_across_c{part.name}", part.nodes, _FOR_EVER / part.value))
    return parts


def _joined(parts: Sequence[Component], *kinds: str) -> Groups:
    """By the parts of these kinds, and all that set a voltage."""
    groups = Groups()
    for part in parts:
        if part.kind in (*kinds, "voltage", "ammeter", "driver") or (
            part.kind == "controlled" and part.value.letter == "V"
        ):
            groups.join(*ends(part))
    return groups


def _in_series(parts: Sequence[Component], kind: str, seconds: float) -> Iterator[Component]:
    """A resistor goes in series with the smallest part of each loop."""
    groups = _joined(parts)
    ranked = sorted((part for part in parts if part.kind == kind), key=lambda part: -part.value)
    closing = {part.name for part in ranked if not groups.join(*part.nodes)}
    for part in parts:
        if part.kind == kind and part.name in closing:
            net = f"_with_{kind}_{part.name}"
            yield replace(part, nodes=(part.nodes[0], net))
            ohms = seconds / part.value if kind == "capacitor" else part.value / seconds
            yield _resistor(net, (net, part.nodes[1]), ohms)
        else:
            yield part


def _resistor(name: str, nets: tuple[str, ...], ohms: float) -> Component:
    return Component("resistor", name, nets, ohms)
