"""Sources that keep a board's capacitors at their working voltages until its converters run."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.circuit import GROUND, Circuit, Pwl, Waveform

_CYCLES = 3  # the time constant with which a capacitor is brought to its level


@dataclass(frozen=True)
class Hold:
    plus: str
    farads: float
    volts: Waveform
    minus: str = GROUND


def add_holds(c: Circuit, holds: Sequence[Hold], *, period: float, release: float) -> None:
    """Initial conditions would not do: a chip empties its compensation network as it starts."""
    if holds:
        c.comment("A quick start: these let go before anything is measured")
        c.voltage("holding", "holding", GROUND, Pwl.steps(1, (release, 0), edge=1e-6))
    for n, hold in enumerate(holds, 1):
        ohms = min(_CYCLES * period / hold.farads, 100)
        c.voltage(f"hold{n}", f"hold{n}", hold.minus, hold.volts)
        c.switch(f"hold{n}", f"hold{n}", hold.plus, "holding", threshold=0.5, ohms=ohms)
