"""MAP3612 boards, end to end."""

from functools import cache

import numpy as np
import pytest
from boards_support import (
    FREE,
    USERS_DECKS,
    assert_all_held,
    changed,
    check,
    failures,
    measured_with,
    protections,
    reference,
    spoil_the_model,
)
from marks import long_but, sharing

import netgen
from netgen.chips.designs import random_design, reference_design

PART = "MAP3612"


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "name", ["typical", pytest.param("dimming", marks=sharing("MAP3612")), "supply_steps"]
)
def test_healthy_reference_design_holds(name):
    assert_all_held(reference(PART, name))


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([0, 1], range(8)))
def test_random_board_follows_the_sheets_law(seed):
    design = random_design(PART, seed)
    result = netgen.run(design)
    assert_all_held(result)
    law = 0.5075 * design.pins.adim / design.channel[0].rcs
    assert result.measurements["iled1.mean"] == pytest.approx(law, rel=0.01)
    assert result.measurements["sw1.on_spread"] < 0.02


@cache
def finely_stepped():
    return measured_with(reference_design(PART, "typical"), 0.6e-3, max_step=5e-9)


@pytest.mark.ngspice
@sharing("map3612 steps")
@pytest.mark.parametrize("deck", [{}, *USERS_DECKS.values()], ids=["ours", *USERS_DECKS])
def test_free_time_step_gives_the_current_of_a_fine_one(deck):
    free = measured_with(reference_design(PART, "typical"), 0.6e-3, max_step=FREE, **deck)
    assert free["iled1.mean"] == pytest.approx(finely_stepped()["iled1.mean"], rel=0.002)
    assert free["sw1.on_spread"] < 0.02


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("name", "protection", "within"),
    [
        ("led_short", "short-circuit protection", 300e-6),  # the current climbs by one shortest pulse a cycle
        ("inductor_short", "short-circuit protection", 6e-6),  # at the next pulse
        ("diode_short", "short-circuit protection", 6e-6),
        ("rcs_open", "short-circuit protection", 6e-6),
        ("ds_short", "drain-source short detection", 70e-6),  # 30 us to reach the level, and 30 us there
    ],
)
def test_fault_is_caught(name, protection, within):
    result = reference(PART, name)
    assert result.faults[0].outcome == ("damaging" if name == "rcs_open" else "protected")
    assert result.passed == (name != "rcs_open")
    assert 0 < protections(result)[protection] - 1e-3 < within


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("name", "outcome", "overstressed"),
    [("led_open", "harmless", set()), ("rcs_short", "damaging", {"LED1", "L1", "Q1"})],
)
def test_fault_that_the_chip_cannot_see_is_judged_by_what_it_does(name, outcome, overstressed):
    result = reference(PART, name)
    (fault,) = result.faults
    assert (fault.outcome, set(fault.overstressed), fault.protections) == (outcome, overstressed, ())
    assert result.passed == (not overstressed)


@pytest.mark.ngspice
def test_a_few_shorted_leds_need_no_protection():
    result = changed(
        PART, "led_open", {"event.1.fault": "led_short", "event.1.count": 5, "simulation.stop": "1.5ms"}
    )
    assert result.passed
    assert not protections(result)
    assert result.waveforms["vout1"].between(1.4e-3, 1.5e-3).mean() == pytest.approx(35 * 3.2, rel=0.01)


@pytest.mark.ngspice
def test_over_duty_trip_is_named():
    result = reference(PART, "over_duty")
    assert {"sheet.duty1", "protection.quiet"} <= failures(result)
    assert protections(result) == {"over-duty protection": pytest.approx(1e-3, abs=1e-6)}


def test_floating_mode_at_full_brightness_warns():
    assert "over-duty" in netgen.netlist(reference_design(PART, "typical", {"pins.mode": "float"}))[:600]


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "word", "failed"),
    [
        ({"supply.vin": 135}, "dropout", {"sheet.on_time1", "iled1.regulation"}),
        ({"channel.1.l": "0.5mH"}, "discontinuous", {"iled1.regulation"}),
    ],
)
def test_design_outside_the_equations_is_not_judged_by_them(overrides, word, failed):
    result = changed(PART, "typical", overrides | {"limits": {}})
    assert check(result, "iled1.mean").passed is None
    assert word in check(result, "iled1.mean").reason
    assert failures(result) == failed


@pytest.mark.ngspice
def test_supply_below_the_string_never_lights():
    assert {"iled1.lights", "sheet.headroom1"} <= failures(changed(PART, "typical", {"supply.vin": 100}))


@pytest.mark.ngspice
def test_broken_limits_fail():
    overrides = {
        "limits.iled1.ripple.max": "5%",
        "pins.adim": "0.45V",
        "channel.1.rcs": 0.65,
        "pins.mode": "21V",
    }
    assert failures(changed(PART, "typical", overrides)) == {
        "limit.iled1.ripple",
        "sheet.adim",
        "sheet.mode.absolute",
    }


@pytest.mark.ngspice
def test_run_that_is_cut_short_is_inconclusive():
    result = changed(PART, "typical", {"channel.1.cout": "10uF", "simulation.stop": "1ms"})
    assert result.verdict == "inconclusive"
    assert "raise simulation.stop" in check(result, "sw1.settled").reason
    assert check(result, "iled1.mean").passed is None


@pytest.mark.ngspice
def test_slow_board_runs_until_it_has_settled():
    result = changed(PART, "typical", {"channel.1.cout": "4.7uF"})
    assert_all_held(result)
    assert result.waveforms.end > 4.7e-6 * 128 / 0.35


@pytest.mark.ngspice
def test_a_wrong_model_fails_the_theory(monkeypatch):
    """The expected values must not follow the simulation."""
    spoil_the_model(monkeypatch, "A_V=0.5075", "A_V=0.52")
    assert "iled1.mean" in failures(changed(PART, "typical", {}))


@pytest.mark.ngspice
def test_supply_dip_is_told_and_the_chip_starts_again():
    result = changed(PART, "typical", {"event": [{"at": "0.6ms", "until": "0.8ms", "vcc": "6V"}]})
    assert protections(result) == {"under-voltage lockout": pytest.approx(0.6e-3, abs=2e-6)}
    assert not np.any(result.waveforms["gate1"].between(0.61e-3, 0.8e-3).values > 1)
    assert check(result, "iled1.mean").passed


@pytest.mark.ngspice
def test_fault_in_a_dark_spell_is_not_judged():
    overrides = {"channel.1.pwm": {"frequency": 500, "duty": 0.4}, "simulation.stop": "1.9ms"}
    result = changed(PART, "diode_short", overrides)
    assert check(result, "fault1.diode_short").passed is None
    assert (result.verdict, result.faults[0].outcome) == ("inconclusive", "untested")


@pytest.mark.ngspice
def test_pulses_that_are_mostly_edges_are_not_judged():
    result = changed(PART, "typical", {"channel.1.pwm": {"frequency": "2kHz", "duty": "4%"}, "limits": {}})
    assert check(result, "iled1.mean").passed is None
    assert 0 < result.measurements["iled1.mean"] < 0.04 * 0.35
