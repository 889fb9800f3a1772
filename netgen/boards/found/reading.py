"""All that is found in a deck. Nets have the user's names, and `names` gives those that they get in the circuit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from behavioral.ratings import Parameter
from netgen.boards.found.inputs import Feed
from netgen.boards.found.strings import String
from netgen.circuit.devices import Kind
from netgen.spice.deckfile.parts import Part


@dataclass(frozen=True)
class Site:
    """Where a named fault is. An open takes its `parts` off its one net, and a short joins its two."""

    fault: str
    where: int
    nets: tuple[str, ...]
    parts: Sequence[Part] = ()


@dataclass(frozen=True)
class Lit:
    """A string, and its place in the design."""

    number: int
    key: str
    string: String
    sunk: bool  # by the chip, which so carries the current of a short across it too
    amperes: float
    volts: float  # at that current
    ohms: float


@dataclass(frozen=True)
class Drain:
    """The load of a converter that regulates a voltage."""

    number: int
    key: str
    net: str
    parts: Sequence[Part]
    volts: float


@dataclass
class Reading:
    parts: Sequence[Part]
    chip: Part
    pins: Mapping[str, str]
    stop: float  # of the deck's own run
    table: dict[str, Any] = field(default_factory=dict)  # the design's values, by dotted key
    feeds: dict[str, Feed] = field(default_factory=dict)  # by the key of an input
    inputs: dict[str, str] = field(default_factory=dict)  # and its net on our boards
    levels: dict[str, Feed] = field(default_factory=dict)  # that have no key on our boards
    rails: dict[str, Parameter | float] = field(default_factory=dict)  # nets that the chip holds
    events: list[dict[str, Any]] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    copies: dict[str, tuple[str, str]] = field(
        default_factory=dict
    )  # a signal -> the nets that it is between
    metered: dict[str, tuple[str, str]] = field(default_factory=dict)  # a pin -> its current, and its own net
    roles: dict[Part, tuple[Part, str, Kind | None]] = field(default_factory=dict)  # as placed, by our name
    references: dict[str, Sequence[Part]] = field(default_factory=dict)  # by ours
    owners: dict[str, Sequence[Part]] = field(default_factory=dict)  # the parts that give a key its value
    supplies: dict[Part, int] = field(default_factory=dict)  # the top source of each, and its sign
    sites: list[Site] = field(default_factory=list)
    strings: list[Lit] = field(default_factory=list)
    drains: list[Drain] = field(default_factory=list)
    sinks: dict[int, tuple[int, ...]] = field(default_factory=dict)  # by string
    unused: set[str] = field(default_factory=set)  # entries of the design, such as `channel.1`
    loose: list[str] = field(default_factory=list)  # nets with one connection
    notes: list[str] = field(default_factory=list)
    found: list[str] = field(default_factory=list)  # in words
    lag: float = 0.0  # the slowest filter's time constant
    pull_up: tuple[str, float] = "", 0.0  # what pulls the flag up, and how far under that it is raised
    made: dict[Any, Any] = field(default_factory=dict)  # what has been worked out from it
