"""One search of a deck: from its parts to a `Reading`."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from behavioral.chip import Chip, net_name
from netgen.boards.faults import Fault
from netgen.boards.found import tidying, timed
from netgen.boards.found.finder import Finder
from netgen.boards.found.graph import Graph, WiringError
from netgen.boards.found.inputs import Feed
from netgen.boards.found.levels import Values
from netgen.boards.found.reading import Reading
from netgen.circuit.components import GROUND
from netgen.core.errors import suggestion
from netgen.spice.deckfile.flattening import Flattened
from netgen.spice.deckfile.parts import Part

# Nets and currents that a testbench makes for itself.
_OURS = re.compile(
    r"(il|iled|iin|iload|dcr|hold|load|led_short|led\d+_)\d*(b|_\w+)?|i(chip|vin|vcc|vdd)|(i|vin|esr|open|short|chip)_\w+"
    r"|zero\d?|cathode\d|time|temper|holding|injected|tones|gnd|\w+_(short|open)\d\w*|\w+_(free|sum\d+)"
)


@dataclass(frozen=True)
class Reader:
    """How one chip's boards are found."""

    chip: Chip
    read: Callable[[Finder], None]
    faults: Mapping[str, Fault]


def search(reader: Reader, deck: Flattened, parts: Sequence[Part], named: Sequence[str]) -> Reading:
    """`named` are parts in series with the strings. Raises `WiringError`."""
    known = {part.reference.upper(): part for part in parts}
    for name in (name for name in named if name.upper() not in known):
        near = suggestion(name, [part.reference for part in parts][:2000])[:300]
        raise tidying.SettingError("strings", f'"{name}" is not a part of the deck; {near}')
    kept = {known[name.upper()].name for name in named}
    parts, _ = tidying.joined(parts, tidying.meters(parts, deck.read | kept))
    graph = Graph(parts)
    tidying.check(graph, reader.chip.ground)
    if switches := list(timed.switches(graph)):
        try:
            return _with_faults(reader, deck, parts, kept, switches)
        except WiringError:  # so they are part of the circuit's working
            pass
    return _searched(reader, deck, graph, kept)


def _with_faults(
    reader: Reader, deck: Flattened, parts: Sequence[Part], named: set[str], switches: Sequence[timed.Timed]
) -> Reading:
    shorts = [x.part for x in switches if not x.opens]
    parts, nets = tidying.joined([x for x in parts if x not in shorts], [x.part for x in switches if x.opens])
    reading = _searched(reader, deck, Graph(parts), named)
    reading.events += [event for x in switches for event in timed.events(x, nets, reading, reader.faults)]
    return reading


def _searched(reader: Reader, deck: Flattened, graph: Graph, named: set[str]) -> Reading:
    reading = Reading(graph.parts, graph.chip, graph.pins, deck.stop, notes=list(deck.notes))
    finder = Finder(graph, reader.chip, reading, {part for part in graph.parts if part.name in named})
    loose = list(tidying.loose_ends(graph))
    try:
        reader.read(finder)
    except WiringError as error:
        hints = [f"Also, {words}." for _, _, words in loose[:3]]
        raise WiringError(". ".join([str(error), " ".join(hints)]).rstrip(". ")) from None
    reading.loose = [net for _, net, _ in loose]
    reading.notes += [f"{words[0].upper()}{words[1:]}." for _, _, words in loose[:10]]
    reading.references["U1"] = [graph.chip]
    _share_sources(finder, deck.read)
    _name_nets(finder)
    return reading


def _share_sources(f: Finder, read: set[str]) -> None:
    """A supply stands for its source, whatever else that feeds. Any other input does so only if it is alone on it."""
    feeds, shared = f.reading.feeds, set[Part]()
    for key, feed in sorted(feeds.items(), key=lambda item: item[1].kind != "supply"):
        others = [x for x in (*feeds.values(), *f.reading.levels.values()) if x is not feed]
        alone = feed.kind == "supply" or not any({*feed.own} & {*x.sources} for x in others)
        if feed.own and (shared & {*feed.own} or not alone or any(x.name in read for x in feed.own)):
            feed = replace(feed, net="", own=())
        elif feed.own:
            feed = replace(feed, level=_across(f.graph, feed), sources=feed.own)
            shared |= {*feed.own} if feed.kind == "supply" else set()
        feeds[key] = feed
    for feed in (*feeds.values(), *f.reading.levels.values()):
        feed.shared = shared


def _across(graph: Graph, feed: Feed) -> Callable[[Values], Any]:
    return lambda values: sum(sign * values[part] for part, sign in graph.held[feed.net])


def _name_nets(f: Finder) -> None:
    """An input's name is kept for the net that its source drives, so that no event changes what a net is called."""
    reading = f.reading
    for key, name in reading.inputs.items():
        if net := reading.feeds[key].net:
            f.name(net, name)
    kept = {*reading.inputs.values(), *(net for _, net in reading.metered.values())}
    for pin in (pin.name for pin in f.chip.pins if pin.name in f.graph.pins and pin.kind != "ground"):
        if net_name(pin) not in kept and f.net(pin) in f.graph.held:
            reading.copies.setdefault(net_name(pin), (f.net(pin), GROUND))
        elif net_name(pin) not in kept:
            f.name(f.net(pin), net_name(pin))
    taken = {*kept, *reading.copies, *reading.names.values()}
    nets = set(f.graph.nets)
    for net in (
        net for net in f.graph.nets if net not in reading.names and (net in taken or _OURS.fullmatch(net))
    ):
        name = f"own_{net}"
        while name in nets:
            name += "_"
        reading.names[net] = name
