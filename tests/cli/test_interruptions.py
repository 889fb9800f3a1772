"""A full disk, a kill and Ctrl-C: each leaves the earlier files whole, and nothing running."""

import contextlib
import errno
import os
import resource
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil
import pytest
from cli_support import ledspice
from marks import long

import netgen
from netgen.core import children, scratch
from netgen.spice import ngspice

LEDSPICE = [sys.executable, "-m", "netgen"]
ENDLESS = ["board.toml", "--set", "simulation.stop=100ms", "--out", "out"]


@pytest.fixture(autouse=True)
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("board.toml").write_text(netgen.example("map3612/typical"), "utf-8")
    Path("fw.py").write_text("async def main(board):\n    await board.wait('50ms')\n")
    Path("tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "tmp"))
    monkeypatch.setattr(tempfile, "tempdir", None)


def litter():
    return [*Path("tmp").iterdir(), *Path().rglob(".run-*")]


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return found


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def once_simulating(process):
    """All its descendants, at a time when ngspice is among them."""
    wait_for(lambda: any(ngspice.RAW in names for _, _, names in os.walk(".")) or process.poll() is not None)
    return wait_for(lambda: psutil.Process(process.pid).children(recursive=True))


@contextlib.contextmanager
def no_file_over(size):
    """To a writer, this is a full disk. Children inherit it."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_file_that_does_not_fit_leaves_the_earlier_one():
    Path("x.lib").write_text("mine")
    with no_file_over(1000):
        done = ledspice("model", "MAP3612", "-o", "x.lib")
    assert done.code == 2 and "x.lib: cannot write it (File too large)" in done.err
    assert [path.read_text() for path in Path().glob("x.lib*")] == ["mine"] and not litter()


@pytest.mark.ngspice
@pytest.mark.parametrize("command", [["run"], ["cosim", "--controller", "fw.py:main"]])
def test_waveforms_that_do_not_fit_are_blamed_on_the_disk(command):
    with no_file_over(300_000):
        done = ledspice(*command, *ENDLESS)
    assert done.code == 2 and "out: cannot write results there (File too large)" in done.err
    assert list(Path("out").iterdir()) == []


@pytest.mark.ngspice
def test_a_full_temporary_folder_names_its_setting():
    with no_file_over(300_000), pytest.raises(netgen.InputError, match=r"temporary files .* set TMPDIR"):
        netgen.run(netgen.load_design("board.toml"))
    assert not litter()


def test_a_full_disk_under_the_output_gives_a_message():
    with Path("output").open("w") as full, no_file_over(10):
        done = subprocess.run([*LEDSPICE, "parts"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "error: the output: cannot write it (File too large)\n")


@pytest.mark.ngspice
@pytest.mark.parametrize("command", [["run", "--out"], ["sweep", "--corners", "--out"], ["netlist", "-o"]])
def test_a_read_only_folder_gives_a_message(command, monkeypatch):
    """Permissions do not bind root, so the refusal is made here."""

    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(os, "mkdir", refuse)
    done = ledspice(command[0], "board.toml", *command[1:], "out/x")
    assert done.code == 2 and "out/x: cannot write" in done.err and "Read-only file system" in done.err


@pytest.mark.ngspice
def test_a_killed_run_leaves_no_ngspice_and_the_next_clears_its_folder():
    with subprocess.Popen([*LEDSPICE, "run", *ENDLESS]) as process:
        wait_for(lambda: list(Path("out").glob(f".run-*/{ngspice.RAW}")))
        family = once_simulating(process)
        with scratch.scratch(Path("out")):
            assert len(list(Path("out").iterdir())) == 2  # a folder that is in use stays
        process.kill()
    wait_for(lambda: not any(map(is_alive, family)))
    (raw,) = Path("out").glob(f".run-*/{ngspice.RAW}")
    assert raw.stat().st_size < 50e6  # so it did not run to its end
    assert ledspice("run", "board.toml", "--averaged", "--out", "out").code == 0
    assert not litter()


@pytest.mark.parametrize("groups", [True, False], ids=["posix", "as on Windows"])
def test_a_child_and_its_own_children_end_with_a_killed_parent(groups):
    code = (
        "import time; from netgen.core import children, scratch\n"
        f"children._HAS_GROUPS = {groups}\n"
        "with scratch.scratch(), children.running(['sh', '-c', 'sleep 300 & echo; wait']): time.sleep(300)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        wait_for(lambda: len(psutil.Process(process.pid).children(recursive=True)) == 3)
        family = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    wait_for(lambda: not any(map(is_alive, family)))
    assert litter()
    with scratch.scratch(), children.running(["sleep", "300"]) as child:
        pass
    assert not litter() and child.returncode == -signal.SIGKILL


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "command",
    [
        ["run", *ENDLESS],
        long(["verify"]),
        long(["sweep", "--corners", *ENDLESS]),
        long(["loop", "boost.toml"]),
    ],
    ids=lambda command: command[0],
)
def test_ctrl_c_ends_a_command_at_once(command):
    Path("boost.toml").write_text(netgen.example("map3242/typical"), "utf-8")
    with subprocess.Popen([*LEDSPICE, *command], stderr=subprocess.PIPE, text=True) as process:
        family = once_simulating(process)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=5)[1]  # a second, and room for a busy machine
    assert process.returncode == 130
    wait_for(lambda: not any(map(is_alive, family)))


def test_ctrl_c_ends_a_command_that_swallows_it():
    code = """
import time, netgen.cli
def parts():
    print(flush=True)
    while True:
        try: time.sleep(300)
        except BaseException: pass
netgen.api.parts = parts
netgen.cli.main()
"""
    with subprocess.Popen([sys.executable, "-c", code, "parts"], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(5) == 130
