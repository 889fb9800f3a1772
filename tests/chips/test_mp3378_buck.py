"""MP3378 boards with the buck alone, end to end."""

from functools import cache
from random import Random

import numpy as np
import pytest
from boards_support import (
    FREE,
    USERS_DECKS,
    assert_all_held,
    changed,
    check,
    failures,
    measured_with,
    protections,
)
from marks import long_but, sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import from_table, reference_design
from netgen.chips.mp3378.trials import buck_board

PART = "MP3378"
QUICK = {"model.T_SS2": "0.2ms"}
STEADY = QUICK | {"event": []}
VOUT = 0.791 * (1 + 40.2 / 7.5)


@pytest.mark.ngspice
def test_soft_start_and_load_steps():
    result = netgen.run(reference_design(PART, "buck"))
    assert_all_held(result)
    vout = result.waveforms["vout2"]
    assert vout.rises(0.9 * VOUT)[0] - vout.rises(0.1 * VOUT)[0] == pytest.approx(1.5e-3, rel=0.05)
    assert vout.between(0, 2.5e-3).max() < 1.01 * VOUT
    assert 0.95 * VOUT < vout.between(2.5e-3, 3e-3).min() < 0.98 * VOUT
    assert result.waveforms["il2"].between(2.9e-3, 3e-3).mean() == pytest.approx(2, rel=0.02)


@pytest.mark.ngspice
def test_sync_sets_the_frequency_and_the_loss_is_the_switches():
    result = changed(PART, "buck_sync", QUICK)
    assert_all_held(result)
    measured = result.measurements
    assert measured["sw2.frequency"] == pytest.approx(500e3, rel=1e-3)
    duty, squared = measured["sw2.duty"], 2**2 + measured["il2.ripple"] ** 2 / 12
    conduction = squared * (0.144 * duty + 0.058 * (1 - duty))
    # The dead time, the switch node's charge and the supply add about 60 mW.
    assert conduction < measured["buck.dissipation"] < conduction + 0.1
    expected = 25 + 62.5 * measured["buck.dissipation"]
    assert check(result, "junction.temperature").measured == pytest.approx(
        expected, abs=0.02
    )  # 0.3 mW: the two are means over different windows


@pytest.mark.ngspice
def test_skipped_pulses_are_named_and_not_judged():
    result = changed(PART, "buck_light", QUICK)
    assert result.passed
    assert "skipped" in check(result, "il2.ripple").reason
    assert result.measurements["sw2.frequency"] < 235e3 / 2
    assert result.measurements["vout2.mean"] == pytest.approx(VOUT, rel=0.005)


@pytest.mark.ngspice
def test_discontinuous_current_agrees_with_theory_even_if_the_node_rings_to_the_supply():
    result = changed(PART, "buck", STEADY | {"supply.vin": "9V", "buck.load": "0.3A", "buck.raam": "30k"})
    assert_all_held(result)
    assert result.measurements["il2.ripple"] > 2 * result.measurements["il2.mean"]


@pytest.mark.long
@pytest.mark.ngspice
def test_a_short_hiccups_and_recovers():
    event = {"at": "0.6ms", "until": "1.8ms", "fault": "buck_short"}
    result = changed(PART, "buck_short", QUICK | {"model.T_HICCUP": "0.6ms", "event": [event]})
    assert result.passed
    assert not result.warnings
    assert protections(result) == {"hiccup protection": pytest.approx(0.61e-3, abs=10e-6)}
    waves = result.waveforms
    assert 6 < waves["il2"].max() < 7.2
    retry = waves["sw2"].between(1.3e-3, 1.44e-3).rises(12)
    assert np.diff(retry).min() == pytest.approx(2 / 235e3, rel=0.01)
    assert "has recovered" in result.story[-1].text


@pytest.mark.ngspice
def test_a_ramped_supply_dip_locks_it_out():
    event = {"at": "0.5ms", "until": "0.8ms", "ramp": "0.1ms", "vin": "2V"}
    result = changed(PART, "buck", QUICK | {"event": [event], "buck.load": "2A"})
    assert set(protections(result)) == {"under-voltage lockout"}
    assert result.measurements["vout2.mean"] == pytest.approx(VOUT, rel=0.005)


@pytest.mark.long
@pytest.mark.ngspice
def test_a_hot_buck_shuts_down_and_fails():
    hot = {
        "buck.load": "4A",
        "simulation.ambient": 85,
        "model.T_THERMAL": "0.3ms",
        "simulation.stop": "1.2ms",
    }
    result = changed(PART, "buck", STEADY | hot)
    assert "thermal shutdown" in protections(result)
    assert "protection.quiet" in failures(result)


@pytest.mark.parametrize(
    ("overrides", "rule"),
    [
        ({"supply.vin": "26V"}, "sheet.vin2"),
        ({"supply.vin": "5.2V"}, "sheet.buck_on_time"),
        ({"buck.load": "5.6A"}, "sheet.buck_current_limit"),
        ({"buck.sync": "200kHz"}, "sheet.sync"),
        ({"buck.cvcc": "1uF"}, "sheet.cvcc2"),
    ],
)
def test_a_design_beyond_the_chip_breaks_its_rule(overrides, rule):
    board = catalogue.board_of(reference_design(PART, "buck", overrides))
    assert [c.name for c in board.rules() if not c.passed] == [rule]


def test_a_board_needs_a_side():
    with pytest.raises(netgen.InputError, match="neither side is used"):
        from_table({"format": 1, "part": PART, "supply": {"vin": 12}}, "empty")


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([0], [0, 1, 5]))
def test_random_buck_holds(seed):
    table = {"format": 1, "part": PART} | buck_board(Random(seed))
    assert_all_held(netgen.run(from_table(table, f"random buck {seed}")))


@cache
def stepped(max_step, variant=None):
    design = reference_design(PART, "buck", {"event": [], "model.T_SS2": "0.1ms"})
    return measured_with(design, 0.5e-3, max_step=max_step, **USERS_DECKS.get(variant, {}))


@sharing("mp3378 buck steps")
@pytest.mark.ngspice
@pytest.mark.parametrize("variant", long_but([None], [None, *USERS_DECKS]))
def test_a_free_step_gives_what_a_fine_one_does(variant):
    fine, free = stepped(20e-9), stepped(FREE, variant)
    for name in ("vout2.mean", "il2.mean", "il2.ripple", "sw2.frequency"):
        assert free[name] == pytest.approx(fine[name], rel=3e-3), name
