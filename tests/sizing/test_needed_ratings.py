"""The `[ratings]` that `ledspice design` writes in comments."""

import re
from functools import cache

import pytest
from marks import long

import netgen
from netgen.chips import designs

pytestmark = pytest.mark.ngspice

NEEDS = {
    "MAP3612": {"vin": 200, "vin_max": 220, "leds": 40, "vf": 3.2, "current": 0.35},
    "MAP3514D": {"vin": 200, "vin_max": 220, "leds": 40, "vf": 3.2, "current": 0.35},
    "HV9982": {"vin": 24, "vin_min": 18, "leds": 7, "vf": 3.2, "current": 0.35},
    "MAP3242": {"vin": 24, "vin_min": 21, "leds": 16, "vf": 3.1, "current": 0.12},
    "MP3378": {"vin": 16, "leds": 12, "vf": 3.1, "current": 0.1},
}


@cache
def sized(part):
    return netgen.size(part, **NEEDS[part])


def uncommented(text, overrides=None):
    return designs.parse(re.sub(r"(?m)^# (?=\[ratings\]|\w+ = \{)", "", text), "sized", overrides or {})


def test_a_bucks_parts_are_rated_for_its_highest_supply_and_its_short_circuit_level():
    sizing = sized("MAP3612")
    assert not sizing.design.ratings.parts
    design = uncommented(sizing.text)
    for name in ("Q1", "D1", "Cout1"):
        assert 1.3 * 220 < design.ratings.of(name).voltage <= 1.4 * 220
    assert 1.3 < design.ratings.of("L1").isat / (1.7 * design.pins.adim / design.channel[0].rcs) < 1.45


def test_a_boosts_parts_are_rated_for_its_over_voltage_level():
    sizing = sized("MAP3242")
    level = next(figure.value for figure in sizing.figures if figure.name == "ovp")
    ratings = uncommented(sizing.text).ratings
    for name in ("Q1", "D1", "Cout1"):
        assert 1.3 * level < ratings.of(name).voltage < 1.45 * level


def test_ratings_that_are_given_are_kept():
    sizing = netgen.size("MAP3612", **NEEDS["MAP3612"], fixed={"ratings.q1.voltage": "400V"})
    ratings = uncommented(sizing.text).ratings
    assert ratings.of("Q1").voltage == 400
    assert ratings.of("D1").voltage == 290


@pytest.mark.parametrize(
    ("part", "fault", "at"),
    [
        ("MAP3612", "led_short", "0.8ms"),
        long("MAP3514D", "led_open", "1.5ms"),
        long("HV9982", "led_open", "4ms"),
        long("MAP3242", "led_open", "11ms"),
    ],
)
def test_parts_so_rated_survive_a_fault_of_the_string(part, fault, at):
    place = {"string": 1} if part == "MAP3242" else {}
    result = netgen.run(uncommented(sized(part).text, {"event": [{"at": at, "fault": fault, **place}]}))
    rated = [check for check in result.checks if check.name.startswith("rating.")]
    assert len(rated) >= 10
    assert [(check.name, check.reason) for check in rated if not check.passed] == []
