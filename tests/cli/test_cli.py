"""The commands, from a design file to results, and what happens when ngspice fails."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from cli_support import ledspice

import netgen
from netgen.cli import app
from netgen.spice.ngspice import SETTING, program

AMPERES = 0.5075 * 2 / 2.9
RESULTS = ("report.html", "results.json", "circuit.cir", "waveforms.raw", "ngspice.log")


@pytest.fixture
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ledspice("examples", "map3612/typical", "-o", "board.toml").code == 0
    return tmp_path / "board.toml"


def plain_ngspice(deck):
    """The `.meas` results of a run with nothing of ours around it."""
    done = subprocess.run([program(), "-b", deck], capture_output=True, text=True, timeout=100, check=True)
    assert not re.search(r"\b(warning|error)\b", done.stdout + done.stderr, re.IGNORECASE)
    return {name: float(x) for name, x in re.findall(r"^(\w+) += +(\S+) from", done.stdout, re.MULTILINE)}


@pytest.mark.parametrize("command", ["", *(c.callback.__name__ for c in app.registered_commands)])
def test_help(command):
    code, out, _ = ledspice(*command.split(), "--help")
    assert (code, "Usage" in out) == (0, True)


@pytest.mark.parametrize(
    ("arguments", "phrase"),
    [("run", "Missing argument"), ("design MAP3612", "Missing option"), ("parts --jsn", "No such option")],
)
def test_a_wrong_command_line_exits_2(arguments, phrase):
    code, _, err = ledspice(*arguments.split())
    assert (code, phrase in err) == (2, True)


def test_lists():
    for what, name in (("parts", "MAP3612"), ("examples", "map3612/typical")):
        assert name in ledspice(what).out
        assert name in json.loads(ledspice(what, "--json").out)[what]


@pytest.mark.ngspice
def test_run_prints_only_an_object_and_writes_the_results(board):
    done = subprocess.run(
        [sys.executable, "-m", "netgen", "run", board, "--json"], capture_output=True, text=True, timeout=100
    )
    assert (done.returncode, done.stderr) == (0, "")
    result = json.loads(done.stdout)
    assert (result["format"], result["passed"], result["warnings"]) == (1, True, [])
    assert result["measurements"]["iled1.mean"] == pytest.approx(AMPERES, rel=0.01)
    for check in result["checks"]:
        assert check.keys() >= {"name", "measured", "expected", "min", "max", "unit", "passed"}
    assert {path.name for path in Path("out/board").iterdir()} == set(RESULTS)
    assert json.loads(Path("out/board/results.json").read_text()) == result


@pytest.mark.ngspice
def test_a_broken_limit_exits_1_and_names_the_report(board):
    code, out, _ = ledspice("run", board, "--out", "here", "--set", "limits.iled1.ripple.max=1%")
    assert code == 1
    assert all(text in out for text in ("limit.iled1.ripple", "FAIL", "here/report.html"))


@pytest.mark.ngspice
def test_the_netlist_runs_in_plain_ngspice(board):
    assert ledspice("netlist", board, "-o", "board.cir", "--set", "channel.1.rcs=3R3").code == 0
    assert plain_ngspice("board.cir")["iled1"] == pytest.approx(0.5075 * 2 / 3.3, rel=0.01)


@pytest.mark.ngspice
def test_the_model_works_in_the_manuals_hand_written_deck(board):
    manual = (Path(__file__).parents[2] / "docs/models.md").read_text("utf-8")
    Path("mine.cir").write_text(re.search(r"```spice\n(.*?)```", manual, re.DOTALL)[1])
    assert ledspice("model", "map3612", "-o", "MAP3612.lib").code == 0
    assert Path("MAP3612.lib").read_text("ascii") == netgen.model("MAP3612")
    assert plain_ngspice("mine.cir")["iled"] == pytest.approx(AMPERES, rel=0.01)


@pytest.fixture
def earlier(board):
    """Results of an earlier run, which must be whole after the test."""
    (out := board.parent / "results").mkdir()
    for name in RESULTS:
        (out / name).write_text("earlier")
    yield out
    assert {path.name: path.read_text() for path in out.iterdir() if path.name != "failed"} == dict.fromkeys(
        RESULTS, "earlier"
    )


def test_missing_ngspice(board, earlier, monkeypatch):
    monkeypatch.setenv(SETTING, str(board.parent / "nowhere"))
    for command in (["run", board, "--out", earlier, "--json"], ["verify", "MAP3612"]):
        code, out, err = ledspice(*command)
        assert (code, out) == (3, "")
        assert "was not found" in err and "apt-get install ngspice" in err and SETTING in err
    assert ledspice("model", "MAP3612").code == 0


SHORTEN = "sed 's/^.tran .*/.tran 1u 50u/' circuit.cir > short.cir; {ngspice} -b -r \"$3\" short.cir"


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("exit 0", "gave no result"),
        ("echo 'Fatal: out of memory' >&2; exit 1", "out of memory"),
        (SHORTEN, "stopped at 50 µs"),
        (f"{SHORTEN}; echo 'doAnalyses: TRAN:  Timestep too small'", "Timestep too small"),
    ],
    ids=["silent", "crashes", "stops short", "aborts and exits 0"],
)
def test_failing_ngspice(board, earlier, monkeypatch, script, cause):
    wrapper = board.parent / "wrapper"
    wrapper.write_text(f"#!/bin/sh\n{script.format(ngspice=shlex.quote(program()))}\n")
    wrapper.chmod(0o755)
    monkeypatch.setenv(SETTING, str(wrapper))
    code, out, err = ledspice("run", board, "--out", earlier)
    assert (code, out) == (3, "")
    assert cause in err and str(earlier / "failed") in err
    assert ".subckt MAP3612" in (earlier / "failed/circuit.cir").read_text()
    assert (earlier / "failed/ngspice.log").exists()
