"""Boards of the soak that once went wrong, each named by what it shows."""

import pytest
from boards_support import changed
from marks import long_but

import netgen
from netgen.chips import catalogue
from tools.soak import problems, trial

pytestmark = pytest.mark.ngspice

CASES = {
    "a fault before a boost has lit": 19,
    "a supply that drops to nothing": 23,
    "trapezoidal ringing on a sense pin": 25,
    "the trapezoidal rule at a diode's turn-off": 31,
    "a gate that the bus kicks under uic": 51,
    "two gate pulses are no oscillation": 111,
    "a late first dimming pulse": 185,
    "a long step across a diode's turn-off": 381,
    "a ring that has been near 0 V": 831,
}


@pytest.mark.parametrize(
    "case", long_but(["a supply that drops to nothing", "a gate that the bus kicks under uic"], CASES)
)
def test_it_finishes_and_is_judged_rightly(case):
    one = trial(CASES[case])
    assert problems(one, netgen.run(one.design).to_json() | {"status": "finished"}) == []


def test_a_latch_survives_events_that_come_out_of_order(monkeypatch):
    """With these steps, ngspice 39 takes a comparator's edge after the turn-on that follows it, at 367 µs."""
    monkeypatch.setattr(catalogue.part("MAP3514D").board, "truncation", 7)
    assert netgen.run(trial(456).design).passed


def test_the_soak_sees_an_abort_and_a_wrong_verdict():
    assert problems(trial(0), {"status": "error", "error": "stalled"}) == ["stalled"]
    broken = changed("MAP3612", "typical", {"pins.adim": "3.4V"}).to_json() | {"status": "finished"}
    assert "sheet.adim" in problems(trial(0), broken)[0]


@pytest.mark.parametrize("volts", long_but([0.3], [0, 0.3]))
def test_a_boost_without_its_supply_fails_and_says_why(volts):
    result = changed("MAP3242", "typical", {"supply.vin": volts})
    assert not result.passed
    assert any("too low to drive the gate" in warning for warning in result.warnings)
