"""The buck's regulator, lockouts, bootstrap and thermal shutdown."""

import numpy as np

from netgen.circuit.components import GROUND, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Farads, Load, Ohms, Rig

from .buck_setup import ON, PERIOD, QUICK, VIN, run

_PROMPT = 1e-6  # a T_SS2 that makes the first pulse show the instant of a release


@bench("I_Q2", "I_FB", "I_AAM")
def buck_at_rest(rig: Rig) -> Checks:
    waves = run(rig, 3e-3, fb=0.82)
    yield behaves("silent", waves["sw"].between(0.1e-3, 3e-3).max() < 0.1, "it switched with FB high")
    yield within("i_q2", measure.pin_current(waves, "vin2", 2e-3, 3e-3), 150e-6, 250e-6, "A")
    yield within("i_fb", measure.pin_current(waves, "fb", 2e-3, 3e-3), 0, 50e-9, "A")
    yield within("i_aam", -measure.pin_current(waves, "aam", 2e-3, 3e-3), 5.6e-6, 6.8e-6, "A")


@bench("V_CC2", "K_VCC2_LOAD")
def v_cc2(rig: Rig) -> Checks:
    supply = Pwl.steps(VIN, (0.4e-3, 24.0), (0.6e-3, 5.0), (0.8e-3, 4.5), edge=10e-6)
    load = Load(Pwl.steps(0, (0.2e-3, 5e-3), (0.3e-3, 0), edge=1e-6))
    vcc = run(rig, 1.5e-3, vin2=supply, vcc2=(Farads(0.1e-6), load))["vcc2"]
    for name, time in (("at_12v", 0.19e-3), ("at_24v", 0.59e-3), ("at_5v", 0.79e-3)):
        yield within(name, vcc.at(time), 4.65, 5.15, "V")
    yield within("load_regulation", 1 - vcc.at(0.29e-3) / vcc.at(0.19e-3), 0, 0.03, "")
    yield within("follows_a_low_input", vcc.at(1.5e-3), 4.0, 4.5, "V")


@bench("V_IN2_UVLO", "V_IN2_HYS")
def v_in2_uvlo(rig: Rig) -> Checks:
    """The bootstrap regulator runs only once the lockout has released, so BST shows it without any switching."""
    rig.max_step = 5e-6
    ramp = Pwl.of((0, 0), (0.1e-3, 3.4), (2.1e-3, 4.4), (6.1e-3, 2.6))
    waves = run(rig, 6.1e-3, vin2=ramp, bst=Ohms(10e3))
    release, lock = measure.thresholds(waves["vin2"], waves["bst"], 1.0)
    yield within("rising", release, 3.7, 4.1, "V")
    yield within("hysteresis", release - lock, 0.55, 0.75, "V")


@bench()
def buck_lockout_restarts_softly(rig: Rig) -> Checks:
    """With FB at half its reference, the pulses return halfway through a new soft start. EN stays low."""
    rig.parameters["T_SS2"] = 2 * QUICK
    dip = Pwl.steps(VIN, (100e-6, 3.0), (1.3e-3, VIN), edge=1e-6)
    rises = run(rig, 1.4e-3, vin2=dip, fb=0.41, vcc2=Farads(5e-9))["sw"].rises(2.0)
    yield behaves(
        "stops", measure.count(rises, 0, 100e-6) > 0 == measure.count(rises, 0.2e-3, 1.3e-3), "it ran on"
    )
    yield typical("soft_start", measure.first(rises, 1.3e-3) - 1.3e-3, 100e-6 * 0.41 / 0.791 + 3e-6, "s")


@bench("V_BST")
def v_bst(rig: Rig) -> Checks:
    waves = run(rig, 0.5e-3)
    yield typical("", (waves["bst"] - waves["sw"]).at(waves.end), 5.0, "V")


@bench("V_BST_UVLO", "V_BST_HYS")
def bst_uvlo(rig: Rig) -> Checks:
    """A source stands in for the bootstrap capacitor."""
    rig.parameters |= {"T_SS2": _PROMPT}
    supply = Pwl.of((0, 2.0), (20e-6, 2.0), (180e-6, 2.4), (380e-6, 1.85))
    rig.board.voltage("floating", "bst", "sw", supply)
    rig.board.voltmeter("vbst", "bst", "sw")
    rig.parameters["F_SW2"] = 1e6  # so that a pulse follows a release within 3 mV
    waves = run(rig, 380e-6, fb=0.7, sw=Ohms(2.0))
    release, lock = measure.thresholds(waves["vbst"], waves["sw"], ON)
    yield typical("rising", release, 2.2, "V")
    yield typical("hysteresis", release - lock, 0.15, "V")


@bench("T_SD2", "T_SD2_HYS", "THETA_JA")
def buck_thermal_shutdown(rig: Rig) -> Checks:
    """A load on VCC2 heats the chip and lets it cool. A slow clock keeps the switches' own loss out of it."""
    rig.parameters |= {"T_SS2": _PROMPT, "T_THERMAL": 10e-6, "F_SW2": 5e3, "I_BST": 1e-6, "I_VCC2_LIMIT": 0.1}
    rig.parameters["C_SW"] = 10e-12
    rig.temperature, rig.max_step = 115.0, 5e-6
    load = Load(Pwl.of((0, 0), (50e-6, 0), (0.1e-3, 14e-3), (3e-3, 33e-3), (9e-3, 0)))
    waves = run(rig, 9e-3, vin2=24.0, fb=0.7, vcc2=(Farads(1e-9), load), sw=Ohms(10e3))
    spans = waves["sw"].spans_above(12.0)
    gaps = np.flatnonzero(spans[1:, 0] - spans[:-1, 1] > 0.5e-3)
    stop, restart = measure.first(spans[gaps, 1]), measure.first(spans[gaps + 1, 0])
    # The junction lags by 10 µs. Before the stop VIN2 also feeds SW, so the ramp is traced back from after it.
    drawn = waves["i_vin2"]
    hot = 24 * (2 * drawn.at(stop + 10e-6) - drawn.at(stop + 30e-6))
    cooled = 24 * drawn.at(restart - 10e-6)
    yield typical("shutdown", 115 + 62.5 * hot, 150.0, "degC")
    yield typical("hysteresis", 62.5 * (hot - cooled), 20.0, "degC")
    yield typical("theta_ja", (150 - 115) / hot, 62.5, "K/W")


@bench()
def buck_heats_itself(rig: Rig) -> Checks:
    """4 A through the high-side switch is 2.2 W at the longest duty: too hot in SOIC, and fine in TSSOP."""
    rig.parameters |= {"T_SS2": _PROMPT, "T_THERMAL": 20e-6}
    for name, theta, stops in (("soic", 62.5, True), ("tssop", 32.0, False)):
        rig.parameters["THETA_JA"] = theta
        rises = run(rig, 150e-6, fb=0.7, sw=Ohms(2.8))["sw"].rises(ON)
        uneven = measure.spread(np.diff(rises[rises > 40e-6]))
        yield behaves(
            name, (uneven > 0.2) if stops else (uneven < 0.02), "the shutdown did not follow the package"
        )


@bench()
def buck_unused(rig: Rig) -> Checks:
    """With VIN2 grounded the buck does nothing, and so takes no time points."""
    waves = run(rig, 10e-3, vin2=0.0, fb=0.0, aam=Ohms(80e3, GROUND))
    yield behaves("", len(waves.time) < 10e-3 / PERIOD / 10, f"it took {len(waves.time)} time points")
