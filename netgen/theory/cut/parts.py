"""A board's circuit in the few kinds of part that the equations know.

Those are resistor, capacitor, inductor, coupling, voltage, current and ammeter, with plain numbers; `controlled`,
a linear source; `junction`, anything with two ends and a curve; `mosfet`; `wire`; and `foreign`, which is the rest.
"""

import ast
import hashlib
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from netgen.circuit.added import Coupling, Inline
from netgen.circuit.components import Circuit, Component, Pwl
from netgen.circuit.devices import PASSIVE, TERMINALS, Device, Kind
from netgen.theory.equations import Controlled, Reading

_SOURCES = {"v": "voltage", "i": "current"}
_CLOSED = ("limiter", "ripple", "contact")  # the bus's; what they do to it is allowed for after the run
_IDLE = ("comment", "chip", "clamp", "delayed_latch")
_PROBE = re.compile(r"\b([vi])\(([^()]*)\)")
_OWN_FARADS = 5e-9  # up to this, a capacitor in a device's model is its junction's
_RAMP = 200e-6  # a source that is steady from then on is a supply that rises

Lines = Sequence[Sequence[str]]


def parts_of(circuit: Circuit) -> list[Component]:
    """Each keeps the reference of the board's part that it comes from."""
    parts = [part for c in circuit.components if c.kind not in _IDLE for part in _known(c)]
    return [part for part in parts if part.kind == "coupling" or len(set(part.nodes)) > 1]


def _known(c: Component) -> Iterator[Component]:
    kind, value, nets = c.kind, c.value, c.nodes
    if kind in TERMINALS and len(nets) == len(TERMINALS[kind]):
        device = (
            _device(value.kind, value.elements, value.ports, value) if isinstance(value, Inline) else value
        )
        yield replace(c, kind="mosfet" if kind == "mosfet" else "junction", value=device)
    elif isinstance(value, Inline):
        yield from _inline(c, value)
    elif kind in (*PASSIVE.values(), *_SOURCES.values()) and isinstance(value, int | float | Pwl):
        yield replace(c, value=value.points[-1][1] if isinstance(value, Pwl) else float(value))
    elif kind in ("voltmeter", "amplifier", "transconductor"):
        reading = Reading(1.0 if kind == "voltmeter" else value, nets[2:])
        source = Controlled("I" if kind == "transconductor" else "V", 0.0, (reading,))
        yield replace(c, kind="controlled", name=f"{kind}_{c.name}", nodes=nets[:2], value=source)
    elif kind in _CLOSED:
        if kind != "contact" or value["before"] > 1:
            yield replace(c, kind="wire", nodes=nets[:2])
    elif kind in ("ammeter", "coupling"):
        yield c
    else:
        yield _foreign(c, nets[:2] if kind in ("switch", "load") else nets)


def _foreign(c: Component, nets: Sequence[str]) -> Component:
    return replace(c, kind="foreign", nodes=tuple(dict.fromkeys(nets)), reference=c.reference or c.name)


def _inline(c: Component, inline: Inline) -> Iterator[Component]:
    models = {words[1]: words for words in inline.elements if words[0] == ".model"}
    ports = dict(zip(inline.ports, c.nodes, strict=False))
    lines = [
        [re.sub(r"<\d+>", lambda port: ports[port[0]], word) for word in words]
        for words in inline.elements
        if words[0] != ".model"
    ]
    found = [_element(c, words, models) for words in lines]
    if all(found) and (len(c.nodes) > 2 or all(x and x.kind != "junction" for x in found)):
        yield from filter(None, found)
    elif len(c.nodes) == 2 and _is_static(lines):
        device = _device("diode", inline.elements, inline.ports, inline)
        yield replace(c, kind="junction", value=device)
    elif all(found):
        yield from filter(None, found)
    else:
        yield _foreign(c, c.nodes)


def _is_static(lines: Lines) -> bool:
    """Its current follows from its own voltage."""
    own = {word for words in lines for word in words[:3]}
    for name, _, _, *rest in lines:
        text = " ".join(rest)
        read = [x.strip() for _, of in _PROBE.findall(text) for x in of.split(",")]
        if name[0] not in "rcdvbeg" or re.search(r"\b(time|PULSE|PWL|SIN|EXP)\b", text):
            return False
        if not own.issuperset(read + rest[:2] * (name[0] in "eg")):
            return False
        if name[0] == "c" and float(rest[0]) > _OWN_FARADS:
            return False
    return True


def _element(c: Component, words: Sequence[str], models: dict[str, tuple[str, ...]]) -> Component | None:
    """None if it is neither linear nor a diode."""
    name, letter, nets, rest = words[0], words[0][0], tuple(words[1:3]), words[3:]
    part = replace(c, name=name, nodes=nets)
    try:
        if letter in PASSIVE and (value := float(rest[0])) > 0:
            return replace(part, kind=PASSIVE[letter], value=value)
        if letter in PASSIVE and not value:
            return replace(part, kind="current" if letter == "c" else "wire", value=0.0)
        if letter in _SOURCES:
            return replace(part, kind=_SOURCES[letter], value=_steady(" ".join(rest)))
        if letter == "k":
            return replace(part, kind="coupling", nodes=(), value=Coupling(nets, float(rest[0])))
        if letter in "eg":
            reading = Reading(float(rest[2]), tuple(rest[:2]))
            return replace(part, kind="controlled", value=Controlled("VI"[letter == "g"], 0.0, (reading,)))
        if letter == "b":
            return replace(part, kind="controlled", value=_formula(" ".join(rest)))
        if letter == "d":
            lines = [(name, "<0>", "<1>", *rest), models[rest[0]]]
            return replace(part, kind="junction", value=_device("diode", lines, ("<0>", "<1>"), c.value))
    except (ValueError, SyntaxError, LookupError, ZeroDivisionError, RecursionError):
        pass
    return None


def _steady(text: str) -> float:
    """Raises ValueError for a source that keeps changing."""
    if ramp := re.fullmatch(r"PWL\((.*)\)", text):
        time, value = map(float, ramp[1].split()[-2:])
        if time <= _RAMP:
            return value
    return float(text)


def _formula(text: str) -> Controlled:
    """Of a B source. Raises ValueError unless it is linear."""
    letter, _, formula = (piece.strip() for piece in text.partition("="))
    probes: list[tuple[str, ...]] = []

    def numbered(probe: re.Match[str]) -> str:
        of = [word.strip() for word in probe[2].split(",")]
        probes.append((*of, "0")[:2] if probe[1] == "v" else (of[0],))
        return f"x{len(probes) - 1}"

    terms = _terms(ast.parse(_PROBE.sub(numbered, formula), mode="eval").body)
    offset = terms.pop("", 0.0)
    return Controlled(letter, offset, tuple(Reading(gain, probes[int(x[1:])]) for x, gain in terms.items()))


def _terms(node: ast.expr) -> dict[str, float]:
    """The factor of each name in a sum; the constant's name is empty."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return {"": float(node.value)}
    if isinstance(node, ast.Name) and re.fullmatch(r"x\d+", node.id):
        return {node.id: 1.0}
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return {name: -x for name, x in _terms(node.operand).items()}
    if isinstance(node, ast.BinOp):
        a, b = _terms(node.left), _terms(node.right)
        if isinstance(node.op, ast.Add | ast.Sub):
            sign = 1 if isinstance(node.op, ast.Add) else -1
            return {name: a.get(name, 0.0) + sign * b.get(name, 0.0) for name in a | b}
        if isinstance(node.op, ast.Mult) and list(a) == [""]:
            a, b = b, a
        if isinstance(node.op, ast.Mult | ast.Div) and list(b) == [""]:
            factor = b[""] if isinstance(node.op, ast.Mult) else 1 / b[""]
            return {name: x * factor for name, x in a.items()}
    raise ValueError("it is not linear")


def _device(kind: Kind, lines: Lines, ports: Sequence[str], whole: Device) -> Device:
    """As a subcircuit, whose names do not depend on its place, so that like devices are tested once."""
    names = dict(zip(ports, TERMINALS[kind], strict=False))
    for words in lines:
        for name in [words[words[0] == ".model"], *(word for word in words if word.startswith("n_"))]:
            names.setdefault(name, f"{name[0]}_{len(names)}")
    elements = tuple(
        tuple(re.sub(r"<\d+>|\w+", lambda word: names.get(word[0], word[0]), text) for text in words)
        for words in lines
    )
    digest = hashlib.sha256(repr(elements).encode()).hexdigest()[:12]
    return Device(kind, f"DEVICE_{digest}", whole.description, {}, elements)
