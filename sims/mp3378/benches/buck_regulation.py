"""The buck's reference, soft start and light-load modes, and its loop in the sheet's own circuit."""

import numpy as np

from netgen.circuit.components import GROUND, Pwl
from netgen.core.checks import between, near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Ohms, Rig

from .buck_setup import ON, PERIOD, QUICK, VOUT, run, run_converter


@bench("V_FB")
def v_fb(rig: Rig) -> Checks:
    """FB falls slowly, and the first pulse marks the reference."""
    rig.parameters |= {"T_SS2": QUICK, "F_SW2": 5e3}  # few pulses, as only the first counts
    rig.max_step = 5e-6
    waves = run(rig, 6e-3, fb=Pwl.of((0, 0.82), (6e-3, 0.76)))
    yield within("", waves["fb"].at(measure.first(waves["sw"].rises(ON))), 0.779, 0.803, "V")


@bench("T_SS2")
def t_ss2(rig: Rig) -> Checks:
    """The first pulse comes as the ramp passes FB."""
    rig.parameters["F_SW2"] = 20e3  # few pulses, as only the first counts
    times = []
    for share, stop in ((0.1, 0.5e-3), (0.9, 3e-3)):
        times.append(measure.first(run(rig, stop, fb=share * 0.791)["sw"].rises(ON)))
    yield within("", times[1] - times[0], 0.8e-3, 2.2e-3, "s")
    yield typical("typical", times[1] - times[0], 1.5e-3, "s")


@bench()
def buck_loop(rig: Rig) -> Checks:
    """The sheet's circuit at 16 V rides a step from 1 A to 2 A without ringing."""
    rig.parameters["T_SS2"], step, stop = 0.25e-3, 0.6e-3, 0.9e-3
    rig.board.resistor("load", "out", GROUND, VOUT)
    rig.board.current("step", "out", GROUND, Pwl.steps(0, (step, 1.0), edge=1e-6))
    for farads in (22e-6, 100e-6):
        waves, name = run_converter(rig, stop, farads, vin2=16.0), f"{1e6 * farads:g}uf"
        means = waves["out"].means(np.arange(step, stop, PERIOD))
        yield near(f"{name}.settles", means[-1], VOUT, 0.005, "V", "a tenth of the dip may be left")
        dip, rebound = means[-1] - means.min(), means[means.argmin() :].max() - means[-1]
        basis = "a second-order loop with 45° of phase margin rebounds by about a quarter"
        yield between(f"{name}.rebound", rebound / dip, None, 0.3, "", basis)
        on_times = measure.on_times(waves["sw"].between(stop - 8 * PERIOD, stop), 12.0)
        basis = "a stable converter repeats its on-time"
        yield between(f"{name}.on_spread", measure.spread(on_times), None, 0.02, "", basis)


@bench()
def aam(rig: Rig) -> Checks:
    """At 50 mA, a higher AAM gives fewer and larger pulses. At VCC2 none is skipped, and the current reverses."""
    rig.parameters["T_SS2"], start, stop = 0.2e-3, 0.55e-3, 0.75e-3
    rig.board.resistor("load", "out", GROUND, VOUT / 0.05)
    rates = {}
    for name, pin in (("low", Ohms(80e3)), ("high", Ohms(120e3)), ("forced", Ohms(1.0, "vcc2"))):
        waves = run_converter(rig, stop, aam=pin)
        rates[name] = measure.frequency(waves["sw"].between(start, stop), 11.0)
        valley = waves["il"].between(start, stop).min()
        yield within(
            f"{name}.output", waves["out"].between(start, stop).mean(), 0.99 * VOUT, 1.01 * VOUT, "V"
        )
        yield behaves(
            f"{name}.valley", (valley < -0.4) if name == "forced" else (valley > -0.05), f"{valley:.2f} A"
        )
    yield behaves("skips", rates["high"] < rates["low"] < 0.7 / PERIOD, f"the pulse rates were {rates}")
    yield typical("forced.frequency", rates["forced"], 235e3, "Hz")
