"""The passes that rewrite a `Model` in the elements that ngspice has.

An analog expression is split into terms that cheap elements can carry.

A B source costs 0.5 to 1.5 µs an iteration, since it walks a derivative tree for every node that it names.
A G source costs 0.02 µs and the `limit` and `mult` code models 0.1 µs, so B is the last resort.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul
from typing import Any, Literal

from behavioral.model import Element, Model, comment
from behavioral.passes import resistor
from behavioral.signals import HIGH, Analog, Level, Node, Number, Operation, Wire, maximum, minimum

LEVEL_VOLTS = 0.05
"""A high level's voltage. Neither a code model's input limiting nor a switch's step control notices it."""

PRIVATE = "ls__"
"""Starts every name inside a model. A user's `.global` captures the nodes of its name in every subcircuit."""

_ONE, _ZERO, _UNBOUNDED = Number(1), Number(0), 1e9


@dataclass(frozen=True)
class Term:
    """`gain` times: 1, a voltage, a clamped input, a product of two inputs, or a formula."""

    kind: Literal["constant", "linear", "clamp", "product", "formula"]
    gain: Analog
    inputs: tuple[Analog, ...] = ()
    limits: tuple[Analog, ...] = ()  # of a clamp's output, after the gain


def share_one_bridge(model: Model) -> Model:
    """Adds the bridge that turns every comparator's sign into logic. An input costs a tenth of a bridge."""
    signs = [Wire(e.name) for e in model.elements if e.kind in ("comparator", "start", "steady")]
    title = comment("One bridge reads the sign of every comparator's error")
    return model.with_elements([*model.elements, title, Element("bridge", "compare", {"outputs": signs})])


def gate_inverted_inputs(model: Model) -> Model:
    """Timers and counters are subcircuits, whose ports take no inversion: such an input goes through a gate."""
    suffixes = {"timer": {"input": "input"}, "counter": {"clock": "tick", "reset": "clear"}}
    elements = []
    for element in model.elements:
        for field, suffix in suffixes.get(element.kind, {}).items():
            if (wire := element.fields[field]).inverted:
                name = f"{element.name}_{suffix}"
                elements.append(Element("gate", name, {"operator": "and", "inputs": [wire, HIGH]}))
                element = element.with_fields(**{field: Wire(name)})
        elements.append(element)
    return model.with_elements(elements)


def lower_expressions(model: Model) -> Model:
    """Replaces each analog expression by sources and code models."""
    return model.with_elements(part for element in model.elements for part in _lowered(model, element))


def hide_names(model: Model) -> Model:
    """Puts `PRIVATE` before every name but the ports', which KiCad's symbols refer to."""
    ports = {port.name for port in model.ports}

    def hidden(name: str) -> str:
        return name if name in ports else PRIVATE + name

    def within(value: Any) -> Any:
        match value:
            case Node() | Level():
                return replace(value, name=hidden(value.name), reference=hidden(value.reference))
            case Wire():
                return replace(value, name=hidden(value.name))
            case Operation():
                return replace(value, operands=within(value.operands))
            case list() | tuple():
                return tuple(map(within, value))
        return value

    return model.with_elements(
        Element(e.kind, e.name and hidden(e.name), {key: within(value) for key, value in e.fields.items()})
        for e in model.elements
    )


def _lowered(model: Model, element: Element) -> Iterator[Element]:
    name, fields, ground = element.name, element.fields, model.ground
    node = Node(name, ground.name)
    match element.kind:
        case "current":
            yield from _current(model, name, fields["a"], fields["b"], fields["value"])
        case "signal":  # a current into a resistor needs no branch equation, as a voltage source would
            yield from _current(model, name, ground, node, fields["value"])
            yield resistor(name, node, ground, 1.0)
        case "formula":
            yield Element("formula_current", name, {"a": ground, "b": node, "value": fields["value"]})
            yield resistor(name, node, ground, 1.0)
        case "comparator" if fields["hysteresis"] is None and not fields["locate"]:
            yield from _in_millivolts(model, Node(f"{name}_sign", ground.name), fields["value"])
        case "comparator":
            yield from _current(
                model, name, ground, Node(f"{name}_error", ground.name), fields["value"] / 1000
            )
            yield element
        case _:
            yield element


def _current(model: Model, name: str, a: Node, b: Node, value: Analog) -> Iterator[Element]:
    """A current from `a` to `b`, in the cheapest element that can carry each of its terms."""
    terms = [_term(atom, gain) for atom, gain in _sum(value).items() if gain != _ZERO]
    for number, term in enumerate(terms, 1):
        own, ends = f"{name}_{number}" if len(terms) > 1 else name, {"a": a, "b": b}
        if term.kind == "constant":
            yield Element("constant_current", own, ends | {"value": term.gain})
        elif term.kind == "linear":
            yield Element("linear_current", own, ends | {"input": term.inputs[0], "gain": term.gain})
        elif term.kind == "clamp":
            node = Node(f"{own}_x", model.ground.name)
            yield from _in_millivolts(model, node, term.inputs[0])
            fields = {"input": node, "gain": 1000 * term.gain, "limits": term.limits}
            yield Element("clamped_current", own, ends | fields)
        elif term.kind == "product" and not model.averaged:  # the `mult` code model has no gain in .ac
            yield from _product(model, own, a, b, term)
        else:
            yield Element("formula_current", own, ends | {"value": reduce(mul, term.inputs, term.gain)})


def _product(model: Model, name: str, a: Node, b: Node, term: Term) -> Iterator[Element]:
    inputs, gain = list[Node | Level](), term.gain
    for number, factor in enumerate(term.inputs, 1):
        if isinstance(factor, Level):
            inputs.append(factor)
            gain = gain / LEVEL_VOLTS
        else:
            inputs.append(node := Node(f"{name}_x{number}", model.ground.name))
            yield from _in_millivolts(model, node, factor)
            gain = 1000 * gain
    yield Element("product_current", name, {"a": a, "b": b, "inputs": inputs, "gain": gain})


def _in_millivolts(model: Model, node: Node, value: Analog) -> Iterator[Element]:
    """A code model's input, in millivolts for volts: ngspice spends an iteration on each 0.1 V that one moves."""
    yield from _current(model, node.name, model.ground, node, value)
    yield resistor(node.name, node, model.ground, 1e-3)


def _sum(value: Analog) -> dict[Analog, Analog]:
    """The value as a sum of constant gains times atoms, which are not sums themselves."""
    if value.constant:
        return {_ONE: value}
    match value:
        case Operation("+" | "-" as operator, (a, b)):
            total = _sum(a)
            for atom, gain in _sum(b).items():
                before = total.get(atom, _ZERO)
                total[atom] = before + gain if operator == "+" else before - gain
            return total
        case Operation("*", (k, x)) if k.constant:
            return {atom: k * gain for atom, gain in _sum(x).items()}
        case Operation("*", (x, k)) if k.constant:
            return {atom: gain * k for atom, gain in _sum(x).items()}
        case Operation("/", (x, k)) if k.constant:
            return {atom: gain / k for atom, gain in _sum(x).items()}
        case Operation("abs", (x,)):
            return _sum(2 * maximum(x, 0) - x)
        case Operation("min" | "max" as operator, (k, x)) if k.constant:
            return {Operation(operator, (x, k)): _ONE}
        case Operation("min" | "max" as operator, (a, b)) if not b.constant:
            return _sum(a + Operation(operator, (b - a, _ZERO)))
    return {value: _ONE}


def _term(atom: Analog, gain: Analog) -> Term:
    match atom:
        case Number():
            return Term("constant", gain)
        case Node():
            return Term("linear", gain, (atom,))
        case Level():
            return Term("linear", gain / LEVEL_VOLTS, (atom,))
        case Operation("min", (Operation("max", (x, low)), high)) if low.constant:
            return _clamp(x, low, high, gain)
        case Operation("min", (x, high)):
            return _clamp(x, Number(-_UNBOUNDED), high, gain)
        case Operation("max", (x, low)):
            return _clamp(x, low, Number(_UNBOUNDED), gain)
        case Operation("*", factors):
            return Term("product", gain, factors)
    return Term("formula", gain, (atom,))


def _clamp(value: Analog, low: Analog, high: Analog, gain: Analog) -> Term:
    ends = gain * low, gain * high
    if isinstance(gain, Number):
        return Term("clamp", gain, (value,), ends if gain.value > 0 else ends[::-1])
    return Term("clamp", gain, (value,), (minimum(*ends), maximum(*ends)))
