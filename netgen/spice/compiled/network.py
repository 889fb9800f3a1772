"""The analog side of a `Model`, divided between the device and ngspice.

Most inner nodes follow from the pins, one after another. Those are *hidden*: the device works them out itself, so
they cost ngspice neither an equation nor a time point. The others are *terminals* of the device, as the ports are.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

from behavioral.model import Element, Model
from behavioral.signals import Analog, Level, Node, Number, Operation, maximum

_OPEN = 1e-12  # siemens, of an open switch and of a diode that blocks
_SIGNAL_OHMS = 1.0
_ZERO = Number(0)


@dataclass(frozen=True)
class Volts(Analog):
    """A node against the model's ground."""

    name: str


@dataclass(frozen=True)
class Step(Analog):
    """What the integration of a state gives for the step in hand: a field of the C type `Step`."""

    field: str
    state: int


@dataclass(frozen=True)
class Drive(Analog):
    """The current into a state's node, if that were at 0 V."""

    state: int


@dataclass(frozen=True)
class Branch:
    """It carries current from `a` to `b`: `value` itself, or `value` siemens times `volts`."""

    kind: str  # source, conductance or diode
    a: str
    b: str
    value: Analog
    volts: Analog = _ZERO

    @property
    def amperes(self) -> Analog:
        if self.kind == "diode":
            return self.value * maximum(self.volts, 0) + _OPEN * self.volts
        return self.value if self.kind == "source" else self.value * self.volts


@dataclass(frozen=True)
class State:
    """A hidden node with a capacitor: farads dv/dt = drive - siemens v."""

    name: str
    farads: Analog
    siemens: Analog  # it reads only levels and parameters
    drive: Analog


def leaves(value: Analog) -> Iterator[Analog]:
    if isinstance(value, Operation):
        for operand in value.operands:
            yield from leaves(operand)
    else:
        yield value


def _substituted(value: Analog, change: Callable[[Analog], Analog]) -> Analog:
    if isinstance(value, Operation):
        return Operation(value.operator, tuple(_substituted(x, change) for x in value.operands))
    return change(value)


def _total(values: Iterable[Analog]) -> Analog:
    return sum(values, Number(0))


class Network:
    def __init__(self, model: Model) -> None:
        self.model, self.ground = model, model.ground.name
        self._capacitors = [e for e in model.elements if e.kind == "capacitor"]
        self._charged = {e.fields[end].name for e in self._capacitors for end in "ab"}
        self._signals = {e.name for e in model.elements if e.kind in ("signal", "formula")}
        self._at: dict[str, list[Branch]] = defaultdict(list)
        for branch in (branch for element in model.elements for branch in self._branches(element)):
            for end in dict.fromkeys([branch.a, branch.b]):
                self._at[end].append(branch)
        self.terminals = [port.name for port in model.ports]
        for needs_solver in (self._coupled, self._in_a_loop, self._integrates_for_a_terminal):
            self.terminals += [name for name in self.hidden if needs_solver(name)]

    @property
    def hidden(self) -> list[str]:
        return [
            name for name in dict.fromkeys([*self._at, *sorted(self._charged)]) if name not in self.terminals
        ]

    @property
    def capacitors(self) -> list[Element]:
        """Those on terminals. They stay ngspice's own elements, so that it watches their truncation error."""
        return [e for e in self._capacitors if all(e.fields[end].name in self.terminals for end in "ab")]

    @cached_property
    def states(self) -> list[State]:
        return [
            State(
                name,
                _total(e.fields["value"] for e in self._capacitors if e.fields["a"].name == name),
                self._siemens(name),
                self._drive(name),
            )
            for name in self.hidden
            if name in self._charged
        ]

    @cached_property
    def currents(self) -> dict[str, Analog]:
        """Into the device, at each terminal but the ground, which carries the rest."""
        return {
            name: _total(b.amperes for b in self._at[name] if b.a == name)
            - _total(b.amperes for b in self._at[name] if b.b == name)
            for name in self.terminals
            if name != self.ground
        }

    @cached_property
    def outer_levels(self) -> set[str]:
        """The levels that reach a terminal's current with no state on the way. Only their edges need fine steps."""
        found = self._reached(self.currents.values(), through=set(self.hidden) - self._charged)
        return {leaf.name for leaf in found if isinstance(leaf, Level)}

    def voltage(self, name: str) -> Analog:
        """A hidden node's voltage: that of its Thevenin source, pulled back by each diode that conducts."""
        ohms: Analog
        if name in self._charged:
            n = [state.name for state in self.states].index(name)
            volts, ohms = Step("history", n) + Step("gain", n) * Drive(n), Step("ohms", n)
        else:
            ohms = 1 / self._siemens(name)
            volts = ohms * self._drive(name)
        for diode in (branch for branch in self._at[name] if branch.kind == "diode"):
            share, limit = ohms / (ohms + 1 / diode.value), self._far_end(diode, name)
            if diode.b == name:
                volts += share * maximum(limit - volts, 0)
            else:
                volts -= share * maximum(volts - limit, 0)
        return volts

    def grounded(self, value: Analog) -> Analog:
        """With each `Node` as a difference of `Volts`."""
        return _substituted(value, lambda x: self._between(x.name, x.reference) if isinstance(x, Node) else x)

    def _between(self, a: str, b: str) -> Analog:
        first, second = (Number(0) if name == self.ground else Volts(name) for name in (a, b))
        return first if b == self.ground else Operation("-", (first, second))

    def _branches(self, element: Element) -> Iterator[Branch]:
        fields, name = element.fields, element.name
        if name in self._signals:
            yield Branch("source", self.ground, name, self.grounded(fields["value"]))
            yield Branch("conductance", name, self.ground, Number(1 / _SIGNAL_OHMS), Volts(name))
        elif element.kind in ("current", "resistor", "switch", "diode"):
            a, b = fields["a"].name, fields["b"].name
            volts = self._between(a, b)
            if element.kind == "current":
                yield Branch("source", a, b, self.grounded(fields["value"]))
            elif element.kind == "resistor":
                yield Branch("conductance", a, b, 1 / fields["value"], volts)
            elif element.kind == "switch":
                closed = 1 - fields["control"] if fields["inverted"] else fields["control"]
                yield Branch("conductance", a, b, closed / fields["ohms"] + _OPEN, volts)
            else:  # a signal is a source behind its resistance, so the diode need not load it
                sources = {a, b} & self._signals - self._charged
                a, b = (self.ground if end in sources else end for end in (a, b))
                yield Branch("diode", a, b, 1 / (fields["ohms"] + _SIGNAL_OHMS * len(sources)), volts)

    def _far_end(self, branch: Branch, name: str) -> Analog:
        """The voltage at the other end of a conductance or a diode."""
        ends = branch.volts.operands if isinstance(branch.volts, Operation) else (branch.volts, Number(0))
        return ends[1] if branch.a == name else ends[0]

    def _siemens(self, name: str) -> Analog:
        conductances = [b.value for b in self._at[name] if b.kind == "conductance"]
        return _total(conductances) if conductances else Number(_OPEN)

    def _drive(self, name: str) -> Analog:
        sources = (b.value if b.b == name else -b.value for b in self._at[name] if b.kind == "source")
        fed = (b.value * self._far_end(b, name) for b in self._at[name] if b.kind == "conductance")
        return _total([*sources, *fed])

    def _inputs(self, name: str) -> list[Analog]:
        limits = [self._far_end(b, name) for b in self._at[name] if b.kind == "diode"]
        return [self._drive(name), self._siemens(name), *limits]

    def _reached(self, values: Iterable[Analog], through: set[str]) -> set[Analog]:
        found, waiting = set[Analog](), list(values)
        while waiting:
            for leaf in leaves(waiting.pop()):
                if isinstance(leaf, Volts | Level) and leaf not in found:
                    found.add(leaf)
                    waiting += self._inputs(leaf.name) if leaf.name in through else []
        return found

    def _coupled(self, name: str) -> bool:
        """A capacitor on a signal is there for ngspice's truncation error, which only a terminal has."""
        own = [e.fields for e in self._capacitors if name in (e.fields["a"].name, e.fields["b"].name)]
        return any(name in self._signals or fields["b"].name != self.ground for fields in own)

    def _in_a_loop(self, name: str) -> bool:
        return Volts(name) in self._reached(self._inputs(name), through=set(self.hidden))

    def _integrates_for_a_terminal(self, name: str) -> bool:
        """The board may close a fast loop around such a node, which then needs the solver's choice of step."""
        leaks = any(b.kind == "conductance" and b.value.constant for b in self._at[name])
        if leaks or name not in self._charged:
            return False
        currents = [b.amperes for end in self.terminals if end != self.ground for b in self._at[end]]
        return Volts(name) in self._reached(currents, through=set(self.hidden))
