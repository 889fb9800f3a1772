"""The exact periodic steady state of a piecewise-linear circuit."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import expm

from netgen.core.waveforms import Waveforms
from netgen.theory.equations import Phase

_SAMPLES = 120  # in each phase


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
        state = states[-1]
        times.append(start + np.linspace(1e-9, 1, _SAMPLES + 1) * duration)  # outputs may jump between phases
        outputs.append(phase.readout @ np.transpose(states))
        start += duration
    return Waveforms(np.concatenate(times), dict(zip(cycle[0][0].outputs, np.hstack(outputs), strict=True)))
