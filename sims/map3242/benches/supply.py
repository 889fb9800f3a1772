"""The regulators, the lockout, the enable pin and the supply currents."""

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import FLOATING, Load, Rig

from .setup import ALL, AMPERES, BYPASS, FULL, GOOD, HIGH, READY, SLOW, during, lit, switches


@bench("V_VDD", "V_VLDO", every_pin_order=True)
def regulators(rig: Rig) -> Checks:
    """With the sheet's capacitors. A long run lets the step grow, and neither output may overshoot."""
    for vin in (15.0, 36.0):
        waves = rig.run(10e-3, vin=vin, pwm=0.0, **BYPASS)
        for pin, low, high in (("vdd", 8.5, 11.5), ("vldo", 4.75, 5.25)):
            yield within(f"{pin}_at_{vin:g}v", waves[pin].at(waves.end), low, high, "V")
            yield within(f"{pin}_peak_at_{vin:g}v", waves[pin].max(), low, high, "V")
        yield within(f"pgood_valid_at_{vin:g}v", measure.first(waves["pgood"].rises(GOOD)), 0, 1e-3, "s")


@bench("I_VLDO")
def i_vldo(rig: Rig) -> Checks:
    waves = rig.run(2e-3, vin=15.0, pwm=0.0, vldo=(BYPASS["vldo"], Load(Pwl.steps(0, (1.5e-3, 10e-3)))))
    yield within("at_10ma", waves["vldo"].at(waves.end), 4.75, 5.25, "V")


@bench()
def supply_range(rig: Rig) -> Checks:
    for vin in (8.5, 36.0):
        waves = rig.run(READY + 10e-6, vin=vin, comp=FULL)
        runs = switches(waves, READY, waves.end) and lit(waves, waves.end) == list(ALL)
        yield behaves(f"at_{vin:g}v", runs, "the gate or a sink did not run")


@bench("I_Q", "I_SD")
def supply_current(rig: Rig) -> Checks:
    waves = rig.run(READY + 20e-6, adim=0.9)
    drawn = measure.pin_current(waves, "vin", READY, waves.end)
    yield within("quiescent", drawn, 0, 10e-3, "A")
    yield typical("quiescent_typical", drawn, 5e-3, "A")
    waves = rig.run(READY, en=0.0)
    yield typical("shutdown", measure.pin_current(waves, "vin", READY / 2, READY), 40e-6, "A")


@bench("V_UVLO", "V_UVLO_HYS")
def uvlo(rig: Rig) -> Checks:
    """The test for unused strings is shortened, so that its wait does not blur the release."""
    rig.parameters["T_CHECK"] = 0.5e-6
    rig.max_step = 0.5e-6
    waves = rig.run(0.9e-3, fsw=SLOW, vin=Pwl.of((0, 0), (20e-6, 7.2), (0.3e-3, 8.3), (0.9e-3, 6.2)))
    release, lockout = measure.thresholds(waves["vdd"], waves["i_fb1"], AMPERES / 2)
    yield within("release", release, None, 7.5, "V")
    yield typical("release_typical", release, 7.0, "V")
    yield typical("hysteresis", release - lockout, 1.0, "V")


@bench("V_EN")
def v_en(rig: Rig) -> Checks:
    waves = rig.run(READY + 10e-6, en=2.2, comp=FULL)
    yield behaves("high", switches(waves, READY, waves.end), "the chip did not start")
    for name, en in (("low", 0.8), ("open", FLOATING)):
        waves = rig.run(READY + 10e-6, en=en, comp=FULL)
        off = max(waves[pin].max() for pin in ("gate", "vdd", "vldo")) < 0.1 and not lit(waves, waves.end)
        yield behaves(name, off, "a regulator, the gate or a sink ran")


@bench()
def shut_down(rig: Rig) -> Checks:
    """EN stops the chip at once. A supply that fails stops it as VDD drains."""
    off = READY + 10e-6
    for pin, high, low, wait in (("en", HIGH, 0.0, 0.5e-6), ("vin", 12.0, 5.0, 70e-6)):
        waves = rig.run(off + wait + 15e-6, comp=FULL, **{pin: Pwl.steps(high, (off, low))})
        stopped = waves["gate"].between(off + wait, waves.end).max() < 0.5 and not lit(waves, off + wait)
        yield behaves(pin, switches(waves, READY, off) and stopped, "it never ran, or did not stop")


@bench()
def any_sequence(rig: Rig) -> Checks:
    """Whichever of the four inputs comes last, the chip waits for it and then runs with every string."""
    late = READY + 20e-6
    for pin, level in (("vin", 12.0), ("en", HIGH), ("pwm", HIGH), ("adim", 1.2)):
        waves = rig.run(late + READY + 10e-6, comp=FULL, **{pin: during(late, 1, level, 0)})
        waited = not switches(waves, 0, late) and not lit(waves, late)
        runs = switches(waves, late + READY, waves.end) and lit(waves, waves.end) == list(ALL)
        yield behaves(f"{pin}_last", waited and runs, "it started early, or not at all")


@bench("R_EN", "R_PWM", "R_ADIM")
def pull_down(rig: Rig) -> Checks:
    waves = rig.run(20e-6)
    for pin in ("en", "pwm", "adim"):
        ohms = measure.input_resistance(waves, pin)
        yield within(pin, ohms, 250e3, None, "ohm")
        yield typical(f"typical_{pin}", ohms, 500e3, "ohm")
