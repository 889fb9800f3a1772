"""The verdict's rules on other chips and other boards than those of `test_verdicts`. Boosts run averaged, for speed."""

import json

import pytest
from boards_support import changed, check, failures, protections
from cli_support import ledspice
from marks import long

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.core.checks import Check
from netgen.core.outcome import decide
from netgen.simulation.plan import Plan

AVERAGED = {"simulation.averaged": True, "limits": {}}
ngspice = pytest.mark.ngspice


def typical(part, overrides):
    return changed(part, "typical", overrides)


@pytest.mark.parametrize(
    ("checks", "verdict"),
    [
        ([Check("a", passed=True), Check("b")], "pass"),
        ([Check("a", passed=True), Check("b", needed=True)], "inconclusive"),
        ([Check("a", passed=False), Check("b", needed=True)], "fail"),
    ],
)
def test_only_a_needed_check_leaves_a_verdict_open(checks, verdict):
    assert decide(checks) == verdict


@ngspice
@pytest.mark.parametrize(
    ("part", "dark", "vin", "lit"),
    [
        ("MAP3514D", {"channel.1.pwm": "low", "pins.rline_bottom": "13k"}, 200, {"pwm": "high"}),
        ("HV9982", {"pins.en": "low"} | AVERAGED, 24, {"en": "high"}),
        ("MAP3242", {"pins.en": "low", "pins.pwm": "low"} | AVERAGED, 24, {"en": "high", "pwm": "high"}),
        ("MP3378", AVERAGED, 16, {"pwm": "high"}),
    ],
)
def test_a_supply_that_comes_up_late_is_an_ordinary_start(part, dark, vin, lit):
    events = [{"at": "0.1ms", "vin": vin, "ramp": "1ms"}, {"at": "1.5ms", **lit}]
    result = typical(part, dark | {"supply.vin": 0, "event": events})
    assert result.verdict == "pass"
    assert check(result, "iled1.regulation").passed


@ngspice
@pytest.mark.parametrize(
    ("part", "key", "overrides"),
    [
        long("MAP3514D", "channel.1.pwm", {"limits": {}}),
        ("HV9982", "channel.1.pwm", AVERAGED),
        long("MAP3242", "pins.pwm", AVERAGED),
    ],
)
def test_deep_dimming_lights(part, key, overrides):
    result = typical(part, overrides | {key: {"frequency": "200Hz", "duty": "1%"}})
    assert result.verdict == "pass"
    assert check(result, "iled1.lights").passed


@ngspice
def test_a_run_waits_for_a_delayed_pulse_train():
    pwm = {"frequency": "1kHz", "duty": "50%", "delay": "40ms"}
    result = typical("MAP3612", AVERAGED | {"channel.1.pwm": pwm})
    assert result.verdict == "pass"
    assert result.measurements["iled1.mean"] == pytest.approx(0.175, rel=0.05)


@ngspice
def test_a_board_that_cannot_regulate_fails_under_dimming_too():
    pwm = {"frequency": "300Hz", "duty": "50%"}
    result = typical(
        "MAP3612", {"channel.1.l": "200uH", "channel.1.cout": "4.7uF", "channel.1.pwm": pwm} | AVERAGED
    )
    assert failures(result) == {"iled1.regulation"}


@ngspice
def test_a_steady_state_between_two_events_is_judged_too():
    """With 1 mH the inductor empties at the lower current, and the string gets too little."""
    dimmed = [{"at": "1.5ms", "until": "8ms", "adim": "0.5V"}]
    result = typical("MAP3612", {"channel.1.l": "1mH", "event": dimmed} | AVERAGED)
    assert result.measurements["iled1.mean"] == pytest.approx(0.35, rel=0.02)
    assert check(result, "iled1.regulation").passed is False
    assert "before 8 ms" in check(result, "iled1.regulation").basis


@ngspice
@pytest.mark.parametrize(("limit", "verdict"), [({"min": "100mA"}, "pass"), ({"max": "400mA"}, "fail")])
def test_a_limit_replaces_its_own_side_of_the_band(limit, verdict):
    result = typical("MAP3612", AVERAGED | {"channel.1.l": "200uH", "limits": {"iled1.mean": limit}})
    assert result.verdict == verdict


@ngspice
def test_a_string_that_is_switched_off_is_judged_where_it_was_lit():
    off = {"event": [{"at": "1.2ms", "pwm": "low"}]}
    assert typical("MAP3612", off).verdict == "pass"
    assert failures(typical("MAP3612", off | {"limits": {"iled1.mean": {"min": "400mA"}}})) == {
        "limit.iled1.mean"
    }


@ngspice
def test_a_second_channel_that_stays_dark_is_named_and_decides_nothing():
    result = changed("MAP3612", "dimming", {"channel.1.pwm": "high", "channel.2.pwm": "low"} | AVERAGED)
    assert result.verdict == "pass"
    assert check(result, "iled2.regulation").passed is None


@ngspice
def test_a_dip_under_the_lockout_level_is_called_for_but_a_supply_that_stays_there_fails():
    dipped = typical("MAP3612", {"event": [{"at": "0.3ms", "until": "0.4ms", "vcc": "6V"}]})
    assert "under-voltage lockout" in protections(dipped)
    assert dipped.verdict == "pass"
    assert failures(typical("MAP3612", {"supply.vcc": "6V"})) >= {"sheet.vcc", "iled1.lights"}


@ngspice
def test_a_protection_that_would_act_after_the_run_fails_its_rule():
    assert failures(typical("MAP3612", {"pins.mode": "float"} | AVERAGED)) == {"sheet.duty1"}


@ngspice
@pytest.mark.parametrize(
    "overrides",
    [
        {"event": [{"at": "0.9ms", "pwm": "low"}, {"at": "1ms", "fault": "diode_short"}]},
        {"event": [{"at": "1ms", "fault": "rcs_short"}], "simulation.stop": "1.01ms"},
    ],
    ids=["in the dark", "cut short"],
)
def test_a_fault_that_is_not_put_to_the_test_is_inconclusive(overrides):
    result = typical("MAP3612", overrides)
    assert (result.verdict, result.faults[0].outcome) == ("inconclusive", "untested")


@ngspice
def test_a_string_that_is_open_from_power_up_is_waited_for():
    result = typical("MAP3242", AVERAGED | {"event": [{"at": 0, "fault": "led_open", "string": 2}]})
    assert result.verdict == "pass"
    assert result.to_json()["faults"] == [
        {
            "fault": "led_open",
            "where": 2,
            "outcome": "protected",
            "protections": ["over-voltage protection", "open-string protection"],
            "overstressed": [],
            "required": True,
        }
    ]


@ngspice
def test_the_averaged_overload_latch_is_not_blamed_on_heat():
    assert list(protections(typical("MP3378", AVERAGED | {"boost.rcs": 0.35}))) == ["overload latch"]


@ngspice
def test_an_inconclusive_run_exits_1_and_says_what_to_change(tmp_path):
    design = catalogue.part("MAP3612").folder / "typical.toml"
    done = ledspice("run", design, "--set", "simulation.stop=0.1ms", "--out", tmp_path)
    assert done.code == 1
    assert "INCONCLUSIVE" in done.out
    assert "raise simulation.stop" in done.out
    assert "<title>INCONCLUSIVE" in (tmp_path / "report.html").read_text("utf-8")
    assert json.loads((tmp_path / "results.json").read_text("utf-8"))["passed"] is False


@ngspice
def test_a_yield_counts_only_passes(tmp_path):
    design = reference_design("MAP3612", "typical", AVERAGED)
    result = netgen.run_sweep(design, tmp_path, vary={"channel.1.pwm": ["high", "low"]}, jobs=1)
    assert [run["verdict"] for run in result.runs()] == ["pass", "inconclusive"]
    assert (result.verdict, result.summary["yield"]["value"]) == ("inconclusive", 0.5)


def test_an_automatic_stop_keeps_the_limit_on_cycles():
    board = catalogue.board_of(reference_design("HV9982", "typical", {"channel.1.cout": "47mF"}))
    plan = Plan(board)
    assert plan.horizon == pytest.approx(250_000 * board.converters()[0].period, rel=0.01)
    assert "250,000 cycles" in plan.cut_short(plan.horizon)


@ngspice
@pytest.mark.parametrize(
    ("rfsw", "chip", "passed"),
    [("100k", "220kHz", True), ("95k", "180kHz", False), ("100k", "230kHz", False)],
)
def test_the_range_of_a_setting_is_for_a_typical_chip(rfsw, chip, passed):
    """100k sets the highest frequency. The sheet's chips run at 180 to 220 kHz where the typical one has 200."""
    keys = {"pins.rfsw": rfsw, "model.F_SW": chip, "simulation.stop": "1ms"}
    assert check(typical("MAP3242", AVERAGED | keys), "sheet.frequency").passed is passed
