"""A predicted cycle's power stage in a reader's own symbols, and the steps from there to closed forms.

stage = SymbolicStage(prediction.cycle, {"Vin": "V_in", "L1": "L", "Cout1": "C_o", "Isink1": "I_o"})
D, i_L, v_o = stage.symbols("D i_L v_o")
mean = average((stage.rates("Switch on"), D), (stage.rates("Diode on"), 1 - D))
balance(mean, i_L, v_o)  # {i_L: I_o / (1 - D), v_o: V_in / (1 - D)}
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import sympy

from netgen.circuit.components import GROUND
from netgen.theory.equations import Phase
from netgen.theory.nodal import Element

Rates = dict[Any, Any]
"""Each state's symbol, and its derivative."""

_LEAKS = ("Rp", "Rovp", "Iloss")  # how their names begin; they are ideal when open


class SymbolicStage:
    """The connections that the netlist has, with only the parts that `names` gives a symbol.

    Every other resistor and source is ideal: open if it is a leak, such as a divider, and otherwise a short.
    Parts may share a symbol if they are equal. `L` has the state `i_L`, `L_1` has `i_1`, and `C_o` has `v_o`.
    """

    def __init__(self, cycle: Sequence[tuple[Phase, float]], names: Mapping[str, str]) -> None:
        self._phases = {phase.title: phase for phase, _ in cycle}
        self._names = {part: sympy.Symbol(name, positive=True) for part, name in names.items()}
        self._states = {
            part: sympy.Symbol(f"{'i' if part[0] == 'L' else 'v'}_{name.split('_')[-1]}", real=True)
            for part, name in names.items()
            if part[0] in "LC"
        }
        found = {part.name: value for phase, _ in reversed(cycle) for part, value in phase.values.items()}
        if missing := sorted(set(names) - set(found)):
            raise ValueError(f"the stage has no {', '.join(missing)}; it has {', '.join(found)}")
        self.values: dict[Any, float] = {}
        for part, symbol in self._names.items():
            if self.values.setdefault(symbol, found[part]) != found[part]:
                raise ValueError(f"{part} differs from another part that is called {symbol}")

    def symbols(self, names: str) -> list[Any]:
        """The states and parts of these names. Any other name makes a positive symbol."""
        states = {state.name: state for state in self._states.values()}
        return [states.get(name, sympy.Symbol(name, positive=True)) for name in names.split()]

    def rates(self, title: str, *, without: Collection[str] = ()) -> Rates:
        """One phase's state equations, by lcapy. The parts in `without` are taken out."""
        phase = self._phases[title]
        parts = [part for part in phase.values if part.name not in without]
        if unnamed := [p.name for p in parts if p.name[0] in "LC" and p.name not in self._names]:
            raise ValueError(f"{', '.join(unnamed)} holds a state: give it a symbol, or take it out")
        nets = _joined([p for p in parts if p.name not in self._names and not p.name.startswith(_LEAKS)])
        kept = [part for part in parts if part.name in self._names]
        # New names, since `symbolic` would drop a winding's resistance by its name.
        alias = {part.name: f"{part.name[0]}x{n}" for n, part in enumerate(kept)}
        values = {Element(alias[p.name], nets.get(p.a, p.a), nets.get(p.b, p.b)): 1.0 for p in kept}
        states = {
            f"{state.name[0]}_{alias[part]}": state for part, state in self._states.items() if part in alias
        }
        ours = states | {new: self._names[old] for old, new in alias.items()}
        derived = replace(phase, values=values).symbolic()
        renaming = {sympy.Symbol(name): symbol for name, symbol in ours.items()}
        return {state: sympy.factor(derived[name].xreplace(renaming)) for name, state in states.items()}


def average(*phases: tuple[Rates, Any]) -> Rates:
    """Weigh each phase by its share of the period. This takes every ripple as a straight line."""
    return {x: sympy.factor(sum(rates[x] * share for rates, share in phases)) for x in phases[0][0]}


def balance(rates: Rates, *unknowns: Any) -> dict[Any, Any]:
    """Volt-second and charge balance: the one solution for which no state drifts."""
    solutions = sympy.solve([sympy.numer(sympy.together(r)) for r in rates.values()], unknowns, dict=True)
    if len(solutions) != 1 or set(solutions[0]) != set(unknowns):
        raise ValueError(f"the balance does not have exactly one solution for {unknowns}")
    return {unknown: sympy.factor(solutions[0][unknown]) for unknown in unknowns}


def motion(rates: Rates, start: Mapping[Any, Any], time: Any) -> dict[Any, Any]:
    """The states in `start` as functions of time, from those values. Any other state is held."""
    states, s = list(start), sympy.Dummy("s")
    shifts = linearised(
        {x: rates[x] for x in states}, s, [rates[x].subs(start, simultaneous=True) / s for x in states]
    )
    return {
        x: start[x] + sympy.inverse_laplace_transform(shifts[x], s, time).subs(sympy.Heaviside(time), 1)
        for x in states
    }


def linearised(rates: Rates, s: Any, drive: Sequence[Any]) -> dict[Any, Any]:
    """Solve s·x = A·x + drive for small changes x of the states, where A is the Jacobian of `rates`."""
    matrix = s * sympy.eye(len(rates)) - jacobian(rates)
    solution = matrix.adjugate() * sympy.Matrix(drive) / matrix.det()
    return {state: sympy.factor(x) for state, x in zip(rates, solution, strict=True)}


def jacobian(rates: Rates) -> Any:
    """The state matrix, whose eigenvalues are the stage's poles."""
    return sympy.Matrix(list(rates.values())).jacobian(list(rates))


def _joined(shorts: Sequence[Element]) -> dict[str, str]:
    """The net that each net becomes once these parts are wires."""
    nets: dict[str, str] = {}
    for part in shorts:
        stays, goes = sorted((nets.get(net, net) for net in part[1:]), key=lambda net: net != GROUND)
        nets = {old: stays if new == goes else new for old, new in nets.items()} | {goes: stays}
    return nets
