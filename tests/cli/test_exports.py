"""What the commands print, and the files that they write for other programs."""

import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from cli_support import ledspice

import netgen
from netgen.boards.tolerances import DesignValue
from netgen.cli.commands._vary import grid
from netgen.core import wording
from netgen.core.checks import between, condition
from netgen.core.installation import VERSION
from netgen.report import exports, overview

NUMBERS = {"supply.vin": DesignValue(200.0, "V"), "channel.1.l": DesignValue(2e-3, "H")}


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("board.toml").write_text(netgen.example("map3612/typical"), "utf-8")
    return "board.toml"


def marked(path, tag):
    return [
        case.get("name") for case in ElementTree.parse(path).iter("testcase") if case.find(tag) is not None
    ]


def test_version_and_the_order_of_commands():
    assert ledspice("--version")[:2] == (0, f"ledspice {VERSION}\n")
    out = ledspice("-h").out
    places = [out.index(f"│ {name} ") for name in ("examples", "design", "run", "sweep", "doctor")]
    assert places == sorted(places)
    assert "--junit" in ledspice("cosim", "-h").out


@pytest.mark.ngspice
def test_a_pass_is_brief_and_its_files_keep_the_users(board):
    Path("w.csv").write_text("time (s),CH1 (V)\n")
    options = "--averaged", "--csv", "w.csv", "--junit", "ci/j.xml", "--set", "supply.vin=190V"
    code, out, err = ledspice("run", board, *options)
    assert code == 0 and "kept as w.csv.bak" in err
    assert "LED current" in out and "sheet.vcc" not in out
    assert len([line for line in out.splitlines() if "Unrated" in line and "Q1" in line]) == 1
    assert not marked("ci/j.xml", "failure") + marked("ci/j.xml", "error")

    results = json.loads(Path("out/board/results.json").read_text())
    assert Path("w.csv").read_text().startswith("time (s),iled1 (A),il1 (A),vout1 (V),")
    table = np.loadtxt("w.csv", delimiter=",", skiprows=1)
    assert table[-1, 0] == results["stop"]
    assert table[-1, 1] == pytest.approx(results["measurements"]["iled1.mean"], rel=0.002)  # it has settled

    page = Path("out/board/report.html").read_text("utf-8")
    marks = "supply.vin = 190V", "LED current", "<svg", " passed</summary>", "<td>sheet.vcc"
    assert [page.index(mark) for mark in marks] == sorted(page.index(mark) for mark in marks)

    _, out, err = ledspice("run", board, *options, "--verbose")
    assert not err and all(check["name"] in out for check in results["checks"])


@pytest.mark.ngspice
def test_an_inconclusive_run_is_an_error_in_junit_and_a_doubt_is_told_once(board):
    settings = "--set", "simulation.stop=0.1ms", "--set", "channel.1.esr=20M"
    code, out, err = ledspice("run", board, *settings, "--junit", "j.xml")
    assert code == 1 and "sw1.settled" in marked("j.xml", "error")
    assert (out + err).count("did you mean") == 1
    assert "no steady state" in out


@pytest.mark.ngspice
def test_the_story_does_not_repeat_a_reason(board):
    Path(board).write_text(netgen.example("map3612/led_open"), "utf-8")
    code, out, _ = ledspice("run", board, "--set", "ratings.Cout1.voltage=160V")
    assert code == 1 and "string of channel 1 opens" in out and out.count("The fault is damaging") == 1


def test_junit_holds_any_text_and_is_never_empty(board):
    exports.write_checks(Path("j.xml"), "cosim", Path(board), [condition("a", False, "<\x1b[0m>", "")])
    assert marked("j.xml", "failure") == ["a"]
    assert ledspice("loop", board, "--junit", "loop.xml").code == 0
    assert marked("loop.xml", "skipped") == ["loop"]


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--csv board.toml", "is the design itself"),
        ("--csv a --junit a", "the file of --csv too"),
        ("--junit .", "is a folder"),
        ("--csv board.toml/w.csv", "cannot write in"),
    ],
)
def test_a_bad_path_is_refused_before_the_run(board, options, phrase):
    code, _, err = ledspice("run", board, *options.split())
    assert code == 2 and phrase in err and not Path("out").exists()


def test_strings_that_fail_alike_share_a_sentence():
    checks = [between(f"iled{n}.regulation", n / 100, 0.095, 0.105, "A", "the law") for n in (1, 2, 3, 20)]
    low, high = wording.reasons(checks)
    assert "iled1.regulation is 10 mA" in low and "iled2.regulation (20 mA), iled3.regulation (30 mA)" in low
    assert "above" in high
    faults = [condition(f"fault{n}.led_open", False, f"Q{n} burns", "") for n in (1, 2)]
    assert len(wording.reasons(faults)) == 2


def test_an_override_that_no_longer_holds_is_not_reported(board):
    design = netgen.load_design(board, {"supply.vin": 180, "channel.1.l": "3mH"})
    assert list(overview.overrides(design.changed({"supply.vin": 190}))) == ["channel.1.l = 3mH"]


@pytest.mark.parametrize(
    ("option", "values"),
    [
        ("supply.vin=180V:0.2kV:10", [180, 190, 200]),
        ("supply.vin=10:20:10", [10, 20]),
        ("supply.vin=5,30:10:-15", [5, 30, 15]),
        ("channel.1.l=100uH:0.3mH:100u", [1e-4, 2e-4, 3e-4]),
        ("channel.1.led.count=38:40:1", [38, 39, 40]),
        ("event.1.at=1ms:2ms:1ms", ["0.001s", "0.002s"]),
        ('title="a:b","c"', ["a:b", "c"]),
    ],
)
def test_ranges(option, values):
    assert grid([option], NUMBERS, 100) == {option.partition("=")[0]: values}


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("180:220", "write A:B:STEP"),
        ("180:220:0", "step is zero"),
        ("220:180:10", "is empty"),
        ("180:220:1k", "longer than the range"),
        ("180:220:1n", "40,000,000,001 values"),
        ("1:1e300:1e-300", "far too many"),
        ("180:220:1mA", "is a current"),
    ],
)
def test_a_bad_range_is_refused(board, text, phrase):
    code, _, err = ledspice("sweep", board, "--vary", f"supply.vin={text}")
    assert code == 2 and f"supply.vin={text}" in err and phrase in err


@pytest.mark.ngspice
def test_a_range_is_swept_drawn_and_written_as_junit(board):
    options = "--vary", "channel.1.rcs=2.5:3.5:0.5", "--set", "limits.iled1.mean.max=380mA", "--jobs", 1
    assert ledspice("sweep", board, "--averaged", *options, "--junit", "j.xml").code == 1
    assert marked("j.xml", "failure") == ["run 0: channel.1.rcs = 2.5"]
    assert ElementTree.parse("j.xml").getroot().get("tests") == "3"
    assert "Against channel.1.rcs" in Path("out/board/sweep/report.html").read_text("utf-8")


@pytest.mark.ngspice
def test_no_report_draws_nothing_and_leaves_no_stale_page(tmp_path):
    (design := tmp_path / "a.toml").write_text(netgen.example("map3612/typical"), "utf-8")
    run, page = ("run", design, "--set", "simulation.stop=0.1ms", "--out", tmp_path), tmp_path / "report.html"
    assert "Report:" in ledspice(*run).out
    earlier = (tmp_path / "results.json").read_text()
    assert "Report:" not in ledspice(*run, "--no-report").out
    assert not page.exists() and (tmp_path / "results.json").read_text() == earlier
    page.write_text("mine")
    ledspice(*run, "--no-report")
    assert page.read_text() == "mine"
