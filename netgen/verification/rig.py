"""A chip in a test socket.

    waves = rig.run(100e-6, vcc=Pwl.of((0, 0), (50e-6, 12)), toff=Ohms(52e3), mode=FLOATING)
    waves["gate"], waves["i_vcc"]

Each keyword says what a pin is connected to; the others keep the sheet's test conditions. A number or a
waveform is a voltage source, and `i_<pin>` is then the current into the pin. In a bench of one channel, a
name without its number (`gate`) means that channel's (`gate2`).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from behavioral.chip import Chip, Package, net_name
from netgen.circuit.components import GROUND, Circuit, Waveform
from netgen.core.waveforms import Waveforms
from netgen.spice import engines
from netgen.spice.deck import Deck, Engine, Transient
from netgen.spice.ngspice import simulate


@dataclass(frozen=True)
class Ohms:
    """A resistor from the pin to the net `to`."""

    value: float
    to: str = GROUND


@dataclass(frozen=True)
class Farads:
    """A capacitor from the pin to ground."""

    value: float


@dataclass(frozen=True)
class Load:
    """A current drawn out of the pin."""

    amperes: Waveform


Connection: TypeAlias = "Waveform | Ohms | Farads | Load | tuple[Connection, ...]"
FLOATING: Connection = ()


@dataclass
class Rig:
    """Serves one bench. What is added to `board` is part of every later run."""

    chip: Chip
    package: Package
    conditions: Mapping[str, Connection]
    parameters: dict[str, float] = field(default_factory=dict)  # overrides on the instance line
    channel: int | None = None
    board: Circuit = field(default_factory=Circuit)
    options: dict[str, float | str] = field(default_factory=dict)
    temperature: float = 25.0
    max_step: float = Transient.max_step
    engine: Engine = "xspice"
    warnings: list[str] = field(default_factory=list)
    engines: set[str] = field(default_factory=set)  # those that ran

    def net(self, pin: str) -> str:
        """The net of a pin, whose name may lack the channel's number."""
        nets = [net_name(name) for name in self.package.pins]
        for net in (pin, f"{pin}{self.channel}"):
            if net in nets:
                return net
        raise ValueError(f"{self.package.subcircuit} has no pin {pin}")

    def run(self, stop: float, **connections: Connection) -> Waveforms:
        """Simulate. A pin that `board` connects to loses its test condition."""
        circuit = Circuit(list(self.board.components), dict(self.board.probes))
        pins = {net: what for net, what in self.conditions.items() if net not in self.board.nets}
        for net, what in (pins | {self.net(pin): what for pin, what in connections.items()}).items():
            _connect(circuit, f"at_{net}", net, what)
        circuit.chip(self.chip, self.package, parameters=self.parameters)
        saved = [*circuit.nets, *circuit.probes]
        transient = Transient(stop, self.max_step, self.options, temperature=self.temperature)
        result = engines.run(
            self.engine, Deck(f"{self.chip.name} bench", circuit, transient, saved), simulate
        )
        self.engines.add(result.engine)
        self.warnings += result.warnings
        signals = {name: result.waves[name].values for name in saved}
        short = {name.removesuffix(str(self.channel)): values for name, values in signals.items()}
        return Waveforms(result.waves.time, short | signals)


def _connect(circuit: Circuit, name: str, net: str, what: Connection) -> None:
    match what:
        case tuple():
            for n, part in enumerate(what):
                _connect(circuit, f"{name}_{n}", net, part)
        case Ohms(ohms, to):
            circuit.resistor(name, net, to, ohms)
        case Farads(farads):
            circuit.capacitor(name, net, GROUND, farads)
        case Load(amperes):
            circuit.current(name, net, GROUND, amperes)
        case _:
            circuit.voltage(name, f"{net}_source", GROUND, what)
            circuit.ammeter(f"i_{net}", f"{net}_source", net)
