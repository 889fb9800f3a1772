"""ngspice's shared library, which lives in a child process of its own for each run.

A process can hold the library only once, an error can leave it dead for good, and after a deck that fails to
load it answers with the previous run's data. A fresh process has none of these troubles.
"""

import contextlib
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netgen.core import children
from netgen.core.errors import SimulationError
from netgen.spice import ngspice, places
from netgen.spice.deck import Device

SETTING = "NGSPICE_LIBRARY_PATH"  # PySpice's own
INSTALL = (
    "Debian or Ubuntu: apt-get install libngspice0; macOS: brew install libngspice; "
    "Windows: install KiCad, or unpack the official package to C:\\Spice64_dll"
)


def find() -> str:
    """The library's path, or a name that the system's loader knows."""
    if given := os.environ.get(SETTING):
        if Path(given).name == given:
            return given
        if not Path(given).is_file():
            raise SimulationError(f'{SETTING} is "{given}", which is not a file; correct or unset it')
        return str(Path(given).absolute())
    if found := places.library():
        return found
    raise SimulationError(
        f"ngspice's shared library was not found. Install it ({INSTALL}), or set {SETTING} to its path"
    )


def identity() -> tuple[object, ...]:
    """Tells this library from another. One that only the loader can find is upgraded with its package's program."""
    if (path := Path(find())).is_absolute():
        return str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns
    system = places.program()
    return str(path), os.environ.get("LD_LIBRARY_PATH"), system and Path(system).stat().st_mtime_ns


@dataclass(frozen=True)
class Child:
    """A process that serves `netgen.spice.engine`, in a folder with its deck and its log."""

    channel: children.Channel
    folder: Path

    def ask(self, message: Any, patience: float | None = None) -> Any:
        """Send a message and wait for the answer, for at most `patience` seconds."""
        self.channel.send(message)
        try:
            _, answer = self.channel.inbox.next(patience)
        except TimeoutError:
            raise SimulationError("ngspice stalled") from None
        if answer is not children.GONE:
            return answer
        code = self.channel.process.wait()
        how = f"crashed with signal {-code}" if code < 0 else "failed"
        raise SimulationError(f"ngspice's library {how}: {ngspice.cause(self.log(), code)}")

    def log(self) -> list[str]:
        return ngspice.log_lines(self.folder)


@contextlib.contextmanager
def child(module: str, deck: str, folder: Path, devices: Sequence[Device] = ()) -> Iterator[Child]:
    """Run a module beside a deck. However the block ends, the process does too."""
    environment = ngspice.environment(devices) | {SETTING: (library := find())}
    if scripts := places.scripts(library):
        environment.setdefault("SPICE_SCRIPTS", str(scripts))
    ngspice.prepare(folder, deck, devices)
    with (
        (folder / ngspice.LOG).open("wb") as log,
        children.python([module], environment, cwd=folder, stderr=log) as channel,
    ):
        yield Child(channel, folder)
