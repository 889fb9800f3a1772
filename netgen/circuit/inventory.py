"""The components that a board is built from: its circuit without sources, meters, faults and parasitics."""

from dataclasses import dataclass
from typing import Any

from netgen.boards.board import Board
from netgen.circuit.components import Circuit, Component
from netgen.core.units import show

UNITS = {"resistor": "ohm", "capacitor": "F", "inductor": "H"}
_LETTERS = {"resistor": "R", "capacitor": "C", "inductor": "L", "mosfet": "Q", "diode": "D", "led": "LED"}
_FITTED = {"esrbst": "Rbst"}  # wired as an ESR, but a resistor of its own


@dataclass(frozen=True)
class Item:
    name: str  # as in the netlist: Rcs1, Cout1, L1, Q1, D1, LED1; the chip is U1
    kind: str  # resistor, capacitor, inductor, mosfet, diode, led, chip, or load
    nets: tuple[str, ...]  # at its terminals, outside its parasitics
    component: Component

    @property
    def value(self) -> float | None:
        return float(self.component.value) if self.component.kind in UNITS else None

    @property
    def description(self) -> str:
        kind, value = self.component.kind, self.component.value
        if kind == "chip":
            return f"{value.chip.name}, {value.package.name}"
        if kind in UNITS:  # a sense resistor may be several in parallel
            return " ∥ ".join(show(part, UNITS[kind]) for part in getattr(value, "parts", [value]))
        return str(value.description)


def healthy(board: Board[Any]) -> Circuit:
    """The circuit as it is built, before any event."""
    return (board.at(-1.0) if board.design.event else board).circuit()


def inventory(circuit: Circuit) -> list[Item]:
    """Every physical component of a circuit that has no faults, in the netlist's order."""
    resistors = {c.name: c for c in circuit.components if c.kind == "resistor"}
    series = {n: c for n, c in resistors.items() if n.startswith(("esr", "dcr")) and n not in _FITTED}
    hidden = {*series, *(f"p{c.name}" for c in circuit.components if c.kind == "inductor")}
    shifted = {c.nodes[0] for c in circuit.components if c.kind == "amplifier"}
    hidden |= {name for name, c in resistors.items() if c.nodes[0] in shifted}  # an ideal driver's strength
    joined = {c.nodes[0]: c.nodes[1] for c in series.values()}
    joined |= {c.nodes[1]: c.nodes[0] for c in circuit.components if c.kind == "ammeter"}
    items = []
    for c in circuit.components:
        nets = tuple(joined.get(net, net) for net in c.nodes)
        if c.kind == "chip":
            items.append(Item("U1", "chip", nets, c))
        elif c.kind == "resistor" and c.name.startswith("load"):
            items.append(Item(f"R{c.name}", "load", nets, c))
        elif c.kind in _LETTERS and not (c.kind == "resistor" and c.name in hidden):
            items.append(Item(_FITTED.get(c.name, _LETTERS[c.kind] + c.name), c.kind, nets, c))
    return items
