"""What each node and wire of a model can ever do, with some of its pins tied.

Everything starts at rest: nodes at zero, and latches, counters and timers low. Each element then widens what it
drives, round after round, until nothing changes. So whatever is still at rest cannot be moved by any waveform on
the other pins. Leaks, such as an open switch's, count as no current.
"""

from collections.abc import Iterable
from typing import NamedTuple

from behavioral.model import Element, Model
from behavioral.signals import HIGH, Analog, Wire
from behavioral.spans import ANY, ZERO, Span, span

BRANCHES = ("resistor", "capacitor", "current", "switch", "diode")
"""The kinds of element that pass a current between their nodes `a` and `b`."""

_MARGIN = 1e-3  # a comparator whose input comes this close to zero is left to the simulator


class States(NamedTuple):
    """Whether a wire can be low, and whether it can be high."""

    low: bool
    high: bool


_UNSEEN, _LOW, _HIGH, _BOTH = (
    States(False, False),
    States(True, False),
    States(False, True),
    States(True, True),
)


class Reach:
    def __init__(self, model: Model) -> None:
        self._model, ties = model, model.ties
        self.grounded = {model.ground.name, *ties.grounded}
        self._held = dict.fromkeys(self.grounded, ZERO) | {port: Span(*x) for port, x in ties.driven.items()}
        self._nodes = {port.name: ANY for port in model.ports if port.name not in ties.open} | self._held
        self._wires = {HIGH.name: _HIGH}
        self._settle()
        # A loop of gates and delays alone has nothing that starts it low.
        if unseen := [name for name, states in self._wires.items() if states == _UNSEEN]:
            self._wires |= dict.fromkeys(unseen, _BOTH)
            self._settle()

    def span(self, value: Analog) -> Span:
        return span(value, self._nodes, self._model.parameters)

    def at_rest(self, node: str) -> bool:
        return self._nodes.get(node, ZERO) == ZERO

    def fixed(self, wire: Wire) -> bool | None:
        """The only state that it can have, or None."""
        states = self._states(wire)
        return None if states == _BOTH else states.high

    def closed(self, switch: Element) -> States:
        level = self._nodes.get(switch.fields["control"].name, ZERO)
        low, high = level.low == 0, level.high == 1
        return States(high, low) if switch.fields["inverted"] else States(low, high)

    def carries(self, branch: Element) -> bool:
        """Whether a current can flow in it."""
        fields = branch.fields
        if branch.kind == "current":
            return self.span(fields["value"]) != ZERO
        across = self.span(fields["a"].against(fields["b"]))
        if branch.kind == "diode":
            return across.high > 0
        return across != ZERO and (branch.kind != "switch" or self.closed(branch).high)

    def _settle(self) -> None:
        while True:
            before = dict(self._nodes), dict(self._wires)
            for element in self._model.elements:
                self._widen(element)
            if before == (self._nodes, self._wires):
                return

    def _widen(self, element: Element) -> None:
        kind, name, fields = element.kind, element.name, element.fields
        if kind in BRANCHES:
            ends = (fields["a"].name, fields["b"].name)
            if (
                free := [n for n in ends if n not in self._held and self._nodes.get(n) != ANY]
            ) and self.carries(element):
                self._nodes |= dict.fromkeys(free, ANY)
        elif kind in ("signal", "formula"):
            self._include(name, self.span(fields["value"]))
        elif kind == "level":
            if (states := self._states(fields["input"])) != _UNSEEN:
                self._include(name, Span(float(not states.low), float(states.high)))
        elif kind not in ("comment", "time_point"):
            new, old = (
                _LOW if name in self._model.ties.low else self._output(element),
                self._states(Wire(name)),
            )
            self._wires[name] = States(old.low or new.low, old.high or new.high)

    def _include(self, node: str, values: Span) -> None:
        self._nodes[node] = values.joined(self._nodes.get(node, values))

    def _states(self, wire: Wire) -> States:
        states = self._wires.get(wire.name, _UNSEEN)
        return States(states.high, states.low) if wire.inverted else states

    def _output(self, element: Element) -> States:
        fields = element.fields
        of = {role: self._states(wire) for role, wire in fields.items() if isinstance(wire, Wire)}
        match element.kind:
            case "gate":
                return _gate(fields["operator"], map(self._states, fields["inputs"]))
            case "delay":
                return of["input"]
            case "timer":
                return States(True, of["input"].high)
            case "latch":
                return States(True, of["set"].high and of["reset"].low)
            case "flip_flop":
                return States(True, of["data"].high and of["clock"].high and of["reset"].low)
            case "toggle":
                return States(True, of["clock"].high and of["reset"].low)
            case "counter":
                return States(
                    True, (of["clock"].high or self.span(fields["count"]).low < 1) and of["reset"].low
                )
            case "comparator" if fields["hysteresis"] is None:
                value = self.span(fields["value"])
                return States(value.low < _MARGIN, value.high > -_MARGIN)
            case "comparator":  # it is low at time zero
                return States(True, self.span(fields["value"] - fields["hysteresis"]).high > -_MARGIN)
        return _BOTH


def _gate(operator: str, inputs: Iterable[States]) -> States:
    lows, highs = zip(*inputs, strict=True)
    return States(any(lows), all(highs)) if operator == "and" else States(all(lows), any(highs))
