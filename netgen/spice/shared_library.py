"""ngspice's shared library, which lives in a child process of its own for each run.

A process can hold the library only once, an error can leave it dead for good, and after a deck that fails to
load it answers with the previous run's data. A fresh process has none of these troubles.
"""

import contextlib
import ctypes.util
import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from netgen.core.errors import SimulationError
from netgen.spice import ngspice

SETTING = "NGSPICE_LIBRARY_PATH"  # PySpice's own
INSTALL = "Debian or Ubuntu: apt-get install libngspice0; macOS: brew install libngspice"

_FOLDERS = ("/opt/homebrew/lib", "/usr/local/lib", "/opt/local/lib", f"{sys.prefix}/lib")
_NAMES = ("libngspice.so.0", "libngspice.so", "libngspice.0.dylib", "libngspice.dylib")


def find() -> str:
    """The library's path, or a name that the system's loader knows. It needs no development package."""
    if given := os.environ.get(SETTING):
        if "/" in given and not Path(given).is_file():
            raise SimulationError(f'{SETTING} is "{given}", which is not a file; correct or unset it')
        return str(Path(given).absolute()) if "/" in given else given
    if name := ctypes.util.find_library("ngspice"):
        return name
    for path in (Path(folder, name) for folder in _FOLDERS for name in _NAMES):
        if path.is_file():
            return str(path)
    raise SimulationError(
        f"ngspice's shared library was not found. Install it ({INSTALL}), or set {SETTING} to its path"
    )


@dataclass(frozen=True)
class Child:
    """A process that serves `netgen.spice.engine`, in a folder with its deck and its log."""

    process: "subprocess.Popen[bytes]"
    connection: Connection
    folder: Path

    def ask(self, message: Any, patience: float | None = None) -> Any:
        """Send a message and wait for the answer, for at most `patience` seconds."""
        try:
            self.connection.send(message)
            if not self.connection.poll(patience):
                raise SimulationError("ngspice stalled")
            return self.connection.recv()
        except (EOFError, OSError):
            code = self.process.wait()
        how = f"crashed with signal {-code}" if code < 0 else "failed"
        raise SimulationError(f"ngspice's library {how}: {ngspice.cause(self.log(), code)}")

    def log(self) -> list[str]:
        return ngspice.log_lines(self.folder)


@contextlib.contextmanager
def child(module: str, deck: str, folder: Path) -> Iterator[Child]:
    """Run a module beside a deck. However the block ends, the process does too."""
    environment = os.environ | {SETTING: find(), "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    ngspice.prepare(folder, deck)
    ours, theirs = socket.socketpair()
    with theirs, (folder / ngspice.LOG).open("wb") as log:
        # In a session of its own it never sees Ctrl-C, which ngspice would take for a pause.
        process = subprocess.Popen(
            [sys.executable, "-u", "-m", module, str(theirs.fileno())],
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    try:
        with Connection(ours.detach()) as connection:
            yield Child(process, connection, folder)
    finally:
        process.kill()
        process.wait()
