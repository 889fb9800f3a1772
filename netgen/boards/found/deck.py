"""A user's deck, as a design and a board use it."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

from netgen.boards.found import tables, tidying
from netgen.boards.found.driving import Driving
from netgen.boards.found.graph import WiringError
from netgen.boards.found.placing import Placing
from netgen.boards.found.reading import Reading
from netgen.boards.found.search import Reader, search
from netgen.boards.found.stages import listed
from netgen.boards.setup import ChipSetup
from netgen.circuit.components import Circuit
from netgen.core.errors import InputError
from netgen.design.found import Found
from netgen.design.schema import Design, given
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
        circuit, celsius = table["circuit"], given(table, "simulation.ambient")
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

    def _driving(self, table: Mapping[str, Any], source: str) -> Driving:
        return Driving(self.reading(table, source), self.board.design_type.INPUTS)

    def started(self, table: dict[str, Any], source: str) -> dict[str, Any]:
        """A file's tables with the deck's hints and events, before any override."""
        bus, flag = taken_out(self.source), self.board.design_type.FLAG
        if flag and "cutoff" in bus:
            bus["cutoff"]["on"] = flag.name
        driving = self._driving(table, source)
        driving.check_bus({key: given(table, key) for key in ("event", "supply.vin", *tables.BUS)}, source)
        table = tables.skeleton(driving.reading) | table
        uic = any("uic" in card.text.split() for card in self.source.named(".tran"))
        for name, hints in (("simulation", {"uic": True} if uic else {}), ("supply", bus)):
            if hints and isinstance(table.setdefault(name, {}), dict):
                table[name] = hints | table[name]
        return (
            table | {"event": driving.with_events(table)} if driving.events and _has_events(table) else table
        )

    def changed(
        self, old: Mapping[str, Any], new: dict[str, Any], values: Mapping[str, Any], source: str
    ) -> dict[str, Any]:
        (driving := self._driving(new, source)).check_bus(values, source)
        if "event" in values or "event" not in new or not _has_events(new):
            return new
        return new | {"event": driving.renewed(new["event"], self._driving(old, source), values)}

    def filled(self, table: Mapping[str, Any], source: str) -> tuple[dict[str, Any], Found]:
        reading, chip = self.reading(table, source), self.board.reader().chip
        free = tables.free_keys(reading)
        for key in tables.bound_keys(table, free):
            if _fills_a_gap(reading, key):
                raise InputError(f"{source}: {key}: the deck does not use it; remove it")
            parts = reading.owners.get(key, ())
            fix = f"set circuit.{parts[0].reference}, or " if parts else ""
            raise InputError(f"{source}: {key}: {self.source.path.name} decides this; {fix}change it there")
        full, levels = tables.filled(reading, table, chip.defaults(reading.chip.value[0]))
        full.setdefault("package", reading.chip.value[0].name)
        if "found" not in reading.made:
            reading.made["found"] = _found(reading, free)
        return full, reading.made["found"].at(levels)

    def origin(self, table: Mapping[str, Any], source: str, key: str) -> str | None:
        reading = self.reading(table, source)
        if _fills_a_gap(reading, key):
            return None
        parts = reading.feeds[key].sources if key in reading.feeds else reading.owners.get(key)
        return f"{listed(parts)}, as {key}" if parts and given(table, key) is None else key

    def place(self, c: Circuit, setup: ChipSetup, signals: Sequence[str]) -> None:
        design = setup.design
        driving = self._driving(design._table, design.source)
        placing = Placing(c, driving.reading, design, driving.taken(design._table, live=c.live))
        placing.place(setup.chip, setup.package, setup.overrides, signals)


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
    net, volts = reading.pull_up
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
        pull_up=(reading.names.get(net, net), volts) if net else None,
    )


def _has_events(table: Mapping[str, Any]) -> bool:
    """Well formed ones, or none. Anything else is refused later, with its key."""
    events = table.get("event", [])
    return isinstance(events, list) and all(isinstance(event, dict) for event in events)


def _fills_a_gap(reading: Reading, key: str) -> bool:
    return ".".join(key.split(".")[:2]) in reading.unused
