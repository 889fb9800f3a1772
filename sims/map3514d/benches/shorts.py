"""What CS protects against: a short circuit, a shorted sense resistor, and a shorted MOSFET."""

from netgen.circuit.components import Circuit, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.fixtures import sense_while_on
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Load, Rig

from .setup import HIGH, ON, PULLED, READY, buck, run


def _trips(rig: Rig, volts: float) -> bool:
    """Whether pulses that show `volts` on CS stop after the first."""
    rig.board = Circuit()
    sense_while_on(rig, volts)
    return len(run(rig, 100e-6)["gate"].rises(ON)) == 1


@bench("V_SCP")
def v_scp(rig: Rig) -> Checks:
    yield behaves("runs_at_2v3", not _trips(rig, 2.3), "it tripped under the lowest level")
    yield behaves("trips_at_2v7", _trips(rig, 2.7), "it ran above the highest level")


@bench("T_DELAY")
def t_delay(rig: Rig) -> Checks:
    """CS jumps past the level, in the middle of a pulse and during blanking. A smaller jump only ends it."""
    for name, jump in (("mid_pulse", 2e-6), ("while_blanked", 200e-9)):
        cs = Pwl.steps(0.4, (READY + jump, 4.4), (READY + 3e-6, 0.4), edge=10e-9)
        waves = run(rig, 45e-6, cs=cs)
        yield typical(name, measure.delay(waves["cs"].rises(2.5), waves["gate"].falls(ON)), 300e-9, "s")
        yield exactly(f"{name}.pulses", len(waves["gate"].rises(ON)), 1)
    waves = run(rig, 45e-6, cs=Pwl.steps(0.4, (READY + 2e-6, 2.2), edge=10e-9))
    ended = measure.delay(waves["cs"].rises(1.3), waves["gate"].falls(ON))
    yield behaves("under_the_level", ended < 100e-9 and len(waves["gate"].rises(ON)) > 1, "regulation waited")


def _retries(rig: Rig, faulty: float, pulse: float) -> Checks:
    """The fault outlasts the first retry, and is gone at the second."""
    sense_while_on(rig, Pwl.steps(faulty, (1.5e-3, 0.4)))
    waves = run(rig, 2.3e-3)
    gaps = measure.off_times(waves["gate"], ON)
    yield typical("pulse", measure.first(measure.on_times(waves["gate"], ON)), pulse, "s")
    yield typical("first", measure.first(gaps), 1e-3, "s")
    yield typical("second", measure.first(gaps[1:]), 1e-3, "s")
    yield typical("recovers", measure.first(gaps[2:]), 25e-6, "s")
    yield behaves("no_flag", waves["flt"].min() > PULLED, "FLT fell, though the MOSFET is healthy")


@bench("T_RESTART")
def short_circuit(rig: Rig) -> Checks:
    yield from _retries(rig, 4.0, 350e-9)


@bench()
def inductor_short(rig: Rig) -> Checks:
    """Only the wiring's inductance is left, so the first pulse trips."""
    buck(rig, 10e-6, string=0.0)
    yield typical("pause", measure.first(measure.off_times(run(rig, 1.05e-3)["gate"], ON)), 1e-3, "s")


@bench("V_CSP")
def v_csp(rig: Rig) -> Checks:
    yield behaves("trips_at_150mv", _trips(rig, 0.15), "it ran under the lowest level")
    yield behaves("runs_at_250mv", not _trips(rig, 0.25), "it tripped above the highest level")


@bench("T_CSP")
def sense_resistor_short(rig: Rig) -> Checks:
    yield from _retries(rig, 0.0, 5e-6)


@bench("V_SCPDS_HIGH", "V_SCPDS_LOW")
def v_scpds(rig: Rig) -> Checks:
    """The ramp is so slow that 5 µs of waiting add 5 mV."""
    for name, pwm, low, high in (("pwm_high", HIGH, 2.3, 2.7), ("pwm_low", 0.0, 0.5, 0.9)):
        waves = run(rig, 0.8e-3, pwm=pwm, cs=Pwl.of((0, low - 0.2), (0.8e-3, high + 0.2)))
        yield within(name, waves["cs"].at(measure.first(waves["flt"].falls(PULLED))), low, high, "V")


@bench("T_SCPDS")
def t_scpds(rig: Rig) -> Checks:
    """Before the lasting step on CS come pulses that are too short to count."""
    cs = Pwl.steps(0.4, (20e-6, 4), (24e-6, 0.4), (25e-6, 4), (29e-6, 0.4), (30e-6, 4))
    for name, pwm in (("pwm_high", HIGH), ("pwm_low", 0.0)):
        yield typical(
            name, measure.first(run(rig, 40e-6, pwm=pwm, cs=cs)["flt"].falls(PULLED)) - 30e-6, 5e-6, "s"
        )


@bench()
def flt_latch(rig: Rig) -> Checks:
    """The short goes away, PWM toggles, the restart time passes and VCC sags. Only a lockout clears it."""
    vcc = Pwl.steps(12, (2.0e-3, 8.2), (2.1e-3, 12), (3e-3, 0), (3.1e-3, 12), edge=10e-6)
    cs = Pwl.steps(0.4, (20e-6, 4.5), (70e-6, 0.4))
    waves = run(rig, 3.15e-3, vcc=vcc, pwm=Pwl.steps(HIGH, (100e-6, 0), (150e-6, HIGH)), cs=cs)
    yield behaves("holds", waves["flt"].between(30e-6, 3e-3).max() < 1, "FLT rose with power on")
    yield behaves("stops", waves["gate"].between(30e-6, 3e-3).max() < 1, "it switched when latched")
    yield behaves("clears", waves["flt"].at(3.15e-3) > PULLED, "FLT outlived a power cycle")
    yield exactly("restarts", measure.count(waves["gate"].rises(ON), 3.1e-3), 1)


@bench("R_FLT")
def r_flt(rig: Rig) -> Checks:
    waves = run(rig, 30e-6, cs=4.0, flt=Load(Pwl.steps(0, (20e-6, -1e-3))))
    yield within("", waves["flt"].at(30e-6) / 1e-3, 250, 1000, "ohm")
