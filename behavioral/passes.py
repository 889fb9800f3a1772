"""The passes over a `Model` that hold for any simulator. `netgen.spice.library` has their order."""

from itertools import takewhile

from behavioral.model import Element, Model, comment, first_port
from behavioral.signals import Analog, Node, Number, Operation

_BOND_OHMS, _LEAK_OHMS = 1e-3, 1e10


def terminate_ports(model: Model) -> Model:
    """Bonds the ports of one pin together, and gives every other port a path to ground."""
    added = [comment("A path to ground for every pin, so that any of them may float")]
    for port in model.ports:
        node = Node(port.name, model.ground.name)
        first = Node(first_port(model.ports, port.pin), model.ground.name) if port.pin else node
        if node != first:
            added.append(resistor(f"bond_{port.name}", node, first, _BOND_OHMS))
        elif node != model.ground:
            added.append(resistor(f"leak_{port.name}", node, model.ground, _LEAK_OHMS))
    sources = list(takewhile(lambda element: element.kind in ("start", "steady"), model.elements))
    return model.with_elements([*sources, *added, *model.elements[len(sources) :]])


def mark_jumping_comparators(model: Model) -> Model:
    """Sets each comparator's `may_jump`: whether its input can change in no time when a pin does.

    An internal node with a capacitor to ground cannot jump, nor can a signal that reads only such nodes.
    A node counts as jumping until the element that shows otherwise.
    """
    ports, continuous = {port.name for port in model.ports}, set[str]()

    def may_jump(value: Analog) -> bool:
        if isinstance(value, Operation):
            return any(map(may_jump, value.operands))
        return isinstance(value, Node) and value.name not in continuous

    elements = []
    for element in model.elements:
        fields = element.fields
        if element.kind == "capacitor" and fields["a"].name not in ports and fields["b"] == model.ground:
            continuous.add(fields["a"].name)
        elif element.kind == "signal" and not may_jump(fields["value"]):
            continuous.add(element.name)
        elif element.kind == "comparator":
            element = element.with_fields(may_jump=may_jump(fields["value"]))
        elements.append(element)
    return model.with_elements(elements)


def resistor(name: str, a: Node, b: Node, ohms: float) -> Element:
    return Element("resistor", name, {"a": a, "b": b, "value": Number(ohms)})
