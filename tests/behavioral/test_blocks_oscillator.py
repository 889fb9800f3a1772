"""The oscillator and the programming pin that sets its rate, alone."""

import numpy as np
import pytest
from blocks_support import high, read, run, show, switching_stage
from pytest import approx

from behavioral.blocks.oscillator import FLYBACK, oscillator
from behavioral.blocks.power import limited_programming_pin
from netgen.circuit.components import Pwl
from netgen.verification import measure
from netgen.verification.rig import FLOATING, Ohms

pytestmark = pytest.mark.ngspice

PERIOD_ERROR = 3e-3  # the top comparator's resolution, and what the flyback leaves of the ramp


def clock(rate, synchronised=False, **settings):
    """Pin A enables it, and B may restart it. Y shows the tick, C the rest and Z the ramp."""

    def build(m):
        restart = {"restart": read(m, "B")} if synchronised else {}
        hertz = rate(m) if callable(rate) else rate
        made = oscillator(m, "clock", hertz, enable=read(m, "A"), **({"max_duty": 0.9} | settings | restart))
        show(m, "C", m.output_level("resting", made.rest))
        show(m, "Z", made.ramp)
        return made.tick

    return build


def periods(waves):
    return np.diff(waves["y"].rises(0.5))


@pytest.mark.parametrize("extra", [0.0, 0.258e-6])
@pytest.mark.parametrize("rate", [100e3, 500e3, 1e6])
def test_every_period_and_the_duty_limit(rate, extra):
    period = 1 / rate + extra
    waves = run(clock(rate, extra=extra, max_duty=0.8), 1e-6 + 12.5 * period, a=high((1, 1000)))
    assert list(periods(waves)) == approx([period] * 11, rel=PERIOD_ERROR)
    assert list(measure.off_times(waves["c"], 0.5) / period) == approx([0.8] * 11, abs=0.01)
    assert list(measure.on_times(waves["y"], 0.5)) == approx([FLYBACK] * 12, abs=10e-9)


def test_ramp_is_the_rate_times_the_time_into_the_period():
    waves = run(clock(200e3), 20e-6, a=high((1, 1000)))
    start = waves["y"].falls(0.5)[1]
    assert [waves["z"].at(start + t) for t in (1e-6, 4e-6)] == approx([0.2, 0.8], abs=0.01)


def test_follows_a_rate_that_changes():
    waves = run(
        clock(lambda m: 100e3 * m.pin("B")), 80e-6, a=high((1, 1000)), b=Pwl.steps(1, (45e-6, 4), edge=1e-6)
    )
    assert (periods(waves)[0], periods(waves)[-1]) == approx((10e-6, 2.5e-6), rel=PERIOD_ERROR)


def test_rests_for_nothing_while_disabled_and_starts_with_a_whole_period():
    waves = run(clock(200e3), 10.02e-3, a=high((1, 13), (10_000, 10_012)))
    ends = [6e-6, 11e-6, 10.005e-3, 10.010e-3]
    assert list(waves["y"].falls(0.5)) == approx(ends, abs=50e-9)
    assert waves["c"].between(13.1e-6, 9.999e-3).min() > 0.9
    assert measure.count(waves.time, 0.1e-3, 9.9e-3) < 100  # a running clock would take tens of thousands


def test_a_faster_restart_sets_the_period():
    strobes = high(*((t, t + 0.05) for t in range(2, 40, 3)))  # ngspice 46 steps over so narrow a PULSE
    waves = run(clock(200e3, synchronised=True), 40e-6, a=high((1, 1000)), b=strobes)
    assert list(periods(waves)) == approx([3e-6] * 12, rel=PERIOD_ERROR)


def test_keeps_time_beside_a_switching_stage():
    waves = run(clock(500e3), 202e-6, board=switching_stage(), a=high((1, 1000)))
    assert list(periods(waves)) == approx([2e-6] * 99, rel=PERIOD_ERROR)


@pytest.mark.parametrize(
    ("load", "volts", "microamperes"),
    [
        (Ohms(100e3), 1.2, 12),
        (Ohms(50.1e3), 1.2, 23.95),
        (Ohms(10e3), 0.24, 24),
        (0.0, 0, 24),
        (FLOATING, 1.2, 0),
    ],
)
def test_programming_pin_holds_its_voltage_up_to_its_limit(load, volts, microamperes):
    def build(m):
        show(m, "Z", 1e6 * limited_programming_pin(m, "source", m.pin("B"), m.pin("A"), limit=24e-6))

    waves = run(build, 100e-6, a=Pwl.steps(0, (1e-6, 1.2)), b=load)
    assert waves["b"].at(waves.end) == approx(volts, abs=1e-3)
    assert waves["z"].at(waves.end) == approx(microamperes, abs=0.02)
    assert waves["z"].max() < 24.02
