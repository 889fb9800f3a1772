"""A user's deck, as a design and a board use it."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from netgen.boards.found import tables, tidying
from netgen.boards.found.graph import WiringError
from netgen.boards.found.placing import Placing
from netgen.boards.found.reading import Reading
from netgen.boards.found.search import Reader, search
from netgen.boards.found.stages import listed
from netgen.boards.setup import ChipSetup
from netgen.circuit.components import Circuit
from netgen.core.errors import InputError
from netgen.design.found import Found
from netgen.design.schema import Design
from netgen.spice.deckfile.bus import taken_out
from netgen.spice.deckfile.flattening import flatten
from netgen.spice.deckfile.source import Source
from netgen.spice.vendor.cards import ModelError

_OWN = ("file", "strings", "add", "connect")  # the keys of [circuit] that name nothing in the deck
_ROOM = 25.0


@dataclass(frozen=True, eq=False)
class Deck:
    """It needs no file once it has been read, so it can go to a worker on another machine."""

    source: Source
    board: type["Readable"]

    @property
    def mark(self) -> str:
        return self.source.mark

    def reading(self, table: Mapping[str, Any], source: str) -> Reading:
        circuit, celsius = table["circuit"], tables.given(table, "simulation.ambient")
        settings = {name: value for name, value in circuit.items() if name not in _OWN}
        named = circuit.get("strings", [])
        if not isinstance(named, list) or not all(isinstance(name, str) for name in named):
            raise InputError(f'{source}: circuit.strings: must be a list of references, as in ["Vled"]')
        try:
            celsius = _ROOM if celsius is None else tidying.number("", celsius, "degC")
        except ValueError:  # it is told later, with its key
            celsius = _ROOM
        try:
            key = repr((sorted(settings.items()), named, celsius))
            return self.source.kept(key, lambda: self._read(settings, named, celsius))  # type: ignore[no-any-return]
        except tidying.SettingError as error:
            raise InputError(f"{source}: circuit.{error.name}: {error}") from None
        except (WiringError, ModelError) as error:
            raise InputError(str(error)) from None

    def _read(self, settings: Mapping[str, Any], named: list[str], celsius: float) -> Reading:
        reader, known = self.board.reader(), self.source.parameters
        parameters = {
            x.lower(): tidying.number(x, text, None) for x, text in settings.items() if x.lower() in known
        }
        values = {name: text for name, text in settings.items() if name.lower() not in known}

        def searched(deep: bool) -> Reading:
            key = tuple(sorted(parameters.items())), celsius, deep
            deck = self.source.kept(
                key, lambda: flatten(self.source, reader.chip, parameters, celsius, deep=deep)
            )
            reading = search(reader, deck, tidying.with_values(deck.parts, values, known), named)
            reading.notes[:0] = self.source.notes
            reading.made["parameters"] = known | parameters
            return reading

        try:
            return searched(False)
        except (WiringError, tidying.SettingError) as error:
            try:  # a stage may be in a subcircuit that looks like a device's
                return searched(True)
            except ValueError:
                raise error from None

    def started(self, table: dict[str, Any], source: str) -> dict[str, Any]:
        """A file's tables with the deck's hints and events, before any override."""
        bus = taken_out(self.source)
        reading = self.reading(table, source)
        keys = "event", "supply.vin", *tables.BUS
        _check_bus(
            reading, {key: tables.given(table, key) for key in keys}, self.board.design_type.INPUTS, source
        )
        table = tables.skeleton(reading) | table
        hints = (
            {"uic": True} if any("uic" in card.text.split() for card in self.source.named(".tran")) else {}
        )
        if hints and isinstance(table.setdefault("simulation", {}), dict):
            table["simulation"] = hints | table["simulation"]
        if bus and isinstance(table.setdefault("supply", {}), dict):
            flag = self.board.design_type.FLAG
            bus |= {"cutoff": bus["cutoff"] | {"on": flag.name}} if flag and "cutoff" in bus else {}
            table["supply"] = bus | table["supply"]
        own = table.get("event", [])
        if isinstance(own, list) and all(isinstance(event, dict) for event in own):
            inputs = self.board.design_type.INPUTS
            fixed = {key for key in reading.feeds if tables.given(table, key) is not None}
            fresh = [
                x
                for x in tables.events(reading, inputs)
                if x not in own and not tables.key_of(x, inputs) & fixed
            ]
            table |= {"event": own + fresh} if fresh else {}
        return table

    def changed(
        self, old: Mapping[str, Any], new: dict[str, Any], values: Mapping[str, Any], source: str
    ) -> dict[str, Any]:
        """The deck's events follow its new values, and end for an input that is now set."""
        inputs, before, after = (
            self.board.design_type.INPUTS,
            self.reading(old, source),
            self.reading(new, source),
        )
        _check_bus(after, values, inputs, source)
        if "event" in values or not isinstance(new.get("event"), list):
            return new
        was, now = tables.events(before, inputs), tables.events(after, inputs)
        kept = {frozenset(tables.key_of(event, inputs)) for event in was if event in new["event"]}
        own = [event for event in new["event"] if event not in was]
        now = [
            x for x in now if (keys := frozenset(tables.key_of(x, inputs))) in kept and not keys & {*values}
        ]
        return new | {"event": own + now}

    def filled(self, table: Mapping[str, Any], source: str) -> tuple[dict[str, Any], Found]:
        reading, chip = self.reading(table, source), self.board.reader().chip
        free = tables.free_keys(reading)
        for key in tables.bound_keys(table, free):
            parts = reading.owners.get(key)
            fix = (
                f"set circuit.{parts[0].reference}, or change {listed(parts)} there"
                if parts
                else "change it there"
            )
            unused = ".".join(key.split(".")[:2]) in reading.unused
            problem = (
                "the deck does not use it; remove it"
                if unused
                else f"{self.source.path.name} decides this; {fix}"
            )
            raise InputError(f"{source}: {key}: {problem}")
        full, levels = tables.filled(reading, table, chip.defaults(reading.chip.value[0]))
        full.setdefault("package", reading.chip.value[0].name)
        if "found" not in reading.made:
            reading.made["found"] = _found(reading, free)
        return full, reading.made["found"].at(levels)

    def origin(self, table: Mapping[str, Any], source: str, key: str) -> str | None:
        reading = self.reading(table, source)
        if ".".join(key.split(".")[:2]) in reading.unused:
            return None
        parts = reading.feeds[key].sources if key in reading.feeds else reading.owners.get(key)
        return f"{listed(parts)}, as {key}" if parts and tables.given(table, key) is None else key

    def place(self, c: Circuit, setup: ChipSetup, signals: Sequence[str]) -> None:
        design = setup.design
        placing = Placing(
            c, self.reading(design._table, design.source), design, self._taken(design, live=c.live)
        )
        placing.place(setup.chip, setup.package, setup.overrides, signals)

    def _taken(self, design: Design, *, live: bool) -> set[str]:
        """The inputs that a design drives itself. Controllers may drive any that follows no supply."""
        table, inputs = design._table, design.INPUTS
        reading = self.reading(table, design.source)
        ours, theirs = tables.events(reading, inputs), table.get("event", [])
        taken = {
            key for x in (*ours, *theirs) if (x in ours) != (x in theirs) for key in tables.key_of(x, inputs)
        }
        taken |= {key for key in reading.feeds if tables.given(table, key) is not None}
        for key, feed in reading.feeds.items():
            rises = feed.kind == "supply" and feed.net and tables.given(table, tables.RISE) is not None
            if rises or (live and not feed.follows):
                taken.add(key)
        if any(key.partition(".")[2] in table.get("supply", {}) for key in tables.BUS):
            taken.add("supply.vin")
        return {
            key
            for key in taken
            if reading.feeds[key].net or reading.feeds[key].pins or key not in reading.inputs
        }


class Readable(Protocol):
    """A board that can be found in a deck."""

    design_type: ClassVar[type[Design]]

    @classmethod
    def reader(cls) -> Reader: ...


def _found(reading: Reading, free: set[str]) -> Found:
    numbers = {name: (value, "") for name, value in reading.made["parameters"].items() if value is not None}
    numbers |= {
        x.reference: (x.value, tidying.UNITS[x.letter])
        for x in reading.parts
        if x.letter in "rcl" and not x.lines
    }
    nets = [f"{own} is {ours}" for own, ours in reading.names.items() if own != ours]
    return Found(
        references={
            ours: tuple(part.reference for part in parts) for ours, parts in reading.references.items()
        },
        unused=frozenset(reading.unused),
        sinks=copy.copy(reading.sinks),
        numbers=numbers,
        free=frozenset(key for key in free if key not in reading.feeds or not reading.feeds[key].follows),
        words=tuple(reading.found),
        nets=tuple(nets),
        notes=tuple(dict.fromkeys(reading.notes)),
        lag=reading.lag,
    )


def _check_bus(reading: Reading, values: Mapping[str, Any], inputs: Mapping[str, str], source: str) -> None:
    """A design can set only a bus that the deck takes straight from a source."""
    if (feed := reading.feeds["supply.vin"]).net:
        return
    keys = [key for key in ("supply.vin", *tables.BUS) if values.get(key) is not None]
    events = values["event"] if isinstance(values.get("event"), list) else []
    keys += [
        "event"
        for x in events
        if isinstance(x, dict) and "vin" in x and x not in tables.events(reading, inputs)
    ]
    if keys:
        sources = ", ".join(x.reference for x in feed.sources) or "no plain source"
        problem = f"the deck's bus does not come straight from one source, but from {sources}"
        raise InputError(f"{source}: {keys[0]}: {problem}; change the deck, or use --set circuit.NAME=VALUE")
