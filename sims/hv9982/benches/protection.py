"""Short-circuit and over-voltage protection, and their hiccup timer."""

import numpy as np

from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, exactly, typical, within
from netgen.verification.rig import Farads, Rig

from .setup import ALL, HIGH, ON, PERIOD, READY, clock, every

_SKIP = 1e-9
_HICCUP = _SKIP * 4.9 / 10e-6


def _short_circuit_level(rig: Rig, ref: float, highest: float) -> float:
    waves = rig.run(200e-6, pwmd=HIGH, ref=ref, fdbk=Pwl.of((0, 0), (READY, 0), (200e-6, highest)))
    return waves["fdbk"].at(measure.first(waves["flt"].falls(ON)))


@bench("G_SC", "V_OMIN", channels=ALL)
def short_circuit_level(rig: Rig) -> Checks:
    for ref in (0.5, 1.25):
        gain = _short_circuit_level(rig, ref, 2.3 * ref) / ref
        yield within(f"gain_at_{ref:g}v", gain, 1.85, 2.15, "")
        yield typical(f"typical_gain_at_{ref:g}v", gain, 2.0, "")
    yield within("floor", _short_circuit_level(rig, 0.0, 0.3), 0.15, 0.25, "V")


@bench("T_BLANK_SC", "T_OFF_SC", channels=ALL)
def short_circuit_timing(rig: Rig) -> Checks:
    """FDBK is 0.1 V too high. A short that is there before PWMD rises takes the blanking time longer."""
    step, end = READY + 2e-6, READY + 4e-6
    flt = rig.run(end, pwmd=HIGH, fdbk=Pwl.steps(1.0, (step, 2.1), edge=1e-9))["flt"]
    delay = measure.first(flt.falls(ON)) - step
    yield within("delay", delay, 0, 250e-9, "s")
    flt = rig.run(end, pwmd=Pwl.steps(0, (step, HIGH)), fdbk=2.1)["flt"]
    total = measure.delay(flt.rises(ON), flt.falls(ON))
    yield within("blanking", total - delay, 400e-9, 700e-9, "s")
    yield within("total", total, 0, 950e-9, "s")


@bench(channels=ALL)
def turn_on_spike(rig: Rig) -> Checks:
    """The string's capacitance makes a spike as FLT rises. One of 400 ns is ignored, each time."""
    pwmd = Pwl.steps(0, (20e-6, HIGH), (25e-6, 0), (30e-6, HIGH))
    fdbk = Pwl.steps(0, (20e-6, 4.0), (20.4e-6, 1.0), (25e-6, 0), (30e-6, 4.0), (30.4e-6, 1.0))
    waves = rig.run(35e-6, pwmd=pwmd, fdbk=fdbk)
    yield exactly("lit", measure.count(waves["flt"].rises(ON)), 2)
    yield behaves("no_hiccup", waves["skip"].between(READY, waves.end).min() > 4.5, "SKIP was discharged")


@bench("V_OVP", "V_OVP_HYST", channels=ALL)
def v_ovp(rig: Rig) -> Checks:
    """At 0.2 V/ms, the hiccup time and the time step blur the thresholds by 4 mV."""
    rig.max_step = 10e-6
    waves = rig.run(18e-3, pwmd=HIGH, ovp=Pwl.of((0, 4.2), (8e-3, 5.8), (18e-3, 3.8)))
    stop = measure.first(waves["flt"].falls(ON))
    rising, falling = waves["ovp"].at(stop), waves["ovp"].at(measure.first(waves["flt"].rises(ON), stop))
    yield within("rising", rising, 4.5, 5.5, "V")
    yield typical("typical_rising", rising, 5.0, "V")
    yield typical("hysteresis", rising - falling, 0.5, "V")


@bench(channels=ALL)
def over_voltage_hiccup(rig: Rig) -> Checks:
    """SKIP stays empty while OVP lingers inside the hysteresis; the hiccup time runs from when it leaves."""
    cleared = 2e-3
    ovp = Pwl.steps(4.0, (0.7e-3, 5.6), (0.8e-3, 4.8), (cleared, 4.0), edge=1e-6)
    waves = rig.run(cleared + 1.3 * _HICCUP, pwmd=HIGH, ovp=ovp, skip=Farads(_SKIP))
    yield behaves("waits", waves["skip"].between(0.75e-3, cleared).max() < 0.1, "SKIP was not held empty")
    yield typical("restart", measure.first(waves["flt"].rises(ON), 0.7e-3) - cleared, _HICCUP, "s")


@bench(channels=ALL)
def short_circuit_hiccup(rig: Rig) -> Checks:
    """Start-up waits for SKIP too. A lasting short is tried once in each hiccup time, until it is gone."""
    short, cleared = 1.5 * _HICCUP, 5 * _HICCUP
    fdbk = Pwl.steps(0.9, (short, 3.0), (cleared, 0.9))
    flt = rig.run(7 * _HICCUP, pwmd=HIGH, fdbk=fdbk, skip=Farads(_SKIP))["flt"]
    starts = flt.rises(ON)
    yield typical("start_up", measure.first(starts), _HICCUP, "s")
    yield exactly("tries", measure.count(starts, short, cleared), 3)
    yield typical("period", measure.mean(np.diff(starts[1:])), _HICCUP, "s")
    yield within("try_length", measure.mean(measure.on_times(flt, ON)[1:]), 400e-9, 950e-9, "s")
    yield behaves("recovers", flt.between(6 * _HICCUP, 7 * _HICCUP).min() > ON, "FLT did not stay high")


@bench("R_COMP_DIS", channels=ALL)
def comp_discharge(rig: Rig) -> Checks:
    """COMP is pulled down during the start-up wait, and during a fault."""
    waiting = rig.run(READY, pwmd=HIGH, comp=3.0, skip=Farads(_SKIP))
    yield typical("start_up", measure.input_resistance(waiting, "comp"), 650, "ohm")
    faulty = rig.run(2 * READY, pwmd=HIGH, comp=3.0, ovp=Pwl.steps(0, (READY, 6.0)))
    yield typical("fault", measure.input_resistance(faulty, "comp"), 650, "ohm")


@bench(channels=ALL)
def fault_stops_all(rig: Rig) -> Checks:
    """Either fault on one channel stops all three, and empties each COMP capacitor through 650 ohms."""
    fault, farads = READY + 2 * PERIOD, 1e-9
    pins = every("pwmd", HIGH) | every("comp", Farads(farads)) | {"clk": clock()}
    for name, pin, normal, faulty in (("short", "fdbk", 0.5, 3.0), ("open", "ovp", 0.0, 6.0)):
        waves = rig.run(fault + 1.5 * PERIOD, **pins, **{pin: Pwl.steps(normal, (fault, faulty))})
        for n in ALL:
            outputs = (waves[f"gate{n}"], waves[f"flt{n}"])
            ran = all(output.between(READY, fault).max() > ON for output in outputs)
            stopped = all(output.between(fault + 0.3e-6, waves.end).max() < 0.5 for output in outputs)
            yield behaves(f"{name}.stops{n}", ran and stopped, "GATE or FLT never ran, or did not stop")
            comp = waves[f"comp{n}"]
            decay = measure.first(comp.falls(np.exp(-1)), fault) - measure.first(comp.falls(1.0), fault)
            yield typical(f"{name}.comp{n}_discharge", decay / farads, 650, "ohm")


@bench("I_HC", "V_TH_H", "V_TH_L")
def skip_pin(rig: Rig) -> Checks:
    """A source takes SKIP up, and down again after a fault. The pin's current shows the low threshold."""
    rig.max_step = 2e-6
    skip = Pwl.of((0, 0), (0.1e-3, 2), (0.2e-3, 2), (1e-3, 5.5), (1.1e-3, 5.5), (1.2e-3, 0.12), (2e-3, 0.08))
    waves = rig.run(2e-3, pwmd1=HIGH, skip=skip, ovp1=Pwl.steps(0, (1.02e-3, 6.0), (1.05e-3, 0), edge=1e-6))
    yield typical("i_hc", -measure.pin_current(waves, "skip", 0.12e-3, 0.18e-3), 10e-6, "A")
    yield typical("v_th_h", waves["skip"].at(measure.first(waves["flt1"].rises(ON))), 5.0, "V")
    yield typical("v_th_l", waves["skip"].at(measure.first(waves["i_skip"].falls(0), 1.1e-3)), 0.1, "V")
