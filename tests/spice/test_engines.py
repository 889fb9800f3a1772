"""The choice of engine, the compiled one's build, and its agreement with XSPICE."""

import json
import shlex
import subprocess
import sys
from dataclasses import replace

import pytest
from cli_support import ledspice
from marks import long_but

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.simulation.plan import Plan
from netgen.spice import engines, ngspice
from netgen.spice.compiled import compiler, devices, selftest
from tools import comparison

pytestmark = [pytest.mark.ngspice, pytest.mark.usefixtures("with_osdi")]
TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"
BRIEF = {"simulation.stop": "0.1ms"}
CASES = {
    f"{part}, {benchmark.title}, {method}": (part, benchmark, method)
    for part in catalogue.PARTS
    for benchmark in catalogue.part(part).trials.benchmarks
    for method in ("gear", "trap")
}


def brief(engine="auto", **changes):
    return reference_design("MAP3612", "typical", BRIEF | {"simulation.engine": engine} | changes)


@pytest.fixture
def new_machine(tmp_path, monkeypatch):
    """Nothing has been built or tested on it."""
    monkeypatch.setenv("LEDSPICE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(selftest, "_passed", set())
    devices.device.cache_clear()
    yield
    devices.device.cache_clear()


def edited_ngspice(tmp_path, monkeypatch, file, edit):
    """The real program, behind a script that first edits one of its files with sed."""
    script = tmp_path / "ngspice"
    script.write_text(
        f"#!/bin/sh\nsed {shlex.quote(edit)} {file} >edited && mv edited {file}\n"
        f'exec {shlex.quote(ngspice.program())} "$@"\n'
    )
    script.chmod(0o755)
    monkeypatch.setenv("LEDSPICE_NGSPICE", str(script))


def assert_falls_back(reason):
    assert netgen.run(brief()).engine == "xspice"
    code, _, err = ledspice("verify", "MAP3612", "--engine", "compiled")
    assert (code, reason in err, "--engine xspice" in err) == (3, True, True)
    code, out, _ = ledspice("doctor")
    assert (code, reason in out) == (0, True)


@pytest.mark.parametrize("case", long_but(["MAP3612, one channel, trap"], CASES))
def test_means_and_every_cycle_agree_with_xspice(case):
    board = comparison.warm_board(*CASES[case])
    compiled, reference = (comparison.read(board, engine, 12) for engine in ("compiled", "xspice"))
    assert compiled.mean_error(reference)[0] < comparison.MEANS
    assert compiled.cycle_error(reference)[0] < comparison.CYCLES


@pytest.mark.long
@pytest.mark.parametrize("case", CASES)
def test_means_and_every_cycle_do_not_depend_on_the_step(case):
    board = comparison.warm_board(*CASES[case])
    usual, fine = (comparison.read(board, "compiled", 12, step) for step in (None, comparison.FINE))
    assert usual.mean_error(fine)[0] < comparison.MEANS_BY_STEP
    assert usual.cycle_error(fine)[0] < comparison.CYCLES


def test_the_comparison_sees_one_false_cycle():
    right = comparison.read(comparison.warm_board(*CASES["MAP3612, one channel, gear"]), "compiled", 5)
    periods = right.cycles["period1"] * [1, 1.1, 0.9, 1, 1]
    false = replace(right, cycles={**right.cycles, "period1": periods})
    assert false.cycle_error(right) == (pytest.approx(0.1), "period1")


def test_auto_compiles_and_says_so_but_hands_out_the_reference(tmp_path):
    _, out, _ = ledspice("run", TYPICAL, "--set", "simulation.stop=0.1ms", "--out", tmp_path, "--json")
    assert json.loads(out)["engine"] == "compiled"
    assert "compiled" in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "circuit.cir").read_text("utf-8").endswith(netgen.model("MAP3612") + ".end\n")
    assert json.loads(ledspice("doctor", "--json").out)["engines"] == {
        side: {"engine": "compiled", "advice": ""} for side in ("ngspice", "library")
    }


def test_xspice_and_averaged_runs_need_no_compiler(new_machine, monkeypatch):
    monkeypatch.setattr(compiler, "_build", None)
    assert netgen.run(brief("xspice")).engine == "xspice"
    assert netgen.run(brief("compiled", **{"simulation.averaged": True})).engine == "xspice"


def test_an_unknown_engine_gets_a_suggestion():
    code, _, err = ledspice("run", TYPICAL, "--engine", "compile")
    assert (code, "compiled" in err) == (2, True)


def test_without_a_compiler(new_machine, monkeypatch):
    monkeypatch.setenv("LEDSPICE_CC", "no-such-compiler")
    assert_falls_back("correct or unset LEDSPICE_CC")


def test_without_osdi(new_machine, tmp_path, monkeypatch):
    edited_ngspice(tmp_path, monkeypatch, "circuit.cir", "s/^osdi$/no_osdi/")  # so it answers as 39 does
    assert_falls_back("has no OSDI; install ngspice 46")


@pytest.mark.long
def test_an_ngspice_that_times_the_device_wrongly_fails_the_self_test(new_machine, tmp_path, monkeypatch):
    edited_ngspice(tmp_path, monkeypatch, "circuit.cir", "s/T_PULSE={T_PULSE}/T_PULSE={T_PULSE+5n}/")
    assert_falls_back("its edges are at the wrong times")


def test_auto_repeats_an_aborted_run_on_xspice(tmp_path, monkeypatch):
    edited_ngspice(tmp_path, monkeypatch, ".spiceinit", "/MAP3612.osdi/d")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert netgen.run(brief()).engine == "xspice"
    with pytest.raises(netgen.SimulationError, match="no result"):
        netgen.run(brief("compiled"))


def test_parameters_need_no_new_build(monkeypatch):
    def pulses(**changes):
        devices.device.cache_clear()
        gate = netgen.run(brief("compiled", **changes)).waveforms["gate1"]
        return len(gate.pulses(5.0))

    assert pulses() > 2
    monkeypatch.setattr(compiler, "_build", None)
    assert pulses(**{"model.V_UVLO": 14}) == 0


def test_parallel_builds_and_a_damaged_one_all_give_the_device(new_machine, tmp_path):
    source = "int answer(void) { return 42; }"
    code = (
        "import ctypes, pathlib, sys; from netgen.spice.compiled.compiler import binary; "
        f"pathlib.Path(sys.argv[1]).write_bytes(binary({source!r})); sys.exit(ctypes.CDLL(sys.argv[1]).answer())"
    )
    builds = [subprocess.Popen([sys.executable, "-c", code, tmp_path / f"{n}.so"]) for n in range(3)]
    assert [build.wait() for build in builds] == [42] * 3
    (entry,) = (path for path in (tmp_path / "cache").rglob("*") if path.is_file() and path.stat().st_size)
    entry.write_bytes(entry.read_bytes()[:-100])
    assert subprocess.call([sys.executable, "-c", code, tmp_path / "again.so"]) == 42


def test_a_controller_drives_the_compiled_chip():
    async def firmware(board):
        await board.wait("50us")
        board.drive("pwm1", 0)

    result = netgen.cosimulate(brief("compiled"), firmware)
    gate = result.waveforms["gate1"]
    assert result.engine == "compiled"
    assert gate.between(0, 50e-6).max() > 5 > gate.between(52e-6, 100e-6).max()


@pytest.mark.long
def test_a_sweep_names_its_engine(tmp_path):
    sweep = netgen.run_sweep(brief("compiled"), tmp_path, vary={"supply.vin": [190, 210]}, jobs=1)
    assert {sweep.summary["engine"], *(run["engine"] for run in sweep.runs())} == {"compiled"}


@pytest.mark.long
def test_a_loop_is_measured_on_the_compiled_engine():
    result = netgen.loop_gain(reference_design("HV9982", "typical", {"simulation.engine": "compiled"}))
    assert (result.engine, result.passed) == ("compiled", True)


def test_preloading_the_device_changes_no_result(monkeypatch):
    deck = engines.on("compiled", Plan(catalogue.board_of(brief())).deck(50e-6))
    quick, plain_environment = ngspice.simulate(deck), ngspice.environment()
    monkeypatch.setattr(ngspice, "environment", lambda devices: plain_environment)
    assert list(quick.waves["il1"].values) == list(ngspice.simulate(deck).waves["il1"].values)
    assert not [line for line in quick.log if "preload" in line.lower()]
