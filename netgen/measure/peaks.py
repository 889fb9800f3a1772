"""The highest voltage and current that a run shows on each component."""

from dataclasses import dataclass

from netgen.circuit.components import Circuit
from netgen.circuit.inventory import inventory
from netgen.core.waveforms import Trace, Window
from netgen.measure.parts import Parts


@dataclass(frozen=True)
class Peak:
    volts: float
    amperes: float


def peaks(built: Circuit, parts: Parts, window: Window) -> dict[str, Peak]:
    """By the component's name. `built` is the circuit without faults."""
    found = {}
    for item in (item for item in inventory(built) if item.kind not in ("chip", "load")):
        waves = parts.of(item)
        traces = (Trace(parts.waves.time, abs(x)) for x in (waves.volts, waves.amperes))
        found[item.name] = Peak(*(trace.between(window.start, window.end).max() for trace in traces))
    return found
