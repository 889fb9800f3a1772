"""What goes wrong in a controller, or in the library, is told plainly and leaves nothing behind."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from cli_support import ledspice

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design

pytestmark = pytest.mark.ngspice

DESIGN = catalogue.part("MAP3612").folder / "typical.toml"
SHORT = reference_design("MAP3612", "typical", {"simulation.stop": "40us"})


def cosim(folder, body, *more):
    (folder / "fw.py").write_text("async def main(board):\n" + "".join(f"    {line}\n" for line in body))
    controller = f"{folder}/fw.py:main"
    return ledspice("cosim", DESIGN, "--controller", controller, "--out", folder / "out", "--averaged", *more)


def children(pid):
    listed = subprocess.run(
        ["pgrep", "-P", str(pid), "-f", "netgen.studies.cosim"], capture_output=True, text=True
    )
    return list(map(int, listed.stdout.split()))


def test_a_failed_assert_shows_its_line_and_time(tmp_path):
    done = cosim(tmp_path, ["await board.wait('0.25ms')", "assert board.read('iled1') > 1, 'too dim'"])
    assert done.code == 1
    assert "fw.py:3: at 250 µs, failed: assert board.read('iled1') > 1" in done.out
    assert json.loads((tmp_path / "out/results.json").read_text())["stop"] == pytest.approx(0.25e-3)


def test_an_exception_comes_back_with_the_users_traceback(tmp_path):
    done = cosim(tmp_path, ["await board.wait('10us')", "1 / 0"])
    assert done.code == 2
    assert 'fw.py", line 3, in main' in done.err
    assert "ZeroDivisionError" in done.err
    assert "The simulated time was 10 µs" in done.err
    assert "netgen" not in done.err


@pytest.mark.parametrize("error", [AssertionError, OSError])
def test_python_gets_the_exception_itself(error, tmp_path):
    async def main(board):
        await board.wait("10us")
        raise error("mine")

    with pytest.raises(error, match="mine"):
        netgen.cosimulate(SHORT, main, out=tmp_path)
    assert children(os.getpid()) == []


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("board.read('iled')", 'no net or current "iled"; did you mean "iled1"'),
        ("board.drive('pwm', 1)", 'did you mean "pwm1"'),
        ("board.drive('gate1', 1)", "is not an input or a supply"),
        ("board.pwm('pwm1', '1kHz', 50)", "duty:"),
        ("await board.wait('2mV')", "write a time"),
        ("await board.wait(-1)", "below zero"),
        ("board.inject('led_opne')", 'did you mean "led_open"'),
        ("board.mean('vin', since=1)", "not between 0 and now"),
        ("import asyncio; await asyncio.sleep(0)", "cannot await asyncio"),
        ("while True: await board.wait(0)", "never lets time pass"),
    ],
)
def test_a_mistake_names_its_line(line, message, tmp_path):
    done = cosim(tmp_path, [line])
    assert (done.code, "Traceback" in done.err) == (2, False)
    assert message in done.err
    assert "fw.py:2" in done.err


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("fw.py", "FILE.py:NAME"),
        ("fw.py:mian", 'did you mean "main"'),
        ("no.py:main", "cannot be read"),
        ("fw.py:plain", "async def"),
    ],
)
def test_a_controller_that_is_not_there(name, message, tmp_path):
    (tmp_path / "fw.py").write_text("async def main(board): pass\ndef plain(board): pass\n")
    done = ledspice("cosim", DESIGN, "--controller", tmp_path / name, "--out", tmp_path)
    assert (done.code, message in done.err) == (2, True)


@pytest.mark.parametrize("stop", [[], ["--set", "simulation.stop=1ms"]])
def test_a_wait_that_never_ends_says_what_it_was_for(stop, tmp_path):
    done = cosim(tmp_path, ["await board.rises('flt', 2.5)"], *stop)
    assert done.code == 1
    assert "fw.py:2: at the end of the run" in done.out
    assert "waiting for flt to rise above 2.5 V" in done.out


def test_an_endless_loop_and_a_forgotten_await_are_warnings(tmp_path):
    body = ["board.wait(1)", "while True: await board.wait('0.3ms')"]
    done = cosim(tmp_path, body, "--set", "simulation.stop=2ms")
    assert done.code == 0
    assert "fw.py:2: this wait is never awaited" in done.out
    assert "still waiting for the time 2.1 ms" in done.out


def test_a_crash_of_the_library_is_an_error():
    async def main(board):
        await board.wait("5us")
        os.kill(children(os.getpid())[0], signal.SIGSEGV)
        await board.wait("5us")

    with pytest.raises(netgen.SimulationError, match="after 5 µs, ngspice's library"):
        netgen.cosimulate(SHORT, main)


def test_a_missing_library_names_its_setting(tmp_path, monkeypatch):
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(tmp_path / "fw.py"))
    done = cosim(tmp_path, ["pass"])
    assert (done.code, "check NGSPICE_LIBRARY_PATH" in done.err) == (3, True)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupt_leaves_no_process(number, tmp_path):
    (tmp_path / "fw.py").write_text("async def main(board):\n    await board.wait('50ms')\n")
    command = [sys.executable, "-m", "netgen", "cosim", DESIGN, "--controller", "fw.py:main"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        while not list(tmp_path.glob("out/typical/.run*/waveforms.raw")):
            assert process.poll() is None
            time.sleep(0.1)
        (child,) = children(process.pid)
        process.send_signal(number)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    for _ in range(300):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(child)], capture_output=True, text=True).stdout
        if not state.strip() or state.strip().startswith("Z"):
            break
        time.sleep(0.1)
    else:
        pytest.fail("ngspice is still running")
    assert not Path(tmp_path / "out/typical/report.html").exists()
