"""Short-circuit protection: its level, its delay and its restart."""

import math

from netgen.circuit.components import Circuit, Pwl
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.fixtures import sense_while_on
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Rig

from .setup import BOTH, FLAGGED, HIGH, ON, buck

_PAUSE = 100e-6  # a gap between pulses that is longer than this is a trip


def _trip_level(rig: Rig, adim: float, nominal: float) -> float:
    """Each pulse sees a CS 0.5 % higher than the one before. The level lies between the last two."""
    rig.board = Circuit()
    sense_while_on(rig, Pwl.of((0, 0.92 * nominal), (10e-6, 0.92 * nominal), (180e-6, 1.08 * nominal)))
    waves = rig.run(300e-6, pwm=HIGH, adim=adim)
    ends = waves["gate"].falls(ON)
    if len(ends) < 2 or ends[-1] > waves.end - _PAUSE:
        return math.nan
    return waves["sensed"].at(measure.mean(ends[-2:]))


@bench("A_VSCP", channels=BOTH)
def v_scp(rig: Rig) -> Checks:
    level = _trip_level(rig, 1.0, 1.7)
    yield within("adim_1v", level, 1.615, 1.785, "V")
    yield typical("a_vscp", level / 1.0, 1.7, "")


@bench(channels=BOTH)
def v_scp_range(rig: Rig) -> Checks:
    """The level follows ADIM up to 2.5 V, and is read as staying there."""
    yield within("adim_0v5", _trip_level(rig, 0.5, 0.85), 0.8075, 0.8925, "V")
    yield within("adim_2v5", _trip_level(rig, 2.5, 4.25), 4.0375, 4.4625, "V")
    yield within("adim_3v", _trip_level(rig, 3.0, 4.25), 4.0375, 4.4625, "V")


@bench("T_DELAY", channels=BOTH)
def t_delay(rig: Rig) -> Checks:
    """CS jumps to twice the level, in the middle of a pulse and during blanking. A smaller jump only ends it."""
    start = measure.first(rig.run(12e-6, pwm=HIGH)["gate"].rises(ON))
    for name, jump in (("mid_pulse", 2e-6), ("while_blanked", 150e-9)):
        waves = rig.run(25e-6, pwm=HIGH, adim=1.0, cs=Pwl.steps(0, (start + jump, 3.4), edge=10e-9))
        yield typical(name, measure.delay(waves["cs"].rises(1.7), waves["gate"].falls(ON)), 300e-9, "s")
        yield exactly(f"{name}.pulses", len(waves["gate"].rises(ON)), 1)
    waves = rig.run(25e-6, pwm=HIGH, adim=1.0, cs=Pwl.steps(0, (start + 2e-6, 1.5), edge=10e-9))
    ended = measure.delay(waves["cs"].rises(0.75), waves["gate"].falls(ON))
    yield behaves("under_the_level", ended < 100e-9 and len(waves["gate"].rises(ON)) > 1, "regulation waited")


@bench("T_RESTART", channels=BOTH)
def t_restart(rig: Rig) -> Checks:
    """The short outlasts the first retry, and is gone at the second."""
    sense_while_on(rig, Pwl.steps(4.0, (1.5e-3, 0)))
    waves = rig.run(2.3e-3, pwm=HIGH)
    gaps = measure.off_times(waves["gate"], ON)
    yield typical("first", measure.first(gaps), 1e-3, "s")
    yield typical("second", measure.first(gaps[1:]), 1e-3, "s")
    yield typical("retry_pulse", measure.first(measure.on_times(waves["gate"], ON)[1:]), 300e-9, "s")
    yield within("recovers", measure.first(gaps[2:]), 4.5e-6, 5.5e-6, "s")
    yield behaves("no_flag", waves["flt"].max() < FLAGGED, "FLT rose, though the MOSFET is healthy")


def _stops(waves: Waveforms) -> Checks:
    gaps = measure.off_times(waves["gate"], ON)
    yield typical("pause", measure.first(gaps[gaps > _PAUSE]), 1e-3, "s")
    yield behaves("no_flag", waves["flt"].max() < FLAGGED, "FLT rose, though the MOSFET is healthy")


@bench(channels=BOTH)
def string_short(rig: Rig) -> Checks:
    """With no voltage to reset the inductor, the shortest pulses ratchet its current up to the trip."""
    buck(rig, 0.5e-3, Pwl.steps(120, (30e-6, 0), edge=1e-6))
    yield from _stops(rig.run(1.15e-3, pwm=HIGH))


@bench(channels=BOTH)
def inductor_short(rig: Rig) -> Checks:
    """Only the wiring's inductance is left, so the first pulse trips."""
    buck(rig, 10e-6)
    yield from _stops(rig.run(1.1e-3, pwm=HIGH))
