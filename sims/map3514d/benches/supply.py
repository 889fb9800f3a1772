"""The supply, standby, the PWM input, the gate driver and thermal shutdown."""

from netgen.circuit.components import Pulse, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Farads, Rig

from .setup import HIGH, ON, run


@bench()
def v_vcc(rig: Rig) -> Checks:
    for name, vcc in (("lowest", 8.5), ("highest", 15.0)):
        yield typical(name, run(rig, 20e-6, vcc=vcc)["gate"].at(20e-6), vcc, "V")


@bench("I_Q", "I_STANDBY", "T_STANDBY", "T_WAKE")
def standby(rig: Rig) -> Checks:
    """A pulse on PWM at 50 ms starts the wait anew."""
    pwm = Pwl.steps(0, (50e-3, HIGH), (50.005e-3, 0), (0.2, HIGH))
    waves = run(rig, 0.2002, pwm=pwm)
    starts = waves["gate"].rises(ON)
    yield typical("i_q", measure.pin_current(waves, "vcc", 1e-3, 40e-3), 2e-3, "A")
    yield typical("after", measure.last(waves["i_vcc"].falls(1.3e-3)) - 50.005e-3, 0.12, "s")
    yield within("i_standby", measure.pin_current(waves, "vcc", 0.185, 0.199), None, 600e-6, "A")
    yield typical("wake_up", measure.first(starts, 0.1) - 0.2, 60e-6, "s")
    yield behaves("awake_at_once", measure.first(starts) < 50.001e-3, "it waited without being in standby")


@bench("V_UVLO", "V_UVLO_HYS")
def v_uvlo(rig: Rig) -> Checks:
    """At 1 V/ms, the delay and an off-time blur the thresholds by 25 mV at most."""
    waves = run(rig, 4.6e-3, vcc=Pwl.of((0, 0), (0.1e-3, 7.2), (1.6e-3, 8.7), (4.5e-3, 5.8), (4.6e-3, 0)))
    release, lockout = measure.thresholds(waves["vcc"], waves["gate"], 3.0)
    yield within("release", release, 7.5, 8.5, "V")
    yield within("hysteresis", release - lockout, 0.5, 1.5, "V")


@bench("T_PG_DELAY")
def t_pg_delay(rig: Rig) -> Checks:
    """A dip of VCC starts the wait anew. A short circuit from the first pulse on keeps the cycles few."""
    rig.parameters |= {"T_RESTART": 1.0}
    waves = rig.run(0.65, vcc=Pwl.steps(12, (0.09, 5), (0.1, 12), edge=1e-6), cs=0.0)
    yield typical("", measure.first(waves["gate"].rises(ON)) - 0.1, 0.5, "s")


@bench("V_PWM", "R_PWM")
def pwm_input(rig: Rig) -> Checks:
    """The triangle is shorter than the longest on-time, so PWM makes both edges of the gate."""
    waves = run(rig, 40e-6, pwm=Pwl.of((0, 0), (20e-6, 0), (26e-6, 3), (32e-6, 0)))
    rising, falling = measure.thresholds(waves["pwm"], waves["gate"], ON)
    yield within("high", rising, 0.8, 2.2, "V")
    yield within("low", falling, 0.8, 2.2, "V")
    yield within("pull_down", measure.input_resistance(run(rig, 5e-6, pwm=4.0), "pwm"), 50e3, 150e3, "ohm")


@bench()
def pwm_dimming(rig: Rig) -> Checks:
    gate = run(rig, 300e-6, pwm=Pulse(0, HIGH, 150e-6, 80e-6, 20e-6))["gate"]
    yield exactly("pulses_while_high", measure.count(gate.rises(ON), 170e-6, 250e-6), 3)
    yield behaves("off_while_low", gate.between(100.2e-6, 170e-6).max() < 1, "the gate was on with PWM low")
    yield behaves("floating_is_low", run(rig, 50e-6, pwm=FLOATING)["gate"].max() < 1, "the gate switched")


@bench("I_SOURCE", "I_SINK")
def gate_current(rig: Rig) -> Checks:
    yield typical("source", -measure.pin_current(run(rig, 20e-6, gate=0.0), "gate", 15e-6, 20e-6), 0.3, "A")
    held_high = run(rig, 20e-6, pwm=0.0, gate=12.0)
    yield typical("sink", measure.pin_current(held_high, "gate", 15e-6, 20e-6), 0.6, "A")


@bench("T_RISE", "T_FALL")
def gate_edges(rig: Rig) -> Checks:
    rig.max_step = 5e-9  # to draw the shape of an edge, not only its place
    gate = run(rig, 12e-6, pwm=Pwl.steps(0, (11e-6, HIGH), (11.6e-6, 0)), gate=Farads(1e-9))["gate"]
    rise, fall = measure.rise_time(gate, 12), measure.fall_time(gate, 12)
    yield within("rise", rise, None, 150e-9, "s")
    yield within("fall", fall, None, 100e-9, "s")
    yield typical("typical_rise", rise, 70e-9, "s")
    yield typical("typical_fall", fall, 35e-9, "s")


def _watts_at_shutdown(rig: Rig, ambient: float, watts: float) -> float:
    """The quiescent current is raised to heat the chip, and VCC ramps the heat through `watts`."""
    rig.temperature = ambient
    rig.parameters |= {"I_Q": watts / 12, "T_THERMAL": 1e-6}
    waves = run(rig, 4e-3, vcc=Pwl.of((0, 9), (4e-3, 15)))
    return waves["vcc"].at(measure.last(waves["gate"].falls(3.0))) * watts / 12


@bench("T_SHUTDOWN", "THETA_JA")
def thermal_shutdown(rig: Rig) -> Checks:
    """The powers that stop the gate at two ambients give both the thermal resistance and the level."""
    cool, warm = _watts_at_shutdown(rig, 0, 1.95), _watts_at_shutdown(rig, 75, 0.975)
    theta = 75 / (cool - warm)
    yield typical("theta_ja", theta, 76.9, "")
    yield typical("t_shutdown", theta * cool, 150, "degC")


@bench()
def gate_drive_heats(rig: Rig) -> Checks:
    """A shorted GATE burns 3.6 W for a third of the time. The chip stops, cools and starts again."""
    rig.temperature = 85
    rig.parameters["T_THERMAL"] = 0.5e-3
    gaps = measure.off_times(run(rig, 2e-3, gate=0.0)["i_gate"] * -1, 0.1)
    yield within("pauses", measure.count(gaps, 100e-6), 1, None, "")
