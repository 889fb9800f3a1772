"""A linear circuit's nodal equations, which lcapy writes in symbols.

Each entry of their matrices is a sum of the parts' values and their reciprocals. They are kept as such terms, in
the user's cache, so that a circuit which has been seen before needs neither lcapy nor sympy.
"""

import math
import operator
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from netgen.circuit.components import GROUND
from netgen.core import cache
from netgen.core.waveforms import Array

_LCAPY = threading.Lock()  # it keeps global state


class Element(NamedTuple):
    name: str  # with its SPICE letter; also its symbol
    a: str
    b: str


class _Term(NamedTuple):
    row: int
    column: int  # the sources' columns follow the matrix's
    factor: int
    powers: list[tuple[int, int]]  # which part's value, and its exponent


@dataclass(frozen=True)
class Nodal:
    """matrix · unknowns = sources · (states, 1). `rows` finds a net or a source's current among the unknowns."""

    states: list[Element]
    rows: dict[str, int]
    size: int
    terms: list[_Term]

    def evaluate(self, *values: float) -> tuple[Array, Array]:
        """The matrix and the sources, from the parts' values."""
        both = self._filled(np.zeros((self.size, self.size + len(self.states) + 1)), values)
        return both[:, : self.size], both[:, self.size :]

    def in_symbols(self, symbols: Sequence[Any]) -> tuple[Any, Any]:
        """The same, as sympy's matrices."""
        import sympy

        both = self._filled(sympy.zeros(self.size, self.size + len(self.states) + 1), symbols)
        return both[:, : self.size], both[:, self.size :]

    def voltage(self, a: str, b: str, solution: Any) -> Any:
        plus, minus = (0 * solution[0, :] if net == GROUND else solution[self.rows[net], :] for net in (a, b))
        return plus - minus

    def rate(self, state: Element, solution: Any) -> Any:
        """An inductor's voltage or a capacitor's current."""
        if state.name[0] == "L":
            return self.voltage(state.a, state.b, solution)
        return solution[self.rows[f"V{state.name}"], :]

    def _filled(self, both: Any, values: Sequence[Any]) -> Any:
        for row, column, factor, powers in self.terms:
            both[row, column] += factor * math.prod(values[part] ** power for part, power in powers)
        return both


def state_name(part: Element) -> str:
    return f"{'i' if part.name[0] == 'L' else 'v'}_{part.name}"


def _revived(data: dict[str, Any]) -> Nodal:
    states, terms = [Element(*state) for state in data["states"]], [_Term(*term) for term in data["terms"]]
    return Nodal(states, data["rows"], data["size"], terms)


@lru_cache(maxsize=256)
@cache.kept("theory/nodal.py", revive=_revived, also=lambda: cache.versions("lcapy"))
def nodal_equations(parts: tuple[Element, ...]) -> Nodal:
    """Each capacitor stands in as a voltage source, and each inductor as a current source."""
    states = sorted(part for part in parts if part.name[0] in "LC")
    numbers = {GROUND: "0"}  # lcapy gives underscores in node names a meaning
    with _LCAPY:
        import lcapy
        import sympy

        circuit = lcapy.Circuit()
        # lcapy and sympy give many names a meaning too, such as RV1 and Ci.
        names = [
            f"{ {'L': 'I', 'C': 'V'}.get(part.name[0], part.name[0]) }{n}" for n, part in enumerate(parts)
        ]
        for n, part in enumerate(parts):
            a, b = (numbers.setdefault(net, str(len(numbers))) for net in part[1:])
            if part.name[0] in "LI":  # lcapy's current flows into the first node, SPICE's out of it
                a, b = b, a
            circuit.add(f"{names[n]} {a} {b} {{x{n}}}")
        mna = circuit.modified_nodal_analysis()
        matrix, known = (sympy.Matrix(m.sympy) for m in (mna.A, mna.Z))
        nodes = [node for node in mna.cct.node_list if node != "0"]
    rows = {net: nodes.index(number) for net, number in numbers.items() if net != GROUND}
    for n, name in enumerate(mna.unknown_branch_currents):
        source = parts[names.index(name)].name
        rows["V" * (source[0] == "C") + source] = len(nodes) + n
    matrix, known = (m.xreplace({s: sympy.Symbol(s.name) for s in m.free_symbols}) for m in (matrix, known))
    x = [sympy.Symbol(f"x{parts.index(state)}") for state in states]
    both = sympy.Matrix.hstack(matrix, *(known.diff(state) for state in x), known.subs(dict.fromkeys(x, 0)))
    index = {sympy.Symbol(f"x{n}"): n for n in range(len(parts))}
    terms = [
        _Term(
            row,
            column,
            operator.index(factor),
            [(index[s], int(n)) for s, n in product.as_powers_dict().items() if s != 1],
        )
        for (row, column), entry in both.todok().items()
        for product, factor in entry.expand().as_coefficients_dict().items()
    ]
    return Nodal(states, rows, matrix.rows, terms)
