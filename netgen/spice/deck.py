"""A circuit as one self-contained ngspice deck."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from netgen.circuit.components import Circuit, Component
from netgen.circuit.meters import with_meters
from netgen.spice.library import library, pruned_library
from netgen.spice.rendering import render

Engine = Literal["auto", "xspice", "compiled"]


@dataclass(frozen=True)
class Device:
    """A chip on the compiled engine."""

    name: str
    subcircuit: str = field(repr=False)  # it takes the place of the library's
    binary: bytes = field(repr=False)
    terminals: int


@dataclass(frozen=True)
class Transient:
    stop: float
    max_step: float = 200e-6  # in effect free: the models place their own edges
    options: Mapping[str, float | str] = field(default_factory=dict)
    uic: bool = False
    temperature: float = 25.0


@dataclass(frozen=True)
class Measure:
    """A `.meas` line, for those who run the deck by hand."""

    name: str
    function: str  # AVG, PP, MAX or MIN
    signal: str  # a net or a probe
    start: float
    end: float


@dataclass(frozen=True)
class Deck:
    title: str
    circuit: Circuit
    transient: Transient
    saved: Sequence[str]  # nets and probes
    measures: Sequence[Measure] = ()
    notes: Sequence[str] = ()
    prune: bool = False  # whether a run may leave out what the circuit cannot use of its chip
    devices: Sequence[Device] = ()  # in the place of the libraries; `engines` sets them for a run

    def vector(self, signal: str) -> str:
        return self.circuit.probes.get(signal, f"v({signal})")

    @property
    def text(self) -> str:
        """With each chip's whole library, so that a designer may rewire any pin."""
        return self.with_libraries(
            [library(chip) for chip in dict.fromkeys(c.value.chip for c in self.chips)]
        )

    @property
    def simulated(self) -> str:
        """What ledspice gives ngspice itself."""
        if self.devices:
            return self.with_libraries([device.subcircuit for device in self.devices])
        if not self.prune or len(self.chips) != 1:
            return self.text
        return self.with_libraries([pruned_library(self.circuit, self.chips[0])])

    @property
    def chips(self) -> list[Component]:
        return [c for c in self.circuit.components if c.kind == "chip"]

    @property
    def engine(self) -> str:
        return "compiled" if self.devices else "xspice"

    def with_libraries(self, libraries: list[str]) -> str:
        return render("deck.j2", deck=self, netlist=with_meters(self.circuit), libraries=libraries)
