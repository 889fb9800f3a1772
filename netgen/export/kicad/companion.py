"""The design file that goes beside a schematic, and holds what a schematic cannot."""

from collections.abc import Mapping, Sequence
from typing import Any

import tomlkit

from netgen.boards.board import Board
from netgen.boards.tolerances import CLASSES
from netgen.circuit.components import Circuit
from netgen.circuit.inventory import UNITS
from netgen.core.installation import FORMAT
from netgen.design.schema import Event

_SIMULATION = ("stop", "max_step", "method", "uic", "ambient")


def file_name(name: str) -> str:
    return f"{name}.kicad.toml"


def drawn(board: Board) -> Board:
    """Without its faults and its cut-off switch. The other events are in the waveforms of its sources."""
    design = board.design
    events = [table for table, event in zip(_events(board), design.event, strict=True) if not event.fault]
    changes: dict[str, Any] = {"event": events, "ratings": {}}
    if board.bus.supply.cutoff:
        changes["supply.cutoff"] = None
    return type(board)(design.changed(changes))


def design_file(board: Board, name: str, references: Mapping[str, str]) -> tuple[str, list[str]]:
    """Its text, and sentences on what it holds and on what is lost. `references` are the schematic's for ours."""
    design, written, circuit = board.design, board.design.written(), board.as_built().circuit()
    spelt = {old.upper(): new for old, new in references.items()}
    lost = ["supply.cutoff"] * bool(board.bus.supply.cutoff)
    table: dict[str, Any] = {"format": FORMAT, "part": design.part}
    table |= {"title": design.title} if design.title else {}
    table["circuit"] = {"file": f"{name}.kicad_sch"}
    held: dict[str, Any] = {
        "simulation": {key: x for key, x in written.get("simulation", {}).items() if key in _SIMULATION},
        "limits": written.get("limits"),
        "ratings": {spelt.get(key.upper(), key): x for key, x in written.get("ratings", {}).items()},
        "tolerances": {},
        "review": written.get("review"),
        "event": [],
    }
    keys = {
        x.key.lower(): f"circuit.{references[x.reference]}"
        for x in circuit.having("fitted")
        if x.key and x.kind in UNITS
    }
    for key, entry in design.tolerances.items():
        if new := key if key in CLASSES or key.startswith("model.") else keys.get(key.lower()):
            held["tolerances"][new] = entry
        else:
            lost.append(f"tolerances.{key}")
    for number, (entry, event) in enumerate(zip(_events(board), design.event, strict=True), 1):
        if event.fault and (fault := _fault(event, circuit, references)):
            held["event"].append({key: entry[key] for key in ("at", "until") if key in entry} | fault)
        elif event.fault:
            lost.append(f"event.{number} ({event.fault})")
    held = {key: x for key, x in held.items() if x}
    names = [{"event": "faults", "simulation": "settings"}.get(key, key) for key in held]
    notes = [f"The design's {_listed(names)} are in {file_name(name)}: run that file to have them."] * bool(
        held
    )
    notes += [f"Neither the schematic nor {file_name(name)} can hold {_listed(lost)}."] * bool(lost)
    heading = "# Runs the schematic. Limits, ratings, tolerances and faults go here.\n"
    return heading + tomlkit.dumps(_plain(table | held)), notes


def _events(board: Board) -> list[dict[str, Any]]:
    return list(board.design.written().get("event", []))


def _fault(event: Event, circuit: Circuit, references: Mapping[str, str]) -> dict[str, Any]:
    """As the `short` or `open` of a part, if it is one."""
    if event._part:
        return {"fault": event._part.kind, "component": references[event._part.reference]}
    for site in circuit.sites:
        if (site.fault, site.where) == (event.fault, event.where) and site.part and not event.count:
            return {"fault": site.kind, "component": references[site.part]}
    return {}


def _plain(value: Any) -> Any:
    """An override from Python may be of any type."""
    if isinstance(value, Mapping):
        return {key: _plain(x) for key, x in value.items() if x is not None}
    if isinstance(value, list | tuple):
        return [_plain(x) for x in value]
    return value if isinstance(value, str | int | float) else str(value)


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
