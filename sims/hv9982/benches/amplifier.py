"""The transconductance amplifiers, and the COMP pins."""

import math

from netgen.circuit.components import Pwl
from netgen.core.checks import near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import typical, within
from netgen.verification.rig import Connection, Farads, Ohms, Rig

from .setup import ALL, HIGH, READY, VDD


@bench("G_M", "V_OFFSET", channels=ALL)
def g_m(rig: Rig) -> Checks:
    """COMP is held at 2 V, and FDBK steps from 50 mV below REF to 50 mV above, across the input range."""
    for name, ref in (("lowest", -0.25), ("middle", 1.0), ("highest", 2.95)):
        fdbk = Pwl.steps(ref - 0.05, (2 * READY, ref + 0.05))
        waves = rig.run(3 * READY, pwmd=HIGH, comp=2.0, ref=ref, fdbk=fdbk)
        sourced = -measure.pin_current(waves, "comp", READY, 2 * READY)
        sunk = measure.pin_current(waves, "comp", 2.5 * READY, waves.end)
        siemens = (sourced + sunk) / 0.1
        yield within(name, siemens, 500e-6, 700e-6, "A/V")
        offset = (sourced - sunk) / (2 * siemens) if siemens else math.nan
        yield within(f"offset_{name}", offset, -5e-3, 5e-3, "V")
        if ref == 1.0:
            yield typical("typical", siemens, 600e-6, "A/V")
            for pin in ("ref", "fdbk"):
                bias = measure.pin_current(waves, pin, READY, 2 * READY)
                yield within(f"i_bias_{pin}", abs(bias), None, 1e-9, "A")


@bench("A_V", channels=ALL)
def open_loop(rig: Rig) -> Checks:
    """COMP is open, and REF creeps past FDBK at 0.2 mV/ms."""
    waves = rig.run(0.1, pwmd=HIGH, fdbk=1.0, ref=Pwl.of((0, 0.99), (0.1, 1.01)))
    comp, ref = waves["comp"], waves["ref"]
    needed = ref.at(measure.first(comp.rises(6.0))) - ref.at(measure.first(comp.rises(2.0)))
    yield within("a_v", 20 * math.log10(4.0 / needed), 65, None, "dB")
    yield within("lowest_output", comp.at(5e-3), 0, 0.7, "V")
    yield typical("highest_output", comp.at(waves.end), VDD, "V")


@bench("V_O_MIN", channels=ALL)
def lowest_output(rig: Rig) -> Checks:
    """FDBK is as far above the highest REF as it can be. The sinking current fades once COMP is under 0.7 V."""
    rig.max_step = 0.2e-6
    comp = Pwl.of((0, 1.0), (2 * READY, 1.0), (2 * READY + 100e-6, 0))
    waves = rig.run(2 * READY + 100e-6, pwmd=HIGH, ref=1.25, fdbk=2.49, comp=comp)
    sunk = waves["i_comp"].between(2.2 * READY, waves.end)
    half = measure.first(sunk.falls(sunk.at(2.2 * READY) / 2))
    yield typical("", 2 * waves["comp"].at(half), 0.7, "V")


@bench(channels=ALL)
def gain_bandwidth(rig: Rig) -> Checks:
    """As a follower with 75 pF on COMP, its step response has the time constant 1 / (2π GB)."""
    rig.max_step = 10e-9
    follower: dict[str, Connection] = {
        "fdbk": Ohms(1.0, rig.net("comp")),
        "comp": Farads(75e-12),
        "skip": Farads(1e-12),
    }
    comp = rig.run(8e-6, pwmd=HIGH, ref=Pwl.steps(1.0, (6e-6, 1.1), edge=1e-9), **follower)["comp"]
    rise = measure.rise_time(comp.between(6e-6, 8e-6) - comp.at(6e-6), 0.1)
    yield typical("", math.log(9) / (2 * math.pi * rise), 1e6, "Hz")


@bench(channels=ALL)
def comp_held(rig: Rig) -> Checks:
    """Through 10 ms of darkness FDBK is at zero, which would drive a connected COMP to the rail in 10 µs."""
    dark, lit = 70e-6, 10e-3
    pwmd = Pwl.steps(0, (20e-6, HIGH), (dark, 0), (lit, HIGH))
    fdbk = Pwl.steps(0.9, (dark + 0.2e-6, 0), (lit - 0.2e-6, 0.9))
    comp = rig.run(lit + 20e-6, pwmd=pwmd, fdbk=fdbk, comp=Farads(1e-9))["comp"]
    before = comp.at(dark)
    yield within("charged", before, 2.0, 5.0, "V")
    yield near("", comp.at(lit), before, 0.005, "V", "datasheet: held; 0.5 % allows for the pin's leakage")
    yield typical("resumes", (comp.at(lit + 20e-6) - comp.at(lit)) / 20e-6, 600e-6 * 0.1 / 1e-9, "V/s")
