"""`ledspice design`: its arithmetic, its files, and boards that ngspice confirms."""

import csv
import json
import pickle

import eseries
import pytest
from cli_support import ledspice
from hypothesis import given
from hypothesis import strategies as st
from marks import long

import netgen
from netgen import size
from netgen.chips import catalogue, designs
from netgen.core.units import parse
from netgen.design.fields import Parallel
from netgen.sizing import values
from tools.random_requirements import attempt

SHEET = (
    "design MAP3242 --vin 24V --leds 18 --vf 3V --current 100mA --ovp 65V --frequency 200kHz --efficiency 90%"
)
BUCK = {"vin": 200, "leds": 40, "vf": 3.2, "current": 0.35}
COMMAND = ["design", "map3612", "--vin", "200", "--leds", "40", "--vf", "3V2", "--current", "350mA"]


def measured(sizing):
    return {check.name: check.measured for check in sizing.checks}


@pytest.mark.ngspice
def test_the_map3242_sheets_example_comes_out_as_printed(tmp_path):
    code, out, err = ledspice(*SHEET.split(), "--set", "boost.l=47uH", "--json", "-o", tmp_path / "a.toml")
    assert code == 0, err
    figures = {figure["name"]: figure["value"] for figure in json.loads(out)["figures"]}
    assert round(figures["boundary_inductance"] * 1e6) == 37
    assert round(figures["input_current_at_ovp"], 1) == 0.9
    assert round(figures["peak_current_at_ovp"], 1) == 1.6
    assert round(figures["current_limit"], 3) == 0.443
    assert round(figures["sense_resistance"], 2) == 0.22
    assert netgen.load_design(tmp_path / "a.toml").boost.rcs == 0.22

    code, out, err = ledspice(*SHEET.split())
    assert designs.parse(out, "stdout", {}).boost.l == 47e-6  # its own choice is the sheet's
    for shown in ("36.9 µH", "899 mA", "1.61 A", "443 mV", "221 mΩ"):
        assert shown in out
        assert shown in err


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("part", "seed"),
    [("MAP3612", 1), long("MAP3514D", 1), ("HV9982", 1), long("MAP3242", 1), long("MP3378", 1)],
)
def test_random_requirements_give_a_board_that_works(part, seed):
    outcome = attempt(part, seed)
    assert outcome.problems == []
    assert 0 < abs(outcome.error) < 0.02
    assert bool(outcome.margins) == (part not in ("MAP3612", "MAP3514D"))


@pytest.mark.ngspice
def test_both_of_the_mp3378s_loops_hold_over_the_supply_range():
    sizing = size(
        "MP3378", vin=16, vin_min=12, vin_max=20, leds=10, vf=3.2, current=0.12, buck_vout=5, buck_load=2
    )
    margins = [x for name, x in measured(sizing).items() if "phase_margin" in name]
    assert len(margins) == 6
    assert min(margins) >= 50
    assert measured(sizing)["vout2.mean"] == pytest.approx(5, rel=0.005)
    for row in sizing.bom:
        if row.value is not None:
            series = (eseries.E24, eseries.E192) if row.kind == "resistor" else (eseries.E12,)
            assert any(values.nearest(s, row.value) == pytest.approx(row.value) for s in series), row.name


@pytest.mark.ngspice
def test_the_hv9982_takes_a_sepic_when_the_supply_crosses_the_string():
    sizing = size("HV9982", vin=24, vin_min=18, leds=7, vf=3.2, current=0.35)
    assert sizing.design.channel[0].topology == "sepic"
    assert sizing.passed


@pytest.mark.ngspice
def test_the_map3514d_makes_up_for_its_ring():
    sizing = size("MAP3514D", **BUCK, frequency="200k")
    assert 0.825 / sizing.design.channel[0].rcs > 1.08 * 0.35  # the sheet's formula
    assert measured(sizing)["iled1.lit"] == pytest.approx(0.35, rel=0.01)


@pytest.mark.ngspice
def test_the_rest_is_sized_around_what_is_fixed():
    free = size("MAP3612", **BUCK).design.channel[0]
    sizing = size("MAP3612", **BUCK, fixed={"channel.1.l": "1.5mH", "channel.1.rcs": ["4R7", 47]})
    channel = sizing.design.channel[0]
    assert (channel.l, channel.rcs.parts) == (1.5e-3, (4.7, 47))
    assert free.l > channel.l
    assert free.cout < channel.cout
    assert 0.5075 * sizing.design.pins.adim / channel.rcs == pytest.approx(0.35, rel=0.005)
    assert sizing.passed


@pytest.mark.ngspice
def test_a_bad_part_that_is_fixed_by_hand_fails_its_check(tmp_path):
    code, out, _ = ledspice(*COMMAND, "--set", "channel.1.cout=1nF", "-o", tmp_path / "a.toml")
    assert code == 1
    assert "iled1.ripple is" in out
    assert netgen.load_design(tmp_path / "a.toml").channel[0].cout == 1e-9


@pytest.mark.ngspice
def test_the_bill_has_the_worst_stresses_over_the_supply_range(tmp_path):
    arguments = "--vin-min", "180", "--vin-max", "240", "--bom", tmp_path / "bom.csv", "--json"
    code, out, _ = ledspice(*COMMAND, *arguments, "--set", 'channel.1.rcs=["3R3", "27"]')
    result = json.loads(out)
    rows = {
        row["name"]: row for row in csv.DictReader((tmp_path / "bom.csv").read_text("ascii").splitlines())
    }
    assert code == 0
    assert list(rows) == [row["name"] for row in result["bom"]]
    assert {"sheet.on_time1.vin_min", "sheet.on_time1.vin_max"} <= {
        check["name"] for check in result["checks"]
    }
    assert float(rows["D1"]["peak_voltage"]) == pytest.approx(240, rel=0.01)
    longest = 0.35 * (129 / 180) ** 0.5  # the switch's rms current at the lowest supply
    assert float(rows["Q1"]["rms_current"]) == pytest.approx(longest, rel=0.02)
    for name, ohms in (("Rcs1a", 3.3), ("Rcs1b", 27)):
        assert float(rows[name]["value"]) == ohms
        assert float(rows[name]["power"]) == pytest.approx((longest * 2.94) ** 2 / ohms, rel=0.04)


@pytest.mark.ngspice
@pytest.mark.parametrize("option", ["-o", "--bom"])
def test_no_file_is_replaced_unasked(tmp_path, option):
    mine, other = tmp_path / "mine", tmp_path / "other"
    mine.write_text("my work")
    arguments = *COMMAND, option, mine, "--bom" if option == "-o" else "-o", other
    code, _, err = ledspice(*arguments)
    assert (code, mine.read_text(), other.exists()) == (2, "my work", False)
    assert "--force" in err
    assert ledspice(*arguments, "--force").code == 0
    assert "MAP3612" in mine.read_text("utf-8")


@given(st.floats(0.02, 100))
def test_sense_resistors_are_within_half_a_percent(ohms):
    parts = values.sense_resistors(ohms)
    assert Parallel(parts) == pytest.approx(ohms, rel=0.0075)
    assert [parse(values.written(part, "ohm"), "ohm") for part in parts] == pytest.approx(parts)


def test_a_board_reads_parallel_resistors_as_one():
    design = designs.parse(netgen.example("map3612/typical"), "board", {"channel.1.rcs": ["3R3", "27"]})
    assert catalogue.board_of(design).circuit().value("resistor", "cs1") == pytest.approx(2.9406, rel=1e-4)
    assert pickle.loads(pickle.dumps(design)).channel[0].rcs.parts == (3.3, 27)
    for bad, phrase in (([], "empty list"), (["3R3", "27V"], "is a voltage")):
        with pytest.raises(netgen.InputError, match=rf"channel\.1\.rcs: .*{phrase}"):
            designs.parse(netgen.example("map3612/typical"), "board", {"channel.1.rcs": bad})
