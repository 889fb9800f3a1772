import ctypes.util
import os
import shutil
import signal
import sys
from pathlib import Path

import pytest

pytest_plugins = ["marks"]
pytest.register_assert_rewrite("boards_support", "blocks_support", "cli_support")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does

# The tests run on the system's ngspice, which is the oldest that is supported, though .venv may have a newer one.
_PATH = os.pathsep.join(folder for folder in os.get_exec_path() if Path(folder) != Path(sys.prefix, "bin"))
for setting, found in (
    ("LEDSPICE_NGSPICE", shutil.which("ngspice", path=_PATH)),
    ("NGSPICE_LIBRARY_PATH", ctypes.util.find_library("ngspice")),
):
    if found:
        os.environ.setdefault(setting, found)

# A shell's background jobs ignore Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One for the whole session: the workers' folders have a parent in common."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("LEDSPICE_CACHE", str(shared / "cache"))
        yield


@pytest.fixture(scope="session")
def osdi_settings():
    """The ngspice that `make setup` has unpacked for the compiled engine, if the system's needed that."""
    unpacked = Path(__file__).parents[1] / ".tools/ngspice"
    names = {"LEDSPICE_NGSPICE": "ngspice", "NGSPICE_LIBRARY_PATH": "libngspice.so.0"}
    return {setting: str(unpacked / name) for setting, name in names.items() if (unpacked / name).exists()}


@pytest.fixture
def with_osdi(monkeypatch, osdi_settings):
    for setting, path in osdi_settings.items():
        monkeypatch.setenv(setting, path)
