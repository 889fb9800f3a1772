"""A power stage's state equations in each of its phases, derived with lcapy from the netlist's connections.

Each capacitor stands in as a voltage source and each inductor as a current source. lcapy writes the nodal
equations of that circuit in symbols, and their solution gives the capacitors' currents and the inductors'
voltages, which are the states' derivatives. lcapy's own `state_space` does the same, but its simplification
takes a minute on a buck with all its losses.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component, Loss
from netgen.core.waveforms import Array
from netgen.spice.characterise import Line
from netgen.theory.nodal import Element, Nodal, nodal_equations, state_name

_LETTERS = {"resistor": "R", "capacitor": "C", "inductor": "L", "voltage": "V", "current": "I"}


class Reading(NamedTuple):
    gain: float
    of: tuple[str, ...]  # two nets for a voltage, or one element for its current


class Controlled(NamedTuple):
    """A source whose value is its offset plus some readings."""

    letter: str  # V or I
    offset: float
    readings: tuple[Reading, ...]


@dataclass(frozen=True)
class Phase:
    """One switch position. `dynamics` and `readout` act on the state with a 1 appended."""

    title: str
    values: Mapping[Element, float]
    outputs: tuple[str, ...]
    dynamics: Array
    readout: Array
    losses: Mapping[str, Loss] = field(default_factory=dict)  # the elements that are parasitics
    controls: Mapping[str, tuple[Reading, ...]] = field(default_factory=dict)  # of its controlled sources
    own: bool = False  # of a designer's circuit, which may be large, and may have modes of a nanosecond

    @property
    def states(self) -> list[Element]:
        return sorted(part for part in self.values if part.name[0] in "LC")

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
    controls = {c.value.letter + c.name: c.value.readings for c in stage.components if c.kind == "controlled"}
    solution, _ = _solved(nodal, values, controls)
    rates = [nodal.rate(state, solution) / values[state] for state in nodal.states]
    if couplings := [c.value for c in stage.components if c.kind == "coupling"]:
        names, mutual = [state.name for state in nodal.states], np.eye(len(rates))
        for coupling in couplings:
            x, y = (names.index(f"L{name}") for name in coupling.inductors)
            ratio = (values[nodal.states[y]] / values[nodal.states[x]]) ** 0.5
            mutual[x, y], mutual[y, x] = coupling.factor * ratio, coupling.factor / ratio
        rates = list(np.linalg.solve(mutual, np.array(rates)))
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
    dynamics = np.vstack([*rates, 0 * solution[0]])
    return Phase(title, values, tuple(outputs), dynamics, np.array(readout), losses, controls)


def _solved(
    nodal: Nodal, values: Mapping[Element, float], controls: Mapping[str, tuple[Reading, ...]]
) -> tuple[Array, dict[str, Array]]:
    """Readout rows for the unknowns, and for what the readings add to each controlled source.

    lcapy has such a source as an independent one, and its readings are put in here, in numbers.
    """
    matrix, sources = nodal.evaluate(*values.values())
    if not controls:
        return np.asarray(np.linalg.solve(matrix, sources), float), {}
    size, states = len(matrix), [state.name for state in nodal.states]
    unit, both, rows = np.eye(size + len(states) + 1), np.hstack([matrix, -sources]), {}
    for name, readings in controls.items():
        rows[name] = np.zeros(len(unit))
        for gain, of in readings:
            if len(of) == 2:
                rows[name] += gain * nodal.voltage(of[0], of[1], unit)
            else:
                rows[name] += (
                    gain * unit[size + states.index(of[0]) if of[0] in states else nodal.rows[of[0]]]
                )
        raised = nodal.evaluate(*(x + (part.name == name) for part, x in values.items()))[1]
        both -= np.outer(np.round((raised - sources)[:, -1]), rows[name])
    solution: Array = np.linalg.solve(both[:, :size], -both[:, size:])
    return solution, {name: row[:size] @ solution + row[size:] for name, row in rows.items()}


def _linear(component: Component, conducting: Mapping[str, Line]) -> Iterator[tuple[Element, float]]:
    kind, name, nodes = component.kind, component.name, component.nodes
    line = conducting.get(kind + name)
    if kind in _LETTERS:
        yield Element(_LETTERS[kind] + name, *nodes), component.value
    elif kind == "ammeter":
        yield Element(f"V{name}", *nodes), 0.0
    elif kind == "controlled":
        yield Element(component.value.letter + name, *nodes), component.value.offset
    elif kind == "driver":  # of the gate of the MOSFET of its name
        yield Element(f"Vdriver{name}", *nodes), component.value * (f"mosfet{name}" in conducting)
    elif kind == "discharge" and f"mosfet{name}" not in conducting:  # of a pin, between pulses
        yield Element(f"Rdischarge{name}", *nodes), component.value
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
    (solution, read), unit = _solved(nodal, phase.values, phase.controls), np.eye(len(phase.dynamics))
    volts = {net: nodal.voltage(net, GROUND, solution) for part in phase.values for net in part[1:]}
    amperes = {}
    for part, value in phase.values.items():
        if part.name[0] == "R":
            amperes[part.name] = (volts[part.a] - volts[part.b]) / value
        elif part.name[0] == "L":
            amperes[part.name] = unit[nodal.states.index(part)]
        elif part.name[0] == "I":
            amperes[part.name] = unit[-1] * value + read.get(part.name, 0.0)
        else:
            amperes[part.name] = solution[nodal.rows[part.name if part.name[0] == "V" else f"V{part.name}"]]
    return volts, amperes
