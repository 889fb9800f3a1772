"""Means over a lasting state, on waveforms whose answer is known."""

import numpy as np
import pytest

from netgen.circuit.converter import Converter, Dimming
from netgen.core.waveforms import Waveforms
from netgen.measure.lasting import State

PERIOD, END = 10e-6, 20e-3
TIME = np.linspace(0, END, 200_001)
ON = (TIME + 0.5e-7) % PERIOD < 0.3 * PERIOD


def level(amperes, running=True, *, start=0.0, end=END, dimming=None, acted=()):
    converter = Converter(1, "", "gate", "sw", PERIOD, (), "out", {}, dimming)
    waves = Waveforms(TIME, {"gate": 10.0 * (ON & running)})
    return State([converter], waves, start, end, acted=acted).mean([(amperes, np.ones(len(TIME)))])


@pytest.mark.parametrize("end", [0.523e-3, 1.111e-3, END])
def test_cut_cycles_do_not_move_a_mean(end):
    found = level(1.0 * ON, end=end)
    assert found.value == pytest.approx(0.3, rel=2e-3)
    assert found.steady
    assert found.feared == found.value


@pytest.mark.parametrize("end", [12.2e-3, 12.7e-3, 14.9e-3])
def test_a_hiccup_is_averaged_over_whole_bursts_wherever_the_run_ends(end):
    running = TIME % 3e-3 < 0.6e-3
    assert level(5.0 * running, running, end=end).value == pytest.approx(1.0, rel=0.01)


def test_bursts_that_have_ended_are_no_hiccup():
    early = (TIME % 3e-3 < 0.6e-3) & (TIME < 7e-3)
    assert level(5.0 * early, early).value == 0
    recovered = early | (TIME > 9e-3)
    assert level(5.0 * recovered, recovered).value == pytest.approx(5)


def test_dimming_is_averaged_over_whole_periods():
    lit, dimming = TIME % 5e-3 < 1e-3, Dimming(5e-3, 0.2, "pwm", 1.0)
    assert level(1.0 * lit, lit, end=15.7e-3, dimming=dimming).value == pytest.approx(0.2, rel=0.01)
    part = level(1.0 * lit, lit, end=0.5e-3, dimming=dimming)
    assert (part.value, part.feared) == pytest.approx((0.1, 1.0), rel=0.01)


def test_a_surge_that_a_protection_ends_does_not_last():
    before = TIME < 19e-3
    assert level(9.0 * before, before, acted=[19.001e-3]).value == 0


def test_a_rise_is_followed_to_where_it_would_end():
    found = level(1 - np.exp(-TIME / 15e-3))
    assert found.value < 0.75
    assert found.feared == pytest.approx(1, rel=0.02)
    assert not found.steady
    assert level(TIME / END).feared > 5
