"""The gate drivers and the disconnect drivers."""

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import typical, within
from netgen.verification.rig import Farads, Rig

from .setup import ALL, HIGH, ON, PERIOD, READY, VDD, clock


@bench("I_SOURCE", "I_SINK", channels=ALL)
def gate_current(rig: Rig) -> Checks:
    """Means over time, so that no spike counts. The shorted gate is driven for 11 clock periods in 12."""
    shorted = rig.run(READY + 2 * PERIOD, clk=clock(), pwmd=HIGH, gate=0.0)
    sourced = -measure.pin_current(shorted, "gate", READY + PERIOD, shorted.end) * 12 / 11
    yield within("source", sourced, 0.2, None, "A")
    held_high = rig.run(READY + PERIOD, gate=VDD)
    yield within("sink", measure.pin_current(held_high, "gate", READY, held_high.end), 0.4, None, "A")


@bench("T_RISE", "T_FALL", channels=ALL)
def gate_edges(rig: Rig) -> Checks:
    """The channel has a supply of its own here, to show where the gate's charge comes from."""
    rig.max_step = 5e-9  # to draw the shape of an edge, not only its place
    own = f"vdd{rig.channel}"
    pins = {"skip": Farads(1e-12), "gate": Farads(1e-9)}
    waves = rig.run(4e-6 + 2.1 * PERIOD, clk=clock(start=4e-6), pwmd=HIGH, comp=4.0, **pins, **{own: VDD})
    yield within("rise", measure.rise_time(waves["gate"], VDD), 0, 85e-9, "s")
    yield within("fall", measure.fall_time(waves["gate"], VDD), 0, 45e-9, "s")
    start = measure.first(waves["gate"].rises(ON)) - 0.2e-6
    charge = measure.pin_current(waves, own, start, start + 1e-6) * 1e-6
    yield typical("charge_from_own_supply", charge, 1e-9 * VDD, "C")


@bench("T_RISE_FAULT", "T_FALL_FAULT", channels=ALL)
def flt_edges(rig: Rig) -> Checks:
    rig.max_step = 10e-9
    pulse = Pwl.steps(0, (4e-6, HIGH), (6e-6, 0))
    flt = rig.run(7e-6, skip=Farads(1e-12), pwmd=pulse, flt=Farads(330e-12))["flt"]
    yield within("rise", measure.rise_time(flt, VDD), 0, 450e-9, "s")
    yield within("fall", measure.fall_time(flt, VDD), 0, 200e-9, "s")
