"""The sinks' current, and both ways of dimming it."""

import math

from netgen.circuit.components import Pulse, Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Ohms, Rig

from .led_setup import ALL, HIGH, ON, SET, SWITCHING, every, run

_LAW = "datasheet: the law for the current, to 1 %"


@bench("I_LED", "V_ISET")
def i_led(rig: Rig) -> Checks:
    """The pins are at different voltages, as under strings that differ."""
    waves = run(rig, 20e-6, led1=0.3, led2=1.0, led3=3.0, led4=5.5)
    currents = [measure.pin_current(waves, f"led{n}", 10e-6, 20e-6) for n in ALL]
    for n, amperes in zip(ALL, currents, strict=True):
        yield within(f"led{n}", amperes, 31.4e-3, 34.2e-3, "A")
    yield within("matching", (max(currents) - min(currents)) / (2 * sum(currents) / 4), None, 0.025, "")
    yield within("v_iset", waves["iset"].at(waves.end), 1.2, 1.25, "V")


@bench()
def i_led_law(rig: Rig) -> Checks:
    for ohms in (8.06e3, 2.8e3):
        amperes = measure.pin_current(run(rig, 20e-6, iset=Ohms(ohms)), "led1", 10e-6, 20e-6)
        yield near(f"{ohms:g}_ohm", amperes, 795 * 1.23 / ohms, 0.01, "A", _LAW)


@bench("R_LED")
def r_led(rig: Rig) -> Checks:
    """17 mV leaves a sink saturated, at about 10 mA."""
    waves = run(rig, 20e-6, every(17e-3))
    for n in ALL:
        yield typical(f"led{n}", measure.input_resistance(waves, f"led{n}"), 1.7, "ohm")


@bench("V_ADIM_LOW", "V_ADIM_HIGH")
def adim_level(rig: Rig) -> Checks:
    """The line through two levels gives both ends of the range; beyond them nothing changes."""
    drawn = {
        volts: measure.pin_current(run(rig, 20e-6, adim=volts), "led1", 10e-6, 20e-6)
        for volts in (0.3, 0.7, 0.95, 1.2, 1.6, 5.0)
    }
    slope = (drawn[1.2] - drawn[0.7]) / 0.5
    yield within("low", 0.7 - drawn[0.7] / slope, 0.38, 0.44, "V")
    yield within("high", 1.2 + (drawn[5.0] - drawn[1.2]) / slope, 1.44, 1.54, "V")
    yield near("linear", drawn[0.95], (drawn[0.7] + drawn[1.2]) / 2, 0.01, "A", _LAW)
    yield near("full", drawn[1.6], drawn[5.0], 0.01, "A", _LAW)
    yield behaves("least", drawn[0.3] < 0.01 * SET, "current flowed under the range")


@bench("T_ADIM")
def adim_filter(rig: Rig) -> Checks:
    rig.max_step = 20e-6
    amperes = run(rig, 4e-3, adim=Pwl.steps(0, (0.1e-3, 3.0)))["i_led1"]
    yield typical("", measure.rise_time(amperes.between(0.1e-3, 4e-3), SET) / math.log(9), 1e-3, "s")


@bench()
def adim_pulses(rig: Rig) -> Checks:
    """At 20 kHz the current follows the duty, whatever the pulses' height."""
    for duty, low, high in ((0.3, 0.0, 5.0), (0.8, 0.35, 1.55)):
        waves = run(rig, 8e-3, adim=Pulse(low, high, 50e-6, duty * 50e-6))
        yield near(f"{duty:g}", measure.pin_current(waves, "led1", 7e-3, 8e-3), duty * SET, 0.01, "A", _LAW)


@bench()
def pwm_dimming(rig: Rig) -> Checks:
    """The shortest pulses that the sheet allows at 200 Hz and at 20 kHz; the gate rests between them."""
    for period, duty in ((5e-3, 0.003), (50e-6, 0.3)):
        start, name = 10e-6, f"{1 / period:g}hz"
        waves = run(rig, start + 2 * period, SWITCHING, pwm=Pulse(0, HIGH, period, duty * period, start))
        mean = measure.pin_current(waves, "led1", start + period - 1e-6, waves.end - 1e-6)
        yield near(name, mean, duty * SET, 0.01, "A", _LAW)
        lit, dark = start + period, start + (1 + duty) * period
        gate = waves["gate"]
        follows = gate.between(lit, lit + 0.5e-6).max() > ON > gate.between(dark + 0.2e-6, waves.end).max()
        yield behaves(f"gate_{name}", follows, "the gate did not start and stop with PWM")
