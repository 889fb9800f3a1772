"""The junction's temperature and thermal shutdown, alone. Pin A's volts stand for watts."""

import math

import pytest
from blocks_support import run, show
from pytest import approx

from behavioral.blocks.thermal import junction_temperature, overheated
from netgen.circuit.components import Pwl

pytestmark = pytest.mark.ngspice


def junction(m):
    return junction_temperature(m, "junction", m.pin("A"), theta_ja=80.0, tau=10e-3)


@pytest.mark.parametrize("ambient", [-40.0, 85.0])
def test_junction_rises_from_the_ambient_with_one_time_constant(ambient):
    waves = run(lambda m: show(m, "Z", junction(m)), 50e-3, temperature=ambient, a=Pwl.steps(0, (1e-3, 0.5)))
    for time in (0.0, 10e-3, 45e-3):
        # 0.05 K is the solver's relative tolerance of the 40 K rise.
        assert waves["z"].at(1e-3 + time) == approx(ambient + 40 * (1 - math.exp(-time / 10e-3)), abs=0.05)


def test_two_shutdowns_watch_one_junction_each_with_its_hysteresis():
    def build(m):
        celsius = junction(m)
        show(m, "Z", celsius)
        show(m, "B", m.output_level("second", overheated(m, "hotter", celsius, shutdown=170, hysteresis=10)))
        return overheated(m, "hot", celsius, shutdown=150, hysteresis=25)

    waves = run(build, 0.1, a=Pwl.steps(0, (1e-3, 2.0), (50e-3, 0)))
    for pin, levels in (("y", [150, 125]), ("b", [170, 160])):
        edges = waves[pin].spans_above(0.5).ravel()
        assert [waves["z"].at(time) for time in edges] == approx(levels, abs=0.2)  # the block's resolution
