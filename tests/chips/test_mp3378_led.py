"""The LED side of MP3378 boards, end to end. These shorten soft start and the counts; the benches do not."""

from functools import cache
from random import Random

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
from marks import long, sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import from_table, reference_design
from netgen.chips.mp3378.led_trials import led_board
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate

PART = "MP3378"
QUICK = {
    "model.T_SS1": "0.3ms",
    "pins.cvcc1": "100nF",
    "boost.cout": "4.7uF",
    "boost.rz": "1k",
    "boost.cz": "15nF",
}
FAULT_AT = 0.45e-3
EARLY = QUICK | {"event.1.at": FAULT_AT}
PERIOD = 0.258e-6 + 14.17e-12 * 224e3
AMPERES = 795 * 1.23 / 8.06e3  # the sheet's law


@pytest.mark.ngspice
def test_both_sides_regulate_and_heat_one_junction(tmp_path):
    result = netgen.run(reference_design(PART, "both", WARM), tmp_path)
    assert_all_held(result)
    measured = result.measurements
    assert measured["iled1.mean"] == pytest.approx(AMPERES, rel=0.01)
    sinks = sum(measured[f"sink{n}.power"] for n in (1, 2, 3, 4))
    assert sinks + 16 * 1.35e-3 < measured["boost.dissipation"] < sinks + 16 * 10e-3  # with the gate's charge
    watts = measured["boost.dissipation"] + measured["buck.dissipation"]
    assert check(result, "junction.temperature").measured == pytest.approx(
        25 + 62.5 * watts, abs=0.02
    )  # 0.3 mW: the two are means over different windows
    page = (tmp_path / "report.html").read_text()
    assert "sink4.power" in page
    assert "junction.temperature" in page


@pytest.mark.long
@pytest.mark.ngspice
def test_lower_strings_burn_the_difference_and_can_overheat_the_chip():
    result = changed(PART, "mismatched", QUICK | {"simulation.ambient": 85})
    volts = [result.measurements[f"sink{n}.voltage"] for n in (1, 2, 3, 4)]
    assert [x - volts[2] for x in volts] == pytest.approx([1.0, 2.5, 0, 1.5], abs=0.02)
    assert [c.name for c in result.checks if not c.passed] == ["junction.temperature"]


@pytest.mark.long
@pytest.mark.ngspice
def test_pwm_and_adim_multiply():
    result = changed(PART, "dimming", QUICK | {"pins.pwm.frequency": "2.5kHz"})
    assert result.passed
    assert result.measurements["iled1.mean"] == pytest.approx(0.6 * 0.75 * AMPERES, rel=0.01)


@pytest.mark.long
@pytest.mark.ngspice
def test_pulses_on_adim_give_their_duty():
    """The filter is ten times faster than the real one, and so are the pulses."""
    adim = {"pins.adim": {"frequency": "200kHz", "duty": "70%"}, "model.T_ADIM": "0.1ms"}
    result = changed(PART, "typical", QUICK | adim)
    assert result.passed
    assert result.measurements["iled1.mean"] == pytest.approx(0.7 * AMPERES, rel=0.01)


@pytest.mark.ngspice
@pytest.mark.parametrize(("seed", "discontinuous"), [long(7, False), (2, True)])
def test_random_board_holds(seed, discontinuous):
    table = {"format": 1, "part": PART, "simulation": {"warm_start": discontinuous}}
    result = netgen.run(from_table(table | led_board(Random(seed)), "random"))
    assert_all_held(result)
    waves = result.waveforms
    assert (waves["il1"].between(waves.end - 20e-6, waves.end).min() < 0) == discontinuous


def stepped(**transient):
    """With uic, ADIM's filter starts empty, so it is made fast."""
    return measured_with(
        reference_design(PART, "typical", QUICK | {"model.T_ADIM": "10us"}), 0.7e-3, **transient
    )


@cache
def finely_stepped():
    return stepped(max_step=20e-9)


@pytest.mark.ngspice
@sharing("mp3378 led steps")
@pytest.mark.parametrize("deck", decks())
def test_free_time_step_gives_the_results_of_a_fine_one(deck):
    free = stepped(max_step=FREE, **deck)
    for name in ("iled1.mean", "vout1.mean", "il1.mean", "sw1.frequency"):
        assert free[name] == pytest.approx(finely_stepped()[name], rel=0.003)


@pytest.mark.ngspice
def test_open_string_is_dropped_at_over_voltage_and_the_others_come_back():
    result = changed(PART, "led_open", EARLY | {"simulation.stop": "1.3ms"})
    assert result.passed
    times, waves = protections(result), result.waveforms
    assert waves["vout1"].at(times["over-voltage protection"]) == pytest.approx(1.23 * 31, rel=0.005)
    assert times["open-string protection"] == times["over-voltage protection"]
    back = next(line for line in result.story if "back in regulation" in line.text)
    assert back.time > times["open-string protection"]
    assert back.text.endswith("1, 3, 4.")


@pytest.mark.ngspice
def test_unused_sink_takes_the_start_to_over_voltage_which_is_no_fault():
    led = {"led": {"count": 10, "vf": "3.2V", "at": "120mA", "rd": "1.5"}}
    result = changed(PART, "typical", QUICK | {"string": [led] * 3})
    assert result.passed
    assert result.measurements["vout1.peak"] > 1.23 * 31
    assert ["unused sinks are dropped" in line.text for line in result.story] == [True]
    assert any("unused sink" in warning for warning in result.warnings)


@pytest.mark.long
@pytest.mark.ngspice
def test_all_strings_open_latches_off():
    events = {f"event.{n}.at": 0.3e-3 for n in (1, 2, 3, 4)}
    result = changed(PART, "all_open", QUICK | events | {"simulation.stop": "2ms"})
    assert result.passed
    latched = protections(result)["all-strings-open latch"]
    assert result.waveforms["gate"].between(latched + 1e-6, 2e-3).max() < 0.5


@pytest.mark.ngspice
def test_shorted_string_goes_after_an_exact_count_while_the_stage_switches():
    result = changed(PART, "led_short", EARLY | {"model.T_LED_OV": 65, "simulation.stop": "0.95ms"})
    assert result.passed
    waves = result.waveforms
    dropped = protections(result)["short-string protection"]
    unmasked = max([FAULT_AT, *waves["led1"].between(0, dropped).falls(1.48)])
    assert 64 < (dropped - unmasked) / PERIOD < 65.1  # the first clock comes within a period


@pytest.mark.ngspice
@pytest.mark.parametrize("name", ["inductor_short", long("diode_short")])
def test_short_in_the_stage_latches_after_four_pulses(name):
    result = changed(PART, name, QUICK | {"event.1.at": "0.2ms", "simulation.stop": "0.4ms"})
    assert result.passed
    assert list(protections(result)) == ["over-current latch"]
    assert len(result.waveforms["isense"].between(0.2e-3, 0.4e-3).pulses(0.66, glitch=100e-9)) == 4


@pytest.mark.ngspice
def test_overload_gets_its_rule_and_latches():
    overrides = {"boost.rcs": "0.4", "model.N_COMP_HIGH": 20, "simulation.stop": "0.6ms"}
    result = changed(PART, "typical", QUICK | overrides)
    assert check(result, "sheet.current_limit").passed is False
    assert list(protections(result)) == ["overload latch"]


@pytest.mark.ngspice
def test_overheating_is_told():
    overrides = {"simulation.ambient": 125, "model.T_THERMAL": "50us", "simulation.stop": "0.45ms"}
    assert "thermal shutdown" in protections(changed(PART, "mismatched", QUICK | overrides))


@pytest.mark.ngspice
def test_output_that_never_comes_up_fails_the_start_up_check():
    result = changed(PART, "diode_short", QUICK | {"event.1.fault": "diode_open", "event.1.at": 0})
    assert list(protections(result)) == ["start-up check"]
    assert result.waveforms["gate"].max() < 0.5


def board(overrides):
    return catalogue.board_of(reference_design(PART, "typical", overrides))


@pytest.mark.parametrize(
    ("overrides", "name", "value"),
    [
        ({"pins.riset": "2k4"}, "sheet.sink_current", 0.407),
        ({"boost.rovp_top": "240k"}, "sheet.ovp", 32.4),
        ({"string.2.led.count": 8}, "sheet.mismatch", 6.79),
        ({"pins.pwm": {"frequency": "10kHz", "duty": "5%"}}, "sheet.pwm_duty", 0.05),
    ],
)
def test_design_beyond_the_chip_gets_the_rule_and_the_value(overrides, name, value):
    broken = next(rule for rule in board(overrides).rules() if rule.name == name)
    assert broken.passed is False
    assert broken.measured == pytest.approx(value, rel=0.01)


def test_floating_adim_warns():
    assert "ADIM floats" in board({"pins.adim": "float"}).warnings()[0]


@pytest.mark.ngspice
def test_disabled_led_side_adds_no_time_points():
    """Beside a running buck, against the same board with no LED side at all."""
    points = []
    for name in ("both", "buck"):
        buck = {"l": "10uH", "cout": "44uF", "r1": "40k2", "r2": "7k5", "load": "2A"}
        overrides = {"buck": buck, "event": [], "model.T_SS2": "50us"}
        design = reference_design(PART, name, overrides | ({"pins.en": "low"} if name == "both" else {}))
        design = design.model_copy(
            update={"simulation": design.simulation.model_copy(update={"max_step": FREE})}
        )
        points.append((simulate(Plan(catalogue.board_of(design)).deck(0.25e-3)).waves.time > 0.1e-3).sum())
    assert points[0] == pytest.approx(points[1], rel=0.02)  # round-off alone moves a few steps
