"""Runs the ngspice program on a deck, and makes sure that the result is whole."""

import logging
import os
import re
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from netgen.errors import SimulationError
from netgen.rendering import render
from netgen.spice.deck import Deck
from netgen.spice.raw import RawFile
from netgen.units import show
from netgen.waveforms import Waveforms

DECK, RAW, LOG = "circuit.cir", "waveforms.raw", "ngspice.log"
SETTING = "LEDSPICE_NGSPICE"

Watcher = Callable[[Waveforms], float | None]
"""Sees the waveforms so far, a few times a second. It ends the run by returning the time to cut it at."""

_POLL = 0.2
_STALL_SECONDS, _STALL_ADVANCE = 60.0, 1e-6  # a run that gains less than this in a minute will never end
_LARGEST_RAW = 8 << 30
# Whole words only: the log also lists the models' nodes, and many of their names end in "_error".
_FAILURE = re.compile(r"\berror\b|too small|aborted|singular|fatal", re.IGNORECASE)
_logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Simulation:
    waves: Waveforms
    warnings: list[str]  # ngspice's own


def program() -> str:
    name = os.environ.get(SETTING) or "ngspice"
    if found := shutil.which(name):
        return str(Path(found).absolute())
    raise SimulationError(
        f'the program "{name}" was not found. Install it (Debian or Ubuntu: apt-get install ngspice; '
        f"macOS: brew install ngspice), or set {SETTING} to its path"
    )


def simulate(deck: Deck, folder: Path | None = None, watch: Watcher | None = None) -> Simulation:
    """Run a deck. Its text, raw file and log stay in `folder`; without one, only a failed run's are kept."""
    command = [program(), "-b", "-r", RAW, DECK]
    if folder is not None:
        return _simulate(command, deck, folder, watch)
    with tempfile.TemporaryDirectory(prefix="ledspice-") as private:
        try:
            return _simulate(command, deck, Path(private), watch)
        except SimulationError as error:
            raise keep_evidence(
                error, Path(private), Path(tempfile.mkdtemp(prefix="ledspice-failed-"))
            ) from None


def keep_evidence(error: SimulationError, folder: Path, destination: Path) -> SimulationError:
    """Save a failed run's deck and log, and return the error with their place added."""
    destination.mkdir(parents=True, exist_ok=True)
    for name in (DECK, LOG):
        shutil.copyfile(folder / name, destination / name)
    return SimulationError(f"{error}. The deck and the log are in {destination}")


def _simulate(command: list[str], deck: Deck, folder: Path, watch: Watcher | None) -> Simulation:
    (folder / DECK).write_text(deck.text, encoding="ascii")
    (folder / ".spiceinit").write_text(render("spiceinit.j2"))
    (folder / RAW).unlink(missing_ok=True)
    _logger.debug("running %s in %s", command, folder)
    with (folder / LOG).open("wb") as log:
        try:
            process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        except OSError as error:
            raise SimulationError(
                f"{command[0]} cannot be started ({error.strerror}); check {SETTING}"
            ) from None
        try:
            cut = _follow(process, deck, folder / RAW, watch)
        finally:
            process.kill()
            process.wait()
    lines = [line.strip() for line in (folder / LOG).read_text(errors="replace").splitlines()]
    raw = RawFile.open(folder / RAW)
    waves = _waveforms(deck, raw)
    # Exit codes mislead: ngspice can abort and still exit 0. Only a last point at the stop time proves a run.
    if raw is None or waves is None or waves.end < (cut or deck.transient.stop) * (1 - 1e-6):
        causes = [line for line in lines if _FAILURE.search(line)][:3]
        cause = "; ".join(causes) or f"it exited with code {process.returncode} and gave no cause"
        when = (
            f"stopped at {show(waves.end, 's')} of {show(deck.transient.stop, 's')}"
            if waves
            else "gave no result"
        )
        raise SimulationError(f"ngspice {when}: {cause}")
    if cut is None and process.returncode:
        raise SimulationError(f"ngspice exited with code {process.returncode}")
    if cut is None and watch is not None:
        cut = watch(waves)
    if cut is not None:
        waves = waves.until(cut)
        raw.close_at(len(waves.time))
    return Simulation(waves, [line for line in lines if line.lower().startswith("warning")])


def _follow(
    process: "subprocess.Popen[bytes]", deck: Deck, path: Path, watch: Watcher | None
) -> float | None:
    """Wait for the run's end, or for the watcher's."""
    raw, mark, marked_at = None, 0.0, time.monotonic()
    while True:
        try:
            process.wait(_POLL)
            return None
        except subprocess.TimeoutExpired:
            raw = raw or RawFile.open(path)
        waves = _waveforms(deck, raw)
        if waves is not None:
            if watch is not None and (cut := watch(waves)) is not None:
                return cut
            if waves.end > mark + _STALL_ADVANCE:
                mark, marked_at = waves.end, time.monotonic()
            if path.stat().st_size > _LARGEST_RAW:
                raise SimulationError(
                    f"the waveforms outgrew 8 GB at {show(waves.end, 's')}; shorten the run"
                )
        if time.monotonic() - marked_at > _STALL_SECONDS:
            raise SimulationError(f"ngspice stalled at {show(mark, 's')}")


def _waveforms(deck: Deck, raw: RawFile | None) -> Waveforms | None:
    if raw is None or len(points := raw.points()) < 2:
        return None
    columns = {vector: points[:, index] for index, vector in enumerate(raw.vectors)}
    if missing := [signal for signal in deck.saved if deck.vector(signal) not in columns]:
        raise SimulationError(f"ngspice did not save {', '.join(missing)}")
    return Waveforms(points[:, 0], {signal: columns[deck.vector(signal)] for signal in deck.saved})
