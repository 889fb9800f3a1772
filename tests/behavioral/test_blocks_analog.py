"""Analog primitives, comparators, filters and drivers, each alone in ngspice."""

import math

import numpy as np
import pytest
from blocks_support import NS, assert_high, high, read, run, show
from pytest import approx

from behavioral.blocks.analog import integrator, low_pass
from behavioral.blocks.mean_current import mean_current_control
from behavioral.blocks.power import Drive, gate_driver, programming_pin, supply_current
from behavioral.blocks.sensing import above, logic_input, schmitt
from behavioral.signals import HIGH, LOW, Ambient, Number, clamp, maximum, minimum, sqrt, tanh
from netgen.circuit.components import Pulse, Pwl
from netgen.verification import measure
from netgen.verification.rig import Farads, Ohms

pytestmark = pytest.mark.ngspice

SOLVER = 2e-3  # twice ngspice's default relative tolerance


@pytest.mark.parametrize(
    ("model", "exact"),
    [
        (lambda a, b: 2 * a - b / 4 + 1, lambda a, b: 2 * a - b / 4 + 1),
        (lambda a, b: a * b, lambda a, b: a * b),
        (lambda a, b: a / b, lambda a, b: a / b),
        (lambda a, b: abs(a), lambda a, b: abs(a)),
        (minimum, np.minimum),
        (maximum, np.maximum),
        (lambda a, b: -3 * clamp(a, -1, 2), lambda a, b: -3 * np.clip(a, -1, 2)),
        (lambda a, b: tanh(a) + sqrt(b), lambda a, b: np.tanh(a) + np.sqrt(b)),
        (lambda a, b: Ambient() * b, lambda a, b: 85 * b),
    ],
)
def test_signal_computes_its_expression(model, exact):
    def build(m):
        show(m, "Y", m.signal("result", model(m.pin("A"), m.pin("B"))))

    waves = run(build, 1e-3, temperature=85.0, a=Pwl.of((0, -3), (1e-3, 3)), b=1.5)
    assert waves["y"].values == approx(exact(waves["a"].values, waves["b"].values), rel=SOLVER, abs=1e-6)


@pytest.mark.parametrize("volts", [0.5, 2.5])
def test_clamp_is_exact_right_on_its_limits(volts):
    def build(m):
        show(m, "Y", m.signal("result", 1.7 * clamp(m.pin("A"), 0.5, 2.5)))

    assert run(build, 1e-6, a=volts)["y"].values == approx(1.7 * volts, rel=1e-6)


def test_resistor_and_capacitor():
    def build(m):
        m.resistor("r", m.pin("A"), m.pin("Y"), 1e3)
        m.capacitor("hold", m.pin("Y"), m.ground, 1e-9)

    assert run(build, 3e-6, a=high((1, 9)))["y"].at(2e-6) == approx(1 - 1 / math.e, rel=SOLVER)


@pytest.mark.parametrize("inverted", [False, True])
def test_switch(inverted):
    def build(m):
        m.switch("s", m.pin("B"), m.pin("Y"), ~read(m, "A") if inverted else read(m, "A"), 100.0)

    waves = run(build, 3e-6, a=high((1, 2)), b=1.0, y=Ohms(900))
    assert_high(waves, *([(0, 1), (2, 3)] if inverted else [(1, 2)]))
    assert waves["y"].max() == approx(0.9, rel=SOLVER)


def test_diode():
    def build(m):
        m.diode("d", m.pin("A"), m.pin("Y"), 100.0)

    waves = run(build, 1e-3, a=Pwl.of((0, -1), (0.5e-3, 1), (1e-3, -1)), y=Ohms(900))
    assert waves["y"].values == approx(0.9 * np.maximum(waves["a"].values, 0), abs=1e-4)


def test_level_takes_its_rise_time():
    waves = run(lambda m: show(m, "Y", m.level("slow", read(m, "A"), rise=1e-6)), 5e-6, a=high((1, 4)))
    assert measure.rise_time(waves["y"], 1) == approx(0.8e-6, rel=SOLVER)


@pytest.mark.parametrize("time", [1e-3, 1.0])
@pytest.mark.parametrize("within", [1e-2, 2.5e-4])
def test_comparator_places_its_own_edge(time, within):
    waves = run(lambda m: above(m, "q", m.pin("A"), 1.2345, within=within), time, a=Pwl.of((0, 0), (time, 3)))
    late = waves["a"].at(measure.first(waves["y"].rises(0.5))) - 1.2345
    assert 0 <= late <= within + 3 / time * 5 * NS  # and the output's own edge


def test_unlocated_comparator_follows_at_the_next_time_point():
    assert_high(run(lambda m: m.positive("q", m.pin("A") - 0.5, locate=False), 3e-6, a=high((1, 2))), (1, 2))


def test_comparator_survives_a_pin_that_jumps():
    def build(m):
        m.switch("jump", m.pin("B"), m.pin("Z"), read(m, "A"), 1.0)
        return above(m, "q", m.pin("Z"), 1.0, within=2.5e-4)

    assert_high(run(build, 5e-6, a=high((1, 2), (3, 4)), b=5.0, z=Ohms(1e3)), (1.005, 2.005), (3.005, 4.005))


def test_comparator_is_low_outside_its_intervals():
    def build(m):
        return above(m, "q", m.pin("A"), 0.5, within=0.01, during=read(m, "B"))

    assert_high(run(build, 6e-6, a=high((1, 3), (4, 5.5)), b=high((2, 5))), (2.003, 3), (4, 5))


def test_schmitt():
    def build(m):
        return schmitt(m, "q", m.pin("A"), rising=8, falling=7, within=0.01)

    waves = run(build, 20e-3, a=Pwl.of((0, 0), (10e-3, 12), (20e-3, 0)))
    assert measure.thresholds(waves["a"], waves["y"], 0.5) == approx((8, 7), abs=0.01)


def test_logic_input_pulls_down():
    def build(m):
        return logic_input(m, "q", m.pin("A"), 1.4, 100e3)

    assert_high(run(build, 1e-6))
    assert measure.input_resistance(run(build, 1e-6, a=4.0), "a") == approx(100e3, rel=SOLVER)


def test_low_pass():
    waves = run(lambda m: show(m, "Y", low_pass(m, "f", m.pin("A"), 1e-6)), 3e-6, a=high((1, 9)))
    assert waves["y"].at(2e-6) == approx(1 - 1 / math.e, rel=SOLVER)


def test_integrator_ramps_stops_at_its_limits_and_resets():
    def build(m):
        limits = {"floor": m.ground, "ceiling": m.signal("top", 2.0)}
        show(m, "Y", integrator(m, "sum", m.pin("A"), 10e-6, reset=read(m, "B") | ~m.started, **limits))

    y = run(build, 100e-6, a=Pwl.steps(1, (60e-6, -1)), b=high((40, 50)))["y"]
    times = (10e-6, 35e-6, 41e-6, 55e-6, 65e-6, 95e-6)
    assert [y.at(t) for t in times] == approx([1, 2, 0, 0.5, 0.5, 0], abs=3e-3)  # limits yield by 0.002


@pytest.mark.parametrize("edge", [30e-9, 50e-9, 100e-9])
def test_gate_driver_gives_its_edges_and_draws_its_charge(edge):
    def build(m):
        drive = Drive.from_edge(0.45, Number(edge), supply=12)
        pins = {"gate": m.pin("Y"), "supply": m.pin("B"), "ground": m.ground}
        gate_driver(m, "driver", read(m, "A"), source=drive, sink=drive, **pins)

    waves = run(build, 1e-6, a=high((0.05, 0.5)), b=12.0, y=Farads(1e-9))
    edges = measure.rise_time(waves["y"], 12), measure.fall_time(waves["y"], 12)
    assert edges == approx((edge, edge), rel=0.03)  # the stated accuracy of Drive.from_edge
    assert waves["i_b"].max() <= 0.45 * (1 + SOLVER)
    assert waves["i_b"].mean() * 1e-6 == approx(12e-9, rel=0.02)  # summed over coarse samples


@pytest.mark.parametrize(("volts", "amperes"), [(0.0, 0), (2.5, 1e-3), (12.0, 2e-3)])
def test_supply_current_fades_under_its_knee(volts, amperes):
    waves = run(lambda m: supply_current(m, "iq", m.pin("A"), m.ground, 2e-3, knee=5), 1e-6, a=volts)
    assert waves["i_a"].mean() == approx(amperes, rel=SOLVER, abs=1e-9)


def test_programming_pin_measures_its_resistor():
    waves = run(lambda m: show(m, "Y", 1e3 * programming_pin(m, "set", m.pin("A"), 1.2)), 1e-6, a=Ohms(50e3))
    assert (waves["a"].mean(), waves["y"].mean()) == approx((1.2, 1.2 / 50), rel=SOLVER)


@pytest.mark.parametrize(("peak_mode", "on_time"), [(LOW, 8e-6), (HIGH, 4e-6)], ids=["mean", "peak"])
def test_mean_current_control_on_a_fixed_ramp(peak_mode, on_time):
    """CS rises from 0.8 V at 50 mV/µs: it reaches the 1 V reference in 4 µs, and averages it over 8 µs."""

    def build(m):
        on = m.forward("on")
        cs = 0.8 + integrator(m, "ramp", Number(0.05), 1e-6, reset=~on)
        timing = {"blanking": Number(300e-9), "drive_delay": 0.0, "tau": 15e-6}
        modes = {"on": on, "peak_mode": peak_mode, "reset": ~m.started}
        loop = mean_current_control(m, cs, Number(1.0), **modes, **timing, peak_limit=2.5)
        m.drive(on, m.latch("cycle", set=read(m, "A"), reset=loop.pulse_done))
        return on

    waves = run(build, 1.2e-3, a=Pulse(0, 1, 20e-6, 1e-6, 1e-6))
    # 2 mV, the comparator's resolution, are 40 ns of this ramp.
    assert measure.on_times(waves["y"], 0.5)[-3:] == approx([on_time] * 3, abs=50 * NS)
