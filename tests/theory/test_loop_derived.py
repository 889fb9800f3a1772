"""The derived loop gain, against textbook models that share nothing with it."""

import math

import numpy as np
import pytest

from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.studies.loop.sensitivity import sensitivities
from netgen.theory.loop.margins import read_margins


def derived(part, name, overrides=None, index=0):
    board = catalogue.board_of(reference_design(part, name, overrides))
    converter = board.converters()[index]
    return board, converter, board.stage(converter.number).loop()


def test_the_buck_follows_ridleys_model():
    _, _, loop = derived("MP3378", "both", index=1)
    period, henries, farads, load, duty = 1 / 235e3, 10e-6, 44e-6, 5.03 / 2, 5.03 / 16
    damping = (1 + 1.5 / period / ((16 - 5.03) / henries)) * (1 - duty) - 0.5
    hertz = np.array([300, 3e3, 15e3, 40e3])  # its sampling term is an approximation, which drifts higher up
    s, half = 2j * np.pi * hertz, np.pi / period
    siemens = 1 / load + period * damping / henries
    sampling = 1 + s * np.pi * damping / half + (s / half) ** 2
    textbook = 3 * (1 + s * farads * 5e-3) / (siemens + s * farads) / sampling
    assert loop.plant(hertz) / textbook == pytest.approx(1, abs=0.04)  # the textbook has no losses
    assert loop.sampling_q == pytest.approx(1 / (np.pi * damping), rel=0.04)
    assert loop.rhp_zero is None


@pytest.mark.ngspice
def test_the_boost_has_the_textbooks_zero_and_its_lag():
    _, _, loop = derived("HV9982", "typical")
    assert loop.rhp_zero == pytest.approx(24**2 / (60.1 * 0.35 * 150e-6) / (2 * np.pi), rel=0.1)
    # At the zero, the output's pole has taken most of 90° and the zero 45° more; a left one would give them back.
    assert -150 < np.degrees(np.angle(loop.plant([loop.rhp_zero])[0])) < -120


@pytest.mark.ngspice
def test_discontinuous_conduction_has_neither_zero_nor_sampling_pole():
    _, _, loop = derived("MAP3242", "typical", {"boost.l": "15uH", "boost.rcs": 0.12})
    assert (loop.rhp_zero, loop.sampling_q, loop.margins.stable) == (None, None, True)
    assert abs(loop.orbit.carried()) < 0.05


@pytest.mark.ngspice
def test_another_network_needs_no_new_board():
    _, _, loop = derived("HV9982", "typical")
    _, _, other = derived("HV9982", "typical", {"channel.1.rz": "1k", "channel.1.cz": "47nF"})
    hertz = np.geomspace(100, 20e3, 7)
    assert loop.with_network(rz=1e3, cz=47e-9).response(hertz) == pytest.approx(other.response(hertz))
    assert loop.plant(hertz) * other.network(hertz) == pytest.approx(other.response(hertz), rel=0.01)


@pytest.mark.ngspice
def test_the_gain_margin_is_where_the_closed_loop_becomes_unstable():
    _, _, loop = derived("HV9982", "typical")
    critical = 15e-9 / 10 ** (loop.margins.gain_margin / 20)
    assert loop.with_network(cc=1.08 * critical).margins.stable
    beyond = loop.with_network(cc=0.9 * critical).margins
    assert (beyond.stable, beyond.phase_margin, beyond.gain_margin) == (False, -math.inf, None)


@pytest.mark.ngspice
def test_subharmonic_oscillation_leaves_no_margin():
    _, _, loop = derived("HV9982", "no_slope")
    assert (loop.margins.stable, loop.margins.phase_margin, loop.sampling_q) == (False, -math.inf, math.inf)
    assert loop.slowest_mode == pytest.approx(-0.61 / 0.39, rel=0.05)  # −D / (1 − D)


def test_there_is_no_loop_without_an_amplifier_or_a_steady_state():
    assert derived("MAP3612", "typical")[2] is None
    assert derived("MP3378", "buck_light")[2] is None


@pytest.mark.ngspice
def test_sensitivities_match_a_board_with_that_value():
    board, _, loop = derived("MAP3242", "typical")
    found = {s.parameter.name: s for s in sensitivities(board, board.stage(1), loop)}
    assert {"G_M", "A_COMP"} <= set(found) and "T_THERMAL" not in found
    value, margins = found["G_M"].ends[0]
    assert value == 150e-6
    assert margins == derived("MAP3242", "typical", {"model.G_M": value})[2].margins


def test_margins_of_a_known_loop():
    hertz = np.geomspace(0.01, 100, 200)
    s = 1j * hertz
    margins = read_margins(hertz, 0.625 / (s * (1 + s) ** 2))
    assert margins.crossover == pytest.approx(0.5, rel=1e-3)
    assert margins.phase_margin == pytest.approx(90 - 2 * math.degrees(math.atan(0.5)), abs=0.05)
    assert margins.gain_margin == pytest.approx(20 * math.log10(2 / 0.625), abs=0.05)
