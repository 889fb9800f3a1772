"""The LED side's regulator, lockout, enable and thermal shutdown."""

import math

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import FLOATING, Farads, Load, Ohms, Rig

from .led_setup import HIGH, SET, every, run, sinking


@bench("I_Q1", "I_ST")
def led_supply_current(rig: Rig) -> Checks:
    waves = run(rig, 100e-6, en=Pwl.steps(HIGH, (50e-6, 0)))
    yield within("quiescent", measure.pin_current(waves, "vin1", 30e-6, 50e-6), 1.2e-3, 1.5e-3, "A")
    yield within("shutdown", measure.pin_current(waves, "vin1", 80e-6, 100e-6), 0, 1e-6, "A")


@bench("V_CC1")
def v_cc1(rig: Rig) -> Checks:
    load = Load(Pwl.steps(0, (30e-6, 10e-3), (60e-6, 0)))
    for vin in (7.0, 28.0):
        vcc = run(rig, 1e-3, vin1=vin, vcc1=(Farads(22e-9), load), en=Pwl.steps(HIGH, (70e-6, 0)))["vcc1"]
        yield within(f"unloaded_at_{vin:g}v", vcc.at(25e-6), 5.4, 6.6, "V")
        yield within(f"loaded_at_{vin:g}v", vcc.at(55e-6), 5.4, 6.6, "V")
        yield behaves(f"shut_down_at_{vin:g}v", vcc.at(1e-3) < 0.05, "VCC1 stayed up with EN low")


@bench("I_CC1_LIMIT")
def i_cc1_limit(rig: Rig) -> Checks:
    waves = run(rig, 20e-6, vcc1=1.0)
    yield within("", -measure.pin_current(waves, "vcc1", 10e-6, 20e-6), 50e-3, 100e-3, "A")


@bench("V_CC1_UVLO", "V_CC1_HYS")
def vcc1_uvlo(rig: Rig) -> Checks:
    rig.max_step = 5e-6
    waves = run(rig, 12e-3, vin1=FLOATING, vcc1=Pwl.of((0, 3.2), (6e-3, 4.6), (12e-3, 3.2)))
    release, lockout = measure.thresholds(waves["vcc1"], waves["i_led1"], SET / 2)
    yield within("rising", release, 3.6, 4.4, "V")
    yield typical("hysteresis", release - lockout, 0.2, "V")


@bench("V_EN", "V_PWM")
def led_logic_levels(rig: Rig) -> Checks:
    rig.max_step = 5e-6
    for pin, low, high in (("en", 0.6, 1.8), ("pwm", 0.75, 1.25)):
        waves = run(rig, 6e-3, {pin: Pwl.of((0, 0), (3e-3, 2.5), (6e-3, 0))})
        rising, falling = measure.thresholds(waves[pin], waves["i_led1"], SET / 2)
        yield within(f"{pin}_high", rising, low, high, "V")
        yield within(f"{pin}_low", falling, low, high, "V")


@bench()
def led_floating_inputs(rig: Rig) -> Checks:
    """Each is pulled down, even against 100 Mohm of leakage from the supply."""
    for pin in ("pwm", "adim", "en"):
        waves = run(rig, 20e-6, {pin: Ohms(100e6, "vin1")})
        yield behaves(pin, not sinking(waves, waves.end), "a sink was on")


@bench("T_ST", "T_ST_HYS")
def led_thermal_shutdown(rig: Rig) -> Checks:
    """The sinks take 4.8 W, so the junction climbs and cools by turns, along known exponentials.

    The times at which the sinks stop and start again give both levels.
    """
    tau, theta, volts = 1e-3, 62.5, 37.5
    rig.parameters |= {"T_THERMAL": tau, "THETA_JA": theta}
    rig.max_step = 2e-6
    waves = run(rig, 1.2e-3, every(volts))
    amperes = waves["i_led1"]
    rise = theta * 4 * volts * amperes.at(50e-6)
    start, stop = measure.first(amperes.rises(SET / 2)), measure.first(amperes.falls(SET / 2), after=50e-6)
    hottest = rise * (1 - math.exp((start - stop) / tau))
    cooled = hottest * math.exp((stop - measure.first(amperes.rises(SET / 2), after=stop)) / tau)
    yield typical("level", rig.temperature + hottest, 150, "degC")
    yield typical("hysteresis", hottest - cooled, 25, "degC")
