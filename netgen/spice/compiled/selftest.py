"""Finds out whether an ngspice runs our devices rightly, by running a small one whose answer is known.

The device leans on more than the OSDI standard promises: how ngspice reads the bound on its step, and in what order
it calls. A version that differs there would load the chips, and time them wrongly.
"""

import contextlib
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from behavioral.blocks.analog import RESET_TIME, integrator
from behavioral.blocks.sensing import above
from behavioral.blocks.timing import one_shot
from behavioral.builder import Builder
from behavioral.chip import Chip, Package, Pin
from behavioral.model import EDGE
from behavioral.ratings import Assumption
from netgen.circuit.components import GROUND, Circuit
from netgen.core import cache
from netgen.core.errors import SimulationError
from netgen.core.waveforms import Array
from netgen.spice import ngspice, shared_library
from netgen.spice.compiled.compiler import UnavailableError
from netgen.spice.compiled.devices import with_devices
from netgen.spice.deck import Deck, Transient
from netgen.spice.rendering import render

NEWER = (
    "install ngspice 46 or later (Debian 12: apt-get install -t bookworm-backports ngspice libngspice0; "
    "macOS: brew install ngspice libngspice)"
)

SIZES = (18, 48)  # terminals: ngspice 44 takes no more than the first
_PULSE = Assumption("T_PULSE", 2e-6, unit="s", why="The test sets another, to see that parameters arrive.")
_CHARGING, _WIDTH, _PERIODS = 3e-6, 1e-6, 5
_ALLOWED = 2e-9  # the test's logic adds about 1 ns to a period, and a step that is not bounded hundreds
_PATIENCE = 20.0  # seconds
_SOURCES = ("spice/compiled/*.py", "templates/compiled/*.j2")

_passed: set[str] = set()  # in case the cache cannot be written


def require(terminals: int, *, library: bool = False) -> None:
    """Raises `UnavailableError` unless the program, or the `library`, runs a device with so many terminals.

    Only a pass is kept in the cache, since a failure may come from a full disk or a missing compiler.
    """
    size = next((size for size in SIZES if terminals <= size), terminals)
    if (name := _key("self-test", library, size)) in _passed or cache.read(name):
        return
    what = _subject(library)
    with _reported(f"{what} fails the compiled engine's self-test"):
        deck = with_devices(_deck(size))
        time, volts = _in_library(deck) if library else _in_program(deck)
        _judge(time, volts)
    _passed.add(name)
    cache.write(name, b"passed")


def require_osdi(*, library: bool = False) -> None:
    """Before anything is compiled. Only an answer in ngspice's own words is kept."""
    if (answer := cache.read(name := _key("has OSDI", library))) is None:
        with _reported(f"{_subject(library)} does not say whether it has OSDI"):
            log = _log_of(render("compiled/has_osdi.j2"), library)
            if "asked_for_osdi" not in log:
                raise SimulationError("it gave no answer")
        cache.write(name, answer := b"no" if re.search(r"osdi: no such command", log) else b"yes")
    if answer != b"yes":
        raise UnavailableError(f"{_subject(library)} has no OSDI; {NEWER}")


def _key(question: str, library: bool, *details: object) -> str:
    which = shared_library.identity() if library else ngspice.identity()
    return cache.key(question, cache.code(*_SOURCES), library, which, *details)


def _subject(library: bool) -> str:
    return f"the library {shared_library.find()}" if library else ngspice.program()


@contextlib.contextmanager
def _reported(problem: str) -> Iterator[None]:
    try:
        yield
    except UnavailableError:
        raise
    except (SimulationError, subprocess.TimeoutExpired) as error:
        raise UnavailableError(f"{problem} ({error}); {NEWER}") from None


@contextlib.contextmanager
def _folder() -> Iterator[Path]:
    with ngspice.private_folder() as folder:
        try:
            yield folder
        finally:
            (folder / ngspice.LOG).unlink(missing_ok=True)  # or it would be kept as evidence


def _log_of(deck: str, library: bool) -> str:
    with _folder() as folder:
        if library:
            with shared_library.child("netgen.spice.engine", "", folder) as child:
                child.ask(["osdi", "echo asked_for_osdi"], _PATIENCE)
        else:
            ngspice.prepare(folder, deck)
            with ngspice.started([ngspice.program(), "-b", ngspice.DECK], folder) as process:
                process.wait(_PATIENCE)
        return "\n".join(ngspice.log_lines(folder))


def _build(m: Builder) -> None:
    """An oscillator: a ramp up to a comparator, and a pulse that empties it."""
    pulse = m.forward("pulse")
    ramp = integrator(m, "ramp", m.pin("IN"), _CHARGING, reset=pulse | ~m.started)
    m.drive(pulse, one_shot(m, "shot", above(m, "top", ramp, 1, within=1e-3), _PULSE))
    m.current("output", m.ground, m.pin("OUT"), m.level("pulse", pulse) - m.pin("OUT"))


def _deck(terminals: int) -> Deck:
    """The pins that matter are the last, where a limit on terminals would show."""
    names = (*(f"SPARE{n}" for n in range(terminals - 3)), "GND", "IN", "OUT")
    pins = tuple(Pin(name, "ground" if name == "GND" else "passive", "") for name in names)
    package = Package("none", "SELF_TEST", names, 1.0)
    chip = Chip("SELF_TEST", "", pins, "GND", (package,), (_PULSE,), _build, (), ())
    circuit = Circuit()
    circuit.voltage("in", "in", GROUND, 1.0)
    circuit.chip(chip, package, parameters={_PULSE.name: _WIDTH})
    return Deck("Self-test", circuit, Transient((_PERIODS + 0.5) * (_CHARGING + _WIDTH)), ["out"])


def _in_program(deck: Deck) -> tuple[Array, Array]:
    with _folder() as folder:
        waves = ngspice.simulate(deck, folder).waves
        return np.array(waves.time), np.array(waves["out"].values)


def _in_library(deck: Deck) -> tuple[Array, Array]:
    with (
        _folder() as folder,
        shared_library.child("netgen.spice.engine", deck.simulated, folder, deck.devices) as child,
    ):
        _, vectors = child.ask("run", _PATIENCE)
    return vectors["time"][1], vectors["out"][1]


def _judge(time: Array, volts: Array) -> None:
    before = np.flatnonzero(np.diff(volts > 0.5))
    edges = time[before] + np.diff(time)[before] * (0.5 - volts[before]) / np.diff(volts)[before]
    # The reset leaves the ramp RESET_TIME along, and the output takes half an edge to follow the comparator.
    wanted = np.resize([_WIDTH, _CHARGING - RESET_TIME + EDGE / 2], 2 * _PERIODS - 1)
    if len(edges) != 2 * _PERIODS or np.abs(np.diff(edges) - wanted).max() > _ALLOWED:
        raise SimulationError("its edges are at the wrong times")
