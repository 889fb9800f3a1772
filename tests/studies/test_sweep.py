"""Sweeps that simulate: their results, their engines, and what survives a kill."""

import contextlib
import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import distributed
import psutil
import pytest
from cli_support import ledspice
from marks import on_the_faster_engine

import netgen
from netgen.chips import catalogue

pytestmark = [pytest.mark.ngspice, pytest.mark.xdist_group("sweep")]

TYPICAL = (catalogue.part("MAP3612").folder / "typical.toml").read_text()
LIMIT = '"iled1.mean" = { min = "347.5mA", max = "352.5mA" }\n'
LED = ".model WHITE D(Is=1e-18 N=2.9 Rs=0.4)\n"
RUNS = 16
MONTE_CARLO = ["--monte-carlo", RUNS, "--seed", 3, "--averaged"]


def board(folder, text=TYPICAL + LIMIT):
    (folder / "board.toml").write_text(text)
    return folder / "board.toml"


def swept(design, *options):
    code, out, err = ledspice("sweep", design, "--out", design.parent / "out", "--json", *options)
    assert out, err
    return code, json.loads(out)


def outcomes(found):
    return [(run["set"], run["passed"], run["checks"]) for run in found["runs"]]


def journal(folder):
    return [
        line for path in (folder / "out/journal").glob("*.jsonl") for line in path.read_text().splitlines()
    ]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture(scope="module")
def monte_carlo(tmp_path_factory):
    design = board(tmp_path_factory.mktemp("sweep"))
    return design, *swept(design, *MONTE_CARLO, "--jobs", 2)


def test_each_run_follows_its_own_parts(monte_carlo):
    _, code, found = monte_carlo
    assert len(found["runs"]) == RUNS
    for run in found["runs"]:
        amperes = run["measurements"]["iled1.mean"]
        assert amperes == pytest.approx(run["set"]["model.A_V"] * 2 / run["set"]["channel.1.rcs"], rel=1e-3)
        assert run["passed"] == (0.3475 <= amperes <= 0.3525)
    passed = sum(run["passed"] for run in found["runs"])
    assert 0 < passed < RUNS
    assert (code, found["passed"], found["yield"]["value"]) == (1, False, passed / RUNS)
    assert found["yield"]["low"] < passed / RUNS < found["yield"]["high"]
    assert set(found["spreads"][0]["contributions"]) == {"model.A_V", "channel.1.rcs"}
    assert any("iled1.ripple could not be judged" in warning for warning in found["warnings"])


def test_the_files_agree_and_run_reproduces_the_worst_case(monte_carlo):
    design, _, found = monte_carlo
    out, currents = design.parent / "out", [run["measurements"]["iled1.mean"] for run in found["runs"]]
    assert outcomes(json.loads((out / "results.json").read_text())) == outcomes(found)
    rows = list(csv.DictReader((out / "results.csv").read_text().splitlines()))
    assert [float(row["iled1.mean"]) for row in rows] == pytest.approx(currents, rel=1e-5)
    page = (out / "report.html").read_text()
    assert "95 % confidence" in page
    assert page.count("<svg") == len(found["spreads"])
    again = netgen.run(netgen.load_design(out / "worst.toml"))
    assert not again.passed
    assert again.measurements["iled1.mean"] == max(currents, key=lambda amperes: abs(amperes - 0.35))


def test_results_are_reused_until_the_design_changes(monte_carlo, tmp_path):
    shutil.copytree(monte_carlo[0].parent / "out", tmp_path / "out")
    design = board(tmp_path, f"# a comment changes nothing\n{TYPICAL}{LIMIT}")
    result = netgen.run_sweep(
        netgen.load_design(design, {"simulation.averaged": True}), tmp_path / "out", monte_carlo=RUNS, seed=3
    )
    assert result.summary["counts"]["reused"] == RUNS
    assert outcomes(result.to_json()) == outcomes(monte_carlo[2])
    _, found = swept(design, "--monte-carlo", 1, *MONTE_CARLO[2:], "--set", "pins.adim=1V")
    assert found["counts"]["reused"] == 0
    assert found["runs"][0]["measurements"]["iled1.mean"] == pytest.approx(0.175, rel=0.02)


def test_a_killed_sweep_resumes_and_repeats_nothing(monte_carlo, tmp_path):
    design, options = board(tmp_path), ["--monte-carlo", 10, *MONTE_CARLO[2:], "--jobs", 1]
    command = [sys.executable, "-m", "netgen", "sweep", design, "--out", tmp_path / "out", *map(str, options)]

    def after_one_more_run():
        lines = len(journal(tmp_path))
        wait_for(lambda: len(journal(tmp_path)) > lines)
        return psutil.Process(sweep.pid).children()

    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as sweep:
        after_one_more_run()[0].kill()  # its worker
        assert "another sweep is at work" in ledspice(*command[3:]).err
        after_one_more_run()
        sweep.send_signal(signal.SIGINT)
        assert "the same command resumes" in sweep.stderr.read()
    assert sweep.returncode == 130
    with subprocess.Popen(command) as sweep:
        workers = after_one_more_run()
        sweep.kill()
    wait_for(lambda: not any(w.is_running() and w.status() != psutil.STATUS_ZOMBIE for w in workers))
    kept = len(journal(tmp_path))
    with next((tmp_path / "out/journal").glob("*.jsonl")).open("a") as file:
        file.write('{"id": "cut sho')
    _, found = swept(design, *options)
    assert 3 <= found["counts"]["reused"] == kept < 10
    assert len(journal(tmp_path)) == 10 + 1
    assert outcomes(found) == outcomes(monte_carlo[2])[:10]


def test_a_run_that_times_out_or_fails_counts_against_the_yield_and_is_tried_again(tmp_path, monkeypatch):
    design, options = board(tmp_path, TYPICAL), ["--monte-carlo", 2, "--averaged", "--jobs", 1]
    (program := tmp_path / "ngspice").write_text(
        f'#!/bin/sh\ngrep -q "^Xchip" circuit.cir && rm {tmp_path}/hang && exec sleep 99\n'
        f'test -e {tmp_path}/broken && exit 1\nexec {shutil.which(os.getenv("LEDSPICE_NGSPICE", "ngspice"))} "$@"\n'
    )
    program.chmod(0o755)
    monkeypatch.setenv("LEDSPICE_NGSPICE", str(program))
    (tmp_path / "broken").touch()
    code, _, err = ledspice("sweep", design, "--out", tmp_path / "out", *options)
    assert code == 3
    assert "no run finished" in err
    (tmp_path / "broken").rename(tmp_path / "hang")
    code, found = swept(design, *options, "--timeout", 10)
    assert [(run["status"], run["passed"]) for run in found["runs"]] == [
        ("timeout", False),
        ("finished", True),
    ]
    assert (code, found["yield"]["value"], found["worst"]["index"]) == (1, 0.5, 0)
    code, found = swept(design, *options)
    assert (code, found["counts"]["reused"], found["yield"]["value"]) == (0, 1, 1)


@on_the_faster_engine
def test_corners_combine_and_an_assumption_can_decide(tmp_path):
    """Most ratings are pinned, to keep the runs few."""
    free = ("A_V", "V_FLT", "T_OD_LEVEL")
    pinned = {
        f"model.{p.name}": p.typ for p in catalogue.part("MAP3612").chip.parameters if p.name not in free
    }
    limits = {"limits.vout1.ripple": {"max": 9}, "limits.vout1.mean": {"max": 130}, "channel.1.led.tc": "-2m"}
    design = netgen.load_design(board(tmp_path, TYPICAL), pinned | limits | {"simulation.averaged": True})
    result = netgen.run_sweep(design, tmp_path / "out", corners=True)
    combined = [run["set"] for run in result.runs() if run["kind"] == "combined"]
    assert combined == [{"simulation.ambient": -40, "model.A_V": 0.51256}]
    assert result.summary["worst"]["set"] == combined[0]
    assert result.summary["failures"] == {"limit.vout1.mean": 2}
    assert result.summary["yield"]["low"] is None

    # With MODE low, a PWM that stays high for the assumed time stops the channel.
    stuck = {"pins.mode": "low", "event": [{"at": "70ms", "pwm": "low"}], "simulation.averaged": True}
    result = netgen.run_sweep(
        netgen.load_design(design.source, pinned | stuck), tmp_path / "out", assumptions=True
    )
    decisive = [(entry["key"], entry["decides"]) for entry in result.summary["assumptions"]]
    assert decisive == [("model.T_OD_LEVEL", True), ("model.V_FLT", False)]
    assert "rests on what the sheet never gave: T_OD_LEVEL." in (tmp_path / "out/report.html").read_text()


@contextlib.contextmanager
def cluster(folder):
    """A scheduler without ledspice, two sound workers and one without ngspice, on the loopback interface."""
    (poison := folder / "poison").mkdir(parents=True)
    (poison / "netgen.py").write_text("raise ImportError")
    settings = [{"PYTHONPATH": str(poison)}, {"LEDSPICE_NGSPICE": "no-such-ngspice"}, {}, {}]
    shared = ["--scheduler-file", "scheduler.json", "--host", "127.0.0.1", "--no-dashboard"]
    worker = ["dask_worker", "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"]
    commands = [["dask_scheduler", "--port", "0", "--dashboard-address", "127.0.0.1:0"], *[worker] * 3]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.{name}", *rest, *shared],
            cwd=folder,
            env=os.environ | own,
        )
        for (name, *rest), own in zip(commands, settings, strict=True)
    ]
    try:
        file = folder / "scheduler.json"
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(3, timeout=120)
        yield address, processes[2:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_runs_with_no_shared_files_and_survives_a_worker(monte_carlo, tmp_path):
    (tmp_path / "led.lib").write_text(LED)
    vendors = {
        "channel.1.led": {"count": 40, "file": "led.lib", "name": "WHITE"},
        "simulation.averaged": True,
    }
    path, out = board(tmp_path), tmp_path / "out"
    plain, own = (netgen.load_design(path, x) for x in ({"simulation.averaged": True}, vendors))
    (tmp_path / "led.lib").unlink()
    with cluster(tmp_path / "elsewhere") as (address, workers):

        def kill(done, total):
            if done == 3:
                workers[0].kill()

        result = netgen.run_sweep(plain, out, monte_carlo=6, seed=3, scheduler=address, progress=kill)
        assert outcomes(result.to_json()) == outcomes(monte_carlo[2])[:6]
        assert 'was left out: the program "no-such-ngspice" was not found' in result.warnings[-1]
        assert netgen.run_sweep(own, out, vary={"supply.vin": [200]}, scheduler=address).passed
        (tmp_path / "led.lib").write_text(LED.replace("N=2.9", "N=2.8"))
        assert netgen.load_design(out / "worst.toml").channel[0].led.file == "../led.lib"
        changed = netgen.load_design(path, vendors)
        result = netgen.run_sweep(changed, out, vary={"supply.vin": [200]}, scheduler=address)
        assert result.summary["counts"]["reused"] == 0
