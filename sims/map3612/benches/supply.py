"""The supply, the logic inputs and the gate drivers."""

from netgen.circuit.components import Pulse, Pwl
from netgen.core.checks import near
from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import FLOATING, Connection, Farads, Rig

from .setup import BOTH, HIGH, ON


@bench(channels=BOTH)
def v_vcc(rig: Rig) -> Checks:
    """The gate swings to the supply at both ends of its range."""
    for name, vcc in (("lowest", 8.5), ("highest", 18.0)):
        yield typical(name, rig.run(20e-6, vcc=vcc, pwm=HIGH)["gate"].at(20e-6), vcc, "V")


@bench("I_Q")
def i_q(rig: Rig) -> Checks:
    waves = rig.run(100e-6, pwm1=HIGH, pwm2=HIGH)
    yield typical("", measure.pin_current(waves, "vcc", 15e-6, 100e-6), 3.4e-3, "A")


@bench("V_UVLO", "V_UVLO_HYS", channels=BOTH)
def v_uvlo(rig: Rig) -> Checks:
    """At 2 V/ms, the start-up delay and an off-time blur the thresholds by 20 mV at most."""
    ramp = Pwl.of((0, 0), (0.1e-3, 7), (1e-3, 8.8), (2.5e-3, 5.8), (2.6e-3, 0))
    waves = rig.run(2.6e-3, vcc=ramp, pwm=HIGH)
    release, lockout = measure.thresholds(waves["vcc"], waves["gate"], 3.0)
    yield within("release", release, 7.5, 8.5, "V")
    yield within("hysteresis", release - lockout, 0.5, 1.5, "V")


@bench("V_PWM", channels=BOTH)
def v_pwm(rig: Rig) -> Checks:
    """The triangle is shorter than the longest on-time, so PWM makes both edges of the gate."""
    waves = rig.run(60e-6, pwm=Pwl.of((0, 0), (20e-6, 0), (35e-6, 3), (50e-6, 0)))
    rising, falling = measure.thresholds(waves["pwm"], waves["gate"], ON)
    yield within("high", rising, 0.8, 2.0, "V")
    yield within("low", falling, 0.8, 2.0, "V")


@bench("R_PWM", "R_MODE", "R_SEL")
def pull_down(rig: Rig) -> Checks:
    pins = ("pwm1", "pwm2", "mode", "sel")
    waves = rig.run(5e-6, **dict.fromkeys(pins, 4.0))
    for pin in pins:
        yield within(pin, measure.input_resistance(waves, pin), 50e3, 150e3, "ohm")


@bench(channels=BOTH)
def pwm_dimming(rig: Rig) -> Checks:
    """The gate switches only while its own PWM pin is high; the other channel's floats."""
    other = 2 if rig.channel == 1 else 1
    pins: dict[str, Connection] = {"pwm": Pulse(0, HIGH, 150e-6, 60e-6, 20e-6), f"pwm{other}": FLOATING}
    waves = rig.run(300e-6, **pins)
    gate = waves["gate"]
    yield exactly("pulses_while_high", measure.count(gate.rises(ON), 170e-6, 230e-6), 2)
    yield behaves("off_while_low", gate.between(80.2e-6, 170e-6).max() < 1, "the gate was on with PWM low")
    yield behaves("floating_is_low", waves[f"gate{other}"].max() < 1, "the other channel switched")


@bench("I_SOURCE", "I_SINK", channels=BOTH)
def gate_current(rig: Rig) -> Checks:
    shorted = rig.run(20e-6, pwm=HIGH, gate=0.0)
    yield within("source", -measure.pin_current(shorted, "gate", 15e-6, 20e-6), 0.4, None, "A")
    held_high = rig.run(20e-6, gate=12.0)
    yield within("sink", measure.pin_current(held_high, "gate", 15e-6, 20e-6), 0.8, None, "A")


def _one_pulse(rig: Rig, load: Connection) -> Waveforms:
    rig.max_step = 5e-9  # to draw the shape of an edge, not only its place
    return rig.run(12e-6, pwm=Pwl.steps(0, (11e-6, HIGH), (11.5e-6, 0)), gate=load)


@bench("T_RISE", "T_FALL", channels=BOTH)
def gate_edges(rig: Rig) -> Checks:
    waves = _one_pulse(rig, Farads(1e-9))
    rise, fall = measure.rise_time(waves["gate"], 12), measure.fall_time(waves["gate"], 12)
    yield within("rise", rise, None, 85e-9, "s")
    yield within("fall", fall, None, 45e-9, "s")
    yield typical("typical_rise", rise, 50e-9, "s")
    yield typical("typical_fall", fall, 25e-9, "s")
    extra = measure.pin_current(waves, "vcc", 11e-6, 12e-6) - measure.pin_current(waves, "vcc", 9e-6, 10e-6)
    yield near("charge_from_vcc", extra * 1e-6, 12e-9, 0.02, "C", "1 nF × 12 V; 2 % for summing 5 ns samples")
