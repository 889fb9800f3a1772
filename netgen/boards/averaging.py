"""Turns a board's circuit into its averaged form. Everything but the chip, the MOSFET and the diode stays."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from netgen.circuit.components import GROUND, Circuit, Component, PlacedChip
from netgen.spice.characterise import CharacterisationError, conduction, switching

AVERAGED_FAULTS = ("led_open", "led_short", "ds_short")
"""The others act within a switching period."""

# A board that is switched off still needs a working point to characterise its devices at.
_LEAST_AMPERES, _LEAST_VOLTS = 0.05, 5.0


def average_chip(c: Circuit) -> None:
    old = c.placed_chip
    chip = old.value.chip.average
    package = next(package for package in chip.packages if package.name == old.value.package.name)
    c.swap(old, replace(old, value=PlacedChip(chip, package, old.value.parameters)))


def set_parameters(c: Circuit, parameters: Mapping[str, float]) -> None:
    """Of the chip."""
    old = c.placed_chip
    c.swap(old, replace(old, value=replace(old.value, parameters={**old.value.parameters, **parameters})))


@dataclass(frozen=True)
class Switch:
    """The MOSFET and the diode of converter `n`, at about their working point."""

    circuit: Circuit
    n: int
    amperes: float
    gate_volts: float

    def edges(self, volts: float, gate_ohms: tuple[float, ...], delay: float) -> dict[str, float]:
        """What the edges add to a peak-current comparator's `delay`, and the charge that they lose."""
        c, amperes = self.circuit, max(self.amperes, _LEAST_AMPERES)
        try:
            found = switching(
                c.value("mosfet", f"{self.n}"),
                c.value("diode", f"{self.n}"),
                volts=max(volts, _LEAST_VOLTS),
                amperes=(0.7 * amperes, 1.3 * amperes),
                gate=max(self.gate_volts, _LEAST_VOLTS),
                gate_ohms=gate_ohms,
                source_ohms=c.value("resistor", f"cs{self.n}"),
            )
        except CharacterisationError:  # theory meets the same failure, and warns of it
            return {"T_LAG": delay, "Q_LOST": 0.0}
        return {"T_LAG": delay + min(found.turn_off, 1e-6), "Q_LOST": found.lost}

    def average(self, parameters: Mapping[str, float], nets: Mapping[str, str] | None = None) -> None:
        """Put the chip's averaged switch in their place. The chip must be averaged already."""
        c, n, amperes = self.circuit, self.n, max(self.amperes, _LEAST_AMPERES)
        mosfet, diode, inductor = (c.find(kind, f"{n}") for kind in ("mosfet", "diode", "inductor"))
        henries = [x.value for x in c.components if x.kind == "inductor" and x.name in (f"{n}", f"{n}b")]
        line = conduction(diode.value, amperes)
        channel = conduction(mosfet.value, amperes, max(self.gate_volts, _LEAST_VOLTS)).ohms
        values = {
            "L": 1 / sum(1 / x for x in henries),
            "R_ON": channel + c.value("resistor", f"cs{n}"),
            "V_DIODE": line.volts,
            "R_DIODE": line.ohms,
            **parameters,
        }
        drain, gate, source = mosfet.nodes
        if gate.endswith("_fet"):  # GATE now carries a signal each way, which a resistor would spoil
            c.swap(c.find("resistor", f"gate{n}"))
        pins = {"DRAIN": drain, "GATE": gate.removesuffix("_fet"), "SOURCE": source, "FAR": inductor.nodes[0]}
        pins |= {"ANODE": diode.nodes[0], "CATHODE": diode.nodes[1], "GND": GROUND, **(nets or {})}
        switch = c.placed_chip.value.chip.switch
        package, rounded = switch.packages[0], {name: float(f"{x:.5g}") for name, x in values.items()}
        nodes = tuple(pins[pin] for pin in package.pins)
        c.swap(mosfet, Component("averaged_switch", f"{n}", nodes, PlacedChip(switch, package, rounded)))
        c.swap(diode)
