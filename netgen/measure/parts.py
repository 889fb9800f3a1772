"""The voltage across each fitted part of a board, the current through it, and the power that it takes."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component
from netgen.circuit.inventory import Item
from netgen.core.samples import Array, Samples, constant, halfway, joined, pointwise, steps
from netgen.core.waveforms import Waveforms

QUANTITIES = ("voltage", "peak", "current", "power")
_NO_PULSES = 1e-3  # volts on an averaged GATE
_NO_ESR = "the design gives it no ESR"
_AVERAGED = "an averaged run does not show it"


@dataclass(frozen=True)
class PartWaves:
    """Each has a value for every time point. Where a quantity is `hidden`, they give no more than a floor for it."""

    volts: Samples
    amperes: Samples
    losses: Sequence[tuple[Samples, Samples]] = ()  # its power is the sum of these products
    hidden: Mapping[str, str] = field(default_factory=dict)  # a quantity -> why the run does not show it


def signals(circuit: Circuit) -> list[str]:
    """What a run must save, once the circuit has its meters."""
    parts = [c for c in circuit.components if c.role in ("fitted", "parasitic") or c.meters]
    nets = [net for c in parts if c.kind != "chip" for net in c.nodes]
    chip = circuit.placed_chip
    nets += [net for pin, net in circuit.pin_nets.items() if chip.value.chip.pin(pin).kind != "unconnected"]
    currents = [name for c in parts for _, name in c.meters]
    currents += [f"il{c.name}" for c in parts if c.kind == "inductor"]
    return [*currents, *(net for net in nets if net != GROUND)]


def volts(waves: Waveforms, plus: str, minus: str) -> Samples:
    high, low = (constant(0.0, len(waves.time)) if x == GROUND else waves[x].samples for x in (plus, minus))
    return high if minus == GROUND else pointwise(np.subtract, high, low)


def chip_losses(circuit: Circuit, waves: Waveforms) -> list[tuple[Samples, Samples]]:
    """What enters at its supplies and sinks, and does not leave at a switch node. Gate drive stays in the chip."""
    chip = circuit.placed_chip
    ground = circuit.pin_nets[chip.value.chip.ground]
    nets = {name: chip.nodes[terminal] for terminal, name in chip.meters}
    return [(volts(waves, net, ground), waves[name].samples) for name, net in nets.items()]


@dataclass(frozen=True)
class Parts:
    """Reads the parts of a circuit that has its meters."""

    circuit: Circuit
    waves: Waveforms
    averaged_nodes: Collection[str] = ()  # the switch nodes, if the run is averaged
    ringing: bool = False  # the trapezoidal rule makes a capacitance's current alternate between time points

    def of(self, item: Item) -> PartWaves:
        """`item` is from the circuit without faults. A short across a part counts as its current."""
        own = [c for c in self.circuit.components if c.reference == item.name]
        fitted = [c for c in own if c.role == "fitted"]
        shorts = [self._metered(c, 0) for c in own if c.role == "fault"]
        if not fitted:
            return self._averaged_away(item, shorts)
        found = self._fitted(fitted, [c for c in own if c.role == "parasitic"])
        if self.averaged_nodes:
            found = self._averaged(item, found)
        return PartWaves(found.volts, sum(shorts, found.amperes), found.losses, found.hidden)

    def _fitted(self, fitted: Sequence[Component], parasitics: Sequence[Component]) -> PartWaves:
        """A string is several components if a fault shorts some of its LEDs."""
        first, far = fitted[0], fitted[-1].nodes[-1]
        series = next((c for c in parasitics if c.loss != "core"), None)
        across = volts(self.waves, first.nodes[0], series.nodes[1] if series else far)
        drops = [(volts(self.waves, *c.nodes), float(c.value)) for c in parasitics]
        losses = [(drop, drop / ohms) for drop, ohms in drops]
        if first.kind == "inductor":
            return PartWaves(across, self.waves[f"il{first.name}"].samples, losses)
        if first.kind == "capacitor" and series:
            amperes = self._steadied(volts(self.waves, *series.nodes) / series.value)
            return PartWaves(across, amperes, [(amperes * series.value, amperes)])
        if first.kind == "capacitor":
            slope = pointwise(_slope, steps(across), steps(self.waves.time))
            return PartWaves(across, joined(0.0, slope * first.value), (), {"power": _NO_ESR})
        if first.kind in ("transistor", "subcircuit"):
            levels = [volts(self.waves, net, GROUND) for net in first.nodes]
            currents = [self._steadied(self._metered(first, n)) for n in range(len(first.nodes))]
            losses = list(zip(levels, currents, strict=True))
            if first.kind == "transistor" or len(levels) == 2:
                return PartWaves(across, currents[0], losses)
            spread = pointwise(lambda *x: np.ptp(x, axis=0), *levels)
            return PartWaves(spread, pointwise(lambda *x: np.abs(x).max(axis=0), *currents), losses)
        amperes = (
            across / first.value if first.kind == "resistor" else self._steadied(self._metered(first, 0))
        )
        return PartWaves(across, amperes, [(across, amperes)])

    def _metered(self, part: Component, terminal: int) -> Samples:
        return self.waves[dict(part.meters)[terminal]].samples

    def _steadied(self, amperes: Samples) -> Samples:
        return halfway(halfway(joined(amperes[0], amperes, amperes[-1]))) if self.ringing else amperes

    def _switches(self) -> Iterator[tuple[Component, dict[str, str]]]:
        for c in self.circuit.components:
            if c.kind == "averaged_switch":
                yield c, dict(zip(c.value.package.pins, c.nodes, strict=True))

    def _switched(self, switch: Component, pin: str) -> Samples:
        return self._metered(switch, switch.value.package.pins.index(pin))

    def _averaged(self, item: Item, found: PartWaves) -> PartWaves:
        """A mean is a floor for a peak and for an rms value. Away from the switches it is the value itself."""
        everything = dict.fromkeys(QUANTITIES, _AVERAGED)
        for switch, nets in self._switches():
            if (item.kind, {*item.nets}) == (
                "resistor",
                {nets["SOURCE"], nets["GND"]},
            ):  # it is given each pulse's peak
                amperes = pointwise(
                    np.where, self._pulsing(nets), self._switched(switch, "DRAIN"), found.amperes
                )
                return PartWaves(
                    found.volts, amperes, [(amperes * item.component.value, amperes)], everything
                )
        pulsed = {nets[pin] for _, nets in self._switches() for pin in ("DRAIN", "ANODE", "GATE", "SOURCE")}
        if (pulsed | set(self.averaged_nodes)) & {item.nets[0], item.nets[-1]}:
            return PartWaves(found.volts, found.amperes, found.losses, everything)
        hidden = ("peak", "current", "power") if item.kind == "capacitor" else ("peak",)
        return PartWaves(found.volts, found.amperes, found.losses, dict.fromkeys(hidden, _AVERAGED))

    def _pulsing(self, nets: Mapping[str, str]) -> Samples:
        return pointwise(np.greater, self.waves[nets["GATE"]].samples, _NO_PULSES)

    def _averaged_away(self, item: Item, shorts: Sequence[Samples]) -> PartWaves:
        """While a MOSFET and its diode take turns, each blocks the sum of their mean voltages."""
        hidden = dict.fromkeys(QUANTITIES, _AVERAGED)
        for switch, nets in self._switches():
            is_mosfet = item.kind == "mosfet" and item.nets[0] == nets["DRAIN"]
            if not is_mosfet and (item.kind, item.nets) != ("diode", (nets["ANODE"], nets["CATHODE"])):
                continue
            drain = volts(self.waves, nets["DRAIN"], nets["GND"])
            reverse = volts(self.waves, nets["CATHODE"], nets["ANODE"])
            blocked = pointwise(
                np.where, self._pulsing(nets), drain + reverse, drain if is_mosfet else reverse
            )
            del hidden["voltage"]
            return PartWaves(
                blocked, sum(shorts, self._switched(switch, "DRAIN" if is_mosfet else "ANODE")), (), hidden
            )
        nothing = constant(0.0, len(self.waves.time))
        return PartWaves(nothing, nothing, (), hidden)


def _slope(rise: Array, time: Array) -> Array:
    return np.asarray(np.divide(rise, time, out=np.zeros(len(time)), where=time > 0))
