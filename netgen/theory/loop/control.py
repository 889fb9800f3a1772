"""What closes the loop around a stage: the error amplifier with its network, and the peak-current modulator."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netgen.core.waveforms import Array

Complex = NDArray[np.complex128]
StateSpace = tuple[Array, Array, Array]
"""dx/dt = A x + B error, and COMP = C x."""


@dataclass(frozen=True)
class Transconductance:
    """A current into COMP, which has `cc` to ground beside the series pair `rz` and `cz`."""

    siemens: float
    pin_farads: float
    cc: float
    rz: float | None = None
    cz: float | None = None
    ohms: float = math.inf  # the amplifier's own output resistance

    def state_space(self) -> StateSpace:
        farads, leak = self.cc + self.pin_farads, 1 / self.ohms
        if not (self.rz and self.cz):
            return np.array([[-leak / farads]]), np.array([self.siemens / farads]), np.ones(1)
        g = 1 / self.rz
        a = np.array([[-(g + leak) / farads, g / farads], [g / self.cz, -g / self.cz]])
        return a, np.array([self.siemens / farads, 0]), np.array([1.0, 0])

    def network(self, hertz: Array) -> Complex:
        """The impedance on COMP."""
        return transfer(self.state_space(), hertz) / self.siemens


@dataclass(frozen=True)
class Operational:
    """An inverting amplifier. `rz` and `cz` in series, and `cp` beside them, lead from COMP back to its input."""

    share: float  # of the output, that the divider passes
    ohms: float  # the divider's resistance as the input sees it
    rz: float
    cz: float
    cp: float
    bandwidth: float

    def state_space(self) -> StateSpace:
        """The states are COMP and the voltages across `cp` and `cz`."""
        omega, g, gz = 2 * math.pi * self.bandwidth, 1 / self.ohms, 1 / self.rz
        a = [
            [-omega, omega, 0],
            [g / self.cp, -(g + gz) / self.cp, gz / self.cp],
            [0, gz / self.cz, -gz / self.cz],
        ]
        return np.array(a), np.array([0, self.share * g / self.cp, 0]), np.array([1.0, 0, 0])

    def network(self, hertz: Array) -> Complex:
        """The gain from the output to COMP, without its inversion."""
        return transfer(self.state_space(), hertz)


@dataclass(frozen=True)
class Control:
    """A pulse ends `delay` after `sense` × the switch current + the ramp reaches `gain` × (COMP − `zero`)."""

    signal: str  # the output of the stage's equations that is fed back
    scale: float  # the amplifier's input for a unit of it
    amplifier: Transconductance | Operational
    gain: float
    zero: float
    sense: float
    slope: float  # of the ramp
    delay: float
    discharge: float = 1e-9  # the time constant with which the ramp returns, once the pulse has ended
    errors: tuple[float, float] = (-math.inf, math.inf)  # beyond these, the amplifier's current is limited


def transfer(system: StateSpace, hertz: Array) -> Complex:
    return np.asarray(states(system, hertz) @ system[2])


def states(system: StateSpace, hertz: Array) -> Complex:
    """A row of the states' amplitudes for each frequency, under an input of one."""
    a, b, _ = system
    s = 2j * np.pi * np.asarray(hertz)[..., None, None]
    return np.asarray(np.linalg.inv(s * np.eye(len(b)) - a) @ b)
