"""A user's deck under each command."""

import re
import subprocess

import pytest
from boards_support import check, failures
from decks_support import exported, loaded
from marks import long_but, on_the_faster_engine

import netgen
from netgen.chips.designs import reference_design
from netgen.spice import ngspice

pytestmark = pytest.mark.ngspice

LUMPED = ["Xleds", "Vled hv a 120", "Dled a b fast", "Rled b low 20"]
# These are zero on a steady board, so what a run shows of them is noise.
NOISE = ("alternation", "on_spread")


def test_the_example_agrees_with_plain_ngspice_and_with_theory(tmp_path):
    result = netgen.run(loaded(tmp_path), tmp_path / "out")
    (tmp_path / "MAP3612.lib").write_text(netgen.model("MAP3612"))
    plain = subprocess.run(
        [ngspice.program(), "-b", "board.cir"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    amperes = float(re.search(r"^iled\s*=\s*(\S+)", plain.stdout, re.M)[1])
    assert result.measurements["iled2.mean"] == pytest.approx(amperes, rel=0.01)
    assert result.passed and check(result, "iled2.mean").passed
    assert result.stresses["Rs1"]["current"] == pytest.approx(result.stresses["Rs2"]["current"])
    assert result.waveforms["drain"].max() == result.waveforms["sw2"].max()
    page = (tmp_path / "out" / "report.html").read_text()
    assert "GATE2 drives a buck: switch M1" in page and "Csnub: 22 pF, on snub, hv" in page


def test_ratings_and_faults_go_by_the_users_references(tmp_path):
    tables = (
        '[ratings]\nM1 = { voltage = "150V" }\n[[event]]\nat = "0.8ms"\nfault = "open"\ncomponent = "Dled"'
    )
    result = netgen.run(loaded(tmp_path, *LUMPED, tables=tables))
    assert "rating.M1.voltage" in failures(result)
    assert result.waveforms["iled2"].values[-1] < 1e-4 and check(result, "iled2.regulation").passed
    assert any("Co1's voltage has peaked" in line.text for line in result.story)
    # The source that stands for the LEDs takes the board's output, and is no supply.
    assert result.measurements["board.output"] == pytest.approx(128 * 0.3625, rel=0.02)
    assert 0.97 < result.measurements["board.efficiency"] < 0.99


def test_a_shorted_switch_burns_the_users_leds(tmp_path):
    event = {"at": "0.8ms", "fault": "short", "component": "M1"}
    result = netgen.run(loaded(tmp_path, *LUMPED, overrides={"event": [event]}))
    assert result.verdict == "fail" and "Dled" in result.faults[0].overstressed


def test_a_string_that_opens_overloads_the_one_beside_it(tmp_path):
    event = {"at": "0.8ms", "fault": "open", "component": "Xb"}
    result = netgen.run(loaded(tmp_path, "Xb hv low string", overrides={"event": [event]}))
    assert (result.faults[0].outcome, list(result.faults[0].overstressed)) == ("damaging", ["Xleds"])


def test_a_board_that_lives_off_its_bulk_capacitor_is_disabled(tmp_path):
    event = {"at": "0.8ms", "fault": "open", "component": "Rfuse"}
    changes = ["Vbus in 0 200", "Rdamp", "Lin", "Rfuse in hv 2", "Cin hv 0 100u"]
    overrides = {"event": [event], "simulation.stop": "1.4ms"}
    result = netgen.run(loaded(tmp_path, *changes, overrides=overrides))
    assert result.waveforms["iled2"].values[-1] > 0.3 and result.faults[0].outcome == "disabling"


def test_a_string_between_the_inductor_and_the_switch(tmp_path):
    moved = [
        "L1 hv wind 2m",
        "Rw wind top 0.9",
        "Xleds top drain string",
        "Co1 top drain 220n",
        "Co2 top drain 100n",
    ]
    result = netgen.run(loaded(tmp_path, *moved))
    assert result.passed and check(result, "iled2.mean").passed
    assert [result.measurements[f"{x}2.mean"] for x in ("iled", "il", "vout")] == pytest.approx(
        [0.3623, 0.3623, 126.8], rel=0.005
    )


def test_some_leds_are_shorted_and_the_rest_are_scaled(tmp_path):
    event = {"at": "0.8ms", "fault": "led_short", "channel": 2, "count": 10}
    overrides = {
        "event": [event],
        "channel.2.led.count": 40,
        "channel.2.led.scale": 1.05,
        "simulation.stop": "1.2ms",
    }
    result = netgen.run(loaded(tmp_path, overrides=overrides))
    assert result.measurements["vout2.mean"] == pytest.approx(1.05 * 126.8, rel=0.005)
    assert result.waveforms["vout2"].between(1.1e-3, 1.2e-3).mean() == pytest.approx(
        0.75 * 1.05 * 126.8, rel=0.01
    )


def test_a_warm_start_gives_the_same_current(tmp_path):
    result = netgen.run(loaded(tmp_path, overrides={"simulation.warm_start": True}))
    assert result.passed and any(warning.startswith("Warm start") for warning in result.warnings)
    assert result.measurements["iled2.mean"] == pytest.approx(0.3623, rel=0.003)


@pytest.mark.long
def test_a_sweep_and_its_worst_design(tmp_path):
    result = netgen.run_sweep(loaded(tmp_path), tmp_path / "out", vary={"circuit.rsense": [5.6, 7]}, jobs=1)
    low, high = sorted(run["measurements"]["iled2.mean"] for run in result.runs())[
        :: len(list(result.runs())) - 1
    ]
    assert high / low == pytest.approx(7 / 5.6, rel=0.005)
    assert netgen.load_design(tmp_path / "out" / "worst.toml").circuit.found.words


@pytest.mark.long
def test_an_open_string_on_the_last_of_two_sinks_is_protected(tmp_path):
    fault = {"at": "11ms", "fault": "led_open", "string": 4}
    text = exported("map3242/typical")
    result = netgen.run(
        loaded(tmp_path, "Xled1", "Viled1", "Xled3", "Viled3", text=text, overrides={"event": [fault]})
    )
    assert result.faults[0].outcome == "protected" and check(result, "iled4.regulation").passed
    assert any("string 4 is dropped as open" in line.text for line in result.story)


@pytest.mark.long
def test_a_controller_dims_and_shorts_a_deck(tmp_path):
    seen = []

    async def firmware(board):
        await board.wait(0.8e-3)
        board.drive("pwm2", 0)
        await board.wait(0.2e-3)
        seen.append(board.read("iled2"))

    result = netgen.cosimulate(loaded(tmp_path, overrides={"simulation.stop": "1.1ms"}), firmware)
    assert seen[0] < 0.01 and result.waveforms["iled2"].between(0.6e-3, 0.8e-3).mean() == pytest.approx(
        0.362, rel=0.01
    )


@pytest.mark.long
def test_a_loop_with_a_part_that_its_equations_lack_is_judged_by_measurement(tmp_path):
    text = exported("hv9982/typical")
    plain = netgen.loop_gain(loaded(tmp_path, text=text))
    assert plain.passed and check(plain, "loop1.crossover").passed
    chip = re.search(r"^Xchip.*\n\+.*", text, re.M)[0]
    filtered = text.replace(chip, chip.replace("fdbk1", "late"))
    slow = netgen.loop_gain(loaded(tmp_path, "Rf fdbk1 late 10k", "Cf late 0 10n", text=filtered))
    assert "lack Cf" in check(slow, "loop1.phase_margin").reason
    assert check(slow, "loop1.damping").measured < check(plain, "loop1.damping").measured - 20


@on_the_faster_engine
@pytest.mark.parametrize("name", long_but(["map3612/led_open", "map3514d/typical"], list(netgen.examples())))
def test_an_exported_netlist_reads_back(tmp_path, name):
    """A deck's stop time is only a hint, so one that the design fixes is given again."""
    part, _, stem = name.partition("/")
    design = reference_design(part, stem)
    ours, stop = netgen.run(design), design.simulation.stop
    theirs = netgen.run(loaded(tmp_path, text=exported(name), overrides={"simulation.stop": stop}))
    steady = {key: value for key, value in ours.measurements.items() if not key.endswith(NOISE)}
    if any(check.name.endswith(".on_spread") for check in ours.checks if check.passed is False):
        # It is chaotic: 0.1 mV on the supply moves its peaks and times by 3 %, and its ripples by 10 %.
        steady = {key: value for key, value in steady.items() if key.endswith(".mean")}
    assert {key: theirs.measurements.get(key) for key in steady} == pytest.approx(steady, rel=0.01, abs=1e-4)
    assert (theirs.verdict, [x.outcome for x in theirs.faults]) == (
        ours.verdict,
        [x.outcome for x in ours.faults],
    )
