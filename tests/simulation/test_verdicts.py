"""Boards whose true verdicts are known, each for a reason of its own. The verdicts are model-labelled."""

from functools import cache
from pathlib import Path

import pytest
from boards_support import check, failures, protections
from marks import long, long_but, sharing

import netgen
from netgen.chips import catalogue
from netgen.simulation.plan import Plan

pytestmark = pytest.mark.ngspice
FOLDER = Path(__file__).parent / "verdicts"
WARM = {"simulation.warm_start": True}

# The board, its verdict, the first check that must fail or stay open, and the outcome of its fault.
BOARDS = {
    "breakdown": ("fail", "rating.D1.voltage", None),
    "dark_by_default": ("inconclusive", "board.lights", None),
    "deep_dimming": ("pass", None, None),
    "discontinuous": ("fail", "iled1.regulation", None),
    "early_fault": ("fail", "limit.iled1.mean", "protected"),
    "fast_dimming": ("pass", None, None),
    "hot_after_short": ("fail", "fault1.led_short", "disabling"),
    "inductor_peak": ("fail", "limit.il1.peak", "protected"),
    "large_schottky": ("pass", None, None),
    "mosfet_short_boost": ("fail", "fault1.ds_short", "damaging"),
    "mosfet_short_buck": ("fail", "fault1.ds_short", "damaging"),
    "never_starts": ("fail", "protection.quiet", None),
    "one_open_kills_all": ("fail", "fault1.led_open", "disabling"),
    "open_from_the_start": ("pass", None, "protected"),
    "overdriven": ("fail", "iled1.regulation", None),
    "pulse_skipping": ("pass", None, None),
    "pulse_too_short": ("fail", "iled1.regulation", None),
    "reconnected": ("fail", "limit.iled1.peak", "harmless"),
    "sense_short_boost": ("fail", "fault1.rcs_short", "damaging"),
    "sequenced": ("pass", None, None),
    "small_current": ("pass", None, None),
    "starved": ("fail", "sheet.current_limit", None),
    "trips_at_start": ("fail", "protection.quiet", None),
    "trips_when_dimmed": ("fail", "protection.quiet", None),
    "underrated": ("fail", "rating.Q1.voltage", None),
    "unrelated_protection": ("fail", "fault1.rcs_short", "damaging"),
}
FLAGS = {"large_schottky": WARM, "never_starts": WARM}
SWITCHING = [name for name in BOARDS if "averaged = true" not in (FOLDER / f"{name}.toml").read_text("utf-8")]
SLOW = ("mosfet_short_boost", "never_starts", "open_from_the_start", "sense_short_boost")


@cache
def run(name):
    return netgen.run(netgen.load_design(FOLDER / f"{name}.toml", FLAGS.get(name, {})))


def board(name):
    return pytest.param(name, marks=[sharing(name), *(long().marks if name in SLOW else ())])


def test_every_board_has_its_label():
    assert {path.stem for path in FOLDER.glob("*.toml")} == set(BOARDS)


@pytest.mark.parametrize("name", [board(name) for name in BOARDS])
def test_the_verdict_is_the_true_one_for_the_true_reason(name):
    assert_true_verdict(name, run(name).to_json())


@pytest.mark.parametrize("name", long_but(("mosfet_short_buck",), SWITCHING))
def test_the_compiled_engine_gives_that_verdict_too(with_osdi, name):
    flags = FLAGS.get(name, {}) | {"simulation.engine": "compiled"}
    found = netgen.run(netgen.load_design(FOLDER / f"{name}.toml", flags)).to_json()
    assert found["engine"] == "compiled"
    assert_true_verdict(name, found)


def assert_true_verdict(name, found):
    verdict, first, outcome = BOARDS[name]
    assert (found["verdict"], found["passed"]) == (verdict, verdict == "pass")
    against = [c["name"] for c in found["checks"] if c["passed"] is False]
    against = against or [c["name"] for c in found["checks"] if c["needed"]]
    assert against[:1] == ([first] if first else [])
    assert [fault["outcome"] for fault in found["faults"]] == ([outcome] if outcome else [])
    assert not [c for c in found["checks"] if c["passed"] and c["reason"]]
    assert not [warning for warning in found["warnings"] if warning.startswith("ngspice")]


@sharing("deep_dimming")
def test_deep_dimming_runs_until_the_string_is_lit_and_reports_its_linearity():
    result = run("deep_dimming")
    assert result.measurements["iled1.mean"] == pytest.approx(2.55e-3, rel=0.02)
    assert any("not linear" in warning for warning in result.warnings)


@sharing("early_fault")
def test_a_board_that_had_no_time_to_settle_is_judged_in_a_run_of_its_own():
    result = run("early_fault")
    assert check(result, "limit.iled1.mean").measured == pytest.approx(0.5075 * 2 / 1.5, rel=0.01)
    assert "a run of its own" in result.warnings[0]


@sharing("inductor_peak")
def test_a_peak_keeps_its_meaning_and_its_limit_covers_the_whole_run():
    result = run("inductor_peak")
    assert result.measurements["il1.peak"] < 0.6 < 1.1 < result.measurements["il1.max"]
    assert check(result, "limit.il1.peak").measured == result.measurements["il1.max"]


@sharing("one_open_kills_all")
def test_the_story_tells_of_healthy_strings_dropped_as_shorts_and_then_of_pgood():
    story = run("one_open_kills_all").story
    dropped = [line for line in story if line.protection == "short-string protection"]
    assert [line.string for line in dropped] == [1, 3, 4]
    assert story.index(next(line for line in story if "PGOOD" in line.text)) > story.index(dropped[-1])
    assert "thermal shutdown" not in {line.protection for line in story}


@sharing("unrelated_protection")
def test_a_protection_that_does_not_answer_the_fault_gets_no_credit():
    result = run("unrelated_protection")
    assert "under-voltage lockout" in protections(result)
    assert result.faults[0].protections == ()
    assert "Q1's current has peaked at 2.9" in result.story[-1].text


@sharing("pulse_skipping")
def test_skipped_pulses_are_timed_without_the_ringing_between_them():
    measured = run("pulse_skipping").measurements
    assert measured["sw2.frequency"] == pytest.approx(161e3, rel=0.03)
    assert 0 < measured["sw2.on_time"] < measured["sw2.off_time"]


@sharing("starved")
def test_a_starved_board_fails_the_rule_and_the_regulation():
    assert failures(run("starved")) >= {"sheet.current_limit", "iled1.regulation"}


@pytest.mark.parametrize(
    ("name", "overrides", "doubt"),
    [("never_starts", {}, "overload latch"), ("trips_at_start", {"event": [], "pins.en": "high"}, "wind up")],
)
def test_a_warm_start_is_refused_to_a_board_that_may_not_start(name, overrides, doubt):
    design = netgen.load_design(FOLDER / f"{name}.toml", WARM | overrides)
    plan = Plan.as_designed(catalogue.board_of(design))
    assert plan.warm is None
    assert doubt in plan.notes[0]
