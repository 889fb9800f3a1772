"""REF, COMP, and the regulation of the current in a closed loop."""

from itertools import pairwise

import numpy as np

from netgen.circuit.components import Circuit, Pwl
from netgen.core.checks import between, near
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import exactly, typical, within
from netgen.verification.rig import FLOATING, Ohms, Rig

from .setup import ON, R_CS, buck, run

_CS_ACCURACY = "datasheet: the CS accuracy of ±2 %"


@bench("V_REF_MIN", "V_REF_MAX")
def v_ref(rig: Rig) -> Checks:
    """With the equal divider of the sheet's equations, ADIM is 0.66 V + 0.3 × ANA_DIM."""
    rows = (
        ("0v", 0.0, 1.32),
        ("1v65", 1.65, 2.31),
        ("3v3", 3.3, 3.3),
        ("4v", 4.0, 3.3),
        ("open", FLOATING, 3.3),
    )
    for name, ana_dim, ref in rows:
        waves = run(rig, 5e-6, ana_dim=ana_dim, adim=(Ohms(10e3, "ref"), Ohms(10e3)))
        yield typical(name, waves["ref"].at(5e-6), ref, "V")
        yield typical(f"adim_{name}", waves["adim"].at(5e-6), ref / 2, "V")


@bench("V_COMP")
def comp(rig: Rig) -> Checks:
    strong, weak = (run(rig, 5e-6, comp=Ohms(ohms), adim=Ohms(5e3)) for ohms in (20e3, 40e3))
    yield typical("v_comp", strong["comp"].at(5e-6), 2.0, "V")
    yield typical("offset_follows_its_current", strong["adim"].at(5e-6) / weak["adim"].at(5e-6), 2.0, "")


def _regulates(rig: Rig, adim: float, volts: float) -> Checks:
    """The ramp is straight, so its value halfway through a pulse is its mean."""
    buck(rig, 0.8e-3 / adim)
    waves = run(rig, 700e-6, adim=adim)
    gate = waves["gate"].between(620e-6, 700e-6)
    middles = np.array([waves["cs"].at(time) for time in gate.pulses(ON).mean(axis=1)])
    yield near("", measure.mean(middles), volts, 0.02, "V", _CS_ACCURACY)
    spread = measure.spread(measure.on_times(gate, ON))
    yield between("steady", spread, None, 0.02, "", "no period doubling: on-times agree to 2 %")
    starts = gate.rises(1.5)
    basis = "boundary conduction: a pulse starts with under a tenth of the peak current"
    yield between(
        "empty", abs(waves["ilbuck"].at(measure.last(starts))), None, 0.2 * volts / R_CS, "A", basis
    )
    yield within("past_the_middle_of_the_ring", waves["drain"].at(measure.last(starts)), None, 130, "V")


@bench()
def v_cs_lowest_adim(rig: Rig) -> Checks:
    yield from _regulates(rig, 0.66, 0.33)


@bench("A_V")
def v_cs_highest_adim(rig: Rig) -> Checks:
    yield from _regulates(rig, 1.65, 0.825)


@bench()
def peak_limit(rig: Rig) -> Checks:
    """With CS low the loop asks for all that it can. Equation 13 needs more than twice the mean."""
    start = measure.last(run(rig, 1e-3, cs=0.25)["gate"].rises(ON)) + 1e-6
    waves = run(rig, start + 2e-6, cs=Pwl.of((0, 0.25), (start, 0.25), (start + 2e-6, 2.3)))
    peak = waves["cs"].at(measure.first(waves["gate"].falls(ON), start))
    yield between("", peak / 0.825, 2.0, 2.3 / 0.825, "", "enough for a triangle, and under the SCP level")


def _led_current(rig: Rig, ana_dim: float, henries: float) -> tuple[float, float]:
    """The string's mean current with the sheet's equal divider, and the share of a cycle that the ring takes."""
    rig.board = Circuit()
    buck(rig, henries)
    waves = run(rig, 700e-6, ana_dim=ana_dim, adim=(Ohms(10e3, "ref"), Ohms(10e3)))
    starts, current = waves["gate"].between(600e-6, 700e-6).rises(ON), waves["ilbuck"]
    ring = measure.last(starts) - measure.last(current.falls(0), measure.last(starts))
    return measure.cycle_mean(current, starts), ring / measure.mean(np.diff(starts))


@bench()
def led_current(rig: Rig) -> Checks:
    """Equation 1. The sheet asks for a large inductance for accuracy, so each pulse lasts 10 µs."""
    for name, ana_dim in (("0v", 0.0), ("1v65", 1.65), ("3v3", 3.3)):
        amperes = 0.5 * (0.66 + 0.3 * ana_dim) / R_CS
        yield typical(name, _led_current(rig, ana_dim, 100 * 10e-6 / (2 * amperes))[0], amperes, "A")


@bench()
def led_current_with_short_cycles(rig: Rig) -> Checks:
    """Equation 1 leaves out the ring, in which the string gets nothing. With 2.5 µs pulses that is a tenth."""
    amperes, ring = _led_current(rig, 3.3, 300e-6)
    basis = "equation 1 less the ring's share of a cycle, to the CS accuracy of ±2 %"
    yield near("", amperes, 0.825 / R_CS * (1 - ring), 0.02, "A", basis)


@bench("N_SOFT_START")
def soft_start(rig: Rig) -> Checks:
    """Peak-mode cycles agree to 1 %, and the first regulated one is 6 % higher or more; 3 % parts them."""
    buck(rig, 1e-3)
    waves = run(rig, 200e-6)
    peaks = [R_CS * waves["ilbuck"].between(a, b).max() for a, b in pairwise(waves["gate"].pulses(ON)[:, 0])]
    level = float(np.median(peaks[:10]))
    yield typical("peak", level, 0.825, "V")
    yield exactly("cycles", next((n for n, peak in enumerate(peaks) if peak > 1.03 * level), len(peaks)), 15)
