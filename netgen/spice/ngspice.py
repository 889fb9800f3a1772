"""Runs the ngspice program on a deck, and makes sure that the result is whole."""

import contextlib
import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netgen.core import children
from netgen.core.errors import LedspiceError, SimulationError
from netgen.core.scratch import blame_the_disk, require_room, scratch
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.core.workers.threads import stop_if_abandoned
from netgen.spice import places
from netgen.spice.deck import Deck, Device
from netgen.spice.raw import RawFile
from netgen.spice.rendering import render

DECK, RAW, LOG = "circuit.cir", "waveforms.raw", "ngspice.log"
SETTING = "LEDSPICE_NGSPICE"

Watcher = Callable[[Waveforms], float | None]
"""Sees the waveforms so far, a few times a second. It ends the run by returning the time to cut it at."""

_KEPT = "The deck and the log are in"
_POLL = 0.2
STALL_SECONDS, _STALL_ADVANCE = 60.0, 1e-6  # a run that gains less than this in a minute will never end
_LARGEST_RAW = 8 << 30
# Whole words only: the log also lists the models' nodes, and many of their names end in "_error".
_FAILURE = re.compile(
    r"\berror\b|too small|aborted|singular|fatal|unknown|could not|undefined", re.IGNORECASE
)
_UNSOLVED = re.compile(
    r"too small|singular matrix|stepping failed|iteration limit|out of range for", re.IGNORECASE
)
_NO_CODE_MODEL = re.compile(r"unknown model type (adc_bridge|d_\w+|limit)|MIF-ERROR", re.IGNORECASE)
_logger = logging.getLogger(__name__)
_limit: ContextVar[tuple[float, float] | None] = ContextVar("limit", default=None)  # its start and its length


class TimeLimitError(LedspiceError):
    """The simulations inside `time_limit` took too long."""


class ConvergenceError(SimulationError):
    """ngspice read the deck, but could not solve it to the end. Other options may help."""


@dataclass(frozen=True)
class Simulation:
    waves: Waveforms
    log: list[str]
    engine: str = "xspice"

    @property
    def warnings(self) -> list[str]:
        return [line for line in self.log if line.lower().startswith("warning")]


def program() -> str:
    name = os.environ.get(SETTING)
    if found := shutil.which(name) if name else places.program():
        return str(Path(found).absolute())
    raise SimulationError(
        f'the program "{name or "ngspice"}" was not found. Install it (Debian or Ubuntu: apt-get install ngspice; '
        f"macOS: brew install ngspice; Windows: unpack the official package to C:\\Spice64), "
        f"or set {SETTING} to its path"
    )


def identity() -> tuple[str, int, int]:
    """Tells this ngspice from another, and from itself before an upgrade, without running it."""
    path = Path(program()).resolve()
    return str(path), path.stat().st_size, path.stat().st_mtime_ns


def simulate(deck: Deck, folder: Path | None = None, watch: Watcher | None = None) -> Simulation:
    """Run a deck. Its text, raw file and log stay in `folder`; without one, only a failed run's are kept."""
    command = [program(), "-b", "-r", RAW, DECK]
    if folder is not None:
        return _simulate(command, deck, folder, watch)
    with private_folder() as private:
        return _simulate(command, deck, private, watch)


@contextlib.contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """For all the simulations that this thread starts inside it, together."""
    token = _limit.set((time.monotonic(), seconds))
    try:
        yield
    finally:
        _limit.reset(token)


@contextlib.contextmanager
def private_folder() -> Iterator[Path]:
    with scratch() as private:
        try:
            yield private
        except SimulationError as error:
            raise keep_evidence(error, private, None) from None


def keep_evidence(error: SimulationError, folder: Path, destination: Path | None) -> SimulationError:
    """Save a failed run's deck and log, and return the error with their place added."""
    if not (folder / LOG).exists() or _KEPT in str(error):
        return error
    blame_the_disk(folder)
    destination = destination or Path(tempfile.mkdtemp(prefix="ledspice-failed-"))
    destination.mkdir(parents=True, exist_ok=True)
    for name in (DECK, LOG):
        shutil.copyfile(folder / name, destination / name)
    return type(error)(f"{error}. {_KEPT} {destination}")


def prepare(folder: Path, deck: str, devices: Sequence[Device] = ()) -> None:
    """Our start-up file loads the devices, by a name without spaces. No deck holds a command."""
    for device in devices:
        (folder / f"{device.name}.osdi").write_bytes(device.binary)
    (folder / DECK).write_text(deck, encoding="utf-8")
    (folder / ".spiceinit").write_text(render("spiceinit.j2", devices=devices), encoding="utf-8")
    (folder / RAW).unlink(missing_ok=True)


def environment(devices: Sequence[Device] = ()) -> dict[str, str]:
    """Without the variable that would put the user's start-up file in the place of ours.

    A device is preloaded, which spares ngspice the cost of OpenMP: see `GOMP_parallel` in its template.
    """
    found = {name: value for name, value in os.environ.items() if name != "SPICE_USERINIT_DIR"}
    if devices and sys.platform == "linux":
        found["LD_PRELOAD"] = f"{found.get('LD_PRELOAD', '')} ./{devices[0].name}.osdi".strip()
    return found


@contextlib.contextmanager
def started(command: list[str], folder: Path, devices: Sequence[Device] = ()) -> Iterator[children.Process]:
    """The program, at work in a prepared folder until the block ends."""
    with (folder / LOG).open("wb") as log, contextlib.ExitStack() as stack:
        streams: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": log, "stderr": log}
        try:
            process = stack.enter_context(
                children.running(command, cwd=folder, env=environment(devices), **streams)
            )
        except OSError as error:
            raise SimulationError(
                f"{command[0]} cannot be started ({error.strerror}); check {SETTING}"
            ) from None
        yield process


def log_lines(folder: Path) -> list[str]:
    return [line.strip() for line in (folder / LOG).read_text("utf-8", errors="replace").splitlines()]


def cause(lines: list[str], code: int) -> str:
    causes = list(dict.fromkeys(line for line in lines if _FAILURE.search(line)))
    if any(_NO_CODE_MODEL.search(line) for line in lines):
        return "it cannot load XSPICE's code models; `ledspice doctor` says how to get them"
    return "; ".join(causes[:3]) or f"it exited with code {code} and gave no cause"


class Headway:
    """Ends a run that has stalled, or that would fill the disk."""

    def __init__(self, start: float = 0.0) -> None:
        self._mark, self._marked_at = start, time.monotonic()

    def check(self, reached: float, raw: Path) -> None:
        if reached > self._mark + _STALL_ADVANCE:
            self._mark, self._marked_at = reached, time.monotonic()
        else:
            require_room(raw.parent)
        if time.monotonic() - self._marked_at > STALL_SECONDS:
            raise ConvergenceError(f"ngspice stalled at {show(self._mark, 's')}")
        if reached and raw.stat().st_size > _LARGEST_RAW:
            raise SimulationError(f"the waveforms outgrew 8 GB at {show(reached, 's')}; shorten the run")


def _simulate(command: list[str], deck: Deck, folder: Path, watch: Watcher | None) -> Simulation:
    prepare(folder, deck.simulated, deck.devices)
    _logger.debug("running %s in %s", command, folder)
    with started(command, folder, deck.devices) as process:
        cut = _follow(process, deck, folder / RAW, watch)
    lines, raw = log_lines(folder), RawFile.open(folder / RAW)
    waves = _so_far(deck, raw)
    # Exit codes mislead: ngspice can abort and still exit 0. Only a last point at the stop time proves a run.
    if raw is None or waves is None or waves.end < (cut or deck.transient.stop) * (1 - 1e-6):
        when = (
            f"stopped at {show(waves.end, 's')} of {show(deck.transient.stop, 's')}"
            if waves
            else "gave no result"
        )
        failure = ConvergenceError if _UNSOLVED.search("\n".join(lines)) else SimulationError
        raise failure(f"ngspice {when}: {cause(lines, process.returncode)}")
    if cut is None and process.returncode:
        raise SimulationError(f"ngspice exited with code {process.returncode}")
    if cut is None and watch is not None:
        cut = watch(waves)
    if cut is not None:
        waves = waves.until(cut)
        raw.close_at(len(waves.time))
    return Simulation(waves, lines, deck.engine)


def _follow(process: children.Process, deck: Deck, path: Path, watch: Watcher | None) -> float | None:
    """Wait for the run's end, or for the watcher's."""
    raw, headway = None, Headway()
    while True:
        stop_if_abandoned()
        if (limit := _limit.get()) and time.monotonic() > sum(limit):
            raise TimeLimitError(f"the run took over {limit[1]:g} s")
        try:
            process.wait(_POLL)
            return None
        except subprocess.TimeoutExpired:
            raw = raw or RawFile.open(path)
        waves = _so_far(deck, raw)
        if waves is not None and watch is not None and (cut := watch(waves)) is not None:
            return cut
        headway.check(waves.end if waves else 0.0, path)


def _so_far(deck: Deck, raw: RawFile | None) -> Waveforms | None:
    return None if raw is None or len((waves := waveforms(deck, raw)).time) < 2 else waves


def waveforms(deck: Deck, raw: RawFile) -> Waveforms:
    points = raw.points()
    columns = {vector: points[:, index] for index, vector in enumerate(raw.vectors)}
    if missing := [signal for signal in deck.saved if deck.vector(signal) not in columns]:
        raise SimulationError(f"ngspice did not save {', '.join(missing)}")
    signals = {signal: columns[deck.vector(signal)] for signal in deck.saved}
    signals |= {
        own: signals[net]
        for own, net in deck.circuit.aliases.items()
        if net in signals and own not in signals
    }
    return Waveforms(points[:, 0], signals, deck.circuit.probes)
