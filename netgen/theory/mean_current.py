"""When a chip that regulates the mean of CS ends a pulse, whatever shape a filter or a snubber gives CS."""

from dataclasses import dataclass, replace

import numpy as np

from behavioral.blocks.mean_current import GATE_LAG, OPENING
from netgen.core.waveforms import Trace
from netgen.spice.characterise import Edges
from netgen.theory.prediction import Tolerance

MEANS = Tolerance(
    0.02,
    "the sheet's accuracy for the mean CS voltage, and the charge of each edge that a filter carries over",
)
LAW = (
    "After blanking, the pin is averaged, and read early by a lead that makes up for the part left out",
    r"\mathrm{mean}\left(v_{cs} - t_{lead}\,\frac{dv_{cs}}{dt}\right) = A_V V_{adim}",
)


@dataclass(frozen=True)
class Averaging:
    blanking: float
    allowed: float  # the driver's delay, as the chip allows for it
    tau: float  # of its integrator
    peak_limit: float  # the highest threshold, in references
    delays: tuple[float, float] = (0.0, 0.0)  # of the switch, turning on and off

    def behind(self, edges: Edges) -> "Averaging":
        return replace(self, delays=(edges.turn_on + GATE_LAG, edges.turn_off + GATE_LAG))

    def excess(self, pin: Trace, on_time: float, reference: float) -> float:
        """In volts; the pulse ends where this is zero. `pin` begins as the switch closes."""
        opens = self.blanking - OPENING / 2
        start = min(max(opens - self.delays[0], 0.0), on_time / 2)
        end = max(on_time - self.delays[1], 1.1 * start + 1e-9)
        seen = pin.between(start, end)
        mean = seen.mean() - (opens / 2 - self.allowed) * (pin.at(end) - pin.at(start)) / (end - start)
        # The threshold is at its limit until CS passes the reference, and sinks from there.
        sunk = Trace(seen.time, np.maximum(seen.values - reference, 0)).mean() * (end - start) / self.tau
        return max(mean, (pin.at(end) + sunk) / self.peak_limit) - reference
