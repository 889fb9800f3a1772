"""`ledspice design` with no chip named."""

import json
import shlex

import pytest
from cli_support import ledspice

import netgen

BUCK = ["design", "--vin", "200", "--leds", "40", "--vf", "3.2", "--current", "350mA"]


@pytest.mark.ngspice
def test_every_chip_is_compared_and_the_best_one_does_as_promised(tmp_path):
    code, out, _ = ledspice(*BUCK, "--json")
    parts = json.loads(out)["parts"]
    able = [part for part in parts if part["feasible"]]
    assert code == 0
    assert {part["part"] for part in parts} == set(netgen.parts())
    assert {part["part"] for part in able} == {"MAP3612", "MAP3514D", "HV9982"}
    assert all("supply would be 200 V" in part["reason"] for part in parts[3:])
    assert [x["efficiency"] for x in able] == sorted((x["efficiency"] for x in able), reverse=True)
    assert min(able, key=lambda part: part["components"])["part"] == "MAP3612"

    best, path = able[0], tmp_path / "board.toml"
    sized = json.loads(ledspice(*shlex.split(best["command"])[1:], "-o", path, "--json").out)
    assert best["components"] == len(sized["bom"]) - 1  # the string
    result = netgen.run(netgen.load_design(path, {"simulation.ambient": 85}))
    assert best["loss"] == pytest.approx(result.measurements["board.loss"], rel=0.1)
    assert best["efficiency"] == pytest.approx(result.measurements["board.efficiency"], abs=0.002)
    junction = next(check.measured for check in result.checks if check.name == "junction.temperature")
    assert best["junction"] - 85 == pytest.approx(junction - 85, rel=0.1)


@pytest.mark.ngspice
@pytest.mark.long
def test_the_table_has_the_chips_with_sinks_for_four_strings():
    code, out, _ = ledspice(*["design", "--vin", "20", "--leds", "12x4", "--vf", "3.1", "--current", "120mA"])
    assert code == 0
    assert sorted(line.split()[0] for line in out.splitlines() if "as a boost" in line) == [
        "MAP3242",
        "MP3378",
    ]
    assert "HV9982: the number of strings would be 4" in out


@pytest.mark.ngspice
@pytest.mark.long
def test_a_chip_at_the_end_of_its_supply_range_is_not_suggested():
    _, out, _ = ledspice(*["design", "--vin", "24", "--leds", "12", "--vf", "3.2", "--current", "200mA"])
    assert next(line for line in out.splitlines() if "as a boost" in line).split()[0] == "MP3378"
    assert "Next: ledspice design HV9982" in out


def test_if_no_chip_can_each_says_why():
    code, out, err = ledspice(*["design", "--vin", "2", "--leds", "400", "--vf", "3.2", "--current", "1A"])
    assert (code, out) == (2, "")
    assert all(f"the {part} cannot do this" in err for part in netgen.parts())


@pytest.mark.parametrize("option", ["-o", "--bom", "--set"])
def test_an_option_for_one_board_needs_its_chip(option, tmp_path):
    code, _, err = ledspice(*BUCK, option, tmp_path / "file")
    assert (code, list(tmp_path.iterdir())) == (2, [])
    assert f"{option}: is for one chip's board" in err
