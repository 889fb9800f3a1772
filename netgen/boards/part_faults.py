"""The faults `short` and `open`, on any part of a board."""

import re
from collections.abc import Sequence
from dataclasses import replace

from netgen.boards.faults import Fault, Faults
from netgen.boards.ratings import rateable
from netgen.boards.stage import Stage
from netgen.circuit.added import move
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.inventory import Item
from netgen.core.errors import suggestion
from netgen.design.schema import Design, Event, PartFault

KINDS = {"short": "is shorted", "open": "opens"}


def resolved(design: Design, built: Circuit, stages: Sequence[Stage]) -> Design:
    """With each such event tied to its part and its stage. `built` is the board without faults.

    One that the board has under a name of its own becomes that fault.
    """
    items = {item.name.upper(): item for item in rateable(built)}
    events = list(design.event)
    for index, event in enumerate(events):
        if event.fault in KINDS and event._part is None:
            events[index] = _resolved(event, _item(design, f"event.{index + 1}", event, items), built, stages)
    return design.model_copy(update={"event": events})


def _item(design: Design, key: str, event: Event, items: dict[str, Item]) -> Item:
    for name in ("channel", "string", "count"):
        if getattr(event, name) is not None:
            raise design.error(f"{key}.{name}", "the component says where the fault is; remove it")
    if event.component is None:
        raise design.error(f"{key}.component", 'is missing; add a reference, as in component = "D1"')
    able = {name: item for name, item in items.items() if len(item.nets) in (2, 3)}
    if (item := able.get(event.component.strip().upper())) is None:
        near = suggestion(event.component, [item.name for item in able.values()])
        problem = f'"{event.component}" is not a part of this board with two or three terminals'
        raise design.error(f"{key}.component", f"{problem}; {near}")
    return item


def _resolved(event: Event, item: Item, built: Circuit, stages: Sequence[Stage]) -> Event:
    kind, ends = str(event.fault), {x.name: {x.nets[0], x.nets[-1]} for x in rateable(built)}
    sites = [site for site in built.sites if site.kind == kind]
    # A short of a part is also one of whatever lies across it.
    across = [s for s in sites if kind == "short" and ends.get(s.part, {*s.nets}) == ends[item.name]]
    across += [site for site in sites if item.name in site.members]
    for site in [*(site for site in sites if site.part == item.name), *across]:
        named = Event(at=event.at, fault=site.fault, channel=site.where)
        if stage := next((stage for stage in stages if stage.has(named)), None):
            table, own = stage.faults[site.fault].table, site.part == item.name
            place = {table: site.where} if table else {}
            event = event.model_copy(update={"fault": site.fault if own else kind, **place})
            event._part = PartFault(kind, item.name, stage.number, site.fault)
            return event
    event = event.model_copy()
    event._part = PartFault(kind, item.name, _stage_of(item, built, stages))
    return event


def _stage_of(item: Item, built: Circuit, stages: Sequence[Stage]) -> int:
    """The one that reaches the part without passing the chip, a supply or ground; or else the first."""
    common = {GROUND, *(net for c in built.having("supply") for net in c.nodes)}
    parts = rateable(built)
    links = [set(part.nets) - common for part in parts]
    for stage in stages:
        own = (x for x in parts if re.match(rf"channel\.{stage.number}\.", x.component.key or ""))
        nets = {stage.converter.switch, *(net for part in own for net in part.nets)} - common
        while more := {net for link in links if link & nets for net in link} - nets:
            nets |= more
        if nets & set(item.nets):
            return stage.number
    return stages[0].number


def described(part: PartFault, stage: Stage) -> Fault:
    """No protection answers it, unless it is the same thing as one of the stage's own faults."""
    text = f"{part.reference} {KINDS[part.kind]}"
    if part.like:
        return replace(stage.faults[part.like], description=text)
    return Fault(text, "", (("Q{}", "peak"), ("Cout{}", "voltage")))


def place(c: Circuit, design: Design, built: Circuit) -> None:
    """An open parts the first terminal from its net, and a short joins the nets of the first and the last."""
    items, faults = {item.name: item for item in rateable(built)}, Faults(c, design)
    for kind in ("open", "short"):
        events: dict[str, list[Event]] = {}
        for event in design.event:
            if event.fault == kind and event._part:
                events.setdefault(event._part.reference, []).append(event)
        for reference, own in events.items():
            if c.live:
                problem = (
                    f"controllers run only with the faults that the part's page names, and not this {kind}"
                )
                raise design.error("event", f"{problem} of {reference}; use `run`")
            item, name = items[reference], f"{kind}_{reference.lower()}"
            if kind == "open":
                move(c, item, {0: f"{name}_end"}, voltmeters=False)
                faults.part_opens(name, own, item.nets[0])
            else:
                faults.part_shorts(name, own, item.nets[0], item.nets[-1], reference)
