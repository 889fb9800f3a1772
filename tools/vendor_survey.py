"""How many of a library's MOSFETs and diodes load, and how many boards built from them finish.

python -m tools.vendor_survey FOLDER [--first N] [--devices N] [--boards N] [--keep FILE]

The census of devices uses none of ledspice's reader, so a card that the reader cannot parse still counts.
"""

import argparse
import contextlib
import random
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import NamedTuple

import netgen
from netgen.chips import catalogue
from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET, Device, Kind
from netgen.core import text
from netgen.spice import characterise, remedies
from netgen.spice.deck import Deck, Transient
from netgen.spice.vendor.cards import ModelError
from netgen.spice.vendor.device import pick

_SUBCIRCUIT = re.compile(r"^[ \t]*\.subckt\s+(\S+)([^\n;]*)(.*?)^[ \t]*\.ends", re.M | re.S)
_MODEL = re.compile(r"^[ \t]*\.model\s+([^\s(]+)\s+(d|vdmos|[np]mos)\b(.*)", re.M)
_ELEMENT = re.compile(r"^[ \t]*([a-z])\S*[ \t]+(.*)", re.M)


class Entry(NamedTuple):
    kind: Kind
    file: str
    name: str


class Job(NamedTuple):
    """What a chip's typical design asks of its MOSFET and its diode."""

    part: str
    key: str
    supply: float
    volts: float
    amperes: float
    gate: float


JOBS = (
    Job("MAP3612", "channel.1", 200, 200, 0.35, 10),
    Job("HV9982", "channel.1", 24, 62, 0.9, 7.5),
    Job("MAP3242", "boost", 24, 56, 1.0, 5),
    Job("MAP3514D", "channel.1", 200, 200, 0.7, 10),
    Job("MP3378", "boost", 16, 36, 1.1, 5),
)


def census(folder: Path) -> list[Entry]:
    """Each name of each file once, in a shuffled order that is the same every time."""
    found = {
        Entry(kind, path.relative_to(folder).as_posix(), name)
        for path in folder.rglob("*")
        if path.is_file() and ".git" not in path.parts
        for kind, name in _devices(text.decode(path.read_bytes()).lower())
    }
    entries = sorted(found)
    random.Random(0).shuffle(entries)
    return entries


def _devices(library: str) -> Iterator[tuple[Kind, str]]:
    """Diode and N-channel VDMOS cards, two-pin subcircuits with a diode and no transistor, and three-pin
    subcircuits whose first transistor is an N-channel MOSFET and which have no bipolar one."""
    library = re.sub(r"\n[ \t]*\+", " ", re.sub(r"\n[ \t]*\*.*", "", "\n" + library))
    loose = _MODEL.findall("\n".join(_outside_subcircuits(library)))
    shared = {name: kind + " pchan" * ("pchan" in rest) for name, kind, rest in loose}
    for name, kind, rest in loose:
        if kind == "d" or (kind == "vdmos" and "pchan" not in rest):
            yield ("diode" if kind == "d" else "mosfet"), name
    for name, head, body in _SUBCIRCUIT.findall(library):
        pins = re.split(r"params:|\w+\s*=", head)[0].split()
        elements = _ELEMENT.findall(body)
        letters = {letter for letter, _ in elements}
        models = shared | {x: kind + " pchan" * ("pchan" in rest) for x, kind, rest in _MODEL.findall(body)}
        words: list[str] = next((rest.split() for letter, rest in elements if letter == "m"), [])
        channel = next((models[word] for word in words[3:] if word in models), None)
        junctions = [rest.split()[2:3] for letter, rest in elements if letter == "d"]
        if not all(model and model[0] in models for model in junctions):
            continue  # it lacks a diode's card, so no simulator can run it
        if "$g_" in body:
            continue  # a cell inside an integrated circuit, on its global supplies
        if len(pins) == 2 and junctions and not letters & set("mqjswx"):
            yield "diode", name
        elif len(pins) == 3 and channel in ("nmos", "vdmos") and "q" not in letters:
            yield "mosfet", name


def _outside_subcircuits(library: str) -> Iterator[str]:
    depth = 0
    for line in map(str.strip, library.split("\n")):
        depth = max(depth + line.startswith(".subckt") - line.startswith(".ends"), 0)
        if not depth:
            yield line


def load(folder: Path, entry: Entry) -> str:
    try:
        pick(entry.kind, folder / entry.file, entry.name, None, None)
    except ModelError as error:
        return str(error).replace(f"{folder}/", "")
    return ""


def suits(device: Device, job: Job) -> bool:
    """Whether an engineer might choose it: it blocks the voltage with a margin, conducts well, and is fast."""
    volts, mosfet = 1.25 * job.volts, device.kind == "mosfet"
    if device.ratings.get("voltage", volts) < volts or device.ratings.get("current", 9) < job.amperes:
        return False
    line = characterise.conduction(device, job.amperes, job.gate)
    if not 0 < line.volts + line.ohms * job.amperes < (0.02 * job.supply if mosfet else 1.5):
        return False
    c = Circuit()
    c.voltage("test", "drive", GROUND, Pwl.of((0, 0), (1e-3, volts)))
    c.resistor("test", "drive", "top", 1e4)
    c.add(device.kind, "test", ("top", GROUND, GROUND) if mosfet else (GROUND, "top"), device)
    if remedies.alone(Deck("Blocking", c, Transient(5e-3), ["top"])).waves["top"].at(5e-3) < volts - 5:
        return False
    edges = characterise.energies(
        device if mosfet else HIGH_VOLTAGE_MOSFET,
        FAST_DIODE if mosfet else device,
        volts=(job.volts, job.volts),
        amperes=(job.amperes, job.amperes),
        gate=job.gate if mosfet else 10.0,
        gate_ohms=(10.0, 10.0),
        source_ohms=0.1,
    )
    return edges.gate_charge < 30e-9 and edges.turn_on < 100e-9 * job.volts * job.amperes


def next_suitable(folder: Path, entries: Iterator[Entry], job: Job) -> Entry:
    for entry in entries:
        with contextlib.suppress(ModelError, netgen.SimulationError):
            if suits(pick(entry.kind, folder / entry.file, entry.name, None, None).device(25.0), job):
                return entry
    raise SystemExit(f"The library has no more devices that suit the {job.part}")


def board(folder: Path, job: Job, devices: Sequence[Entry]) -> str:
    """A typical design with these devices, from a warm start. They suit it, so it ought to pass."""
    settings = {f"{job.key}.{x.kind}": {"file": str(folder / x.file), "name": x.name} for x in devices}
    design = catalogue.part(job.part).folder / "typical.toml"
    try:
        result = netgen.run(netgen.load_design(design, {**settings, "simulation.warm_start": True}))
    except netgen.LedspiceError as error:
        return str(error)
    for warning in result.warnings:
        if "gave up" in warning or "theory" in warning:
            print(f"  {warning}")
    failed = [f"{x.name} is {x.measured}, not {x.expected}" for x in result.checks if x.passed is False]
    return "" if result.passed else "; ".join(failed) or "inconclusive"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--first", type=int, default=0, help="where the sample starts in the shuffled census")
    parser.add_argument("--devices", type=int, default=150, help="of each kind")
    parser.add_argument("--boards", type=int, default=20)
    parser.add_argument("--keep", type=Path, help="a file of what has passed, which is then not run again")
    options = parser.parse_args()
    folder, keep = options.folder.resolve(), options.keep
    passed = set(keep.read_text("utf-8").splitlines()) if keep and keep.exists() else set()

    def passes(label: str, attempt: Callable[[], str]) -> bool:
        if label in passed:
            return True
        if problem := attempt():
            print(f"{label}: {problem}", flush=True)
        elif keep:
            with keep.open("a", encoding="utf-8") as file:
                print(label, file=file)
        return not problem

    entries, unused = census(folder), []
    for kind in ("mosfet", "diode"):
        every = [entry for entry in entries if entry.kind == kind]
        sample = every[options.first : options.first + options.devices]
        unused.append(iter(every[options.first :]))
        loaded = [x for x in sample if passes(" ".join(x), partial(load, folder, x))]
        print(f"{len(loaded)} of {len(sample)} loaded, from the library's {len(every)} {kind}s")
    sound = 0
    for job in islice(cycle(JOBS), options.boards):
        devices = [next_suitable(folder, kind, job) for kind in unused]
        sound += passes(
            " ".join((job.part, *(f"{x.file}:{x.name}" for x in devices))),
            partial(board, folder, job, devices),
        )
    print(f"{sound} of {options.boards} sound boards passed")
    return 0


if __name__ == "__main__":
    sys.exit(main())
