"""`ledspice loop`, with the real ngspice."""

import json
from dataclasses import replace

import numpy as np
import pytest
from cli_support import ledspice
from marks import on_the_faster_engine

from netgen import loop_gain
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.injection import Measurement


def path(part, name):
    return catalogue.part(part).folder / f"{name}.toml"


def agrees(result, number):
    checks = {check["name"]: check for check in result["checks"]}
    crossover, margin = (checks[f"loop{number}.{what}"] for what in ("crossover", "phase_margin"))
    assert crossover["measured"] == pytest.approx(crossover["expected"], rel=0.1)
    assert margin["measured"] == pytest.approx(margin["expected"], abs=5)
    assert result["passed"]


@pytest.mark.ngspice
@on_the_faster_engine
def test_a_dimmed_boost_with_an_unused_sink(tmp_path):
    for name in ("report.html", "results.json"):
        (tmp_path / name).write_text("a run's")
    code, out, _ = ledspice(
        "loop", path("MAP3242", "dimming"), "--set", "boost.l=68u", "--out", tmp_path, "--json"
    )
    result = json.loads(out)
    agrees(result, 1)
    assert code == 0 and "held on" in result["notes"][0]
    (loop,) = result["loops"]
    assert loop["measured"]["gain_margin"] == pytest.approx(loop["derived"]["gain_margin"], abs=1.5)
    assert json.loads((tmp_path / "loop.json").read_text()) == result
    page = (tmp_path / "loop.html").read_text()
    assert all(text in page for text in ("<svg", "Measured by injection", "G_M", "right-half-plane zero"))
    assert "SIN(" in (tmp_path / "loop1.cir").read_text()
    assert (tmp_path / "report.html").read_text() == (tmp_path / "results.json").read_text() == "a run's"


@pytest.mark.long
@pytest.mark.ngspice
def test_the_buck_is_loop_two_and_is_taken_after_its_events():
    seen = []
    design = reference_design("MP3378", "buck")
    result = loop_gain(design, progress=lambda done, whole: seen.append(done / whole)).to_json()
    agrees(result, 2)
    assert "last event" in result["notes"][0]
    assert seen == sorted(seen) and seen[0] < 0.5 and seen[-1] == pytest.approx(1)


@pytest.mark.long
@pytest.mark.ngspice
def test_a_sepic():
    sepic = {"topology": "sepic", "led.count": 7, "l": "100uH", "ccouple": "470nF", "rcs": 0.3, "cc": "8n2"}
    design = reference_design("HV9982", "typical", {f"channel.1.{key}": x for key, x in sepic.items()})
    agrees(loop_gain(design).to_json(), 1)


@pytest.mark.long
@pytest.mark.ngspice
def test_subharmonic_oscillation_is_named_and_gives_no_margin(tmp_path):
    code, out, _ = ledspice("loop", path("HV9982", "no_slope"), "--out", tmp_path)
    assert code == 1 and "subharmonic oscillation" in out and "in the simulation" in out and "°" not in out
    result = json.loads((tmp_path / "loop.json").read_text())
    assert [c["measured"] for c in result["checks"] if c["passed"] is False] == [None] * 4


@pytest.mark.parametrize("part", ["MAP3612", "MAP3514D"])
def test_a_chip_with_no_loop_says_so(part, tmp_path):
    code, out, _ = ledspice("loop", path(part, "typical"), "--out", tmp_path / "out")
    assert code == 0 and "no external loop" in out and not (tmp_path / "out").exists()
    code, out, _ = ledspice("loop", path(part, "typical"), "--json")
    assert (code, json.loads(out)["passed"], json.loads(out)["loops"]) == (0, True, [])


@pytest.mark.ngspice
def test_out_of_range_is_a_failure_only_if_the_converter_does_not_regulate(tmp_path):
    code, out, _ = ledspice("loop", path("MP3378", "buck_light"), "--out", tmp_path)
    assert code == 1 and "INCONCLUSIVE" in out and "outside the derivation's range" in out
    code, out, _ = ledspice("loop", path("MAP3242", "typical"), "--set", "boost.rcs=0.5", "--out", tmp_path)
    assert code == 1 and "loop1.regulates: current limit" in out


def test_a_folder_that_cannot_be_written_is_bad_input(tmp_path):
    (tmp_path / "file").write_text("mine")
    code, _, err = ledspice("loop", path("MAP3242", "typical"), "--out", tmp_path / "file")
    assert code == 2 and "choose another --out" in err and (tmp_path / "file").read_text() == "mine"


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("overrides", "error", "change", "failed"),
    [
        ({}, 1, {}, set()),
        ({}, 1.2, {}, {"crossover"}),
        ({}, np.exp(0.12j), {}, {"phase_margin"}),
        ({"channel.1.cc": "1n2"}, 1, {}, {"damping", "gain_margin"}),
        ({"channel.1.rsc": "2M2"}, 1, {}, {"sampling_q"}),
        ({}, 1, {"oscillation": (9e3, 0.3)}, {"stable", "crossover", "phase_margin", "gain_margin"}),
        ({}, 1, {"means": {"iled1": 0.3}}, {"stable", "crossover", "phase_margin", "gain_margin"}),
    ],
)
def test_each_check_can_fail(overrides, error, change, failed):
    board = catalogue.board_of(reference_design("HV9982", "typical", overrides))
    converter = board.converters()[0]
    loop, hertz = board.stage(converter.number).loop(), np.geomspace(200, 90e3, 20)
    tones = Measurement(hertz, loop.response(hertz) * error, np.full(20, 1e-3), None, {"iled1": 0.35}, [])
    checks = LoopGain(converter, "", loop, replace(tones, **change)).checks()
    assert {check.name.removeprefix("loop1.") for check in checks if check.passed is False} == failed


@pytest.mark.ngspice
def test_a_probable_slip_is_among_the_warnings():
    result = loop_gain(reference_design("MP3378", "buck_light", {"buck.esr": "20M"}))
    assert any('buck.esr = "20M"' in warning for warning in result.warnings)
