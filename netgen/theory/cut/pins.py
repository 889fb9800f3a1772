"""The network on a pin that sets the chip up, as one steady source behind one resistance."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component
from netgen.theory.cut import graph
from netgen.theory.cut.cutting import MOST_PARTS, linked
from netgen.theory.cut.parts import parts_of
from netgen.theory.cut.solvable import solvable
from netgen.theory.equations import derive

_FLOATING = 1e8  # ohms; behind more, the chip's own pull sets the level
_TEST = 1e-6  # amperes
_LINEAR = ("resistor", "inductor", "voltage", "current", "ammeter", "controlled")


class PinNetworks:
    """`inside` is what the chip has at its pins."""

    def __init__(self, circuit: Circuit, inside: Sequence[Component]) -> None:
        self._circuit, self._nets = circuit, circuit.pin_nets
        own = [replace(x, nodes=tuple(self._nets.get(pin, GROUND) for pin in x.nodes)) for x in inside]
        parts = [*linked(parts_of(circuit)), *(x for x in own if x.kind in _LINEAR)]
        self._parts = [replace(x, kind="ammeter") if x.kind == "wire" else x for x in parts]
        self._held = graph.held(self._parts)

    def on(self, pin: str) -> list[Component]:
        """The parts that can move a pin. A source that is right on it hides the others."""
        net = self._nets.get(pin, GROUND)
        if net == GROUND:
            return []
        direct = [x for x in self._circuit.components if x.kind == "voltage" and x.nodes == (net, GROUND)]
        return direct or graph.reached(self._parts, [net], self._held)

    def source(self, pin: str) -> tuple[float, float]:
        """Its volts and ohms. Raises ValueError unless the network is linear and steady, and holds the pin."""
        net = self._nets.get(pin, GROUND)
        if net in self._held:
            return self._held[net], 0.0
        direct = [x for x in self._parts if x.kind != "capacitor"]
        parts = graph.reached(direct, [net], self._held)
        if len(parts) > MOST_PARTS or any(x.kind not in _LINEAR for x in parts):
            raise ValueError("it is not linear and steady")
        read = {n for x in parts if x.kind == "controlled" for r in x.value.readings for n in r.of}
        used = (read | {n for x in parts for n in x.nodes}) - graph.held(parts).keys()
        parts += [Component("voltage", f"_{n}", (n, GROUND), x) for n, x in self._held.items() if n in used]
        idle, driven = (_steady_volts(parts, net, amperes) for amperes in (0.0, _TEST))
        if not 0 <= (ohms := round((driven - idle) / _TEST, 6)) < _FLOATING:
            raise ValueError("nothing holds it")
        return round(idle, 9), ohms


def _steady_volts(parts: Sequence[Component], net: str, amperes: float) -> float:
    tested = solvable([*parts, Component("current", "_test", (GROUND, net), amperes)])
    phase = derive("Steady", Circuit(tested), {}, [net])
    state = np.linalg.solve(phase.dynamics[:-1, :-1], -phase.dynamics[:-1, -1])
    return float(phase.readout[0] @ np.append(state, 1))
