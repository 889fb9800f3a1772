"""The supply's cut-off, current limit and ripple."""

import math
from dataclasses import replace

import numpy as np
import pytest
from boards_support import changed, check, failures, protections
from pytest import approx

import netgen
from netgen.boards import stimuli
from netgen.boards.factors import factors
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.converter import Converter, Dimming
from netgen.core.waveforms import Waveforms
from netgen.measure.settling import steadiness
from netgen.measure.steady import measure
from netgen.spice.deck import Deck, Transient
from netgen.spice.ngspice import simulate

ngspice = pytest.mark.ngspice

CUT = {"supply.cutoff": {"on": "flt", "after": "20us"}}
AVERAGED = {"simulation.averaged": True}


def ripple(amplitude, frequency):
    return {"supply.ripple": {"amplitude": amplitude, "frequency": frequency}}


def board(part, overrides):
    return catalogue.board_of(reference_design(part, "typical", overrides))


@pytest.mark.parametrize(
    ("part", "overrides", "message"),
    [
        ("HV9982", CUT, "supply.cutoff: the HV9982 has no pin that flags a fault"),
        ("MP3378", CUT, "supply.cutoff: the MP3378 has no pin that flags a fault"),
        ("MAP3242", CUT, 'supply.cutoff.on: "flt" is not .* write on = "pgood"'),
        ("MAP3612", {"supply.cutoff": {"after": "1ms"}}, "supply.cutoff.on: is missing"),
        ("MAP3612", ripple("200V", 120), "supply.ripple.amplitude: .* under the bus's 200 V"),
        ("MAP3242", ripple("1V", 1), "supply.ripple.frequency: .* use --averaged"),
        ("MAP3612", {"supply.current_limit": 0}, "supply.current_limit: .* above zero"),
    ],
)
def test_keys_that_do_not_fit_are_refused(part, overrides, message):
    with pytest.raises(netgen.InputError, match=message):
        board(part, overrides)


def test_what_is_added_to_the_bus_is_named():
    assert board("MAP3612", {}).warnings() == []
    (warning,) = board("MAP3612", CUT).warnings()
    assert "freewheeling diode" in warning
    assert "47 pF" in warning


def test_the_sheets_rules_hold_at_the_trough():
    assert all(rule.passed for rule in board("MAP3612", ripple("10V", 120)).rules())
    (broken,) = (rule for rule in board("MAP3612", ripple("80V", 120)).rules() if not rule.passed)
    assert broken.name == "sheet.headroom1"
    assert "trough, 120 V" in broken.reason


def test_a_sweep_takes_the_ripple_for_no_supply():
    found = factors(board("MAP3612", ripple("10V", 120)))
    assert [f.key for f in found if f.origin == "supply"] == ["supply.vin", "supply.vcc"]


def test_dimmed_pulses_are_measured_over_their_beat_with_the_ripple():
    dimming = Dimming(1 / 200, 0.5, "pwm", 1)
    converter = Converter(1, "", "gate", "sw", 1e-5, (), "vout", {"iled": 1}, dimming, averaged=True)
    converter = replace(converter, bus_period=1 / 120)
    assert converter.ripple_window == approx(25e-3)
    time = np.arange(0, 60e-3, 2e-6)
    lit = (time * 200 % 1 < 0.5) * 1.0
    amperes = np.roll(lit, 1) * (1 + 0.1 * np.sin(2 * np.pi * 120 * time))
    waves = Waveforms(time, {"pwm": 3 * lit, "iled": amperes, "vout": 0 * time + 10, "gate": 0 * time})
    assert not steadiness(converter, waves, 0, 40e-3).settled
    state = steadiness(converter, waves, 0, waves.end)
    assert state.settled
    values = measure(converter, waves, state, waves.end)
    assert (values["iled.mean"], values["iled.ripple"]) == approx((0.5, 0.2), rel=0.01)


def test_subharmonic_oscillation_shows_through_the_ripple():
    converter = Converter(1, "", "gate", "sw", 1e-5, (), "vout", {"vout": 10}, bus_period=1e-3)
    time = np.arange(0, 2.1e-3, 1e-8)
    cycle = np.floor(time / 1e-5)

    def timing(alternating):
        duty = 0.5 + 0.1 * np.sin(2 * np.pi * cycle / 100) + alternating * (-1) ** cycle
        gate = 10.0 * (time / 1e-5 - cycle < duty)
        waves = Waveforms(time, {"gate": gate, "sw": 10 - gate, "vout": 0 * time + 10})
        return measure(converter, waves, steadiness(converter, waves, 0, waves.end), waves.end)

    assert timing(0)["sw1.on_spread"] < 0.01
    assert timing(0.03)["sw1.on_spread"] == approx(0.12, abs=0.01)
    assert timing(0.03)["sw1.alternation"] > 0.9


@ngspice
def test_the_supply_holds_its_voltage_up_to_its_limit_and_its_current_beyond():
    design = reference_design("MAP3242", "typical", {"supply.current_limit": "2A", "simulation.ambient": 85})
    stimuli.supply(c := Circuit(), design, "vin")
    c.voltage("amperes", "amperes", GROUND, Pwl.of((0, 0), (1e-3, 4)))
    c.add("load", "load", (c.ammeter("iload", "vin"), GROUND, "amperes"), 24.0)
    waves = simulate(Deck("limit", c, Transient(1e-3, 1e-6, temperature=85), ["vin", "iload"])).waves
    assert [waves["vin"].at(t) for t in (0, 0.45e-3, 1e-3)] == approx([24, 24, 12], abs=0.02)
    assert waves["iload"].max() == approx(2, rel=1e-3)


@ngspice
@pytest.mark.parametrize("part", ["MAP3612", "MAP3514D"])
def test_the_cut_off_breaks_the_current_of_a_shorted_mosfet(part):
    event = {"event": [{"at": "150us", "fault": "ds_short"}], "simulation.stop": "1ms"}
    result = changed(part, "typical", CUT | event | {"supply.current_limit": "3A"})
    acted, waves = protections(result), result.waveforms
    assert acted["bus cut-off"] - acted["drain-source short detection"] == approx(20e-6, abs=0.5e-6)
    assert waves["vin"].at(140e-6) == approx(waves["vin"].at(30e-6), rel=1e-3)
    assert waves["vin"].min() > -0.3
    assert waves["vin"].max() < waves["vin"].at(30e-6) + 0.3
    assert abs(waves["il1"].between(0.9e-3, 1e-3).mean()) < 0.02
    assert not [w for w in result.warnings if w.startswith("ngspice")]


@ngspice
@pytest.mark.parametrize(("volts", "expected"), [(0, set()), (100, {"sheet.headroom1"})])
def test_a_bus_that_an_event_switches_off_after_a_fault_breaks_no_rule(volts, expected):
    events = [{"at": "0.6ms", "fault": "ds_short"}, {"at": "0.8ms", "vin": volts}]
    result = changed("MAP3612", "typical", {"event": events, "supply.current_limit": "1A"})
    assert {c.name for c in result.checks if c.kind == "sheet" and c.passed is False} == expected


@ngspice
def test_pgood_cuts_the_bus_for_good_though_the_chip_runs_from_it():
    cut = {"supply.cutoff": {"on": "PGOOD", "after": "50us"}, "supply.rise": "100us", "model.T_SS": "0.5ms"}
    event = {"event": [{"at": "2ms", "fault": "led_open", "string": 1}], "simulation.stop": "20ms"}
    result = changed("MAP3242", "typical", AVERAGED | cut | event)
    acted = protections(result)
    assert acted["bus cut-off"] - acted["open-string protection"] == approx(50e-6, abs=15e-6)
    assert result.waveforms["vin"].between(15e-3, 20e-3).max() < 8


@ngspice
def test_a_supply_in_its_limit_is_in_the_story():
    result = changed(
        "MAP3612", "typical", AVERAGED | {"supply.current_limit": "0.1A", "simulation.stop": "3ms"}
    )
    assert [m for m in result.story if "current limit of 100 mA" in m.text and not m.protection]
    assert result.measurements["iled1.mean"] < 0.2


@ngspice
def test_a_board_that_lives_off_its_bulk_capacitor_does_not_pass():
    overrides = AVERAGED | {"supply.rise": 0, "supply.cbus": "470uF", "simulation.stop": "2ms"}
    starved, fed = (
        changed("MAP3612", "typical", overrides | {"supply.current_limit": x}) for x in (0.15, 0.3)
    )
    assert starved.measurements["iled1.mean"] == approx(fed.measurements["iled1.mean"], rel=1e-3)
    assert (starved.passed, fed.passed) == (False, True)


@ngspice
def test_ripple_is_measured_over_its_whole_periods():
    result = changed("MAP3612", "typical", ripple("30V", "2kHz") | CUT | {"supply.current_limit": "1A"})
    steady, waves = changed("MAP3612", "typical", {}).measurements, result.waveforms
    assert failures(result) == {"limit.iled1.ripple"}  # which the steady bus meets
    assert not result.story
    last = waves.end - 0.5e-3, waves.end
    bus, led = waves["vin"].between(*last), waves["iled1"].between(*last)
    assert (bus.min(), bus.mean(), bus.max()) == approx((170, 200, 230), rel=1e-3)
    values = result.measurements
    assert values["iled1.ripple"] == approx(led.swing() / led.mean(), rel=0.02)
    assert values["iled1.ripple"] > 1.2 * steady["iled1.ripple"]
    assert values["board.input"] == approx(steady["board.input"], rel=0.01)
    assert values["board.efficiency"] == approx(steady["board.efficiency"], abs=1e-3)
    moved = check(result, "iled1.ripple")
    assert moved.passed is None
    assert "ripple" in moved.reason
    assert moved.expected == approx(steady["iled1.ripple"], rel=0.05)


@ngspice
def test_a_controller_moves_the_source_under_the_ripple(tmp_path):
    async def controller(live):
        await live.until("250us")  # at a crest
        live.drive("vin", "180V", ramp="500us")
        await live.until("500us")
        assert live.read("vin") == approx(190, abs=0.5)
        await live.until("1.25ms")
        assert live.read("vin") == approx(180 + 10 * math.sin(2.5 * math.pi), abs=0.5)
        live.inject("ds_short")
        await live.until("1.5ms")

    overrides = AVERAGED | ripple("10V", "1kHz") | CUT | {"simulation.stop": "1.5ms"}
    result = netgen.cosimulate(reference_design("MAP3612", "typical", overrides), controller)
    assert 1.25e-3 < protections(result)["bus cut-off"] < 1.4e-3
