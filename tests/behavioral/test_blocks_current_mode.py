"""The regulator, the error amplifier and peak-current control, each alone in ngspice."""

import math

import pytest
from blocks_support import NS, high, read, run, switching_stage
from pytest import approx

from behavioral.blocks.current_mode import error_amplifier, peak_current_control
from behavioral.blocks.supply import regulator
from behavioral.signals import Number
from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.rig import Farads, Load, Ohms

pytestmark = pytest.mark.ngspice

US = 1e-6
BLANKING, DELAY = 200 * NS, 100 * NS


def regulating(m):
    pins = {"supply": m.pin("A"), "out": m.pin("Y"), "ground": m.ground}
    regulator(m, "regulator", **pins, volts=5.0, limit=0.05, dropout=1.0, enable=m.started)


@pytest.mark.parametrize(
    ("supply", "load", "volts"),
    [(12.0, Load(Pwl.steps(0, (50 * US, 0.02))), 4.96), (4.0, Ohms(1e4), 3.0), (12.0, Ohms(20.0), 1.0)],
    ids=["regulating", "dropout", "limiting"],
)
def test_regulator_output_and_supply_current(supply, load, volts):
    waves = run(regulating, 200 * US, a=supply, y=(Farads(0.1e-6), load))
    assert waves["y"].at(waves.end) == approx(volts, rel=2e-3)
    amperes = volts / load.value if isinstance(load, Ohms) else 0.02
    assert measure.pin_current(waves, "a", 150 * US, waves.end) == approx(amperes, rel=0.01)


@pytest.mark.parametrize("farads", [0.1e-6, 1e-6, 10e-6])
@pytest.mark.parametrize("rise", [1 * US, 1e-3, 5e-3])
def test_regulator_does_not_overshoot_under_long_steps(rise, farads):
    waves = run(regulating, 20e-3, a=Pwl.of((0, 0), (rise, 24)), y=Farads(farads))
    assert waves["y"].max() == approx(5.0, abs=0.025)


@pytest.mark.parametrize("supply", [0.0, 12.0])
def test_regulator_never_sinks(supply):
    assert abs(measure.pin_current(run(regulating, 10 * US, a=supply, y=7.0), "y", US, 10 * US)) < 1e-8


def amplifying(m):
    """1 mA/V of pin A into Y while B is high. C discharges it, and Z is its ceiling."""
    error_amplifier(
        m,
        "amplifier",
        1e-3 * m.pin("A"),
        comp=m.pin("Y"),
        ground=m.ground,
        connected=read(m, "B"),
        discharge=read(m, "C"),
        discharge_ohms=1e3,
        capacitance=1e-9,
        floor=m.signal("floor", 0.5 * m.level("floor", m.started)),
        ceiling=m.pin("Z"),
    )


def test_amplifier_integrates_holds_and_discharges():
    comp = run(amplifying, 1002 * US, a=0.1, b=high((10, 30)), c=high((1000, 1002)), z=5.0)["y"]
    assert comp.at(30 * US) == approx(2.5, rel=5e-3)
    assert comp.at(999 * US) == approx(2.5, rel=5e-3)
    assert comp.at(1001 * US) == approx(2.5 / math.e, rel=0.03)


def test_amplifier_stays_between_floor_and_ceiling_and_does_not_wind_up():
    error = Pwl.steps(0.1, (500 * US, -0.1))
    comp = run(amplifying, 1e-3, a=error, b=high((10, 2000)), c=0.0, z=5.0)["y"]
    assert comp.max() == approx(5.0, abs=0.06)
    assert comp.at(520 * US) == approx(3.0, abs=0.02)
    assert comp.between(550 * US, 1e-3).min() == approx(0.5, abs=0.06)


def controlling(m):
    """A is sensed against 0.5 V, B is the rest and C enables."""
    pins = {"rest": read(m, "B"), "enabled": read(m, "C") & m.started}
    timing = {"blanking": Number(BLANKING), "delay": Number(DELAY)}
    return peak_current_control(m, m.pin("A"), Number(0.5), **pins, **timing, within=1e-3).on


def pulses(sensed, enabled=1.0, board=None):
    """The rest ends at 2, 12 and 22 µs, and begins again 9 µs later. Returns the edges in microseconds."""
    rest = high((1, 2), (11, 12), (21, 22), (31, 32))  # ngspice 46 can step over a corner of a PULSE
    waves = run(controlling, 31.5 * US, board=board, a=sensed, b=rest, c=enabled)
    return list(waves["y"].spans_above(0.5).ravel() / US)


def test_rest_limits_the_duty():
    assert pulses(0.0) == approx([2, 11, 12, 21, 22, 31], abs=0.01)


@pytest.mark.parametrize("beside_a_stage", [False, True])
def test_pulse_ends_one_delay_after_the_peak(beside_a_stage):
    """Each ramp has its own slope, and they pass the threshold at 3, 16 and 28 µs."""
    corners = ((0, 0), (2, 0), (4, 1), (5, 0), (12, 0), (17, 0.625), (18, 0), (22, 0), (29.2, 0.6), (30, 0))
    ramps = Pwl.of(*((time * US, volts) for time, volts in corners))
    found = pulses(ramps, board=switching_stage() if beside_a_stage else None)
    assert found == approx([2, 3.1, 12, 16.1, 22, 28.1], abs=0.02)


def test_shortest_pulse_is_blanking_and_most_of_the_delay():
    assert pulses(1.0) == approx([2, 2.275, 12, 12.275, 22, 22.275], abs=0.015)


def test_spike_inside_blanking_is_ignored():
    assert pulses(high((2, 2.15), (12, 12.15))) == approx([2, 11, 12, 21, 22, 31], abs=0.01)


def test_brief_peak_after_blanking_ends_the_pulse():
    """It is over before the delay is."""
    assert pulses(high((5, 5.04)))[:3] == approx([2, 5.095, 12], abs=0.015)


def test_cut_or_missed_pulse_is_not_resumed():
    assert pulses(0.0, high((0.1, 4), (6, 11.5), (13, 40))) == approx([2, 4, 22, 31], abs=0.01)
