"""The parts that a designer adds to a board, and the moving of a part's terminal to another net."""

from dataclasses import dataclass, replace

from netgen.circuit.components import Circuit, Component
from netgen.circuit.devices import TERMINALS, Device
from netgen.circuit.inventory import UNITS, Item


@dataclass(frozen=True)
class Inline(Device):
    """A device whose elements stand in the netlist itself, so that they can read the board's other nets."""

    ports: tuple[str, ...] = ()  # the words in its elements that stand for the nets of its terminals


@dataclass(frozen=True)
class Coupling:
    inductors: tuple[str, ...]
    factor: float

    @property
    def description(self) -> str:
        return f"{self.factor:g} between {' and '.join(f'L{name}' for name in self.inductors)}"


@dataclass(frozen=True)
class AddedPart:
    reference: str
    line: int
    kind: str
    nets: tuple[str, ...]
    value: float | Inline | Coupling
    series: float = 0.0  # ohms: a capacitor's ESR, or an inductor's winding
    sensed: tuple[str, ...] = ()  # nets that it only reads


def terminals(item: Item) -> dict[str, list[int]]:
    """The name of each terminal, and its places among the part's nets. A chip may have several pins of a name."""
    if item.kind == "chip":
        names = item.component.value.package.pins
    else:
        names = ("1", "2") if item.kind in (*UNITS, "load") else TERMINALS[item.kind]
    return {name: [n for n, x in enumerate(names) if x == name] for name in names if name != "NC"}


def belongs(part: Component, item: Item) -> bool:
    """The item is made of this component, or has it as a parasitic, a meter or a fault."""
    metered = (part.kind, part.name) == ("ammeter", item.current) and item.nets[0] == part.nodes[0]
    return item.name in (part.reference, part.owner) or metered


def move(c: Circuit, item: Item, nets: dict[int, str], *, voltmeters: bool = True) -> None:
    """Put some of a part's terminals, by their places, on other nets. All that belongs to it goes along."""
    if item.kind == "chip":
        nodes = list(c.placed_chip.nodes)
        for place, net in nets.items():
            if nodes[place] == item.nets[place]:
                nodes[place] = net
            else:  # it stays behind its ammeter
                meter = next(x for x in c.components if x.kind == "ammeter" and x.nodes[1] == nodes[place])
                c.swap(meter, replace(meter, nodes=(net, nodes[place])))
        c.swap(c.placed_chip, replace(c.placed_chip, nodes=tuple(nodes)))
        return
    renamed = {item.nets[place]: net for place, net in nets.items()}
    for index, part in enumerate(c.components):
        if not belongs(part, item) or (part.kind == "voltmeter" and not voltmeters):
            continue
        if isinstance(part.value, Inline):  # several of its terminals may share a net
            nodes = [nets.get(place, net) for place, net in enumerate(part.nodes)]
        else:
            kept = {"voltmeter": 2, "voltage": 2}.get(
                part.kind, 0
            )  # the testbench's own nets, and its ground
            nodes = [*part.nodes[:kept], *(renamed.get(net, net) for net in part.nodes[kept:])]
        c.components[index] = replace(part, nodes=tuple(nodes))
