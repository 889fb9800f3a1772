"""The three tests for a MOSFET shorted from drain to source, and the FLT pin."""

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Connection, Load, Ohms, Rig

from .setup import BOTH, FLAGGED, HIGH, ON

_ONE_PULSE = Pwl.steps(HIGH, (15e-6, 0))  # on PWM: ends the start-up test, and leaves the channel dark


def _flag_level(rig: Rig, nominal: float, **pins: Connection) -> float:
    """CS as FLT rises. The ramp is so slow that 30 µs of waiting add 0.1 %."""
    ramp = Pwl.of((0, 0), (20e-6, 0), (30e-6, 0.85 * nominal), (10e-3, 1.15 * nominal))
    waves = rig.run(10e-3, cs=ramp, **pins)
    return waves["cs"].at(measure.first(waves["flt"].rises(FLAGGED)))


def _flag_delay(rig: Rig, level: float, time: float, **pins: Connection) -> float:
    """From the start of a lasting step on CS. Before it come pulses that are too short to count."""
    starts = [20e-6 + n * time for n in range(4)]
    pulses = [edge for start in starts[:-1] for edge in ((start, 2 * level), (start + 0.8 * time, 0.0))]
    waves = rig.run(starts[-1] + 2 * time, cs=Pwl.steps(0, *pulses, (starts[-1], 2 * level)), **pins)
    return measure.first(waves["flt"].rises(FLAGGED)) - measure.last(waves["cs"].rises(level))


@bench("A_SCPDS", channels=BOTH)
def v_scpds(rig: Rig) -> Checks:
    yield typical("adim_0v5", _flag_level(rig, 0.25, adim=0.5), 0.25, "V")
    yield typical("adim_2v5", _flag_level(rig, 1.25, adim=2.5), 1.25, "V")


@bench("T_SCPDS_START", channels=BOTH)
def short_at_start_up(rig: Rig) -> Checks:
    """Case 1. CS is above half of ADIM, and under the levels of the other two cases."""
    for name, pwm in (("pwm_low", 0.0), ("pwm_high", HIGH)):
        waves = rig.run(40e-6, vcc=Pwl.steps(0, (5e-6, 12)), cs=1.3, pwm=pwm)
        yield typical(name, measure.delay(waves["vcc"].rises(8), waves["flt"].rises(FLAGGED)), 4e-6, "s")
        yield exactly(f"{name}_pulses", len(waves["gate"].rises(ON)), 0)


@bench("T_SCPDS_HIGH", channels=BOTH)
def short_while_lit(rig: Rig) -> Checks:
    """Case 2. For the level, a long off-time keeps the cycles few."""
    yield typical("time", _flag_delay(rig, 1.7, 30e-6, pwm=HIGH, adim=1.0), 30e-6, "s")
    yield typical("level", _flag_level(rig, 3.4, pwm=HIGH, toff=Ohms(20e6)), 3.4, "V")


@bench("V_SCPDS_LOW", "T_SCPDS_LOW", channels=BOTH)
def short_while_dark(rig: Rig) -> Checks:
    """Case 3."""
    yield typical("time", _flag_delay(rig, 1.8, 4e-6, pwm=_ONE_PULSE), 4e-6, "s")
    yield typical("level", _flag_level(rig, 1.8, pwm=_ONE_PULSE), 1.8, "V")


@bench(channels=BOTH)
def no_false_short(rig: Rig) -> Checks:
    waves = rig.run(100e-6, pwm=HIGH, adim=Pwl.steps(0, (60e-6, 2)), toff=Ohms(200e3), cs=1e-3)
    yield behaves("adim_at_zero", waves["flt"].max() < FLAGGED, "FLT rose with ADIM at zero")
    yield within("runs_after", measure.count(waves["gate"].rises(ON), 60e-6), 1, None, "")
    waves = rig.run(100e-6, pwm=HIGH, toff=Ohms(200e3), cs=Pwl.steps(0, (15e-6, 3.0)))
    yield behaves("under_scp_level", waves["flt"].max() < FLAGGED, "case 1 or 3 acted on a lit channel")


@bench(channels=BOTH)
def flt_latch(rig: Rig) -> Checks:
    """The short goes away, PWM toggles, the restart time passes and VCC sags. Only a lockout clears it."""
    pwm = Pwl.steps(HIGH, (100e-6, 0), (150e-6, HIGH))
    vcc = Pwl.steps(12, (2.0e-3, 8.2), (2.1e-3, 12), (3e-3, 0), (3.1e-3, 12), edge=10e-6)
    waves = rig.run(3.15e-3, vcc=vcc, pwm1=pwm, pwm2=pwm, cs=Pwl.steps(0, (20e-6, 4.5), (70e-6, 0)))
    yield behaves("holds", waves["flt"].between(60e-6, 3e-3).min() > FLAGGED, "FLT fell with power on")
    yield behaves("clears", waves["flt"].between(3.1e-3, 3.15e-3).max() < 0.1, "FLT outlived a power cycle")
    for gate in ("gate1", "gate2"):
        yield behaves(f"{gate}_stops", waves[gate].between(60e-6, 3e-3).max() < 1, "it switched when latched")
        yield exactly(f"{gate}_restarts", measure.count(waves[gate].rises(ON), 3.1e-3), 1)


@bench("V_FLT", "R_FLT")
def flt_output(rig: Rig) -> Checks:
    load = Load(Pwl.steps(0, (30e-6, 0.2e-3)))
    flt = rig.run(40e-6, cs1=Pwl.steps(0, (15e-6, 3.0)), flt=load)["flt"]
    yield behaves("low", abs(flt.at(14e-6)) < 0.1, "FLT was not low without a fault")
    yield within("v_flt", flt.at(29e-6), 4.5, 5.0, "V")
    yield within("r_flt", (flt.at(29e-6) - flt.at(40e-6)) / 0.2e-3, 2.5e3, 5e3, "ohm")
