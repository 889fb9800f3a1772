"""Reviews of boards whose strengths and weaknesses are known beforehand."""

import json
import os
import re
import shlex
import shutil
from unittest.mock import patch
from xml.etree import ElementTree

import distributed
import numpy as np
import pytest
from cli_support import ledspice
from marks import long_but, on_the_faster_engine, sharing
from pytest import approx

import netgen
from netgen.boards.envelope import Envelope, corners
from netgen.chips import catalogue, designs
from netgen.chips.designs import reference_design
from netgen.studies.review import faults, operation
from netgen.studies.review.job import Job
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import Done
from tools.reviews import attempt, unforeseen

BOARD = netgen.example("map3612/typical").replace('"330nF"', '"470nF"')
EXAMPLES = [name for name in netgen.examples() if not name.startswith("controllers/")]
QUICK = """
[review]
vin = { min = "190V", max = "220V" }
ambient = 70
pwm_frequency = "2kHz"
"""


def loaded(values=None, text=BOARD + QUICK):
    return designs.parse(text, "board.toml", values or {})


def subject_of(design):
    return Subject(catalogue.board_of(design))


def by(key, entries):
    return {entry[key]: entry for entry in entries}


def failed(result):
    return {test["name"] for test in result.tests if test["decides"] and test["verdict"] == "fail"}


@pytest.fixture(scope="module")
def sound(tmp_path_factory, osdi_settings):
    """The folder, the command's exit, and review.json."""
    folder = tmp_path_factory.mktemp("review")
    (folder / "board.toml").write_text(BOARD + QUICK)
    options = "--out", folder / "out", "--junit", folder / "review.xml"
    with patch.dict(os.environ, osdi_settings):
        done = ledspice("review", folder / "board.toml", *options)
    return folder, done, json.loads((folder / "out/review.json").read_text())


def on_the_sound_board(test):
    return pytest.mark.ngspice(on_the_faster_engine(sharing("review")(test)))


@on_the_sound_board
def test_a_sound_board_passes_and_what_it_does_not_survive_is_told(sound):
    folder, (code, out, _), found = sound
    assert (code, found["verdict"], found["reasons"]) == (0, "pass", [])
    assert re.search(r"damage the board.*ds_short1", out)
    assert out.splitlines()[-2].startswith("PASS")
    outcomes = {x["fault"]: (x["outcome"], x["required"]) for x in found["faults"]}
    assert set(outcomes) == set(catalogue.board_of(loaded()).faults())
    assert outcomes["led_short"] == outcomes["diode_short"] == ("protected", True)
    assert outcomes["ds_short"] == ("damaging", False)

    cases = {x.get("name"): x for x in ElementTree.parse(folder / "review.xml").iter("testcase")}
    assert set(cases) == set(by("name", found["tests"]))
    assert [x.tag for x in cases["fault_ds_short1"]][:1] == ["skipped"]
    assert not any(x.tag in ("failure", "error") for case in cases.values() for x in case)
    page = (folder / "out/review.html").read_text("utf-8")
    assert all(
        text in page for text in ("<title>PASS", "PWM dimming", "Analog dimming", "A warm start stood in")
    )


@on_the_sound_board
def test_the_curves_follow_the_sheets_laws(sound):
    supply, pwm, analog = (by("name", sound[2]["curves"])[name] for name in ("supply", "pwm", "analog"))
    assert (supply["x"][0], supply["x"][-1]) == (190, 220)
    assert supply["y"]["iled1.mean"] == approx([0.35] * 5, rel=0.01)
    # The off-time is 5 µs, and its share of the period is what the string leaves of the supply.
    assert supply["y"]["sw1.frequency"] == approx((1 - 129 / np.array(supply["x"])) / 5e-6, rel=0.03)
    # At the lowest level the inductor runs empty, and the law no longer holds.
    assert analog["x"] == [0.5, 1, 1.5, 2, 2.5, 3]
    assert analog["y"]["iled1.mean"][1:] == approx(0.5075 * np.array(analog["x"][1:]) / 2.9, rel=0.01)

    assert (pwm["x"][0], pwm["x"][-1]) == (0.001, 1)
    errors = np.abs(np.array(pwm["y"]["iled1.mean"]) / pwm["x"] / 0.35 - 1)
    linear = pwm["x"].index(sound[2]["figures"]["lowest_linear_duty"])
    assert errors[linear:].max() < 0.052 < errors[linear - 1]


@on_the_sound_board
def test_the_worst_stresses_are_those_of_the_worst_tests(sound):
    found = sound[2]
    worst = {(x["reference"], x["quantity"]): x for x in found["worst"]}
    assert worst["Q1", "voltage"]["deciding"]["value"] == approx(221, abs=2)  # the highest supply
    assert worst["LED1", "current"]["deciding"]["value"] == approx(0.355, rel=0.02)
    assert found["stresses"]["LED1"]["current"] == worst["LED1", "current"]["value"] > 3
    assert 70 < found["figures"]["junction"] < 76


@pytest.mark.long
@on_the_sound_board
def test_each_test_can_be_repeated_alone(sound):
    test = by("name", sound[2]["tests"])["corner_high_lowest"]
    command, design = shlex.split(test["command"])[1:]
    code, out, _ = ledspice(command, sound[0] / "out" / design, "--out", sound[0] / "alone", "--json")
    assert code == 0
    assert json.loads(out)["measurements"] == approx(test["measurements"], rel=1e-3)


@on_the_sound_board
def test_a_fault_that_must_be_survived_decides_and_no_finished_test_is_repeated(sound, tmp_path):
    shutil.copytree(sound[0] / "out", tmp_path / "out")
    result = netgen.review(loaded({"review.survive": ["ds_short"]}), tmp_path / "out")
    assert (result.verdict, failed(result)) == ("fail", {"fault_ds_short1"})
    assert [x["fault"] for x in result.faults if x["required"]] == ["ds_short"]
    assert "supply.cutoff" in " ".join(result.advice)
    assert result.reused == len(result.tests)


@on_the_sound_board
def test_the_verdict_alone_has_every_test_that_decides(sound, tmp_path):
    shutil.copytree(sound[0] / "out", tmp_path / "out")
    result = netgen.review(loaded(), tmp_path / "out", verdict_only=True)
    assert [test["name"] for test in result.tests] == [x["name"] for x in sound[2]["tests"] if x["decides"]]
    assert result.to_json()["checks"] == sound[2]["checks"]
    assert "were not tested, and may damage the board" in result.warnings[0]


@pytest.mark.ngspice
@pytest.mark.long
@pytest.mark.parametrize(
    ("values", "test", "check", "advice"),
    [
        ({"ratings.Q1.voltage": "210V"}, "start_highest", "rating.Q1.voltage", "Choose a Q1"),
        ({"review.vin.min": "125V"}, "start_lowest", "iled1.regulation", "supply"),
        ({"channel.1.cout": "330nF"}, "corner_low_lowest", "limit.iled1.ripple", "output capacitor"),
        ({"review.ambient": 149}, "ambient_hot_highest", "junction.temperature", "ambient"),
    ],
)
def test_a_board_that_passes_its_one_run_fails_where_it_is_weak(values, test, check, advice):
    assert netgen.run(loaded(values)).passed
    result = netgen.review(loaded(values), verdict_only=True)
    assert test in failed(result)
    assert "start_nominal" not in failed(result)
    assert check in {c.name for c in result.checks if c.passed is False}
    assert advice in result.advice[0]


@pytest.mark.ngspice
@pytest.mark.long
def test_a_designers_own_deck_is_reviewed_under_its_own_names(tmp_path):
    """The filter on CS raises the current by 7 %, and hides a short from the chip."""
    (tmp_path / "mine.cir").write_text(netgen.netlist(reference_design("MAP3612", "cs_filter")))
    result = netgen.review(netgen.load_design(tmp_path / "mine.cir"), tmp_path, verdict_only=True)
    assert re.match(r"Cold start at 200 V .*iled1.regulation", result.reasons[0])
    assert by("fault", result.faults)["diode_short"]["outcome"] == "damaging"
    assert any(
        x["kind"] == "mosfet" and x["quantity"] == "voltage" and x["value"] > 210 for x in result.worst
    )
    assert netgen.load_design(tmp_path / "review/start_lowest.toml").supply.vin == 190


@pytest.mark.ngspice
@pytest.mark.long
def test_dimming_decides_only_as_deep_as_the_design_asks():
    result = netgen.review(loaded({"channel.1.pwm": {"frequency": "2kHz", "duty": 0.25}}), verdict_only=True)
    duties = [test["name"] for test in result.tests if test["group"] == "pwm" and test["decides"]]
    assert (result.verdict, duties) == ("pass", ["pwm_25", "pwm_50"])


@pytest.mark.ngspice
@pytest.mark.long
@sharing("review")
def test_every_part_is_opened_and_shorted_on_a_cluster(sound, tmp_path):
    shutil.copytree(sound[0] / "out", tmp_path / "out")
    local = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**local) as cluster:
        result = netgen.review(
            loaded(), tmp_path / "out", all_faults=True, scheduler=cluster.scheduler_address
        )
    outcomes = {(x["fault"], x["component"]): x["outcome"] for x in result.faults if "component" in x}
    parts = "Rtoff1", "Cout1", "L1", "D1", "Q1", "Rcs1", "LED1"
    assert set(outcomes) == {(kind, part) for kind in ("short", "open") for part in parts}
    assert (outcomes["short", "Q1"], outcomes["open", "D1"]) == ("damaging", "damaging")
    assert outcomes["short", "D1"] == "protected"
    assert result.passed
    assert (tmp_path / "out/review.html").stat().st_size < 5e6


@pytest.mark.ngspice
@pytest.mark.long
def test_a_test_that_does_not_finish_is_no_pass():
    result = netgen.review(loaded(), timeout=0.001)
    assert result.verdict == "inconclusive"
    assert {x["outcome"] for x in result.faults} == {"untested"}


@pytest.mark.ngspice
@pytest.mark.long
@pytest.mark.parametrize(("part", "seed", "outcome"), [("MAP3514D", 2, "passed"), ("MAP3242", 0, "warned")])
@on_the_faster_engine
def test_a_sized_board_passes_its_review_or_was_warned_of(part, seed, outcome, tmp_path):
    """The first is over 15 % under the sheet's law, so only its own limits pass it. The second has one string."""
    assert attempt(part, seed, tmp_path, None) == outcome


@pytest.mark.ngspice
@pytest.mark.long
def test_design_warns_of_the_check_that_the_review_fails():
    fixed = {"channel.1.cout": "180nF", "review.pwm_frequency": "2kHz"}
    sizing = netgen.size("MAP3612", vin=200, leds=40, vf=3.2, current=0.35, fixed=fixed)
    result = netgen.review(sizing.design, verdict_only=True)
    assert (sizing.verdict, result.verdict) == ("pass", "fail")
    assert [check.name for check in unforeseen(result, [])] == ["limit.iled1.ripple"]
    assert unforeseen(result, sizing.weaknesses) == []


@pytest.mark.parametrize(
    ("values", "supply", "hottest"),
    [
        ({}, (190, 210), 85),
        ({"tolerances.supplies": "10%"}, (180, 220), 85),
        ({"tolerances": {"supply.vin": {"min": 150, "max": 230}}, "review.vin.max": 250}, (150, 250), 85),
        (
            {"review": {"vin": {"min": 220, "max": 240}, "ambient": 40}, "simulation.ambient": 60},
            (200, 240),
            60,
        ),
    ],
)
def test_the_conditions_hold_the_designs_own(values, supply, hottest):
    envelope = Envelope.of(catalogue.board_of(loaded(values, BOARD)))
    assert ((envelope.lowest, envelope.highest), envelope.hottest) == (supply, hottest)


@pytest.mark.parametrize("every_part", [False, True])
def test_an_open_diode_is_required_only_where_the_chip_can_find_it(every_part):
    plan = faults.planned(subject_of(reference_design("MAP3242", "typical")), every_part=every_part)
    found = {fault.name: (fault.required, fault.at_power_up) for fault in plan}
    assert (found["fault_diode_open"], found["fault_open_D1"]) == ((True, True), (False, False))


@pytest.mark.parametrize(
    ("name", "values", "doubted"),
    [
        ("MAP3242/typical", {}, []),
        (
            "MAP3242/typical",
            {"string": [{"led": {"count": 18, "vf": 3, "at": 0.1, "rd": 1.5}}]},
            ["led_short"],
        ),
        ("MP3378/typical", {"supply.vin": 10}, ["diode_short"]),
        ("MP3378/typical", {"supply.vin": 22}, []),
        ("MP3378/buck", {"buck.load": 3}, []),
        ("MP3378/buck", {"buck.load": 1}, ["buck_short"]),
        ("MP3378/buck", {"buck.load": 1, "ratings.L2": {"isat": 8, "current": 2}}, []),
    ],
)
def test_a_required_fault_that_a_board_may_not_survive_is_foreseen(name, values, doubted):
    board = catalogue.board_of(reference_design(*name.split("/"), values))
    assert [doubt.fault for stage in board.stages for doubt in stage.fault_doubts()] == doubted


@pytest.mark.ngspice
def test_the_sheets_own_example_passes_with_its_slowest_gate_driver():
    tests = operation.corner_tests(subject_of(reference_design("MAP3242", "typical")))
    test = next(test for test in tests if test.name == "corner_low_highest")
    done = Done(test, Job(test.board, loop=False, timeout=600)())
    assert test.board.design.model["T_FALL"] == 500e-9
    assert done.verdict == "pass"
    theory = {check.name: check for check in done.checks if check.kind == "theory"}
    for name in ("vout1.ripple", "sw1.on_time"):  # its edges take 0.1 us, and the gate 0.5 us
        assert theory[name].measured == approx(theory[name].expected, rel=0.02)


def test_the_corners_push_the_current_both_ways():
    subject = subject_of(loaded())
    found = {x.name: x.values for x in corners(subject.full, subject.controls, subject.supplies)}
    high, low = (
        subject.full.changed(found[x]).converters()[0].targets["iled1"]
        for x in ("high_lowest", "low_highest")
    )
    assert low < 0.348 < 0.352 < high
    assert found["fast_highest"]["model.T_OFF"] < found["low_lowest"]["model.T_OFF"]


@pytest.mark.parametrize("name", long_but([name for name in EXAMPLES if name.endswith("/dimming")], EXAMPLES))
def test_every_reference_design_gets_a_plan_that_can_be_run(name):
    subject = subject_of(reference_design(*name.split("/")))
    makers = operation.supply_points, operation.starts, operation.orders, operation.loops, operation.ambients
    tests = [test for make in (*makers, operation.own_events, faults.own_faults) for test in make(subject)]
    assert [test.obstacle for test in tests if test.board is None] == []
    assert {"supply", "start", "ambient"} <= {test.group for test in tests}
    assert any(test.group == "order" for test in tests) == bool(subject.keys("pwm"))
    assert any(fault.required for fault in faults.planned(subject, every_part=False))


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ('--set=review.survive=["led_opne"]', r'review\.survive\.1: .*did you mean "led_open"'),
        ('--set=review.survive=["short Q7"]', r'review\.survive\.1: "short Q7" is not a fault'),
        ("--set=review.vin={min=220,max=180}", r"review\.vin: .*swap them"),
        ("--jobs=0", "--jobs"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(option, message, tmp_path):
    (tmp_path / "board.toml").write_text(BOARD)
    code, _, err = ledspice("review", tmp_path / "board.toml", option, "--out", tmp_path / "out")
    assert (code, (tmp_path / "out").exists()) == (2, False)
    assert re.search(message, err)
