"""Every voltage, current and power of a predicted cycle."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy.linalg import expm

from netgen.core.waveforms import Array, Trace
from netgen.theory.equations import Phase, branches
from netgen.theory.periodic import steady_state


class Branches:
    """Parts have the equations' names, such as `Rds1`. One that a phase lacks carries nothing then.

    Means of products are exact integrals, so a spike between two samples still counts for what it is.
    """

    def __init__(self, cycle: Sequence[tuple[Phase, float]]) -> None:
        self.cycle = [(phase, time) for phase, time in cycle if time > 0]
        self.period = sum(time for _, time in self.cycle)
        self.parts = {part.name: part for phase, _ in self.cycle for part in phase.values}
        self._volts, self._amperes = zip(*(branches(phase) for phase, _ in self.cycle), strict=True)
        self.nets = set.intersection(*map(set, self._volts))
        size = len(self.cycle[0][0].dynamics)
        names = tuple(map(str, range(size)))
        waves = steady_state([(replace(p, outputs=names, readout=np.eye(size)), t) for p, t in self.cycle])
        self._time = waves.time
        self._states = np.split(np.array([waves[name].values for name in names]), len(self.cycle), axis=1)
        self._zero = np.zeros(size)

    @cached_property
    def _moments(self) -> list[Array]:
        return [
            _moment(phase.dynamics, states[:, 0], time) / self.period
            for (phase, time), states in zip(self.cycle, self._states, strict=True)
        ]

    def voltage(self, a: str, b: str) -> Trace:
        return self._trace([volts[a] - volts[b] for volts in self._volts])

    def current(self, part: str) -> Trace:
        return self._trace(self._rows(part))

    def rms(self, part: str) -> float:
        squares = (row @ moment @ row for row, moment in zip(self._rows(part), self._moments, strict=True))
        return float(np.sqrt(max(sum(squares), 0.0)))

    def mean(self, part: str) -> float:
        return float(sum(row @ m[:, -1] for row, m in zip(self._rows(part), self._moments, strict=True)))

    def power(self, *parts: str) -> float:
        """What the parts take in together."""
        return float(
            sum(
                (volts[self.parts[name].a] - volts[self.parts[name].b]) @ moment @ amperes[name]
                for volts, amperes, moment in zip(self._volts, self._amperes, self._moments, strict=True)
                for name in parts
                if name in amperes
            )
        )

    def _rows(self, part: str) -> list[Array]:
        return [amperes.get(part, self._zero) for amperes in self._amperes]

    def _trace(self, rows: list[Array]) -> Trace:
        return Trace(self._time, np.concatenate([r @ x for r, x in zip(rows, self._states, strict=True)]))


def _moment(dynamics: Array, start: Array, time: float) -> Array:
    """The integral of x xᵀ over a phase. That product obeys a linear equation of its own."""
    size, unit = len(start), np.eye(len(start))
    system = np.zeros((size**2 + 1, size**2 + 1))
    system[:-1, :-1] = (np.kron(dynamics, unit) + np.kron(unit, dynamics)) * time
    system[:-1, -1] = np.outer(start, start).ravel()
    return np.asarray(expm(system)[:-1, -1].reshape(size, size) * time)
