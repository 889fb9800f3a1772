"""What the pruning pass leaves out, what it must keep, and that no pin can tell."""

import re
from dataclasses import replace

import numpy as np
import pytest
from marks import long_but

import netgen
from behavioral.blocks.analog import low_pass
from behavioral.blocks.sensing import above, schmitt
from behavioral.builder import Builder
from behavioral.model import Port, Ties
from behavioral.pruning import prune
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.ties import ties
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate

MEANS = 1e-3  # ngspice's own relative tolerance: with fewer equations it takes slightly different steps


def deck_of(part, example="typical", overrides=None, stop=1e-3, **options):
    return Plan(catalogue.board_of(reference_design(part, example, overrides or {})), **options).deck(stop)


def left_of(build, **tied):
    """The names in a model whose logic, from `build`, loads the pin `out`."""
    m = Builder("TEST", [Port(name, name) for name in ("a", "b", "out", "ground")], "ground")
    m.current("load", m.pin("out"), m.ground, 1e-3 * m.level("result", build(m, m.pin("a"), m.pin("b"))))
    return {e.name for e in prune(replace(m.finish({}), ties=Ties(**tied))).elements} - {"started"}


def latched(m, a, b):
    state = m.forward("state")
    smooth = above(m, "a_high", low_pass(m, "smooth", a, 1e-6), 1, within=0.1)
    m.drive(state, m.latch("held", set=smooth | state, reset=above(m, "b_high", b, 1, within=0.1)))
    return state


def test_a_latch_that_only_it_could_set_goes_with_all_that_feeds_it():
    assert left_of(latched, grounded=frozenset("a")) == set()
    assert left_of(latched, driven={"b": (2, 3)}) == set()


@pytest.mark.parametrize("volts", [(0, 3), (1, 1), (0.9999, 0.9999)])
def test_a_comparator_stays_if_its_input_can_reach_the_threshold(volts):
    assert {"b_high", "a_high", "held", "load"} <= left_of(latched, driven={"b": volts})


def test_a_comparator_with_hysteresis_still_starts_low():
    def build(m, a, _):
        return schmitt(m, "good", a, rising=2, falling=1, within=0.1)

    assert "good" in left_of(build, driven={"a": (5, 5)})
    assert left_of(build, driven={"a": (0, 1.9)}) == set()


def test_an_open_pin_that_the_chip_pulls_up_is_not_at_rest():
    def build(m, a, b):
        m.resistor("pull_up", a, b, 1e3)
        return above(m, "a_high", a, 1, within=0.1)

    assert "a_high" in left_of(build, open=frozenset("a"), driven={"b": (5, 5)})
    assert left_of(build, open=frozenset("a"), grounded=frozenset("b")) == set()


def test_a_ring_that_nothing_holds_keeps_running():
    def build(m, a, _):
        ring = m.forward("ring")
        m.drive(ring, m.delayed("late", ~ring & above(m, "a_high", a, 1, within=0.1), 1e-6))
        return ring

    assert {"ring", "late", "load"} <= left_of(build, driven={"a": (5, 5)})


def test_ties_are_read_against_the_chips_own_ground():
    chip, c = catalogue.part("MAP3612").chip, Circuit()
    c.resistor("shunt", "low", GROUND, 0.1)
    c.voltage("vcc", "rail", "low", Pwl.of((0, 0), (1e-6, 12)))
    c.voltage("mode", "low", "mode", 2.0)
    c.voltage("adim", "adim", GROUND, 2.0)
    c.resistor("pwm2", "pwm2", "low", 1e4)
    c.resistor("sel", "sel", "rail", 1e4)
    nets = {"GND": "low", "PGND1": "low", "VCC": c.ammeter("icc", "rail"), "CS2": GROUND, "FLT": "pwm1"}
    c.chip(chip, chip.packages[0], nets)
    assert ties(c, c.placed_chip) == Ties(
        frozenset({"gnd_5", "pgnd1"}),
        {"vcc": (0, 12), "mode": (-2, -2)},
        frozenset({"cs1", "gate1", "toff1", "pwm2", "gate2", "toff2"}),
    )


@pytest.mark.parametrize(
    ("part", "example", "gone", "kept"),
    [
        (
            "MAP3612",
            "typical",
            ["ch2_driver", "ch2_short_lit", "ch1_duty_sum"],
            ["ch1_short_lit", "quiescent"],
        ),
        ("MAP3612", "over_duty", ["ch2_driver"], ["ch1_duty_sum"]),
        ("MP3378", "typical", ["buck_"], ["too_hot", "string4_open", "limit_count"]),
        ("MP3378", "buck", ["string1", "driver_error"], ["buck_too_hot", "buck_hiccup"]),
        ("HV9982", "typical", ["ch2_driver", "ch3_disconnect"], ["ch1_over_voltage", "quiescent"]),
    ],
)
def test_a_run_leaves_out_what_its_board_cannot_use_and_a_netlist_nothing(part, example, gone, kept):
    simulated = deck_of(part, example).simulated
    assert [name for name in [*gone, *kept] if f"ls__{name}" in simulated] == kept
    netlist = netgen.netlist(reference_design(part, example))
    assert netgen.model(part) in netlist
    assert not re.search("USE_", netlist.partition(".tran")[0])


def test_what_an_event_a_parameter_or_a_controller_can_wake_is_kept():
    assert "ls__ch1_short_dark" in deck_of("MAP3612").simulated
    assert "ls__ch1_pwm_high_locate" not in deck_of("MAP3612").simulated
    event = {"event": [{"at": "1ms", "pwm": "low"}]}
    assert "ls__ch1_pwm_high_locate" in deck_of("MAP3612", overrides=event).simulated
    assert "ls__ch1_duty_sum" in deck_of("MAP3612", overrides={"model.V_MODE": 4}).simulated
    live = deck_of("MAP3612", live=True).simulated
    assert all(f"ls__ch1_{name}" in live for name in ("duty_sum", "pwm_high_locate"))
    assert "ls__ch2_driver" not in live


BOARDS = {
    "MAP3612": ("MAP3612", "typical", {}, 0.3e-3),
    "MAP3612-uic": ("MAP3612", "typical", {"simulation.uic": True}, 0.3e-3),
    "MAP3612-short": ("MAP3612", "typical", {"event": [{"at": "0.2ms", "fault": "ds_short"}]}, 0.3e-3),
    "MAP3514D": ("MAP3514D", "typical", {}, 0.5e-3),
    "HV9982": ("HV9982", "typical", {"pins.cskip": "47pF"}, 0.4e-3),
    "MAP3242": ("MAP3242", "typical", {"model.T_SS": 0.3e-3}, 0.8e-3),
    "MP3378-leds": ("MP3378", "typical", {"model.T_SS1": 0.3e-3}, 0.6e-3),
    "MP3378-buck": ("MP3378", "buck", {"model.T_SS2": 0.2e-3}, 0.4e-3),
} | {f"{part}-averaged": (part, "typical", {"simulation.averaged": True}, 5e-3) for part in catalogue.PARTS}


@pytest.mark.ngspice
@pytest.mark.parametrize("name", long_but(["MAP3612"], BOARDS))
def test_the_pruned_chip_runs_as_the_whole_one(name):
    deck = deck_of(*BOARDS[name])
    pruned, whole = (simulate(replace(deck, prune=prune)).waves for prune in (True, False))
    for signal in deck.saved:
        ours, theirs = (waves[signal].between(0, whole.end) for waves in (pruned, whole))
        size = np.sqrt((theirs * theirs).mean())
        assert ours.mean() == pytest.approx(theirs.mean(), abs=MEANS * size + 1e-6), signal
    gate = "sw2" if name == "MP3378-buck" else next(s for s in deck.saved if s.startswith("gate"))
    if "averaged" not in name:
        ours, theirs = (waves[gate].rises(whole[gate].max() / 2) for waves in (pruned, whole))
        assert len(ours) == len(theirs) > 5
        assert ours == pytest.approx(theirs, rel=MEANS)
