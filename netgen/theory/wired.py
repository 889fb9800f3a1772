"""A converter's circuit, as a control law takes it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

from netgen.circuit.components import Circuit, Component
from netgen.circuit.devices import Device
from netgen.spice.characterise import Line
from netgen.theory.equations import Phase, derive

RECTIFIER = "rectifier_drop"  # a signal of a circuit that is `own`: the voltage across the diode


@dataclass(frozen=True)
class Wired:
    circuit: Circuit
    number: int
    supply: float
    load: Mapping[str, Line]  # the devices that always conduct
    source_ohms: float = 0.0  # under the MOSFET
    gate_ohms: tuple[float, float] = (0.0, 0.0)  # outside the chip: turning on, and off
    own: bool = False  # it is cut out of a designer's circuit, so nothing is known of its shape
    coupled: float = 0.0  # farads from the drain to a pin, which the circuit leaves out

    @classmethod
    def plain(cls, circuit: Circuit, n: int, load: Mapping[str, Line], rgate: float) -> "Wired":
        """One of our own stages, fed by a source called `in`."""
        supply, sense = circuit.value("voltage", "in"), circuit.value("resistor", f"cs{n}")
        return cls(circuit, n, supply, load, sense, (rgate, rgate))

    @property
    def mosfet(self) -> Device:
        device: Device = self.circuit.value("mosfet", f"{self.number}")
        return device

    @property
    def diode(self) -> Device:
        device: Device = self.circuit.value("diode", f"{self.number}")
        return device

    def driven_through(self, ohms: Sequence[float]) -> tuple[float, ...]:
        """The gate's whole resistances, with the driver's."""
        return tuple(inner + outer for inner, outer in zip(ohms, self.gate_ohms, strict=True))

    def having(self, part: Component) -> "Wired":
        """With one more part, or with this one in place of its namesake."""
        parts = [part if (c.kind, c.name) == (part.kind, part.name) else c for c in self.circuit.components]
        return replace(self, circuit=Circuit(parts if part in parts else [*parts, part]))

    def phase(self, title: str, conducting: Mapping[str, Line], outputs: Collection[str]) -> Phase:
        wanted = [*outputs, RECTIFIER] if self.own else outputs
        return replace(derive(title, self.circuit, {**self.load, **conducting}, wanted), own=self.own)
