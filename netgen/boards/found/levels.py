"""The steady voltages of the small networks around a chip's pins, with the chip and its power stages taken away."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import spsolve

from netgen.boards.found.graph import Graph, wrong
from netgen.circuit.components import GROUND, Circuit
from netgen.spice.characterise import CharacterisationError, operating_point
from netgen.spice.deckfile.parts import Part

Values: TypeAlias = Mapping[Part | str, float]
"""Of each source, and of each net that is forced to a level."""

_LEAK, _WIRE = (
    1e-11,
    1e-3,
)  # siemens from every net to ground, and ohms in a wire: a float tells their sum apart
_LOAD = 1e-8  # siemens, as that leak is with a junction about: enough to keep a series diode conducting


@dataclass(frozen=True, eq=False)
class Network:
    """The parts that a net reaches before any net whose voltage is known."""

    graph: Graph
    parts: Sequence[Part]
    nets: Sequence[str]  # whose voltages are to be found
    border: Sequence[str]

    @classmethod
    def around(
        cls, graph: Graph, starts: Sequence[str], left_out: Collection[Part], forced: Collection[str]
    ) -> "Network":
        parts: dict[Part, None] = {}
        seen, waiting, nets, border = set(starts), list(dict.fromkeys(starts)), [], []
        while waiting:
            if (net := waiting.pop()) in graph.held or net in forced:
                border.append(net)
                continue
            nets.append(net)
            for part in graph.at(net):
                if part.letter != "c" and part not in left_out and part not in parts:
                    parts[part] = None
                    fresh = [x for x in dict.fromkeys((*part.nets, *part.sensed)) if x not in seen]
                    seen.update(fresh)
                    waiting += fresh
        return cls(graph, list(parts), nets, border)

    @property
    def sources(self) -> list[Part]:
        held = [part for net in self.border for part, _ in self.graph.held.get(net, ())]
        return list(dict.fromkeys([*held, *(x for x in self.parts if x.letter in "vi" and not x.lines)]))

    def volts(self, net: str, values: Values, amperes: Mapping[str, float] | None = None) -> float:
        """`amperes` are put into some nets."""
        known = {
            x: values[x] if x in values else sum(sign * values[part] for part, sign in self.graph.held[x])
            for x in self.border
        }
        if net in known:
            return float(known[net])
        into = {x: value for x, value in (amperes or {}).items() if x not in known}
        if any(part.lines for part in self.parts):
            return self._by_ngspice(net, known, values, into)
        return self._linear(net, known, values, into)

    def _linear(
        self, net: str, known: Mapping[str, float], values: Values, into: Mapping[str, float]
    ) -> float:
        branches = [part for part in self.parts if part.letter in "ve"]
        unknowns: list[str | Part] = [*self.nets, *branches]
        rows = {x: n for n, x in enumerate(unknowns)}
        terms, right = [(rows[x], rows[x], _LEAK) for x in self.nets], np.zeros(len(rows))

        def stamp(row: str | Part, column: str | Part, value: float) -> None:
            if row in rows and column in rows:
                terms.append((rows[row], rows[column], value))
            elif row in rows:
                right[rows[row]] -= value * known[str(column)]

        for x, value in into.items():
            right[rows[x]] += value
        for part in self.parts:
            for (a, b), sign in ((part.nets, 1), (part.nets[::-1], -1)):
                if part.letter in "rl":
                    stamp(a, a, siemens := 1 / max(part.ohms or 0.0, _WIRE))
                    stamp(a, b, -siemens)
                elif part.letter == "i" and a in rows:
                    right[rows[a]] -= sign * values[part]
                elif part.letter in "ve":
                    stamp(a, part, sign)
                    stamp(part, a, sign)
            if part.letter in "ve":
                stamp(part, part, -_LEAK)
                right[rows[part]] += values[part] if part.letter == "v" else 0.0
                for x, sign in zip(part.sensed, (-1, 1), strict=False):
                    stamp(part, x, sign * part.value)
        row, column, entries = zip(*terms, strict=True)
        matrix = coo_array((entries, (row, column)), shape=(len(rows),) * 2).tocsc()
        return float(np.atleast_1d(spsolve(matrix, right))[rows[net]])

    def _by_ngspice(
        self, net: str, known: Mapping[str, float], values: Values, into: Mapping[str, float]
    ) -> float:
        c = Circuit()
        for part in self.parts:
            (replace(part, value=values[part]) if part in values else part).place(c)
        for x, volts in known.items():
            if x != GROUND:
                c.voltage(f"level_{x}", x, GROUND, volts)
        for x in self.nets:
            c.resistor(f"leak_{x}", x, GROUND, 1 / _LOAD)
        for x, amperes in into.items():
            c.current(f"test_{x}", GROUND, x, amperes)
        try:
            return operating_point(c, net)
        except CharacterisationError:
            part = next(part for part in self.parts if part.lines)
            problem = f'the level of "{net}" cannot be worked out with {part.reference}'
            raise wrong(part, f"{problem}; drive that net from a source or a divider") from None
