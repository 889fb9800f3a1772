"""Who drives each input of a user's circuit: the deck's own sources, or the design's keys and events."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from netgen.boards.found import tables
from netgen.boards.found.reading import Reading
from netgen.boards.found.tables import BUS, RISE
from netgen.core.errors import InputError
from netgen.design.schema import event_names, given

Event = dict[str, Any]
_VIN = "supply.vin"


@dataclass(frozen=True)
class Driving:
    reading: Reading
    inputs: Mapping[str, str]  # as in `Design.INPUTS`

    @property
    def events(self) -> list[Event]:
        """What the deck's sources and timed switches do after the start. Do not change them."""
        reading = self.reading
        if "events" not in reading.made:
            names, found = event_names(self.inputs), list(reading.events)
            values = tables.source_values(reading, {}, {})
            for key, feed in reading.feeds.items():
                name, place = names[key]
                for at, ramp, value in list(feed.timeline(values, reading.stop))[1:]:
                    found.append({"at": at, **({"ramp": ramp} if ramp else {}), name: value, **place})
            reading.made["events"] = sorted(found, key=lambda event: event["at"])
        events: list[Event] = reading.made["events"]
        return events

    def keys(self, event: Event) -> frozenset[str]:
        return frozenset(self.inputs[x].format(event.get("channel", 1)) for x in event if x in self.inputs)

    def with_events(self, table: Mapping[str, Any]) -> list[Event]:
        """The table's events, and then the deck's for the inputs that the table does not set."""
        own, fixed = table.get("event", []), self._given(table)
        return [*own, *(copy.deepcopy(x) for x in self.events if x not in own and not self.keys(x) & fixed)]

    def renewed(self, events: list[Event], before: "Driving", values: Mapping[str, Any]) -> list[Event]:
        """With this reading's events in place of those `before`, and none for the inputs that get `values`."""
        kept = {self.keys(x) for x in before.events if x in events and not self.keys(x) & {*values}}
        own = [x for x in events if x not in before.events]
        return own + [copy.deepcopy(x) for x in self.events if self.keys(x) in kept]

    def taken(self, table: Mapping[str, Any], *, live: bool) -> set[str]:
        """The inputs that a design drives itself. Controllers may drive any that follows no supply."""
        feeds, decks, designs = self.reading.feeds, self.events, table.get("event", [])
        taken = self._given(table)
        taken |= {key for x in (*decks, *designs) if (x in decks) != (x in designs) for key in self.keys(x)}
        if given(table, RISE) is not None:
            taken |= {key for key, feed in feeds.items() if feed.kind == "supply" and feed.net}
        if any(key.partition(".")[2] in table.get("supply", {}) for key in BUS):
            taken.add(_VIN)
        if live:
            taken |= {key for key, feed in feeds.items() if not feed.follows}
        return (taken & feeds.keys()) - ({_VIN} if not feeds[_VIN].net else set())

    def check_bus(self, values: Mapping[str, Any], source: str) -> None:
        """A design can set only a bus that the deck takes straight from a source."""
        feed, events = self.reading.feeds[_VIN], values.get("event")
        keys = [key for key in (_VIN, *BUS) if values.get(key) is not None]
        for event in events if isinstance(events, list) else ():
            keys += ["event"] * (isinstance(event, dict) and "vin" in event and event not in self.events)
        if keys and not feed.net:
            sources = ", ".join(x.reference for x in feed.sources) or "no plain source"
            problem = f"the deck's bus does not come straight from one source, but from {sources}"
            raise InputError(
                f"{source}: {keys[0]}: {problem}; change the deck, or use --set circuit.NAME=VALUE"
            )

    def _given(self, table: Mapping[str, Any]) -> set[str]:
        return {key for key in self.reading.feeds if given(table, key) is not None}
