"""The highest voltage and current that a run shows on each component."""

from dataclasses import dataclass

import numpy as np

from netgen.circuit.components import Circuit
from netgen.circuit.inventory import inventory
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.measure.power import across


@dataclass(frozen=True)
class Peak:
    volts: float
    amperes: float | None  # None where no net or meter shows it


def peaks(built: Circuit, wired: Circuit, waves: Waveforms, window: Window) -> dict[str, Peak]:
    """By the component's name. `built` is the circuit without the faults that `wired` has."""
    if window.end <= window.start:
        return {}

    def highest(trace: Trace) -> float:
        return float(np.abs(trace.between(window.start, window.end).values).max())

    # A fault that opens a resistor or a diode gives it a net of its own.
    nodes = {(c.kind, c.name): c.nodes for c in wired.components}
    found = {}
    for item in inventory(built):
        if item.kind == "chip":
            continue
        nets = nodes[item.kind, item.component.name] if item.kind in ("resistor", "diode") else item.nets
        volts, amperes = highest(across(waves, nets[0], nets[-1])), None
        if item.kind == "resistor":
            amperes = volts / item.component.value
        elif item.current:
            amperes = highest(waves[item.current])
        found[item.name] = Peak(volts, amperes)
    return found
