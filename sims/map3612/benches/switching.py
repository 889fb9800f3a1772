"""The off timer, the limits on a cycle, and blanking."""

from netgen.circuit.components import Pwl
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.fixtures import sense_while_on
from netgen.verification.limits import typical, within
from netgen.verification.rig import Ohms, Rig

from .setup import BOTH, HIGH, ON


def _off_time(waves: Waveforms, gate: str = "gate") -> float:
    return measure.mean(measure.off_times(waves[gate], ON))


def _on_time(waves: Waveforms) -> float:
    return measure.mean(measure.on_times(waves["gate"], ON))


@bench("T_OFF", channels=BOTH)
def t_off(rig: Rig) -> Checks:
    for name, ohms, low, high in (("52k", 52e3, 4.5e-6, 5.5e-6), ("104k", 104e3, 9e-6, 11e-6)):
        yield within(name, _off_time(rig.run(110e-6, pwm=HIGH, toff=Ohms(ohms))), low, high, "s")


@bench()
def t_off_formula(rig: Rig) -> Checks:
    """96 ns for each kilohm, with both channels running at their own off-times."""
    waves = rig.run(130e-6, pwm1=HIGH, pwm2=HIGH, toff1=Ohms(20e3), toff2=Ohms(300e3))
    yield typical("ch1_20k", _off_time(waves, "gate1"), 1.92e-6, "s")
    yield typical("ch2_300k", _off_time(waves, "gate2"), 28.8e-6, "s")


@bench("T_ON_MAX", "T_OFF_MIN", channels=BOTH)
def longest_cycle(rig: Rig) -> Checks:
    """CS never reaches the reference, and the resistor asks for an off-time of only 0.2 µs."""
    waves = rig.run(130e-6, pwm=HIGH, adim=3.0, toff=Ohms(2e3))
    yield typical("t_on_max", _on_time(waves), 37e-6, "s")
    yield within("t_off_min", _off_time(waves), None, 1.5e-6, "s")
    yield typical("typical_t_off_min", _off_time(waves), 1.2e-6, "s")
    yield typical("d_max", measure.duty(waves["gate"], ON), 0.97, "")


@bench("T_ON_MIN", channels=BOTH)
def t_on_min(rig: Rig) -> Checks:
    """CS is above the reference from the start of each pulse."""
    sense_while_on(rig, 2.0)
    yield typical("", _on_time(rig.run(25e-6, pwm=HIGH)), 300e-9, "s")
    rig.parameters["T_LEB"] = 100e-9  # blanking is just as long, and would hide a shorter limit
    yield typical("alone", _on_time(rig.run(25e-6, pwm=HIGH)), 300e-9, "s")


@bench("T_LEB", channels=BOTH)
def t_leb(rig: Rig) -> Checks:
    rig.parameters["T_ON_MIN"] = 50e-9  # the shortest on-time is just as long, and would hide blanking
    sense_while_on(rig, 2.0)
    yield typical("", _on_time(rig.run(25e-6, pwm=HIGH)), 300e-9, "s")


@bench(channels=BOTH)
def turn_on_spike(rig: Rig) -> Checks:
    """A spike above the short-circuit level, but inside blanking, neither ends the pulse nor trips."""
    spike = Pwl.steps(0, (20.05e-6, 4.5), (20.25e-6, 0))
    waves = rig.run(60e-6, pwm=Pwl.steps(0, (20e-6, HIGH)), cs=spike)
    yield typical("on_time", _on_time(waves), 37e-6, "s")
