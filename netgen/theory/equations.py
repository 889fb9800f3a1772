"""A power stage's state equations in each of its phases, derived with lcapy from the netlist's connections.

Each capacitor stands in as a voltage source and each inductor as a current source. lcapy writes the nodal
equations of that circuit in symbols, and their solution gives the capacitors' currents and the inductors'
voltages, which are the states' derivatives. lcapy's own `state_space` does the same, but its simplification
takes a minute on a buck with all its losses.
"""

import threading
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component, Loss
from netgen.core.waveforms import Array
from netgen.spice.characterise import Line

_LETTERS = {"resistor": "R", "capacitor": "C", "inductor": "L", "voltage": "V", "current": "I"}
_LCAPY = threading.Lock()  # it keeps global state


class Element(NamedTuple):
    name: str  # with its SPICE letter; also its symbol
    a: str
    b: str


@dataclass(frozen=True)
class Phase:
    """One switch position. `dynamics` and `readout` act on the state with a 1 appended."""

    title: str
    values: Mapping[Element, float]
    outputs: tuple[str, ...]
    dynamics: Array
    readout: Array
    losses: Mapping[str, Loss] = field(default_factory=dict)  # the elements that are parasitics

    def symbolic(self) -> dict[str, Any]:
        """Each state's derivative as a sympy expression, without the losses of inductors and capacitors."""
        joined = {p.a: p.b for p in self.values if self.losses.get(p.name) in ("ESR", "winding")}
        ideal = tuple(
            Element(p.name, joined.get(p.a, p.a), joined.get(p.b, p.b))
            for p in self.values
            if p.name not in self.losses
        )
        return _derivatives(ideal, frozenset(part.name for part, value in self.values.items() if not value))


def derive(title: str, stage: Circuit, conducting: Mapping[str, Line], outputs: Collection[str]) -> Phase:
    """Derive one phase of a stage.

    `conducting` replaces each device that is on, named `mosfet1`, `diode1` or `led1`, by its line; the rest
    are open. `outputs` are nets, voltmeters, ammeters and inductor currents.
    """
    values = dict(part for component in stage.components for part in _linear(component, conducting))
    ends = [net for part in values for net in part[1:]]
    values = {p: x for p, x in values.items() if ends.count(p.a) + ends.count(p.b) > 2}  # no gate resistor
    nodal = _nodal(tuple(values))
    matrix, sources = (np.array(x, float) for x in nodal.evaluate(*values.values()))
    solution = np.linalg.solve(matrix, sources)
    rates = [nodal.rate(state, solution) / values[state] for state in nodal.states]
    readings = {
        f"il{state.name[1:]}": np.eye(len(rates) + 1)[n]
        for n, state in enumerate(nodal.states)
        if state.name[0] == "L"
    }
    for c in stage.components:
        if c.kind == "voltmeter":
            readings[c.name] = nodal.voltage(c.nodes[2], c.nodes[3], solution)
        elif c.kind == "ammeter":
            readings[c.name] = solution[nodal.rows[f"V{c.name}"]]
    readout = [readings[o] if o in readings else nodal.voltage(o, GROUND, solution) for o in outputs]
    losses = {f"R{c.name}": c.loss for c in stage.components if c.loss}
    return Phase(
        title, values, tuple(outputs), np.vstack([*rates, 0 * solution[0]]), np.array(readout), losses
    )


def _linear(component: Component, conducting: Mapping[str, Line]) -> Iterator[tuple[Element, float]]:
    kind, name, nodes = component.kind, component.name, component.nodes
    line = conducting.get(kind + name)
    if kind in _LETTERS:
        yield Element(_LETTERS[kind] + name, *nodes), component.value
    elif kind == "ammeter":
        yield Element(f"V{name}", *nodes), 0.0
    elif line and kind == "mosfet":
        yield Element(f"Rds{name}", nodes[0], nodes[2]), line.ohms
    elif line:
        yield Element(f"V{kind}{name}", nodes[0], f"{kind}{name}_knee"), line.volts
        yield Element(f"R{kind}{name}", f"{kind}{name}_knee", nodes[1]), line.ohms


@dataclass(frozen=True)
class _Nodal:
    """matrix · unknowns = sources · (states, 1). `rows` finds a net or a source's current among the unknowns."""

    matrix: Any
    sources: Any
    states: list[Element]
    rows: dict[str, int]
    evaluate: Any  # the parts' values -> both matrices in numbers

    def voltage(self, a: str, b: str, solution: Any) -> Any:
        plus, minus = (0 * solution[0, :] if net == GROUND else solution[self.rows[net], :] for net in (a, b))
        return plus - minus

    def rate(self, state: Element, solution: Any) -> Any:
        """An inductor's voltage or a capacitor's current."""
        if state.name[0] == "L":
            return self.voltage(state.a, state.b, solution)
        return solution[self.rows[f"V{state.name}"], :]


def _state_name(part: Element) -> str:
    return f"{'i' if part.name[0] == 'L' else 'v'}_{part.name}"


@lru_cache(maxsize=256)
def _nodal(parts: tuple[Element, ...]) -> _Nodal:
    states = sorted(part for part in parts if part.name[0] in "LC")
    numbers = {GROUND: "0"}  # lcapy gives underscores in node names a meaning
    with _LCAPY:
        import lcapy
        import sympy

        circuit = lcapy.Circuit()
        for part in parts:
            a, b = (numbers.setdefault(net, str(len(numbers))) for net in part[1:])
            letter = {"L": "I", "C": "V"}.get(part.name[0], "")
            if (letter or part.name)[
                0
            ] == "I":  # lcapy's current flows into the first node, SPICE's out of it
                a, b = b, a
            circuit.add(f"{letter}{part.name} {a} {b} {{{_state_name(part) if letter else part.name}}}")
        mna = circuit.modified_nodal_analysis()
        matrix, known = (sympy.Matrix(m.sympy) for m in (mna.A, mna.Z))
        nodes = [node for node in mna.cct.node_list if node != "0"]
    rows = {net: nodes.index(number) for net, number in numbers.items() if net != GROUND}
    rows |= {name: len(nodes) + n for n, name in enumerate(mna.unknown_branch_currents)}
    matrix, known = (m.xreplace({s: sympy.Symbol(s.name) for s in m.free_symbols}) for m in (matrix, known))
    x = [sympy.Symbol(_state_name(state)) for state in states]
    sources = known.jacobian(x).row_join(known.subs(dict.fromkeys(x, 0)))
    evaluate = sympy.lambdify([sympy.Symbol(part.name) for part in parts], [matrix, sources])
    return _Nodal(matrix, sources, states, rows, evaluate)


@lru_cache(maxsize=64)
def _derivatives(parts: tuple[Element, ...], zero: frozenset[str]) -> dict[str, Any]:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    nodal = _nodal(parts)
    x = [sympy.Symbol(_state_name(state)) for state in nodal.states]
    known = (nodal.sources * sympy.Matrix([*x, 1])).subs({sympy.Symbol(name): 0 for name in zero})
    reduced, _ = DomainMatrix.from_Matrix(nodal.matrix.row_join(known)).to_field().to_sparse().rref()
    solution = reduced.to_Matrix()[:, -1]
    return {
        symbol.name: sympy.factor(nodal.rate(state, solution)[0] / sympy.Symbol(state.name))
        for symbol, state in zip(x, nodal.states, strict=True)
    }


def branches(phase: Phase) -> tuple[dict[str, Array], dict[str, Array]]:
    """Readout rows for every net's voltage, and for every part's current from its first net to its second."""
    nodal = _nodal(tuple(phase.values))
    matrix, sources = (np.array(x, float) for x in nodal.evaluate(*phase.values.values()))
    solution, unit = np.linalg.solve(matrix, sources), np.eye(len(phase.dynamics))
    volts = {net: nodal.voltage(net, GROUND, solution) for part in phase.values for net in part[1:]}
    amperes = {}
    for part, value in phase.values.items():
        if part.name[0] == "R":
            amperes[part.name] = (volts[part.a] - volts[part.b]) / value
        elif part.name[0] == "L":
            amperes[part.name] = unit[nodal.states.index(part)]
        elif part.name[0] == "I":
            amperes[part.name] = unit[-1] * value
        else:
            amperes[part.name] = solution[nodal.rows[part.name if part.name[0] == "V" else f"V{part.name}"]]
    return volts, amperes
