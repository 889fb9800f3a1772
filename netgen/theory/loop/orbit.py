"""A stage's periodic steady state, as the small-signal equations need it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigvals, expm

from netgen.circuit.converter import Converter
from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.theory.equations import Phase
from netgen.theory.loop.control import Complex
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction

_SWAY = 0.05  # of the time for which current flows


@dataclass(frozen=True)
class Orbit:
    """A stage's periodic steady state. The switch carries the sum of the `inductors`' currents."""

    cycle: Sequence[tuple[Phase, float]]
    waves: Waveforms
    inductors: Sequence[str]
    output: str
    ringing: float  # how far their current swings back once it has run out

    @property
    def period(self) -> float:
        return sum(duration for _, duration in self.cycle)

    @property
    def on_time(self) -> float:
        return self.cycle[0][1]

    @property
    def continuous(self) -> bool:
        return len(self.cycle) == 2

    def row(self, phase: int, *names: str) -> Array:
        """What reads the sum of some outputs from the state, with a 1 appended."""
        equations = self.cycle[phase][0]
        return np.asarray(sum(equations.readout[equations.outputs.index(name)] for name in names))

    def state(self, time: float) -> Array:
        """At a time within the on-time, with a 1 appended."""
        whole = np.eye(len(self.cycle[0][0].dynamics))
        for phase, duration in self.cycle:
            whole = expm(phase.dynamics * duration) @ whole
        start = np.linalg.solve(np.eye(len(whole) - 1) - whole[:-1, :-1], whole[:-1, -1])
        return np.asarray(expm(self.cycle[0][0].dynamics * time) @ np.append(start, 1))

    def slopes(self) -> tuple[float, float]:
        """How fast the switch's current rises before turn-off, and the inductors' falls after it."""
        state, current = self.state(self.on_time), self.row(0, *self.inductors)
        rise, fall = (float(current @ phase.dynamics @ state) for phase, _ in self.cycle[:2])
        return rise, -fall

    def zeros(self, signal: str) -> Complex:
        """Of the averaged equations in continuous conduction, from the duty to a signal, in rad/s."""
        on, off = (np.vstack([self.cycle[n][0].dynamics[:-1], self.row(n, signal)]) for n in (0, 1))
        duty = self.on_time / self.period
        mean = duty * on + (1 - duty) * off
        state = np.append(np.linalg.solve(mean[:-1, :-1], -mean[:-1, -1]), 1)
        system = np.column_stack([mean[:, :-1], (on - off) @ state])
        found = eigvals(system, np.diag([*np.ones(len(state) - 1), 0]))
        return np.asarray(found[np.isfinite(found)])

    @property
    def idle(self) -> float:
        return 0.0 if self.continuous else self.cycle[2][1]

    @property
    def sway(self) -> float:
        """The RMS range of idle times that the loop gain is averaged over, in discontinuous conduction.

        The gain depends on the phase at which turn-on meets the ringing, which nobody can predict or rely on. So
        the idle time is swept over a ring or more, in the equations and by the injected tones alike.
        """
        return _SWAY * (self.period - self.idle)

    @property
    def near_boundary(self) -> bool:
        """Discontinuous, but the sway reaches into continuous conduction."""
        return 0 < self.idle < self.sway

    def current(self) -> Trace:
        """Of all the inductors together."""
        return Trace(self.waves.time, np.sum([self.waves[name].values for name in self.inductors], axis=0))

    def carried(self) -> float:
        """The share of a disturbance in the inductors' current that outlasts the idle time.

        It follows from how the current at turn-on changes with the idle time, across the sway: one in continuous
        conduction, about a half on the boundary, and nothing far beyond it.
        """
        rise, fall = self.slopes()
        reach = 4 * self.sway + self.ringing / rise
        time = self.idle + np.linspace(-reach, reach, 1601)
        current = np.where(time < 0, -fall * time, -self.ringing * np.sin(fall * time / self.ringing))
        # A pulse that starts from a negative current is longer, so less time is left than `idle` says.
        nominal = np.maximum.accumulate(time - current / rise)
        spread = np.linspace(-3.5, 3.5, 701)
        met, weights = np.interp(self.idle + spread * self.sway, nominal, current), np.exp(-(spread**2) / 2)
        slope = (weights * spread) @ met / ((weights * spread) @ spread * self.sway)
        return float(-slope / (fall * (1 + slope / rise)))


def orbit_of(prediction: Prediction, converter: Converter) -> Orbit | None:
    """None if the equations do not hold for the stage."""
    if (waves := prediction.waves) is None:
        return None
    # The expected ripple includes the idle ringing, which the waveforms leave out.
    ringing = sum(
        prediction.expected[f"{name}.ripple"].value - waves[name].swing() for name in converter.inductors
    )
    if prediction.abrupt:  # the loop takes each edge as an instant
        return Orbit(
            prediction.abrupt, steady_state(prediction.abrupt), converter.inductors, converter.output, ringing
        )
    return Orbit(prediction.cycle, waves, converter.inductors, converter.output, ringing)
