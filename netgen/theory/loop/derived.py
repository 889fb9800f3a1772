"""The loop gain that theory expects. It never simulates the board.

loop = board.stages[0].loop()
print(loop.margins.phase_margin, loop.with_network(rz=4.7e3, cz=22e-9).margins.phase_margin)
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from netgen.core.waveforms import Array
from netgen.theory.loop.control import Complex, Control
from netgen.theory.loop.margins import Margins, read_margins
from netgen.theory.loop.orbit import Orbit
from netgen.theory.loop.sampled import Sampled

_FAINT = 1e-6  # of the loop's gain: too little for COMP's ripple to move the turn-off
_SHARES = np.concatenate([np.geomspace(1e-5, 1e-3, 24, endpoint=False), np.geomspace(1e-3, 0.499, 160)])


@dataclass(frozen=True)
class Loop:
    """One converter's loop, opened at the amplifier's input. Its gain is positive at low frequencies."""

    orbit: Orbit
    control: Control

    @cached_property
    def sampled(self) -> Sampled:
        return Sampled(self.orbit, self.control)

    @property
    def hertz(self) -> Array:
        """Frequencies up to half the switching frequency, close enough together for a plot."""
        return _SHARES / self.orbit.period

    def response(self, hertz: ArrayLike) -> Complex:
        """The loop gain, as a network analyser would find it."""
        returned, _ = self.sampled.closed(np.asarray(hertz, float).ravel())
        return np.asarray(-returned / (1 + returned)).reshape(np.shape(hertz))

    def network(self, hertz: ArrayLike) -> Complex:
        """The impedance on COMP, in ohms; where the network is inside the chip, the gain from output to COMP."""
        return self.control.amplifier.network(np.asarray(hertz, float))

    def plant(self, hertz: ArrayLike) -> Complex:
        """The loop without its `network`.

        Their product lacks only what the ripple on COMP does, which `response` and `with_network` include.
        """
        faint = replace(self, control=replace(self.control, gain=self.control.gain * _FAINT))
        return np.asarray(faint.response(hertz) / (_FAINT * self.network(hertz)))

    def with_network(self, **values: Any) -> Self:
        """The same stage with another `rz`, `cz` or `cc` on COMP."""
        return replace(
            self, control=replace(self.control, amplifier=replace(self.control.amplifier, **values))
        )

    @cached_property
    def margins(self) -> Margins:
        """Stability is judged from the closed loop's modes, so it covers subharmonic oscillation too."""
        return read_margins(self.hertz, self.response(self.hertz), stable=abs(self.slowest_mode) < 1)

    @cached_property
    def slowest_mode(self) -> complex:
        """The factor by which the most lasting disturbance is multiplied in each cycle."""
        return complex(max(self.sampled.multipliers(), key=abs))

    @property
    def rhp_zero(self) -> float | None:
        """The lowest right-half-plane zero, in hertz. A buck has none, nor has discontinuous conduction."""
        if not self.orbit.continuous:
            return None
        hertz = [abs(s) / (2 * math.pi) for s in self.orbit.zeros(self.control.signal) if s.real > 0]
        return min((float(f) for f in hertz if f < 100 / self.orbit.period), default=None)

    @property
    def sampling_q(self) -> float | None:
        """Of the current loop's double pole at half the switching frequency: 1 / (π (m_c D' − 1/2)).

        It is infinite if the current loop oscillates, and None in discontinuous conduction.
        """
        if not self.orbit.continuous:
            return None
        rise, fall = self.orbit.slopes()
        damping = (rise + self.control.slope / self.control.sense) / (rise + fall) - 0.5
        return 1 / (math.pi * damping) if damping > 0 else math.inf
