"""A power stage's state equations in each of its phases, derived with lcapy from the netlist's connections.

Each capacitor stands in as a voltage source and each inductor as a current source. lcapy writes the nodal
equations of that circuit in symbols, and their solution gives the capacitors' currents and the inductors'
voltages, which are the states' derivatives. lcapy's own `state_space` does the same, but its simplification
takes a minute on a buck with all its losses.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component, Loss
from netgen.core.waveforms import Array
from netgen.spice.characterise import Line
from netgen.theory.nodal import Element, nodal_equations, state_name

_LETTERS = {"resistor": "R", "capacitor": "C", "inductor": "L", "voltage": "V", "current": "I"}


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
        return derivatives(*self.ideal())

    def ideal(self) -> tuple[tuple[Element, ...], tuple[str, ...]]:
        """All that `symbolic` depends on: its elements, and the names of those whose value is zero."""
        joined = {p.a: p.b for p in self.values if self.losses.get(p.name) in ("ESR", "winding")}
        ideal = tuple(
            Element(p.name, joined.get(p.a, p.a), joined.get(p.b, p.b))
            for p in self.values
            if p.name not in self.losses
        )
        return ideal, tuple(part.name for part, value in self.values.items() if not value)


def derive(title: str, stage: Circuit, conducting: Mapping[str, Line], outputs: Collection[str]) -> Phase:
    """Derive one phase of a stage.

    `conducting` replaces each device that is on, named `mosfet1`, `diode1` or `led1`, by its line; the rest
    are open. `outputs` are nets, voltmeters, ammeters and inductor currents.
    """
    values = dict(part for component in stage.components for part in _linear(component, conducting))
    ends = [net for part in values for net in part[1:]]
    values = {p: x for p, x in values.items() if ends.count(p.a) + ends.count(p.b) > 2}  # no gate resistor
    nodal = nodal_equations(tuple(values))
    matrix, sources = nodal.evaluate(*values.values())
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


@lru_cache(maxsize=64)
def derivatives(parts: tuple[Element, ...], zero: tuple[str, ...]) -> dict[str, Any]:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    nodal = nodal_equations(parts)
    x = [sympy.Symbol(state_name(state)) for state in nodal.states]
    matrix, sources = nodal.in_symbols([sympy.Symbol(part.name) for part in parts])
    known = (sources * sympy.Matrix([*x, 1])).subs({sympy.Symbol(name): 0 for name in zero})
    reduced, _ = DomainMatrix.from_Matrix(matrix.row_join(known)).to_field().to_sparse().rref()
    solution = reduced.to_Matrix()[:, -1]
    return {
        symbol.name: sympy.factor(nodal.rate(state, solution)[0] / sympy.Symbol(state.name))
        for symbol, state in zip(x, nodal.states, strict=True)
    }


def branches(phase: Phase) -> tuple[dict[str, Array], dict[str, Array]]:
    """Readout rows for every net's voltage, and for every part's current from its first net to its second."""
    nodal = nodal_equations(tuple(phase.values))
    matrix, sources = nodal.evaluate(*phase.values.values())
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
