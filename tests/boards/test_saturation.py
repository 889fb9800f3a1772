"""An inductor with `isat`."""

import numpy as np
import pytest
from boards_support import changed, check, reference
from pytest import approx

import netgen
from netgen.boards.saturation import saturate
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.spice.deck import Deck, Transient
from netgen.spice.ngspice import simulate
from tools.verdicts.pairs import pair


def board(part, name, overrides):
    return catalogue.board_of(reference_design(part, name, overrides))


@pytest.mark.ngspice
@pytest.mark.parametrize("volts", [10, -10])
def test_the_current_follows_the_stated_curve(volts):
    c, henries, isat = Circuit(), 1e-3, 2.0
    c.voltage("in", "in", GROUND, Pwl.steps(0, (0, volts), edge=1e-9))
    c.inductor("1", "in", GROUND, henries, dcr=1e-6)
    saturate(c, reference_design("MAP3612", "typical", {"ratings.L1.isat": isat}))
    current = simulate(Deck("ramp", c, Transient(400e-6, 0.5e-6), ["il1"])).waves["il1"]
    time, amperes = current.time[current.time > 5e-6], current.values[current.time > 5e-6]
    x = volts * time / henries
    assert amperes == approx(x * (1 + 19 * (1 - (1 + (x / (1.334 * isat)) ** 12) ** (-1 / 12))), rel=2e-3)
    kept = volts / np.gradient(amperes, time) / henries
    assert np.interp([isat / 2, isat, 10 * isat], abs(amperes), kept) == approx([1, 0.7, 0.05], abs=0.005)


@pytest.mark.ngspice
def test_well_under_isat_nothing_moves():
    plain, rated = reference("MAP3612", "typical"), changed("MAP3612", "typical", {"ratings.L1.isat": "1A"})
    for name in ("iled1.mean", "il1.ripple", "sw1.on_time"):
        assert rated.measurements[name] == approx(plain.measurements[name], rel=1e-3)
        assert check(rated, name).passed


@pytest.mark.ngspice
def test_deep_saturation_converges_and_is_not_blamed_on_theory():
    result = changed("MAP3612", "typical", {"ratings.L1.isat": "0.4A"})
    ripple = check(result, "il1.ripple")
    assert ripple.measured > 1.5 * ripple.expected
    assert ripple.passed is None
    assert "L1 saturates" in ripple.reason


@pytest.mark.ngspice
def test_slight_saturation_leaves_the_means_judged():
    unjudged = board("MAP3612", "typical", {"ratings.L1.isat": "0.72A"}).stage(1).prediction.unjudged
    assert "il1.ripple" in unjudged
    assert "iled1.mean" not in unjudged


def test_each_inductor_has_its_own_isat():
    c = board("HV9982", "rgb", {"ratings.l2b.isat": "1A"}).circuit()
    assert [x.reference for x in c.components if hasattr(x.value, "isat")] == ["L2b"]


def test_an_averaged_run_says_what_it_does_not_show():
    overrides = {"ratings.L2.isat": "3A", "simulation.averaged": True}
    assert [w for w in board("MP3378", "buck", overrides).warnings() if "mean current saturates L2" in w]


@pytest.mark.ngspice
def test_its_current_has_no_glitches_beside_a_bucks_output_capacitor():
    """With the meter on the capacitor's side, this board aborted, and then showed spikes of over 1 A."""
    result = netgen.run(pair(72).sound)
    assert result.passed
    assert result.waveforms["il1"].min() > -0.01
    assert not [warning for warning in result.warnings if "ngspice" in warning]
