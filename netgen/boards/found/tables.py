"""The tables of the design that a deck amounts to. Our boards' rules, timing and targets then apply to it."""

import copy
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from netgen.boards.found.inputs import Feed, highest
from netgen.boards.found.reading import Lit, Reading
from netgen.core.units import parse
from netgen.design.schema import assign, given
from netgen.spice.deckfile.parts import Part

BUS = ("supply.cutoff", "supply.current_limit", "supply.ripple", "supply.cbus")
RISE = "supply.rise"
_TABLES = ("supply", "pins", "channel", "boost", "string", "buck")
_LED_VOLTS = 3.1  # of a white LED, where a string does not say how many it has


def free_keys(reading: Reading) -> set[str]:
    """Those that a design may give beside its deck."""
    leds = {f"{lit.key}.{name}" for lit in reading.strings for name in ("scale", "count")}
    return {*reading.feeds, *BUS, RISE, *leds}


def bound_keys(table: Mapping[str, Any], free: Collection[str]) -> Iterator[str]:
    """Those that the table has, though the deck decides them."""

    def walk(key: str, value: Any) -> Iterator[str]:
        if key in free:
            return
        if isinstance(value, dict | list):
            for step, inner in value.items() if isinstance(value, dict) else enumerate(value, 1):
                yield from walk(f"{key}.{step}", inner)
        else:
            yield key

    for name in (name for name in _TABLES if name in table):
        yield from walk(name, table[name])


def skeleton(reading: Reading) -> dict[str, list[dict[str, Any]]]:
    """An empty entry for each channel and string, so that a key can name any of them."""
    places = [key.split(".") for key in (*reading.table, *(lit.key for lit in reading.strings))]
    counts: dict[str, int] = {}
    for name, number, *_ in (place for place in places if place[1].isdecimal()):
        counts[name] = max(counts.get(name, 0), int(number))
    return {name: [{} for _ in range(count)] for name, count in counts.items()}


def filled(
    reading: Reading, table: Mapping[str, Any], defaults: Mapping[str, float]
) -> tuple[dict[str, Any], dict[str, float]]:
    """The table with all that the deck decides, and the levels that have no key. `defaults` are the chip's."""
    full: dict[str, Any] = skeleton(reading) | copy.deepcopy(dict(table))
    model = (
        {name.upper(): x for name, x in table.get("model", {}).items()}
        if isinstance(table.get("model"), dict)
        else {}
    )
    if isinstance(full.setdefault("model", {}), dict):
        full["model"] = {name: x for name, x in reading.chip.value[1].items() if name not in model} | full[
            "model"
        ]
    values = source_values(reading, table, {**defaults, **reading.chip.value[1], **model})
    supplies = [feed for feed in reading.feeds.values() if feed.kind == "supply"]
    found = reading.table | {key: _first(feed, values, reading) for key, feed in reading.feeds.items()}
    found |= {
        RISE: max(
            feed.rise for feed in (*supplies, *(x for x in reading.levels.values() if x.kind == "supply"))
        )
    }
    if "ripple" not in table.get("supply", {}):
        found["supply.ripple"] = reading.feeds["supply.vin"].ripple()
    for lit in reading.strings:
        found |= {f"{lit.key}.{name}": x for name, x in _led(lit, given(table, f"{lit.key}.count")).items()}
    for name, entries in skeleton(reading).items():
        full[name] += entries[len(full[name]) :]
    for key, value in found.items():
        if given(full, key) is None:
            assign(full, key, value)
    for key in reading.unused:  # our lists have no gaps, so one that is in use stands in
        name, number = key.split(".")
        used = next(x for n, x in enumerate(full[name], 1) if f"{name}.{n}" not in reading.unused)
        full[name][int(number) - 1] = copy.deepcopy(used)
    return full, {name: _first(feed, values, reading) for name, feed in reading.levels.items()}


def _first(feed: Feed, values: Mapping[Part | str, float], reading: Reading) -> Any:
    return next(feed.timeline(values, reading.stop))[2]


def source_values(
    reading: Reading, table: Mapping[str, Any], parameters: Mapping[str, Any]
) -> dict[Part | str, float]:
    """Of the chip's rails, and of the sources that the design's supplies stand for."""
    values: dict[Part | str, float] = {}
    for net, level in reading.rails.items():
        values[net] = (
            level if isinstance(level, float) else _number(parameters.get(level.name), level.unit, level.typ)
        )
    for key, feed in reading.feeds.items():
        if feed.kind == "supply" and feed.own:
            usual = (
                _first(feed, {}, reading)
                if parameters
                else feed.level({x: highest(x.value) for x in feed.own})
            )
            values |= dict.fromkeys(feed.own, 0.0)
            values[feed.own[0]] = _number(given(table, key), "V", usual) / feed.level(
                values | {feed.own[0]: 1.0}
            )
    return values


def _number(text: Any, unit: str, usual: float) -> float:
    """A value that does not read is reported later, with its key."""
    try:
        return usual if text is None else parse(text, unit)
    except ValueError:
        return usual


def _led(lit: Lit, given: Any) -> dict[str, float]:
    """The string's tangent at its set current, shared among its LEDs."""
    count = (
        given if isinstance(given, int) and given > 0 else lit.string.count or round(lit.volts / _LED_VOLTS)
    )
    count = min(max(count, 1), 1000)
    return {"count": count, "vf": lit.volts / count, "at": lit.amperes, "rd": max(lit.ohms / count, 1e-4)}
