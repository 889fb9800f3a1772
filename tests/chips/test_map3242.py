"""MAP3242 boards, end to end. Most shorten the soft start; `typical` and the benches keep the real one."""

from functools import cache

import pytest
from boards_support import (
    FREE,
    WARM,
    assert_all_held,
    changed,
    check,
    decks,
    measured_with,
    protections,
)
from marks import long, long_but, on_the_faster_engine, sharing

import netgen
from netgen.chips.designs import random_design, reference_design

PART = "MAP3242"
QUICK = {"model.T_SS": "0.5ms"}
FAULT_AT = 2e-3
EARLY = QUICK | {"event.1.at": FAULT_AT}


@pytest.mark.long
@pytest.mark.ngspice
def test_typical_board_starts_softly_and_reports_its_heat(tmp_path):
    result = netgen.run(reference_design(PART, "typical"), tmp_path)
    assert_all_held(result)
    assert result.measurements["vout1.peak"] < 1.02 * result.measurements["vout1.mean"]
    watts = 4 * 0.7 * 0.1 + 24 * result.waveforms["ichip"].between(8e-3, 9e-3).mean()
    assert check(result, "junction.temperature").measured == pytest.approx(25 + 68.5 * watts, rel=0.01)
    page = (tmp_path / "report.html").read_text()
    assert "sink4.power" in page
    assert "junction.temperature" in page


@pytest.mark.ngspice
def test_the_highest_string_sets_the_output_and_the_others_burn_the_difference():
    result = changed(PART, "mismatched", WARM | {"package": "HSOP-28"})
    assert_all_held(result)
    volts = [result.measurements[f"sink{n}.voltage"] for n in (1, 2, 3, 4)]
    assert volts == pytest.approx([2.5, 4.3, 0.7, 3.4], abs=0.02)


@pytest.mark.ngspice
def test_paired_sinks_double_the_current():
    result = changed(PART, "paired", WARM)
    assert_all_held(result)
    assert result.measurements["iled2.mean"] == pytest.approx(0.2, rel=0.01)


@pytest.mark.ngspice
@on_the_faster_engine
def test_dimming_with_a_grounded_sink_never_reaches_over_voltage():
    result = changed(PART, "dimming", QUICK)
    assert_all_held(result)
    assert result.measurements["iled1.mean"] == pytest.approx(0.06, rel=0.01)
    assert result.measurements["vout1.peak"] < 60


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([], [0, 2]))
def test_random_board_holds(seed):
    assert_all_held(netgen.run(random_design(PART, seed)))


def stepped(**transient):
    design = reference_design(
        PART, "typical", QUICK | {"boost.cout": "4.7uF", "boost.rz": "2k2", "pins.cvdd": "100nF"}
    )
    return measured_with(design, 1.4e-3, **transient)


@cache
def finely_stepped():
    return stepped(max_step=20e-9)


@pytest.mark.ngspice
@sharing("map3242 steps")
@pytest.mark.parametrize("deck", decks())
def test_free_time_step_gives_the_results_of_a_fine_one(deck):
    free = stepped(max_step=FREE, **deck)
    for name in ("iled1.mean", "vout1.mean", "il1.mean", "sw1.frequency"):
        assert free[name] == pytest.approx(finely_stepped()[name], rel=0.003)


@pytest.mark.long
@pytest.mark.ngspice
def test_open_string_is_dropped_at_over_voltage_and_the_others_come_back():
    result = changed(PART, "led_open", EARLY | {"simulation.stop": "4ms"})
    assert result.passed
    times, waves = protections(result), result.waveforms
    assert waves["vout1"].at(times["over-voltage protection"]) == pytest.approx(62.5, rel=0.005)
    assert times["open-string protection"] == times["over-voltage protection"]
    back = next(line for line in result.story if "back in regulation" in line.text)
    assert back.time > times["open-string protection"]
    assert back.text.endswith("1, 3, 4.")
    assert waves["fb1"].between(3.9e-3, 4e-3).mean() == pytest.approx(0.7, abs=0.03)
    assert waves["pgood"].at(4e-3) < 0.1


@pytest.mark.long
@pytest.mark.ngspice
def test_shorted_string_goes_after_an_exact_count_while_the_stage_switches():
    """257 cycles carry through eight bits. The benches run the real 4096."""
    result = changed(PART, "led_short", EARLY | {"model.N_SCP": 257, "simulation.stop": "3.6ms"})
    assert result.passed
    dropped = protections(result)["short-string protection"]
    pulses = result.waveforms["gate"].between(FAULT_AT, dropped + 1e-6).rises(5)
    assert len(pulses) == 257


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("name", "overrides", "protection"),
    [
        ("diode_open", {}, "open-diode protection"),
        ("iset_short", {"event.1.at": "0.5ms"}, "ISET protection"),
        long("iset_short", {"event.1.at": "0.5ms", "event.1.fault": "fsw_short"}, "FSW protection"),
    ],
)
def test_abnormal_pin_stops_the_gate(name, overrides, protection):
    result = changed(PART, name, QUICK | overrides)
    assert result.passed
    assert list(protections(result)) == [protection]


@pytest.mark.long
@pytest.mark.ngspice
def test_overheating_is_told():
    overrides = {"simulation.ambient": 85, "model.T_THERMAL": "0.3ms", "simulation.stop": "1.6ms"}
    result = changed(PART, "mismatched", QUICK | overrides)
    assert not result.passed
    assert "thermal shutdown" in protections(result)


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "name", "value"),
    [
        ({"pins.riset": "3k3"}, "sheet.sink_current", 0.303),
        ({"boost.rovp_top": "180k"}, "sheet.ovp", 54.7),
        ({"string.2.led.count": 12}, "sheet.mismatch", 18.7),
    ],
)
def test_design_beyond_the_chip_gets_the_rule_and_the_value(overrides, name, value):
    broken = check(changed(PART, "typical", overrides | {"simulation.stop": "0.1ms"}), name)
    assert broken.passed is False
    assert broken.measured == pytest.approx(value, rel=0.01)


@pytest.mark.ngspice
def test_board_that_would_overheat_fails():
    broken = check(changed(PART, "mismatched", WARM | {"simulation.ambient": 80}), "junction.temperature")
    assert broken.passed is False
    assert broken.measured > 150


def test_more_sinks_than_the_chip_has_are_refused():
    with pytest.raises(netgen.InputError, match="take 5 sinks"):
        reference_design(PART, "typical", {"string.1.sinks": 2})
