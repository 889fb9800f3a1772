"""The equations take edges as instants, so a stray inductance or capacitance gives spikes that no board has."""

from dataclasses import replace

import numpy as np

from netgen.core.waveforms import Trace, Waveforms
from netgen.theory.prediction import Prediction

_SAMPLES = 1000
_CAUSE = "a spike or a ring at the switching edges adds to it, and the equations take edges as instants"


def without_spikes(prediction: Prediction) -> Prediction:
    """Such a ripple is given without its spikes, and is not judged."""
    if (waves := prediction.waves) is None:
        return prediction
    expected, signals, spiked = dict(prediction.expected), {name: waves[name].values for name in waves}, []
    for key in (key for key in prediction.expected if key.endswith(".ripple")):
        trace = waves[name := key.removesuffix(".ripple")]
        low, high = smooth_range(trace)
        corners = 1 + 2.5 * _width(trace) / _SAMPLES
        if trace.swing() > max((high - low) * corners, 1e-6 * abs(trace.mean())):
            expected[key] = replace(expected[key], value=expected[key].value * (high - low) / trace.swing())
            signals[name] = trace.values.clip(low, high)
            spiked.append(key)
    return replace(prediction, expected=expected, waves=Waveforms(waves.time, signals)).leaving(
        _CAUSE, spiked
    )


def smooth_range(trace: Trace) -> tuple[float, float]:
    """Of one period's running median, which keeps steps and ramps, but for its own width at their corners."""
    values = np.interp(np.linspace(0, trace.time[-1], _SAMPLES, endpoint=False), trace.time, trace.values)
    width = _width(trace)
    medians = np.median(
        np.lib.stride_tricks.sliding_window_view(np.append(values, values[:width]), width), axis=1
    )
    return float(medians.min()), float(medians.max())


def _width(trace: Trace) -> int:
    return 2 * round(max(0.01, 30e-9 / float(trace.time[-1])) * _SAMPLES) + 1
