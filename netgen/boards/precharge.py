"""Sources that keep a board's capacitors at their working voltages until its converters run."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.circuit.components import GROUND, Circuit, Pwl, Waveform

_CYCLES = 3  # the time constant with which a capacitor is brought to its level


@dataclass(frozen=True)
class Precharge:
    plus: str
    farads: float
    volts: Waveform
    minus: str = GROUND


def add_precharges(c: Circuit, precharges: Sequence[Precharge], *, period: float, release: float) -> None:
    """Initial conditions would not do: a chip empties its compensation network as it starts."""
    nets = {*c.nets, GROUND}  # a designer's own network may lack the net inside ours
    if precharges := [x for x in precharges if {x.plus, x.minus} <= nets]:
        c.comment("A quick start: these let go before anything is measured")
        c.voltage("holding", "holding", GROUND, Pwl.steps(1, (release, 0), edge=1e-6))
    for n, precharge in enumerate(precharges, 1):
        ohms = min(_CYCLES * period / precharge.farads, 100)
        c.voltage(f"hold{n}", f"hold{n}", precharge.minus, precharge.volts)
        c.switch(f"hold{n}", f"hold{n}", precharge.plus, "holding", threshold=0.5, ohms=ohms)
