"""How a small disturbance travels through one switching cycle, with the loop closed.

The state is the stage's, then the amplifier's, the ramp, and the shift of the turn-off. Within a phase it follows
lcapy's state equations. At the comparator's instant the shift is set by how far the sensed current has moved
against the threshold, over the rate at which they meet. At turn-off the state jumps by that shift times the
difference between the two phases' derivatives. Nothing is averaged, so the current loop's sampling, the
right-half-plane zero, discontinuous conduction and the ripple on COMP need no terms of their own.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq

from netgen.core.waveforms import Array, Trace
from netgen.theory.loop.control import Complex, Control, states
from netgen.theory.loop.orbit import Orbit

_RAMP, _SHIFT = -2, -1  # their places in the state
_SAMPLES = 2048  # of one period, for the ripple on COMP


@dataclass(frozen=True)
class _Flow:
    """A stretch with one set of equations: dz/dt = `a` z + `b` × the injected signal."""

    a: Array
    b: Array
    output: Array
    duration: float
    transition: Array


@dataclass(frozen=True)
class _Jump:
    transition: Array
    area: Array  # what it adds to the output's integral
    compares: bool = False


class Sampled:
    """The closed loop, linearised about an orbit."""

    def __init__(self, orbit: Orbit, control: Control) -> None:
        self.orbit, self.control = orbit, control
        self._amplifier = control.amplifier.state_space()
        self._n = len(orbit.cycle[0][0].dynamics) - 1
        self._size = self._n + len(self._amplifier[1]) + 2
        self._instant = max(orbit.on_time - control.delay, 1e-3 * orbit.on_time)  # the comparator's
        self._error = self._steady_error()
        self._steps = list(self._walk())

    def multipliers(self) -> Complex:
        """The factor by which each natural mode grows in a cycle."""
        whole = np.eye(self._size)
        for step in self._steps:
            whole = step.transition @ whole
        return np.asarray(np.linalg.eigvals(whole), complex)

    def closed(self, hertz: Array) -> tuple[Complex, Complex]:
        """What a sine that is added to the amplifier's input brings about, at its own frequency.

        The first is the fed-back signal, and the second the shift of the turn-off, in periods.
        """
        s, size = 2j * np.pi * hertz[:, None, None], self._size
        # The state over exp(st) is periodic. It is tracked as a function of its first value, with a 1 appended.
        state = np.tile(np.eye(size, size + 1, dtype=complex), (len(hertz), 1, 1))
        area = np.zeros((len(hertz), size + 1), complex)
        for step in self._steps:
            if isinstance(step, _Jump):
                area += step.area @ state
                state = step.transition @ state
                if step.compares:
                    shift = state[:, _SHIFT]
                continue
            inverse = np.linalg.inv(step.a - s * np.eye(size))
            forced = np.zeros_like(state)
            forced[:, :, -1] = -inverse @ step.b
            after = forced + np.exp(-s * step.duration) * (step.transition @ (state - forced))
            area += step.output @ (forced * step.duration + inverse @ (after - state))
            state = after
        first = np.linalg.solve(np.eye(size) - state[:, :, :-1], state[:, :, -1:])[:, :, 0]
        first = np.column_stack([first, np.ones(len(hertz))])
        return (area * first).sum(axis=1) / self.orbit.period, (shift * first).sum(axis=1)

    def comp(self) -> float:
        """COMP's mean in the steady state."""
        orbit, control = self.orbit, self.control
        peak = orbit.row(0, *orbit.inductors) @ orbit.state(self._instant)
        threshold = control.sense * peak + control.slope * self._instant
        return float(control.zero + threshold / control.gain - self._amplifier[2] @ self._ripple())

    def _steady_error(self) -> Trace:
        """The amplifier's input. It settles where the mean of its limited current is zero."""
        fed = self.orbit.waves[self.control.signal] * self.control.scale

        def net(level: float) -> float:
            return Trace(fed.time, (level - fed.values).clip(*self.control.errors)).mean()

        return Trace(fed.time, brentq(net, fed.min() - 1e-6, fed.max() + 1e-6) - fed.values)

    def _limited(self, time: float) -> float:
        return float(np.clip(self._error.at(time), *self.control.errors))

    def _ripple(self) -> Array:
        """The amplifier's state at the comparator's instant, less its mean."""
        period = self.orbit.period
        times = (self._instant + np.arange(_SAMPLES) * period / _SAMPLES) % period
        error = np.interp(times, self._error.time, self._error.values).clip(*self.control.errors)
        harmonics = np.fft.rfft(error)[1:] / _SAMPLES
        return np.asarray(
            2 * (harmonics @ states(self._amplifier, np.arange(1, len(harmonics) + 1) / period)).real
        )

    def _walk(self) -> Iterator[_Flow | _Jump]:
        orbit, (low, high) = self.orbit, self.control.errors
        ends = np.cumsum([duration for _, duration in orbit.cycle])
        limits = [*self._error.spans_above(high).flat, *(self._error * -1).spans_above(-low).flat]
        marks = [0.0, self._instant, *ends]
        marks += [time for time in limits if np.abs(np.array(marks) - time).min() > 1e-4 * orbit.period]
        for start, end in pairwise(sorted(set(marks))):
            middle = (start + end) / 2
            yield self._flow(
                int(np.searchsorted(ends, middle)), end - start, low < self._error.at(middle) < high
            )
            if end == self._instant:
                yield self._comparison()
            if end == orbit.on_time:
                yield self._turn_off()
            if not orbit.continuous and end in ends[1:]:
                yield self._idling(begins=end == ends[1])

    def _flow(self, phase: int, duration: float, linear: bool) -> _Flow:
        n, control = self._n, self.control
        a, b, output = np.zeros((self._size, self._size)), np.zeros(self._size), np.zeros(self._size)
        output[:n] = control.scale * self.orbit.row(phase, control.signal)[:-1]
        b[n:_RAMP] = -self._amplifier[1] * linear
        a[:n, :n] = self.orbit.cycle[phase][0].dynamics[:-1, :-1]
        a[n:_RAMP, n:_RAMP] = self._amplifier[0]
        a[_RAMP, _RAMP] = -1 / control.discharge if phase else 0.0
        a += np.outer(b, output)
        return _Flow(a, b, output, duration, expm(a * duration))

    def _comparison(self) -> _Jump:
        orbit, control, (a, b, c) = self.orbit, self.control, self._amplifier
        sensed = control.sense * orbit.row(0, *orbit.inductors)
        rising = sensed @ orbit.cycle[0][0].dynamics @ orbit.state(self._instant) + control.slope
        rising -= control.gain * c @ (a @ self._ripple() + b * self._limited(self._instant))
        transition = np.eye(self._size)
        transition[_SHIFT] = -np.concatenate([sensed[:-1], -control.gain * c, [1, 0]]) / (
            rising * orbit.period
        )
        return _Jump(transition, np.zeros(self._size), compares=True)

    def _turn_off(self) -> _Jump:
        orbit, control = self.orbit, self.control
        state, (on, _), (off, _) = orbit.state(orbit.on_time), *orbit.cycle[:2]
        step = control.scale * (orbit.row(0, control.signal) - orbit.row(1, control.signal)) @ state
        error = self._error.at(orbit.on_time * (1 - 1e-6))
        before, after = np.clip([error, error + step], *control.errors)
        ramp = control.slope * (1 + orbit.on_time / control.discharge)
        rates = [((on.dynamics - off.dynamics) @ state)[:-1], self._amplifier[1] * (before - after), [ramp]]
        transition, area = np.eye(self._size), np.zeros(self._size)
        transition[:_SHIFT, _SHIFT] = np.concatenate(rates) * orbit.period
        area[_SHIFT] = step * orbit.period
        return _Jump(transition, area)

    def _idling(self, *, begins: bool) -> _Jump:
        """The inductors' disturbance is put aside, in the spent shift's place, and a share of it comes back."""
        orbit, current, shares = self.orbit, np.zeros(self._size), np.zeros(self._size)
        (on, _), (off, _) = orbit.cycle[:2]
        current[: self._n] = orbit.row(0, *orbit.inductors)[:-1]
        shares[: self._n] = ((on.dynamics - off.dynamics) @ orbit.state(orbit.on_time))[:-1]
        shares *= current / (current @ shares)  # between a SEPIC's two inductors
        transition = np.eye(self._size)
        if begins:
            transition -= np.outer(shares, current)
            transition[_SHIFT] = current
        else:
            transition[:, _SHIFT] = orbit.carried() * shares
        return _Jump(transition, np.zeros(self._size))
