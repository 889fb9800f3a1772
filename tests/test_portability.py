"""What can be checked of other systems from this one, and what a user's own settings must not change."""

import ctypes.util
import gc
import io
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

import netgen
from netgen.chips import catalogue
from netgen.cli import main
from netgen.core import mapping
from netgen.spice import ngspice, places, raw, shared_library

TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"


def averaged():
    return netgen.load_design(TYPICAL, {"simulation.averaged": True, "simulation.stop": "100us"})


def printed(monkeypatch, encoding, *arguments):
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding) for _ in range(2))
    for name, value in {"argv": ["ledspice", *map(str, arguments)], "stdout": out, "stderr": err}.items():
        monkeypatch.setattr(sys, name, value)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    with pytest.raises(SystemExit):
        main()
    err.flush()
    return out.buffer.getvalue() + err.buffer.getvalue()


@pytest.mark.ngspice
@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp437", "shift_jis"])
def test_results_print_in_any_encoding(encoding, monkeypatch, tmp_path):
    options = ["-v", "--averaged", "--set", "limits.iled1.mean.max=1mA", "--out", tmp_path / "Ω"]
    monkeypatch.setattr("netgen.report.page.page", lambda *_: "")  # it is slow, and is not printed
    text = printed(monkeypatch, encoding, "run", TYPICAL, *options).decode(encoding)
    assert "FAIL" in text and "?" not in text and ("<= 1 mA" in text or "≤ 1 mA" in text)
    columns = [line.index(" pass") for line in text.splitlines() if "350 mA" in line and " pass" in line]
    assert len(columns) > 1 and len(set(columns)) == 1


def test_errors_print_in_ascii_and_a_redirected_file_is_utf8(monkeypatch, tmp_path):
    assert b'"5 uohm"' in printed(monkeypatch, "ascii", "netlist", TYPICAL, "--set", "channel.1.l=5 µΩ")
    monkeypatch.setattr(netgen.api, "example", lambda _: "2 µH, 背光")
    assert printed(monkeypatch, "cp1252", "examples", "x").decode("utf-8") == "2 µH, 背光"


def test_no_module_needs_what_windows_lacks():
    source = "".join(path.read_text("utf-8") for path in Path(netgen.__file__).parent.rglob("*.py"))
    lacking = ("fcntl", "killpg", "import select", "pass_fds", "preexec_fn", "SIGKILL", "os.fork", "memmap")
    assert [word for word in lacking if word in source] == []


def test_windows_packages_are_found_where_they_install(monkeypatch, tmp_path):
    def install(name):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.touch(0o755)
        return str(path)

    monkeypatch.setattr(places, "WINDOWS", True)
    for name, folder in {"SYSTEMDRIVE": "", "PROGRAMFILES": "Program Files", "PATH": "path"}.items():
        monkeypatch.setenv(name, str(tmp_path / folder))
    install("Spice64/bin/ngspice.exe")
    assert (places.program(), places.library()) == (None, None)
    for name in ("Spice64/bin", "path"):
        assert install(f"{name}/ngspice_con.exe") == places.program()
    for name in ("Program Files/KiCad/9.0/bin", "Program Files/KiCad/10.0/bin", "Spice64_dll/dll-vs", "path"):
        assert install(f"{name}/ngspice.dll") == places.library()


@pytest.mark.ngspice
def test_code_models_load_from_beside_a_library_that_has_no_start_up_file(monkeypatch, tmp_path):
    """This system's library, laid out as KiCad lays out its own."""
    loaded = (
        "import ctypes, psutil, sys; ctypes.CDLL(sys.argv[1]); "
        "print(*(m.path for m in psutil.Process().memory_maps()))"
    )
    maps = subprocess.check_output(
        [sys.executable, "-c", loaded, ctypes.util.find_library("ngspice")], text=True
    )
    library, home = next(Path(x) for x in maps.split() if "libngspice" in x), tmp_path / "Program Files"
    shutil.copytree(library.parent / "ngspice", home / "lib/ngspice")
    (home / "bin").mkdir()
    (home / "bin/ngspice.dll").symlink_to(library)
    (home / "spinit").touch()
    monkeypatch.setenv("SPICE_SCRIPTS", str(home))
    monkeypatch.setenv("NGSPICE_LIBRARY_PATH", str(home / "bin/ngspice.dll"))
    code = (
        "import sys; from netgen.spice import engine, places; places.WINDOWS = sys.argv[1] == 'True'; "
        "engine.Engine().exec_command('devhelp adc_bridge')"
    )
    for windows in (False, True):
        told = subprocess.check_output([sys.executable, "-c", code, str(windows)], text=True, cwd=tmp_path)
        assert ("not found" not in told) == windows, told


@pytest.mark.ngspice
def test_windows_never_maps_the_file_that_it_cuts_and_renames(monkeypatch, tmp_path):
    design = netgen.load_design(TYPICAL)
    direct = netgen.run(design)
    monkeypatch.setattr(raw, "mapper", mapping.Mirror)
    monkeypatch.setattr("netgen.report.page.page", lambda *_: "")
    mirrored = netgen.run(design, tmp_path)
    (tmp_path / ngspice.RAW).write_bytes(b"")  # a map of this file would now fault
    assert mirrored.to_json() == direct.to_json()
    assert np.array_equal(mirrored.waveforms["il1"].values, direct.waveforms["il1"].values)


@pytest.mark.ngspice
def test_a_result_holds_no_file_open():
    first = netgen.run(averaged())
    gc.collect()
    before = psutil.Process().num_fds()
    results = [netgen.run(averaged()) for _ in range(3)]
    assert psutil.Process().num_fds() <= before
    trace = results[0].waveforms["iled1"]
    del results
    gc.collect()
    assert trace.mean() == first.waveforms["iled1"].mean()


@pytest.mark.ngspice
def test_the_users_start_up_file_stays_out(monkeypatch, tmp_path):
    (tmp_path / ".spiceinit").write_text("set filetype=ascii\nquit\n")
    monkeypatch.setenv("SPICE_USERINIT_DIR", str(tmp_path))
    assert netgen.diagnose().passed
    assert netgen.run(averaged()).waveforms.end == pytest.approx(100e-6)


@pytest.mark.ngspice
def test_the_library_is_told_not_to_watch_the_memory(tmp_path):
    ngspice.prepare(tmp_path, "")
    code = "from netgen.spice.engine import Engine; Engine().exec_command('echo it is $?no_mem_check')"
    environment = ngspice.environment() | {shared_library.SETTING: shared_library.find()}
    assert "it is 1" in subprocess.check_output(
        [sys.executable, "-c", code], text=True, cwd=tmp_path, env=environment
    )
