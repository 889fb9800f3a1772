"""Mean-current regulation and soft start, in a closed loop."""

from itertools import pairwise

from netgen.circuit.components import Pwl
from netgen.core.checks import between, near
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import exactly, within
from netgen.verification.rig import Rig

from .setup import BOTH, HIGH, ON, R_CS, buck


def _inductor(adim: float) -> float:
    """For a ripple of about 50 %, so that regulating the peak would miss the mean by far."""
    return 3.5e-3 / adim


def _regulate(rig: Rig, adim: float) -> tuple[float, float]:
    """The settled mean current as a voltage on the sense resistor, and the spread of the on-times."""
    buck(rig, _inductor(adim))
    waves = rig.run(400e-6, pwm=HIGH, adim=adim)
    gate = waves["gate"].between(320e-6, 400e-6)
    volts = R_CS * measure.cycle_mean(waves["ilbuck"], gate.pulses(ON)[:, 0])
    return volts, measure.spread(measure.on_times(gate, ON))


@bench(channels=BOTH)
def v_cs_lowest_adim(rig: Rig) -> Checks:
    yield within("", _regulate(rig, 0.5)[0], 0.2512, 0.2563, "V")


@bench("A_V", channels=BOTH)
def v_cs_highest_adim(rig: Rig) -> Checks:
    yield within("", _regulate(rig, 3.0)[0], 1.5073, 1.5377, "V")


@bench(channels=BOTH)
def a_v(rig: Rig) -> Checks:
    volts, spread = _regulate(rig, 1.5)
    yield near("", volts / 1.5, 0.5075, 0.01, "", "datasheet: the ratio, with the CS accuracy of ±1 %")
    yield between("steady", spread, None, 0.02, "", "no period doubling: on-times agree to 2 %")


@bench(channels=BOTH)
def peak_limit(rig: Rig) -> Checks:
    """With CS at zero the loop asks for all that it can. Continuous conduction needs up to twice the mean."""
    start = measure.last(rig.run(500e-6, pwm=HIGH, adim=1.0)["gate"].rises(ON)) + 1e-6
    waves = rig.run(start + 2e-6, pwm=HIGH, adim=1.0, cs=Pwl.of((0, 0), (start, 0), (start + 2e-6, 1.6)))
    peak = waves["cs"].at(measure.first(waves["gate"].falls(ON), start))
    yield between(
        "", peak / 0.5075, 2.0, 1.615 / 0.5075, "", "enough for a triangle, and under the SCP level"
    )


def _peak_cycles(waves: Waveforms, start: float, end: float, reference: float) -> int:
    """How many cycles from `start` on peak at the reference.

    The driver's delay adds about 1 % to a peak, and the first regulated cycle 8 % or more; 4 % parts them.
    """
    rises = waves["gate"].between(start, end).pulses(ON)[:, 0]
    peaks = [R_CS * waves["ilbuck"].between(a, b).max() for a, b in pairwise(rises)]
    return next((n for n, peak in enumerate(peaks) if abs(peak / reference - 1) > 0.04), len(peaks))


@bench("N_SOFT_START", "N_SOFT_PWM", channels=BOTH)
def soft_start(rig: Rig) -> Checks:
    buck(rig, _inductor(2.0))
    waves = rig.run(330e-6, pwm=Pwl.steps(HIGH, (200e-6, 0), (230e-6, HIGH)))
    yield exactly("at_start_up", _peak_cycles(waves, 0, 200e-6, 0.5075 * 2), 8)
    yield exactly("at_pwm_edge", _peak_cycles(waves, 220e-6, 330e-6, 0.5075 * 2), 2)
