"""The builder of a macromodel, and its primitives.

    with m.function("Channel 1", prefix="ch1"):
        on = m.latch("on", set=ready, reset=tripped)
        m.current("load", m.pin("VCC"), m.ground, 1e-3 * m.level("on_level", on))

Each primitive becomes one `Element` of the `Model`.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from behavioral.model import EDGE, Element, Model, Port, comment, first_port
from behavioral.ratings import Parameter
from behavioral.signals import (
    HIGH,
    LOW,
    Analog,
    Combination,
    Level,
    Logic,
    Node,
    Value,
    Wire,
    analog,
)

_RESERVED = ("gnd", "value", "table", "poly", "time", "temper")  # words that ngspice reads in a node's place


class Builder:
    """Collects the elements of one subcircuit. Its signals are referred to the pin `ground`."""

    def __init__(self, name: str, ports: Sequence[Port], ground: str, *, averaged: bool = False) -> None:
        self.name, self.averaged = name, averaged
        self.pins = {port.pin for port in ports if port.pin}
        self._ports = tuple(ports)
        self._elements: list[Element] = []
        self._prefix = ""
        self._names = {*(port.name for port in ports), HIGH.name}
        self._undriven: set[str] = set()
        self._gates: dict[Logic, Wire] = {}
        self.ground = Node(first_port(ports, ground), first_port(ports, ground))
        self.started = Wire(self._add("start", "started", averaged=averaged))
        """Low in the operating point and high just after it, so that no timer or loop runs at time zero."""
        self.steady = Wire(self._add("steady", "steady")) if averaged else LOW
        """High in `.op` and `.ac`, where an averaged model runs as if every wait were over; so is `started`."""

    def finish(self, parameters: Mapping[str, float]) -> Model:
        """The model, with these defaults for its parameters."""
        if self._undriven:
            raise ValueError(f"{self.name}: nothing drives {', '.join(sorted(self._undriven))}")
        return Model(self.name, self._ports, self.ground, parameters, self.averaged, tuple(self._elements))

    @contextmanager
    def function(self, title: str, prefix: str = "") -> Iterator[None]:
        """Start a commented part of the netlist, and prefix the names inside it."""
        self._elements.append(comment(title))
        outer = self._prefix
        self._prefix += f"{prefix}_" if prefix else ""
        yield
        self._prefix = outer

    # Analog primitives

    def pin(self, name: str) -> Node:
        return Node(first_port(self._ports, name), self.ground.name)

    def node(self, name: str) -> Node:
        """A bare internal node, for the caller to connect."""
        return Node(self._claim(name), self.ground.name)

    def resistor(self, name: str, a: Node, b: Node, ohms: Value) -> None:
        self._add("resistor", name, a=a, b=b, value=analog(ohms))

    def capacitor(self, name: str, a: Node, b: Node, farads: Value) -> None:
        self._add("capacitor", name, a=a, b=b, value=analog(farads))

    def current(self, name: str, source: Node, sink: Node, amperes: Value) -> None:
        """Take a current out of `source` and deliver it to `sink`.

        Sums are cheapest; `minimum`, `maximum`, `clamp` and products cost a few times more; anything else,
        such as `tanh` or division by a signal, costs ten times more.
        """
        self._add("current", name, a=source, b=sink, value=analog(amperes))

    def switch(self, name: str, a: Node, b: Node, closed: Logic, ohms: Value) -> None:
        """An abrupt switch, for discharging capacitors. In a power path, use a current times a `level`."""
        wire = self._wire(f"{name}_on", closed)
        control = self.level(name, Wire(wire.name))
        self._add("switch", name, a=a, b=b, control=control, inverted=wire.inverted, ohms=analog(ohms))

    def diode(self, name: str, anode: Node, cathode: Node, ohms: Value) -> None:
        """Conducts through `ohms` whenever the anode is above the cathode."""
        self._add("diode", name, a=anode, b=cathode, ohms=analog(ohms))

    def signal(self, name: str, value: Value) -> Node:
        """Compute a value once, onto a node of its own with a resistance of 1 ohm."""
        return Node(self._add("signal", name, value=analog(value)), self.ground.name)

    def formula(self, name: str, value: Analog) -> Node:
        """A `signal` from one behavioural source: for long products and quotients, where cost matters little."""
        return Node(self._add("formula", name, value=value), self.ground.name)

    # Between analog and logic

    def positive(
        self, name: str, value: Analog, *, locate: bool = True, hysteresis: Analog | None = None
    ) -> Wire:
        """High while `value` is above zero; with `hysteresis`, from above that until below minus that.

        With `locate`, the simulator shortens its step to land within 0.05 of the crossing; without, the
        edge falls on the next time point that something else causes. It is cheaper on filtered values
        than on bare pins.
        """
        return Wire(self._add("comparator", name, value=value, locate=locate, hysteresis=hysteresis))

    def level(self, name: str, signal: Logic, *, rise: float = EDGE) -> Analog:
        """1 while the signal is high and 0 while it is low. Each edge costs the simulator time points.

        A signal is bridged once, however often it is asked for. `name` names it if it has no name yet,
        and the first call sets its `rise` time. Slower edges cost fewer points.
        """
        wire = self._wire(name, signal)
        level = Level(f"{wire.name}_level", self.ground.name)
        if level.name not in self._names:
            self._names.add(level.name)
            self._elements.append(Element("level", level.name, {"input": Wire(wire.name), "rise": rise}))
        return 1 - level if wire.inverted else level

    def output_level(self, name: str, signal: Logic) -> Analog:
        """A `level` that a pin shows, so that its edges must be sharp even after a long wait.

        ngspice 46 puts a time point only at the start of a level's edge, and the next a tenth of its last
        step later, which can be microseconds. This puts one at the edge's end too.
        """
        wire = self._wire(name, signal)
        self._add("time_point", f"{name}_edge", input=self.delayed(f"{name}_settled", wire, EDGE))
        return self.level(name, wire)

    def time_points(self, name: str, signal: Logic) -> None:
        """Make the simulator take a time point at each edge of a signal that drives nothing analog."""
        self._add("time_point", f"{name}_point", input=self._wire(name, signal))

    # Logic primitives

    def logic(self, name: str, signal: Logic) -> Wire:
        """Give a logic expression a name in the netlist."""
        return self._wire(name, signal)

    def settled(self, signal: Logic, value: Logic) -> Logic:
        """`signal`, or in an averaged model's `.op` and `.ac`, the `value` that it would come to."""
        return (signal & ~self.steady) | (value & self.steady) if self.averaged else signal

    def forward(self, name: str) -> Wire:
        """A signal that is used before `drive` defines it, as in a feedback loop."""
        wire = Wire(self._claim(name))
        self._undriven.add(wire.name)
        return wire

    def drive(self, wire: Wire, signal: Logic) -> None:
        self._undriven.remove(wire.name)
        self._gate(wire.name, signal)

    def latch(self, name: str, *, set: Logic, reset: Logic) -> Wire:
        """A set-reset latch. Reset wins, and it starts low."""
        inputs = {"set": self._wire(f"{name}_set", set), "reset": self._wire(f"{name}_reset", reset)}
        return Wire(self._add("latch", name, **inputs))

    def flip_flop(self, name: str, *, data: Logic = HIGH, clock: Logic, reset: Logic = LOW) -> Wire:
        """Takes `data` at each rising edge of `clock`. It ignores an edge as `reset` ends."""
        inputs = {"data": data, "clock": clock, "reset": reset}
        return Wire(self._add("flip_flop", name, **self._wires(name, inputs)))

    def toggle(self, name: str, *, clock: Logic, reset: Logic = LOW) -> Wire:
        """Changes state at each rising edge of `clock`."""
        return Wire(self._add("toggle", name, **self._wires(name, {"clock": clock, "reset": reset})))

    def delayed(self, name: str, signal: Logic, time: Value) -> Wire:
        """The signal, with every edge later by `time`."""
        return Wire(self._add("delay", name, input=self._wire(f"{name}_in", signal), time=analog(time)))

    def held(self, name: str, signal: Logic, time: Value, *, breaks: int) -> Wire:
        """High once the signal has been high for `time` without a break; low as soon as it falls.

        `breaks` is the most times that the signal can fall within `time`; the timer's size follows it. It
        may be 0 if the signal always stays low for longer than `time`.
        """
        fields = {
            "input": self._wire(f"{name}_in", signal),
            "time": analog(time),
            "bits": breaks.bit_length(),
        }
        return Wire(self._add("timer", name, **fields))

    def counted(self, name: str, *, clock: Logic, count: Parameter | int, reset: Logic) -> Wire:
        """High from the `count`th rising edge of `clock` until `reset`.

        A parameter may be raised to four times its typical value, or to 63; beyond that the count saturates.
        """
        most = count if isinstance(count, int) else max(4 * int(count.typ), 63)
        inputs = self._wires(name, {"clock": clock, "reset": reset})
        return Wire(self._add("counter", name, count=analog(count), bits=most.bit_length(), **inputs))

    def _claim(self, name: str) -> str:
        name = self._prefix + name
        # With "hertz" anywhere in a formula, .ac solves the operating point again at each frequency, and wrongly.
        if name in self._names or name in _RESERVED or "hertz" in name:
            raise ValueError(f"{self.name}: the name {name} is taken")
        self._names.add(name)
        return name

    def _add(self, kind: str, name: str, **fields: Any) -> str:
        self._elements.append(Element(kind, self._claim(name), fields))
        return self._elements[-1].name

    def _wires(self, name: str, inputs: dict[str, Logic]) -> dict[str, Wire]:
        return {role: self._wire(f"{name}_{role}", signal) for role, signal in inputs.items()}

    def _wire(self, name: str, signal: Logic) -> Wire:
        if isinstance(signal, Wire):
            return signal
        if signal not in self._gates:
            self._gate(self._claim(name), signal)
        return self._gates[signal]

    def _gate(self, name: str, signal: Logic) -> None:
        if not isinstance(signal, Logic):
            raise TypeError(f"{name}: {signal!r} is not a logic signal")
        gate = signal if isinstance(signal, Combination) else Combination("and", (signal, HIGH))
        short = name.removeprefix(self._prefix)
        inputs = [self._wire(f"{short}_{n}", operand) for n, operand in enumerate(gate.operands, 1)]
        self._elements.append(Element("gate", name, {"operator": gate.operator, "inputs": inputs}))
        self._gates[signal] = Wire(name)
