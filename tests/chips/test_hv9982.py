"""HV9982 boards, end to end."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from boards_support import (
    FREE,
    WARM,
    assert_all_held,
    changed,
    check,
    decks,
    failures,
    measured_with,
    protections,
    reference,
)
from marks import long, long_but, sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import random_design, reference_design
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate

PART = "HV9982"
QUICK = {"pins.cskip": "47pF"}


@pytest.mark.ngspice
@sharing("HV9982")
def test_boost_at_60_percent_is_steady_with_its_slope_network():
    result = reference(PART, "typical")
    assert_all_held(result)
    assert result.measurements["sw1.duty"] == pytest.approx(0.6, abs=0.02)
    assert result.measurements["sw1.on_spread"] < 0.02


@pytest.mark.ngspice
def test_without_its_slope_network_it_oscillates_and_the_report_says_so(tmp_path):
    result = netgen.run(reference_design(PART, "no_slope", QUICK | {"simulation.stop": "1.5ms"}), tmp_path)
    assert failures(result) == {"sw1.on_spread"}
    assert "oscillates at half its switching frequency" in (tmp_path / "report.html").read_text()


@pytest.mark.ngspice
def test_three_topologies_run_a_third_of_a_period_apart():
    result = changed(PART, "rgb", WARM)
    assert_all_held(result)
    waves = result.waveforms
    first = waves["gate1"].rises(4)[-3]
    delays = [(rises := waves[f"gate{n}"].rises(4))[rises > first][0] - first for n in (2, 3)]
    assert delays == pytest.approx([5e-6 / 3, 10e-6 / 3], abs=20e-9)


@pytest.mark.ngspice
@pytest.mark.parametrize("name", [long("dimming"), long("analog_dimming")])
def test_dimming_gives_its_share_of_the_current(name):
    result = reference(PART, name)
    assert_all_held(result)
    assert result.measurements["iled1.mean"] == pytest.approx(0.6 * 0.35, rel=0.01)


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([5], [0, 1, 5]))
def test_random_board_holds(seed):
    assert_all_held(netgen.run(random_design(PART, seed)))


@pytest.mark.ngspice
def test_discontinuous_boost_agrees_with_theory():
    overrides = {"channel.1.l": "33uH", "channel.1.rcs": "0.18", "channel.1.csc": 0}
    result = changed(PART, "typical", WARM | overrides)
    assert_all_held(result)
    assert result.waveforms["il1"].between(result.waveforms.end - 20e-6, result.waveforms.end).min() < 0


@pytest.mark.ngspice
def test_external_vdd_runs_from_a_supply_that_the_regulator_could_not_take():
    assert_all_held(changed(PART, "typical", WARM | {"supply.vin": "48V", "supply.vdd": "8V"}))


def stepped(**transient):
    return measured_with(reference_design(PART, "typical", QUICK), 0.9e-3, **transient)


@cache
def finely_stepped():
    return stepped(max_step=5e-9)


@pytest.mark.ngspice
@sharing("hv9982 steps")
@pytest.mark.parametrize("deck", decks())
def test_free_time_step_gives_the_current_of_a_fine_one(deck):
    assert stepped(max_step=FREE, **deck)["iled1.mean"] == pytest.approx(
        finely_stepped()["iled1.mean"], rel=0.003
    )


@pytest.mark.long
@pytest.mark.ngspice
def test_on_times_are_steady_at_a_20_ns_step():
    assert stepped(max_step=20e-9)["sw1.on_spread"] < 0.02


@pytest.mark.long
@pytest.mark.ngspice
def test_open_string_trips_at_the_dividers_level():
    result = reference(PART, "led_open")
    assert result.passed
    assert result.waveforms["vout1"].at(protections(result)["over-voltage protection"]) == pytest.approx(
        75, rel=0.01
    )


@pytest.mark.ngspice
def test_shorted_string_hiccups():
    result = reference(PART, "led_short")
    assert result.passed
    assert protections(result)["short-circuit protection"] - 2e-3 < 250e-9
    trips = result.waveforms["skip"].falls(2.5)
    assert np.diff(trips) == pytest.approx(1e-9 * 4.9 / 10e-6, rel=0.02)


@pytest.mark.ngspice
def test_shorted_mosfet_has_no_protection():
    result = changed(PART, "ds_short", QUICK | {"event.1.at": "0.3ms", "simulation.stop": "1.6ms"})
    assert failures(result) == {"fault1.ds_short", "rating.L1.overload"}
    assert (result.faults[0].outcome, result.faults[0].protections) == ("damaging", ())


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "name", "value"),
    [
        ({"channel.1.led.count": 6}, "sheet.string1", 20.5),
        ({"supply.vin": "50V"}, "sheet.vin.absolute", 50),
        ({"channel.1.rovp_top": "200k"}, "sheet.ovp1", 60.1),
        ({"pins.en": "9V"}, "sheet.logic_pins", 9),
    ],
)
def test_design_that_the_chip_cannot_run_gets_the_rule_and_the_value(overrides, name, value):
    broken = check(changed(PART, "typical", QUICK | overrides | {"simulation.stop": "0.15ms"}), name)
    assert broken.passed is False
    assert broken.measured == pytest.approx(value, rel=0.01)


def test_unknown_topology_is_refused():
    with pytest.raises(netgen.InputError, match=r'channel\.1\.topology: "flyback".*boost, sepic, buck'):
        reference_design(PART, "typical", {"channel.1.topology": "flyback"})


@pytest.mark.ngspice
def test_dark_channels_add_no_time_points():
    """Whatever their references and amplifiers do, channels whose PWMD is low must not cost steps."""
    board = catalogue.board_of(reference_design(PART, "typical", QUICK | {"channel.1.pwm": "low"}))
    deck = replace(Plan(board).deck(0.3e-3), prune=False)
    with_chip = simulate(deck).waves.time
    deck.circuit.components[:] = [c for c in deck.circuit.components if c.name == "clk"]
    deck.circuit.resistor("load", "clk", "0", 1e3)
    deck.circuit.chip(
        board.chip, board.setup.package, {pin.name: "0" for pin in board.chip.pins if pin.name != "CLK"}
    )
    unpowered = simulate(type(deck)("clock alone", deck.circuit, deck.transient, ["clk"])).waves.time
    assert np.sum(with_chip > 0.2e-3) == pytest.approx(np.sum(unpowered > 0.2e-3), rel=0.01)


@pytest.mark.ngspice
def test_three_boosts_with_large_capacitors_need_no_remedy():
    """With ngspice's own choice of pivots, this board aborts within 50 cycles."""
    channel = {
        "led": {"count": 9, "vf": "2.8V", "at": "714mA", "rd": 0.313},
        **{"ref": "0.5V", "rfb": ["0R75", "11"], "l": "68uH", "rcs": 0.13, "csc": "330pF", "rsc": "1M27"},
        **{"cout": "47uF", "rovp_top": "130k", "rovp_bottom": "24k", "cc": "68nF"},
    }
    keys = {"supply": {"vin": "10.6V", "vdd": "8V"}, "pins.clk": "1.536MHz", "channel": [channel] * 3}
    plan = Plan.as_designed(
        catalogue.board_of(reference_design(PART, "typical", keys | WARM | {"limits": {}}))
    )
    stop = plan.warm.release + 50 / 128e3
    assert simulate(plan.deck(stop)).waves["iled3"].at(stop) == pytest.approx(0.714, rel=0.05)
