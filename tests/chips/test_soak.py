"""Boards of the soak that once went wrong, each named by what it shows."""

from dataclasses import replace
from pathlib import Path

import pytest
from boards_support import changed
from marks import long_but

import netgen
from netgen.chips import catalogue
from tools.soak import problems, trial
from tools.soak_reading import Trial

pytestmark = pytest.mark.ngspice

CASES = {
    "a fault before a boost has lit": 19,
    "a supply that drops to nothing": 23,
    "trapezoidal ringing on a sense pin": 25,
    "the trapezoidal rule at a diode's turn-off": 31,
    "a gate that the bus kicks under uic": 51,
    "two gate pulses are no oscillation": 111,
    "a late first dimming pulse": 185,
}


@pytest.mark.parametrize(
    "case", long_but(["a supply that drops to nothing", "a gate that the bus kicks under uic"], CASES)
)
def test_it_finishes_with_a_verdict_that_could_be_right(case):
    one = trial(CASES[case])
    assert problems(one, one()) == []


@pytest.mark.long
@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("soak").glob("*.toml")), ids=lambda p: p.stem
)
def test_a_board_that_no_seed_draws_agrees_with_theory(path):
    """Their rings take more of a cycle than a random board's may."""
    design = netgen.load_design(path)
    one = Trial("steady", design, catalogue.part(design.part).trials.on_paper(design.written()))
    record = one()
    assert problems(one, record) == []
    assert {check["name"] for check in record["checks"] if check["passed"] is False} <= {"iled1.regulation"}


def test_a_latch_survives_events_that_come_out_of_order(monkeypatch):
    """With these steps, ngspice 39 takes a comparator's edge after the turn-on that follows it, at 367 µs."""
    monkeypatch.setattr(catalogue.part("MAP3514D").board, "solver_options", {"xtrtol": 7})
    assert netgen.run(trial(456).design).passed


def test_the_soak_sees_an_abort():
    assert problems(trial(0), {"status": "error", "error": "stalled"}) == ["stalled"]


@pytest.mark.parametrize(
    ("seed", "share", "wrong"),
    [
        (5, 1.0, ["fail", "inconclusive"]),  # steady
        (5, 0.9, ["pass", "inconclusive"]),
        (0, 1.0, ["fail"]),  # a start, cut short
        (0, 0.5, ["pass", "fail"]),
        (0, 2.0, ["pass"]),
        (10, 0.0, ["pass", "fail"]),  # dimming
    ],
)
def test_the_soak_sees_a_verdict_that_its_own_reading_rules_out(seed, share, wrong):
    record = {"status": "finished", "checks": [], "warnings": [], "faults": []}
    record["reading"] = dict.fromkeys(("low", "high", "most"), share)
    verdicts = ("pass", "fail", "inconclusive")
    assert [x for x in verdicts if problems(trial(seed), record | {"verdict": x})] == wrong


def test_the_soak_reads_a_wrong_current_from_the_waveforms():
    one = trial(5)
    record = replace(one, design=one.design.changed({"channel.1.rcs": one.paper.rcs / 0.9}))()
    assert record["reading"]["low"] == pytest.approx(0.9, rel=0.01)
    assert "its verdict is pass, not fail" in problems(one, record)[0]


@pytest.mark.parametrize("volts", long_but([0.3], [0, 0.3]))
def test_a_boost_without_its_supply_fails_and_says_why(volts):
    result = changed("MAP3242", "typical", {"supply.vin": volts})
    assert not result.passed
    assert any("too low to drive the gate" in warning for warning in result.warnings)
