"""The boost's oscillator, modulator, error amplifier and gate driver."""

import math

import numpy as np

from netgen.circuit.components import GROUND, Pwl
from netgen.verification import measure
from netgen.verification.bench import Checks, bench
from netgen.verification.limits import behaves, typical, within
from netgen.verification.rig import Connection, Farads, Ohms, Rig

from .led_setup import ALL, FAST, HIGH, ON, PERIOD, QUICK_START, READY, SLOW, SWITCHING, every, run


@bench("F_SW1_FAST", "F_SW1_SLOW", "V_OSC", "D_MAX1")
def boost_oscillator(rig: Rig) -> Checks:
    for name, osc, low, high in (("115k", FAST, 470e3, 590e3), ("374k", SLOW, 150e3, 210e3)):
        waves = run(rig, READY + 8 / low, SWITCHING, osc=osc)
        gate = waves["gate"].between(READY, waves.end)
        yield within(f"frequency_{name}", measure.frequency(gate, ON), low, high, "Hz")
        yield typical(f"typical_{name}", measure.frequency(gate, ON), (low + high) / 2, "Hz")
        yield typical(f"duty_{name}", measure.duty(gate, ON), 0.93, "")
        yield within(f"v_osc_{name}", waves["osc"].at(waves.end), 1.2, 1.26, "V")


@bench("T_ON_MIN1")
def boost_shortest_pulse(rig: Rig) -> Checks:
    """ISENSE is above what COMP asks for. Once COMP asks for nothing, pulses are skipped, not shortened."""
    low = READY + 5.05 * PERIOD
    comp = Pwl.steps(1.0, (low, 0.7), (low + 5 * PERIOD, 1.0))
    gate = run(rig, low + 9 * PERIOD, osc=FAST, isense=0.3, comp=comp)["gate"]
    on_times = measure.on_times(gate, ON)
    yield typical("", measure.mean(on_times), 200e-9, "s")
    yield behaves("alike", measure.spread(on_times) < 0.05, "a pulse was cut short")
    skipped = not measure.count(gate.rises(ON), low + PERIOD, low + 5 * PERIOD)
    yield behaves("skips", skipped and gate.rises(ON)[-1] > low + 5 * PERIOD, "it went on, or never resumed")


@bench("V_SENSE")
def v_sense(rig: Rig) -> Checks:
    """The starved loop lifts COMP to its clamp. ISENSE creeps up until it shortens the longest pulse."""
    rig.parameters |= QUICK_START
    for name, osc, period in (("115k", FAST, PERIOD), ("374k", SLOW, 1 / 180e3)):
        start, end = 30e-6, 30e-6 + 35 * period
        isense = Pwl.of((0, 0.12), (start, 0.12), (end, 0.26))
        waves = run(rig, end, every(0.0), osc=osc, isense=isense, comp=Farads(100e-12))
        pulses = waves["gate"].between(start, end).pulses(ON)
        widths = pulses[:, 1] - pulses[:, 0]
        cut = measure.first(pulses[widths < 0.99 * widths[:1].sum(), 1])
        yield within(name, waves["isense"].at(cut), 0.145, 0.23, "V")


@bench()
def boost_slope(rig: Rig) -> Checks:
    """With a steady ISENSE only the ramp can end a pulse, and a higher COMP must end it later."""
    widths = [
        measure.mean(measure.on_times(run(rig, READY + 4 * PERIOD, osc=FAST, comp=comp)["gate"], ON))
        for comp in (1.1, 1.4)
    ]
    yield behaves("", 0.3e-6 < widths[0] < 0.6 * widths[1] < 0.5 * PERIOD, "the on-time did not follow COMP")


@bench("R_GATE_HIGH", "R_GATE_LOW")
def boost_gate_driver(rig: Rig) -> Checks:
    """100 ohm tie GATE to half its supply."""
    rig.board.voltage("half", "half", GROUND, 3.0)
    gate = run(rig, READY + 4 * PERIOD, SWITCHING, vcc1=6.0, gate=Ohms(100.0, "half"))["gate"]
    high, low = gate.between(READY, gate.time[-1]).max(), gate.between(READY, gate.time[-1]).min()
    for name, ohms, typ, most in (
        ("sourcing", 100 * (6 - high) / (high - 3), 4.1, 7),
        ("sinking", 100 * low / (3 - low), 3, 5),
    ):
        yield within(name, ohms, None, most, "ohm")
        yield typical(f"typical_{name}", ohms, typ, "ohm")


@bench("G_COMP", "I_COMP_SOURCE", "I_COMP_SINK")
def boost_amplifier(rig: Rig) -> Checks:
    rig.parameters |= QUICK_START
    rig.max_step = 2e-6
    for comp in (1.0, 1.9):
        waves = run(rig, 1e-3, comp=comp, led1=Pwl.of((0, 0), (50e-6, 0), (1e-3, 0.5)))
        sunk = waves["i_comp"].between(40e-6, waves.end)
        low, high = (waves["led1"].at(measure.first(sunk.rises(amperes))) for amperes in (-10e-6, 10e-6))
        yield typical(f"g_comp_at_{comp:g}v", 20e-6 / (high - low), 440e-6, "A/V")
        yield typical(f"source_at_{comp:g}v", -sunk.at(45e-6), 70e-6, "A")
        yield typical(f"sink_at_{comp:g}v", sunk.at(waves.end), 17e-6, "A")


@bench("V_LEDX_HIGH", "V_LEDX_LOW")
def headroom(rig: Rig) -> Checks:
    """The voltage on the lowest pin, whichever it is, at which COMP neither sources nor sinks."""
    rig.parameters |= QUICK_START
    rig.max_step = 5e-6
    for n in ALL:
        for amperes, volts in ((0.33, 0.8), (0.06, 0.26)):
            swept: dict[str, Connection] = {f"led{n}": Pwl.of((0, 0), (50e-6, 0), (1e-3, 1))}
            waves = run(rig, 1e-3, every(1.2), swept, comp=1.5, iset=Ohms(795 * 1.23 / amperes))
            balanced = measure.first(waves["i_comp"].rises(0), after=50e-6)
            yield typical(f"led{n}_at_{1e3 * amperes:g}ma", waves[f"led{n}"].at(balanced), volts, "V")


@bench()
def boost_soft_start(rig: Rig) -> Checks:
    """The amplifier alone would fill COMP in 30 µs. EN starts the ramp afresh; the dark leaves COMP alone."""
    en, pwm = Pwl.steps(HIGH, (12e-3, 0), (13e-3, HIGH)), Pwl.steps(HIGH, (2e-3, 0), (7e-3, HIGH))
    comp = run(rig, 14e-3, every(0.0), en=en, pwm=pwm)["comp"]
    steps = np.diff([comp.at(time) for time in (0.5e-3, 1e-3, 1.5e-3)])
    yield behaves("gradual", bool((steps > 0.05).all() and (steps < 0.25).all()), "COMP did not ramp")
    yield behaves("held", math.isclose(comp.at(6.9e-3), comp.at(2.1e-3), rel_tol=0.005), "COMP drifted")
    yield behaves("complete", comp.at(11.9e-3) > 1.9, "COMP never passed 1.9 V")
    yield behaves("afresh", math.isclose(comp.at(14e-3), comp.at(1e-3), rel_tol=0.02), "it started otherwise")
