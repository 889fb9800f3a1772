"""The components that a board is built from: its circuit without sources, meters, faults and parasitics."""

from dataclasses import dataclass

from netgen.circuit.components import Circuit, Component
from netgen.core.units import show

UNITS = {"resistor": "ohm", "capacitor": "F", "inductor": "H"}


@dataclass(frozen=True)
class Item:
    name: str  # as in the netlist: Rcs1, Cout1, L1, Q1, D1, LED1; the chip is U1
    kind: str  # resistor, capacitor, inductor, mosfet, diode, led, chip, or load
    nets: tuple[str, ...]  # at its terminals, outside its parasitics
    component: Component
    parasitics: tuple[Component, ...] = ()
    current: str | None = None  # the signal of an inductor, a string or a load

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


def inventory(circuit: Circuit) -> list[Item]:
    """Every physical component of a circuit that has no faults, in the netlist's order."""
    parasitics, owned = circuit.having("parasitic"), dict[str, list[Component]]()
    for c in parasitics:
        owned.setdefault(c.reference, []).append(c)
    carried = {member: load.current for load in circuit.loads for member in load.members}
    meters = {
        c.nodes[1]: c for c in circuit.components if c.kind == "ammeter" and c.name not in carried.values()
    }
    joined = {c.nodes[0]: c.nodes[1] for c in parasitics if c.loss != "core"}
    joined |= {net: meter.nodes[0] for net, meter in meters.items()}
    items = []
    for c in circuit.components:
        if c.role not in ("fitted", "load"):
            continue
        nets, own = (joined.get(net, net) for net in c.nodes), owned.get(c.reference, ())
        meter = meters.get(c.nodes[0]) if c.kind != "chip" else None
        current = f"il{c.name}" if c.kind == "inductor" else meter.name if meter else carried.get(c.reference)
        items.append(
            Item(c.reference, "load" if c.role == "load" else c.kind, tuple(nets), c, tuple(own), current)
        )
    return items
