"""The exact periodic steady state of a piecewise-linear circuit."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import expm

from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.theory.equations import Phase

_SAMPLES = 120  # in each phase
_EARLY = 2.0 ** np.arange(
    -16, 0
)  # more of them, as shares of the first step, where a spike may die within it


def steady_state(cycle: Sequence[tuple[Phase, float]]) -> Waveforms:
    """One period of every output, for phases that follow each other for the given times.

    Each phase moves the state by a matrix exponential, and the state that the whole cycle maps onto itself
    is a linear solve. Nothing is averaged, so ripples come out with their true shape.
    """
    cycle = [(phase, duration) for phase, duration in cycle if duration > 0]
    steps = [expm(phase.dynamics * duration / _SAMPLES) for phase, duration in cycle]
    period = np.eye(len(steps[0]))
    for step in steps:
        period = np.linalg.matrix_power(step, _SAMPLES) @ period
    state = np.append(np.linalg.solve(np.eye(len(period) - 1) - period[:-1, :-1], period[:-1, -1]), 1)
    times, outputs, start = [], [], 0.0
    for (phase, duration), step in zip(cycle, steps, strict=True):
        states = [state]
        for _ in range(_SAMPLES):
            states.append(step @ states[-1])
        shares = np.linspace(1e-9, 1, _SAMPLES + 1)  # outputs may jump between phases
        if phase.own:
            states[1:1] = _early(phase, state, duration / _SAMPLES)
            shares = np.insert(shares, 1, _EARLY / _SAMPLES)
        state = states[-1]
        times.append(start + shares * duration)
        outputs.append(phase.readout @ np.transpose(states))
        start += duration
    return Waveforms(np.concatenate(times), dict(zip(cycle[0][0].outputs, np.hstack(outputs), strict=True)))


def first_state(cycle: Sequence[tuple[Phase, float]]) -> Array:
    """The state that the cycle maps onto itself, with a 1 appended."""
    whole = np.eye(len(cycle[0][0].dynamics))
    for phase, duration in cycle:
        whole = expm(phase.dynamics * duration) @ whole
    return np.append(np.linalg.solve(np.eye(len(whole) - 1) - whole[:-1, :-1], whole[:-1, -1]), 1)


def followed(phase: Phase, output: str, state: Array, duration: float) -> Trace:
    """One output through a phase, from a given state."""
    step, states = expm(phase.dynamics * duration / _SAMPLES), [state]
    for _ in range(_SAMPLES):
        states.append(step @ states[-1])
    states[1:1] = _early(phase, state, duration / _SAMPLES)
    shares = np.insert(np.linspace(0, 1, _SAMPLES + 1), 1, _EARLY / _SAMPLES)
    return Trace(shares * duration, np.array(states) @ phase.readout[phase.outputs.index(output)])


def _early(phase: Phase, state: Array, first_step: float) -> list[Array]:
    step, states = expm(phase.dynamics * first_step * _EARLY[0]), []
    for _ in _EARLY:
        states.append(step @ state)
        step = step @ step
    return states
