"""MAP3514D boards, end to end."""

import math
from functools import cache

import pytest
from boards_support import (
    FREE,
    assert_all_held,
    changed,
    check,
    decks,
    failures,
    measured_with,
    protections,
    reference,
    spoil_the_model,
)
from marks import long, long_but, sharing

import netgen
from netgen.chips.designs import random_design, reference_design

PART = "MAP3514D"


def header(overrides):
    """The top of the deck, where the warnings are."""
    return " ".join(
        netgen.netlist(reference_design(PART, "typical", overrides))[:1200].replace("*", " ").split()
    )


@sharing("MAP3514D")
@pytest.mark.ngspice
@pytest.mark.parametrize("name", ["typical", long("dimming"), "line_sag"])
def test_healthy_reference_design_holds(name):
    assert_all_held(reference(PART, name))


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([0], range(5)))
def test_random_board_agrees_with_theory(seed):
    assert_all_held(netgen.run(random_design(PART, seed)))


@cache
def stepped(step):
    return measured_with(reference_design(PART, "typical"), 0.9e-3, max_step=step)


@pytest.mark.ngspice
@sharing("map3514d steps")
@pytest.mark.parametrize("deck", decks())
def test_free_time_step_gives_the_current_of_a_fine_one(deck):
    free = measured_with(reference_design(PART, "typical"), 0.9e-3, max_step=FREE, **deck)
    assert free["iled1.mean"] == pytest.approx(stepped(5e-9)["iled1.mean"], rel=0.01)


@pytest.mark.ngspice
def test_on_times_are_steady():
    assert stepped(20e-9)["sw1.on_spread"] < 0.02


@pytest.mark.ngspice
def test_valley_of_a_low_string_is_the_bus_less_twice_its_voltage():
    """330 µH and 100 pF ring with a Q of 34. 3 V allow for a turn-on 0.3 rad from the valley."""
    result = changed(
        PART,
        "typical",
        {
            "channel.1.led.count": 20,
            "channel.1.l": "330uH",
            "channel.1.cds": "75pF",
            "simulation.max_step": "15ns",
            "limits": {},
        },
    )
    assert_all_held(result)
    assert result.measurements["sw1.turn_on"] == pytest.approx(
        200 - 64 * (1 + math.exp(-math.pi / 68)), abs=3
    )


@sharing("MAP3514D")
@pytest.mark.ngspice
def test_comp_resistor_raises_the_current():
    """2 V / 12 kΩ / 10 into 5 kΩ adds 5 % to ADIM; the longer cycle dilutes the ring a little more."""
    result = changed(PART, "typical", {"pins.rcomp": "12k"})
    assert_all_held(result)
    gain = result.measurements["iled1.mean"] / reference(PART, "typical").measurements["iled1.mean"]
    assert 1.05 < gain < 1.06


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("name", "protection", "within"),
    [
        long(
            "led_short",
            "short-circuit protection",
            500e-6,
        ),  # the current climbs by one shortest pulse a time-out
        ("inductor_short", "short-circuit protection", 26e-6),  # at the next pulse
        long("diode_short", "short-circuit protection", 26e-6),
        long("rcs_open", "drain-source short detection", 26e-6),  # a pulse lifts CS, and it stays up
        ("ds_short", "drain-source short detection", 25e-6),  # 10 us to reach the level, and 5 us there
        ("rcs_short", "sense-resistor short protection", 16e-6),
        long(
            "led_open",
            "sense-resistor short protection",
            200e-6,
        ),  # the output rises until the ramp is too slow
    ],
)
def test_fault_is_caught(name, protection, within):
    result = reference(PART, name)
    assert result.faults[0].outcome == {"rcs_open": "damaging", "led_open": "harmless"}.get(name, "protected")
    assert result.passed == (name != "rcs_open")
    assert 0 < protections(result)[protection] - 1.5e-3 < within
    assert "thermal shutdown" not in protections(result)


@sharing("MAP3514D")
@pytest.mark.ngspice
def test_line_sag_stops_the_gate_until_the_retry():
    result = reference(PART, "line_sag")
    (trip,) = protections(result).values()
    assert result.waveforms["line"].at(trip) == pytest.approx(1.0, abs=0.005)  # it falls 3 mV in the 1.5 us
    starts = result.waveforms["gate"].rises(6)
    assert starts[starts > trip][0] - trip == pytest.approx(2e-3, rel=1e-3)


@pytest.mark.ngspice
def test_run_waits_for_the_real_retry_and_the_real_power_good_delay():
    sag = {"at": "501.5ms", "until": "502ms", "vin": "140V"}
    result = changed(PART, "typical", {"model.T_PG_DELAY": "500ms", "event": [sag]})
    starts = result.waveforms["gate"].rises(6)
    assert result.passed
    assert not any("power-good" in warning for warning in result.warnings)
    assert [starts[0], starts[starts > 0.502][0]] == pytest.approx([0.5, 0.5015 + 0.532], abs=50e-6)
    assert check(result, "iled1.mean").passed


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "protection"),
    [
        ({"event": [{"at": "1ms", "until": "1.2ms", "vcc": "17V"}]}, "VCC over-voltage protection"),
        long({"event": [{"at": "1ms", "until": "1.2ms", "vcc": "6V"}]}, "under-voltage lockout"),
        (
            {"event": [{"at": "1ms", "until": "1.2ms", "vin": "320V", "ramp": "0.1ms"}]},
            "line over-voltage flag",
        ),
        ({"simulation.ambient": 151, "simulation.stop": "0.3ms"}, "thermal shutdown"),
    ],
)
def test_story_names_what_acted(overrides, protection):
    assert list(protections(changed(PART, "typical", overrides))) == [protection]


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({}, "power-good delay is cut"),
        ({"channel.1.l": "3mH"}, "sense resistor for shorted"),
        ({"channel.1.cds": "1nF"}, "misses the valley"),
        ({"channel.1.l": "33uH"}, "for an accurate current"),
    ],
)
def test_trap_gets_a_warning(overrides, words):
    assert words in header(overrides).replace(" + ", " ")


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "word", "failed"),
    [({"supply.vin": 155}, "dropout", {"sheet.on_time1"}), ({"channel.1.czcd": "1pF"}, "czcd", set())],
)
def test_design_outside_the_equations_is_not_judged_by_them(overrides, word, failed):
    result = changed(PART, "typical", overrides | {"limits": {}, "simulation.stop": "1.2ms"})
    assert check(result, "iled1.mean").passed is None
    assert word in check(result, "iled1.mean").reason
    assert failures(result) >= failed


@pytest.mark.ngspice
def test_supply_below_the_string_never_lights():
    assert {"iled1.lights", "sheet.headroom1"} <= failures(changed(PART, "typical", {"supply.vin": 100}))


@pytest.mark.long
@pytest.mark.ngspice
def test_a_wrong_model_fails_the_theory(monkeypatch):
    """The expected values must not follow the simulation."""
    spoil_the_model(monkeypatch, "T_VALLEY=500n", "T_VALLEY=300n")
    assert "sw1.turn_on" in failures(changed(PART, "typical", {}))
