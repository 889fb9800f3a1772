"""The highest voltage and current that a run shows on each component."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from netgen.boards.board import Board
from netgen.circuit.inventory import healthy, inventory
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.measure.power import across, load_current


@dataclass(frozen=True)
class Peak:
    volts: float
    amperes: float | None  # None where no net or meter shows it


def peaks(board: Board[Any], waves: Waveforms, window: Window) -> dict[str, Peak]:
    """By the component's name. An averaged run has no peaks to give."""
    if board.design.simulation.averaged or window.end <= window.start:
        return {}

    def highest(trace: Trace) -> float:
        return float(np.abs(trace.between(window.start, window.end).values).max())

    # A fault that opens a resistor or a diode gives it a net of its own.
    wired = {(c.kind, c.name): c.nodes for c in board.circuit().components}
    found = {}
    for item in inventory(healthy(board)):
        if item.kind == "chip":
            continue
        nets = wired[item.kind, item.component.name] if item.kind in ("resistor", "diode") else item.nets
        volts, amperes = highest(across(waves, nets[0], nets[-1])), None
        if item.kind == "resistor":
            amperes = volts / item.component.value
        elif item.kind == "inductor":
            amperes = highest(waves[f"il{item.component.name}"])
        elif item.kind in ("led", "load"):
            amperes = highest(waves[load_current(item)])
        found[item.name] = Peak(volts, amperes)
    return found
