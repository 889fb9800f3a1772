"""Ammeters for the currents that a circuit's nets do not show.

A meter belongs to a terminal, and becomes a source only in the netlist, so every net keeps its name. Resistors,
inductors and capacitors need none. A source in series with a large capacitor would also hurt convergence.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from netgen.circuit.components import GROUND, Circuit, Component

_SHOWN = ("resistor", "capacitor", "inductor")


def add_meters(c: Circuit, switch_nodes: Collection[str]) -> None:
    """On each device, each short across a part, and each of the chip's pins that carries power.

    Pins on one net share a meter. An ammeter that already feeds a terminal, and nothing else, is its meter.
    """
    on_net: dict[str, list[Component]] = {}
    for part in c.components:
        for net in set(part.nodes):
            on_net.setdefault(net, []).append(part)
    seen: set[str] = set()
    for index, part in enumerate(c.components):
        meters = {}
        for terminal, name in () if part.meters else _wanted(part, switch_nodes):
            net = part.nodes[terminal]
            others = [other for other in on_net[net][:3] if other is not part]
            if part.kind == "chip" and (net == GROUND or not others):
                continue
            if part.kind == "led" and part.reference in seen:  # the top of a string carries the most
                continue
            if len(others) == 1 and others[0].kind == "ammeter" and others[0].nodes[1] == net:
                name = others[0].name
            meters[terminal] = name = name.lower()
            c.probes[name] = f"i(v{name})"
        if meters:
            seen.add(part.reference)
            c.components[index] = replace(part, meters=tuple(meters.items()))


def _wanted(part: Component, switch_nodes: Collection[str]) -> Iterator[tuple[int, str]]:
    if part.kind == "chip":
        pins = list(zip(part.value.package.pins, part.nodes, strict=True))
        switched = {pin for pin, net in pins if net in switch_nodes}
        # A bootstrap pin rides on the switch node, and its current returns through that pin.
        switched |= {limit.pin for limit in part.value.chip.relative_maxima if limit.other in switched}
        for terminal, (pin, net) in enumerate(pins):
            if part.value.chip.pin(pin).kind in ("supply", "open_drain") or pin in switched:
                yield terminal, f"i_{part.reference}_{net}"
    elif part.kind == "averaged_switch":
        for pin in ("DRAIN", "ANODE"):
            yield part.value.package.pins.index(pin), f"i_{pin}{part.name}"
    elif part.role == "fault" and part.reference:
        yield 0, f"i_{part.name}"
    elif part.role == "fitted" and part.kind not in _SHOWN:
        yield 0, f"i_{part.reference}"
        if part.kind in ("transistor", "subcircuit"):  # any of their terminals may carry power
            yield from ((n, f"i_{part.reference}_pin{n + 1}") for n in range(1, len(part.nodes)))


def with_meters(c: Circuit) -> Iterator[Component]:
    """The netlist's components, with an ammeter in front of each metered terminal."""
    placed = {part.name for part in c.components if part.kind == "ammeter"}
    for part in c.components:
        own = {terminal: name for terminal, name in part.meters if name not in placed}
        for name, net in {name: part.nodes[terminal] for terminal, name in own.items()}.items():
            yield Component("ammeter", name, (net, f"{name}_in"), role="meter")
        nodes = (f"{own[n]}_in" if n in own else net for n, net in enumerate(part.nodes))
        yield replace(part, nodes=tuple(nodes))
