"""Which runs a sweep makes, and its arithmetic. Nothing here simulates."""

import numpy as np
import pytest
from cli_support import ledspice
from scipy import stats

import netgen
from netgen.boards.factors import Factor
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.studies.sweep.statistics import interval, variance_shares
from netgen.studies.sweep.variants import Sweep, read_grid

TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"


def sweep(part="MAP3612", overrides=None, vary=None, corners=False, assumptions=False, runs=0, seed=0):
    board = catalogue.board_of(reference_design(part, "typical", overrides))
    return Sweep(board, read_grid(board, vary or {}, 100), corners, assumptions, runs, seed)


def sets(plan):
    return [dict(variant.values) for variant in plan.variants()]


def ranges(plan):
    return {factor.key: (factor.low, factor.high) for factor in plan.factors()}


def test_a_grid_has_every_combination_in_si_units():
    plan = sweep(vary={"supply.vin": ["180V", 220], "model.t_restart": ["2m"], "pins.mode": ["high", "low"]})
    assert sets(plan) == [
        {"supply.vin": vin, "model.T_RESTART": 2e-3, "pins.mode": mode}
        for vin in (180, 220)
        for mode in ("high", "low")
    ]


def test_corners_are_the_sheets_own_limits():
    found = sets(sweep(corners=True))
    assert found[0] == {}
    for key, value in [
        ("model.A_V", 0.50244),
        ("model.T_OFF", 5.5e-6),
        ("supply.vin", 190),
        ("simulation.ambient", 85),
    ]:
        assert {key: value} in found
    assert not [values for values in found if set(values) & {"channel.1.l", "model.T_AVERAGE"}]
    assert ranges(sweep("HV9982", corners=True))["simulation.ambient"] == (-40, 125)


def test_assumptions_go_to_the_sheets_limits_or_else_a_factor_of_two():
    found = ranges(sweep(assumptions=True, overrides={"model.t_start": "20us"}))
    assert found["model.T_AVERAGE"] == (7.5e-6, 30e-6)
    assert found["model.I_SOURCE"] == (0.4, 0.9)
    assert not {"model.T_START", "model.A_V"} & set(found)


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_every_run_of_a_typical_board_can_be_built(part):
    plan = sweep(part, corners=True, assumptions=True, runs=3)
    variants = list(plan.variants())
    assert len(variants) == plan.size()
    for variant in variants:
        plan.design.changed(variant.values)
    origins = {factor.origin for factor in plan.factors()}
    assert origins == {"rating", "limit", "supply", "ambient", "component", "led", "assumption"}


def test_a_draw_depends_on_its_seed_and_on_nothing_else():
    three, five = sets(sweep(runs=3, seed=7)), sets(sweep(runs=5, seed=7))
    assert three == five[:3]
    assert three != sets(sweep(runs=3, seed=8))
    pinned = sets(sweep(runs=3, seed=7, overrides={"model.A_V": 0.5}))
    assert pinned == [{key: x for key, x in run.items() if key != "model.A_V"} for run in three]


def test_the_tolerances_table_sets_the_ranges(tmp_path):
    table = '[tolerances]\nresistors = "5%"\ncapacitors = 0\nchannel.1.l = "±10%"\n'
    table += '"supply.vin" = { min = "150V", max = "240V" }\n"pins.adim" = "2%"\n'
    (path := tmp_path / "a.toml").write_text(TYPICAL.read_text() + table)
    design = netgen.load_design(path, {"tolerances.supply.vin.max": 250})
    found = ranges(Sweep(catalogue.board_of(design), {}, False, False, 1, 0))
    assert found["channel.1.rcs"] == pytest.approx((2.755, 3.045))
    assert found["channel.1.l"] == pytest.approx((1.8e-3, 2.2e-3))
    assert found["pins.adim"] == pytest.approx((1.96, 2.04))
    assert found["supply.vin"] == (150, 250)
    assert not {"channel.1.cout", "channel.1.esr"} & set(found)


def test_on_a_grid_a_component_keeps_its_tolerance_and_a_supply_stays():
    runs = sets(sweep(vary={"channel.1.rcs": [2.0, 3.0], "supply.vin": [180]}, runs=2))
    assert {run["supply.vin"] for run in runs} == {180}
    assert [run["channel.1.rcs"] for run in runs] == pytest.approx([2, 2, 3, 3], rel=0.01)
    assert len({run["channel.1.rcs"] for run in runs}) == 4


@pytest.mark.ngspice
def test_a_sized_design_carries_its_supply_range():
    sized = netgen.size("MAP3612", vin=200, vin_min=180, vin_max=230, leds=40, vf=3.2, current=0.35)
    assert '"supply.vin" = {min = "180V", max = "230V"}' in sized.text


def test_an_led_drifts_with_the_ambient():
    design = reference_design("MAP3612", "typical", {"channel.1.led.tc": "-2mV/K", "simulation.ambient": 75})
    assert design.channel[0].led.voltage(0.35) == pytest.approx(40 * 3.1)
    assert "each 3.1 V at 0.35 A" in netgen.netlist(design)


def test_the_distributions_are_as_stated():
    shares = np.linspace(0, 1, 41)
    normal = [Factor("r", "", 10, 7, 13, "component").quantile(share) for share in shares]
    assert normal == pytest.approx(stats.truncnorm(-3, 3, 10, 1).ppf(shares), rel=1e-5)
    assert [Factor("t", "", 4, 3, 10, "rating").quantile(share) for share in (0, 0.5, 1)] == [3, 4, 10]
    assert [Factor("v", "", 4, 3, 11, "supply").quantile(share) for share in (0, 0.25, 1)] == [3, 5, 11]


@pytest.mark.parametrize(("passed", "runs"), [(0, 5), (7, 10), (100, 100), (997, 1000)])
def test_the_interval_is_the_exact_binomial_one(passed, runs):
    assert interval(passed, runs) == pytest.approx(tuple(stats.binomtest(passed, runs).proportion_ci()))


def test_contributions_are_found_among_more_keys_than_runs():
    rng = np.random.default_rng(1)
    inputs = {f"x{n}": rng.normal(size=50) * 10.0**-n for n in range(6)}
    inputs |= {f"idle{n}": rng.normal(size=50) for n in range(60)}
    output = 3 * inputs["x0"] + 1e5 * inputs["x5"] + 0.01 * rng.normal(size=50)
    assert variance_shares(inputs, output) == pytest.approx({"x0": 0.9, "x5": 0.1}, abs=0.05)
    assert variance_shares(inputs, rng.normal(size=50)) == {}


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("", "nothing varies"),
        ("--vary supply.vin", "write KEY=A,B,C"),
        ("--vary supply.vin=180,,200", "write KEY=A,B,C"),
        ("--vary supply.vni=180,200", 'did you mean "vin"'),
        ("--vary channel.1.l=2mH,3mF", 'channel.1.l: "3mF" is a capacitance'),
        ("--vary supply.vin=1 --vary supply.vin=2", "given twice"),
        ("--monte-carlo -1", "0 or more"),
        ("--corners --jobs 0", "1 or more"),
        ("--corners --scheduler nonsense://x", "no Dask scheduler answers"),
        ("--corners --timeout soon", "is not a time"),
        ("--monte-carlo 1000000000 --vary supply.vin=180,200", "2,000,000,000 runs"),
        ("--corners --set tolerances.resistors=5", "not a share under 100 %"),
        ("--corners --set tolerances.channel.1.rsc=1%", 'did you mean "channel.1.rcs"'),
        ("--corners --set tolerances.supply.vin={min=2,max=1}", "swap them"),
        ("--corners --set channel.1.led.tc=-2", "channel.1.led.tc"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, options, phrase):
    code, out, err = ledspice("sweep", TYPICAL, "--out", tmp_path / "out", *options.split())
    assert (code, out) == (2, "")
    assert phrase in err
    assert not (tmp_path / "out").exists()


def test_a_sweep_does_not_replace_its_own_design(tmp_path):
    (path := tmp_path / "worst.toml").write_text(TYPICAL.read_text())
    assert "would replace it" in ledspice("sweep", path, "--corners", "--out", tmp_path).err
