"""Turns a device's C source into the library that ngspice loads, once for each source."""

import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import threading

from netgen.core import cache, children
from netgen.core.errors import SimulationError
from netgen.core.scratch import scratch

SETTING = "LEDSPICE_CC"
INSTALL = (
    'install a C compiler (Debian or Ubuntu: apt-get install gcc), or run: pip install "ledspice[ziglang]"'
)

_PATIENCE = 300.0  # seconds; zig first builds its own C library
_OPTIONS = ("-std=c11", "-O2", "-shared", "-fPIC", "-o", "device.osdi", "device.c", "-lm")
_building = threading.Lock()


class UnavailableError(SimulationError):
    """The compiled engine cannot run here. The message says why, and what would help."""


def compilers() -> list[list[str]]:
    """The commands to try, in order."""
    if chosen := os.environ.get(SETTING):
        try:
            return [[chosen] if shutil.which(chosen) else shlex.split(chosen) or [chosen]]
        except ValueError as error:
            raise UnavailableError(f"{SETTING} is not a command ({error}); correct or unset it") from None
    found = [[path] for name in ("cc", "gcc", "clang") if (path := shutil.which(name))][:1]
    if importlib.util.find_spec("ziglang"):  # by default it would use all that this one processor can do
        found.append([sys.executable, "-P", "-m", "ziglang", "cc", "-mcpu=baseline"])
    return found


def binary(source: str) -> bytes:
    """From the cache, unless it is missing or damaged. Processes that build at once each leave a whole entry."""
    name = cache.key("osdi", source, _OPTIONS, sys.platform, platform.machine(), platform.libc_ver())
    with _building:
        if (built := cache.read(name)) is None:
            cache.write(name, built := _build(source))
    return built


def _build(source: str) -> bytes:
    failures = []
    for command in compilers():
        try:
            return _compile(command, source)
        except UnavailableError as error:
            failures.append(str(error))
    advice = f"correct or unset {SETTING}" if os.environ.get(SETTING) else INSTALL
    raise UnavailableError(f"{'; '.join(failures) or 'there is no C compiler'}; {advice}")


def _compile(command: list[str], source: str) -> bytes:
    with scratch() as folder:
        try:
            (folder / "device.c").write_text(source, encoding="utf-8")
            with (
                (folder / "log").open("wb") as log,
                children.running(
                    [*command, *_OPTIONS], cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                ) as process,
            ):
                code = process.wait(_PATIENCE)
            if not code:
                return (folder / "device.osdi").read_bytes()
            lines = (folder / "log").read_text("utf-8", errors="replace").splitlines()
            reason = next((line for line in lines if "error" in line.lower()), f"exit code {code}")
        except OSError as error:
            reason = error.strerror or str(error)
        except subprocess.TimeoutExpired:
            reason = f"it took over {_PATIENCE:g} s"
    raise UnavailableError(f"{shlex.join(command)} cannot build the chip ({reason.strip()})")
