"""The tests of faults: each of the chip's own, and a short and an open of each component."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from netgen.boards.board import Board
from netgen.boards.envelope import VIN
from netgen.boards.part_faults import KINDS
from netgen.boards.ratings import rateable, ratings_of
from netgen.core.errors import InputError, suggestion
from netgen.design.schema import Event
from netgen.studies.review.operation import not_working
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import Done, FaultCase, Test


@dataclass(frozen=True)
class Planned:
    case: FaultCase
    event: dict[str, Any]
    title: str
    required: bool
    at_power_up: bool = False

    @property
    def name(self) -> str:
        case = self.case
        place = f"_{case.component}" if case.component else case.where or ""
        return re.sub(r"\W", "_", f"fault_{case.fault}{place}", flags=re.ASCII)


def survive(board: Board) -> set[str] | None:
    """`[review]`'s list, in lower case. Raises `InputError` for a fault that the board cannot have."""
    if (listed := board.design.review.survive) is None:
        return None
    known = [*board.faults(), *KINDS, *(f"{kind} {name}" for name in _components(board) for kind in KINDS)]
    names = [" ".join(name.lower().split()) for name in listed]
    for number, (name, text) in enumerate(zip(names, listed, strict=True), 1):
        if name not in map(str.lower, known):
            problem = f'"{text}" is not a fault of this board; {suggestion(text, known)}'
            raise board.design.error(f"review.survive.{number}", problem)
    return set(names)


def planned(subject: Subject, *, every_part: bool) -> list[Planned]:
    """A component's fault that is one of the chip's own is tested once, unless it is asked for by name.

    A fault that the chip tests for at power-up is there from the start. Its part then also fails on the running board.
    """
    board, listed, found = subject.full, survive(subject.full), []
    for stage in board.stages:
        for name, fault in stage.faults.items():
            places: Sequence[int | None] = [None]
            if fault.table:
                places = (
                    [stage.number] if fault.table == "channel" else list(unlike_strings(board, stage.number))
                )
            for where in places if stage.asked or not any(s.asked for s in board.stages) else ():
                event = {"fault": name, **({fault.table: where} if where else {})}
                required = fault.required if listed is None else name in listed
                title = fault.description.format(where) + ", before power-up" * fault.at_power_up
                found.append(Planned(FaultCase(name, where), event, title, required, fault.at_power_up))
    early, references = {x.case.fault for x in found if x.at_power_up}, board.design.circuit.found
    later = {
        (site.kind, references.reference(site.part)) for site in board.circuit().sites if site.fault in early
    }
    for reference in _components(board):
        for kind, verb in KINDS.items():
            named = bool({kind, f"{kind} {reference.lower()}"} & (listed or set()))
            if every_part or named or (kind, reference) in later:
                event = {"fault": kind, "component": reference}
                required = named or ((kind, reference) not in later and _is_required(board, event, listed))
                found.append(
                    Planned(FaultCase(kind, None, reference), event, f"{reference} {verb}", required)
                )
    return found


def unlike_strings(board: Board, stage: int) -> dict[int, list[int]]:
    """Each string that is tested, with the others of the same boost that are just like it."""
    design, kinds = board.design, dict[str, list[int]]()
    tables = design.written().get("string", []) if not design.circuit.changes else []
    rated = {item.current: ratings_of(design, item) for item in rateable(board.circuit())}
    for name in board.stage(stage).converter.strings:
        n = int(name.removeprefix("iled"))
        kinds.setdefault(repr((tables[n - 1], rated.get(name))) if n <= len(tables) else name, []).append(n)
    return {first: others for first, *others in kinds.values()}


def tests(subject: Subject, faults: Sequence[Planned], steady: Done) -> Iterator[Test]:
    """Each begins from the settled board of `steady`. Only a required one is held to the limits on peaks."""
    for fault in faults:
        if not steady.works:
            yield Test(
                fault.name, "fault", fault.title, None, fault.required, None, fault.case, not_working(steady)
            )
            continue
        limits = subject.limits(subject.full, peaks=fault.required)
        event = _canonical(subject.full, fault.event)
        values = {"event": [{"at": 0.0, **event}], "limits": limits, VIN: steady.test.x}
        if not fault.at_power_up:
            values, _ = subject.after(steady, [{"at": 0.0, **event}], {"limits": limits})
        more: dict[str, Any] = {"decides": fault.required, "fault": fault.case}
        yield subject.test(fault.name, "fault", fault.title, subject.full, values, **more)


def own_faults(subject: Subject) -> Iterator[Test]:
    """The design as it is written decides only if every fault in it is required."""
    board, listed = subject.given, survive(subject.full)
    if events := [event for event in board.design.event if event.fault]:
        decides = all(_required(board, event, listed) for event in events)
        yield subject.test(
            "own_faults", "own", "the design's own events, with its faults", board, {}, decides=decides
        )


def _components(board: Board) -> list[str]:
    return [item.name for item in rateable(board.as_built().circuit()) if len(item.nets) in (2, 3)]


def _resolved(board: Board, event: dict[str, Any]) -> Board | None:
    try:
        return type(board)(board.design.changed({"event": [{"at": 0.0, **event}]}))
    except InputError:  # its test tells why
        return None


def _canonical(board: Board, event: dict[str, Any]) -> dict[str, Any]:
    """As the chip's own fault, if it is one: the two then share a run."""
    if "component" not in event or (faulty := _resolved(board, event)) is None:
        return event
    found = faulty.design.event[0]
    if found.fault in KINDS:
        return event
    table = faulty.fault_of(found).table
    return {"fault": found.fault, **({table: found.where} if table else {})}


def _is_required(board: Board, event: dict[str, Any], listed: set[str] | None) -> bool:
    faulty = _resolved(board, event)
    return faulty is not None and _required(faulty, faulty.design.event[0], listed)


def _required(board: Board, event: Event, listed: set[str] | None) -> bool:
    if listed is None:
        return board.fault_of(event).required
    part = event._part
    names = {part.like, part.kind, f"{part.kind} {part.reference.lower()}"} if part else {event.fault}
    return bool(names & listed)
