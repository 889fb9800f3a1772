"""The questions that a chip's reader asks about the networks on its pins. Each answer is noted in a `Reading`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from behavioral.chip import Chip, net_name
from behavioral.ratings import Parameter
from netgen.boards.found import tidying
from netgen.boards.found.graph import Graph, WiringError, total, wrong
from netgen.boards.found.inputs import Feed, Kind, highest, rise_of, value_at
from netgen.boards.found.levels import Network, Values
from netgen.boards.found.reading import Reading
from netgen.circuit.components import GROUND, Shape
from netgen.spice.deckfile.parts import Part

OPEN = 1e9  # ohms; a pin with more has no resistor
_TEST = 1e-5  # amperes, about what a pin drives into its resistor
_DROP = 0.15  # the share of a supply that a diode or a filter may take on its way


class Finder:
    """All power stages must be found before any value is asked for, since they are no part of a pin's network."""

    def __init__(self, graph: Graph, chip: Chip, reading: Reading, named: Collection[Part]) -> None:
        self.graph, self.chip, self.reading, self.named = graph, chip, reading, named
        self.left_out: set[Part] = set()
        self.parameters: dict[str, float] = chip.defaults(graph.chip.value[0]) | graph.chip.value[1]

    def net(self, pin: str) -> str:
        return self.graph.pins[pin]

    def value(self, parameter: Parameter) -> float:
        return self.parameters[parameter.name]

    def error(self, problem: str) -> WiringError:
        return wrong(self.graph.chip, problem)

    def pin_error(self, pin: str, problem: str) -> WiringError:
        return self.error(f"{pin} of {self.graph.chip.reference} {problem}")

    def is_open(self, pin: str) -> bool:
        return self.graph.is_open(self.net(pin))

    def need(self, *pins: str) -> None:
        for pin in (pin for pin in pins if pin in self.graph.pins):
            net, own = self.net(pin), self.chip.pin(pin)
            if self.is_open(pin):
                use = own.function[0].lower() + own.function[1:]
                raise self.pin_error(pin, f'is on "{net}", and nothing else is; connect it ({use})')
            if own.kind == "ground" and not tidying.is_grounded(self.graph, net):
                raise self.pin_error(pin, f'is on "{net}", which is not ground; join it to net 0')

    def set(self, key: str, value: Any, parts: Sequence[Part] = (), reference: str = "") -> None:
        """`parts` give the key its value, and are what our boards call `reference`."""
        self.reading.table[key] = value
        self.reading.owners[key] = parts
        if reference:
            self.reading.references[reference] = parts

    def name(self, net: str, ours: str) -> None:
        """A net that has one of our names already, or is ground, is copied to this one where a run reads it."""
        names = self.reading.names
        if ours not in names.values():
            self.reading.copies.setdefault(ours, (net, GROUND))
            if net != GROUND and net not in names:
                names[net] = ours

    def rail(self, pin: str, level: Parameter) -> None:
        if self.net(pin) not in self.graph.held:
            self.reading.rails[self.net(pin)] = level

    def meter(self, pin: str, current: str, net: str) -> None:
        self.reading.metered[pin] = current, net

    def network(self, *nets: str, forced: Collection[str] = ()) -> Network:
        return Network.around(self.graph, nets, self.left_out, {*self.reading.rails, *forced})

    def working(self, sources: Collection[Part]) -> dict[Part | str, float]:
        """Every source at its highest, and the chip's rails up."""
        rails = self.reading.rails.items()
        values: dict[Part | str, float] = {part: highest(part.value) for part in sources}
        return values | {net: x if isinstance(x, float) else self.parameters[x.name] for net, x in rails}

    def volts(self, pin: str) -> float:
        return self.volts_at(self.net(pin))

    def volts_at(self, net: str) -> float:
        network = self.network(net)
        return network.volts(net, self.working(network.sources))

    def source_ohms(self, net: str, forced: Mapping[str, float] | None = None) -> float:
        network = self.network(net, forced=forced or ())
        values = self.working(network.sources)
        values.update(dict(forced or {}).items())
        return (network.volts(net, values, {net: _TEST}) - network.volts(net, values)) / _TEST

    def transfer(self, pin: str, into: str, out_of: str = GROUND) -> float:
        """Volts on a pin for each ampere that flows between two nets."""
        network, amperes = self.network(net := self.net(pin), into, out_of), 0.1
        values = self.working(network.sources)
        low, high = (network.volts(net, values, {into: x, out_of: -x}) for x in (amperes, 2 * amperes))
        return (high - low) / amperes

    def ratio(self, pin: str, top: str, bottom: str = GROUND, volts: float = 10.0) -> float:
        """Volts on a pin for each volt between two nets, near that many."""
        network = self.network(net := self.net(pin), forced=(top, bottom))
        values = self.working(network.sources)
        low, high = (network.volts(net, values | {top: x * volts, bottom: 0.0}) for x in (0.9, 1.1))
        return (high - low) / (0.2 * volts)

    def resistor(self, key: str, pin: str, volts: float, reference: str, *, needed: bool = True) -> float:
        """The one resistor to ground that would draw the same current from a pin that holds these volts."""
        net = self.net(pin)
        ohms, idle = self.source_ohms(net), self.volts(pin)
        if ohms > OPEN / 20 or idle >= volts:
            if needed:
                raise self.pin_error(pin, f'is on "{net}", which has no resistor to ground; add one')
            return OPEN
        ohms = max(float(f"{ohms * volts / (volts - idle):.7g}"), 1e-4)
        self.set(key, ohms, [x for x in self.network(net).parts if x.letter == "r"], reference)
        return ohms

    def capacitor(self, key: str, pin: str, reference: str, least: float = 1e-12) -> None:
        """To ground or to a supply."""
        quiet = {*self.graph.held, *self.reading.rails} - {net := self.net(pin)}
        parts = self.graph.capacitors(net, quiet)
        self.set(key, max(total(parts), least), parts, reference)

    def divider(self, keys: str, pin: str, top: str, bottom: str, references: str, volts: float) -> None:
        """The keys and references of the upper and lower resistors end in `_top` and `_bottom`."""
        self.need(pin)
        net, ratio = self.net(pin), min(max(self.ratio(pin, top, bottom, volts), 1e-5), 1 - 1e-6)
        parts = [x for x in self.network(net, forced=(top, bottom)).parts if x.letter == "r"]
        lower = [x for x in parts if bottom in x.nets]
        upper = [x for x in parts if x not in lower]
        ohms = min(max(self.source_ohms(net, {top: 0.0, bottom: 0.0}), 0.0), OPEN / 1e4)
        if ohms < 1 or len(lower) == 1:  # behind an amplifier, or with a resistor in front of the pin
            ohms = (lower[0].value if lower else 1e4) * (1 - ratio)
        self.set(f"{keys}_top", min(ohms / ratio, 1e10), upper, f"{references}_top")
        self.set(f"{keys}_bottom", min(ohms / (1 - ratio), 1e10), lower, f"{references}_bottom")

    def compensation(self, pin: str, table: str, suffix: str = "") -> bool:
        """`cc` is straight on the pin, and `rz` and `cz` are in series. False if there is no such pair."""
        self.need(pin)
        graph, net = self.graph, self.net(pin)
        quiet = {*graph.held, *self.reading.rails}
        direct = [x for x in graph.at(net) if x.letter == "c" and x.far(net) in quiet]
        self.set(f"{table}.cc", total(direct), direct, f"Cc{suffix}")
        for first in (x for x in graph.at(net) if x.letter in "rc" and graph.is_private(x.far(net))):
            middle = first.far(net)
            pair = [x for x in graph.at(middle) if x.far(middle) in (net, *quiet)]
            resistors, capacitors = ([x for x in pair if x.letter == letter] for letter in "rc")
            if resistors and capacitors:
                self.set(f"{table}.rz", 1 / sum(1 / x.value for x in resistors), resistors, f"Rz{suffix}")
                self.set(f"{table}.cz", total(capacitors), capacitors, f"Cz{suffix}")
                if first.letter == "r":
                    self.name(middle, f"zero{suffix}")
                return True
        if not direct:
            raise self.pin_error(
                pin, f'is on "{net}", which has no capacitor to ground; add the compensation'
            )
        return False

    def clock(self, key: str, pin: str, *, needed: bool = True) -> None:
        for part in self.network(self.net(pin)).sources:
            if isinstance(wave := part.value, Shape) and wave.name != "EXP":
                self.set(key, 1 / wave.values[6] if wave.name == "PULSE" else wave.values[2], [part])
                return
        if needed:
            raise self.pin_error(
                pin, "has no clock whose frequency can be read; drive it from a PULSE source"
            )

    def input(self, key: str, pin: str, kind: Kind = "level", *, floats: bool = False) -> None:
        """With `floats`, the pin may be left open."""
        feed = self._feed(net := self.net(pin), kind, [pin])
        if floats and (self.is_open(pin) or (not feed.sources and self.source_ohms(net) > OPEN / 20)):
            feed = replace(feed, floats=True, net=net if self.graph.chip.nets.count(net) == 1 else "")
        else:
            self.need(pin)
        self.reading.feeds[key], self.reading.inputs[key] = feed, net_name(pin)
        self.reading.copies[net_name(pin)] = net, GROUND

    def supply(self, name: str, net: str, user: str, pins: Sequence[str] = ()) -> None:
        """The design's `supply.<name>`. `user` is what it feeds, in words."""
        self.reading.feeds[f"supply.{name}"] = self._powered(net, user, pins)
        self.reading.inputs[f"supply.{name}"] = name
        self.reading.copies[name] = net, GROUND

    def level(self, name: str, net: str, user: str = "") -> None:
        """One that our boards take from a key. It is a supply if it has a `user`."""
        self.reading.levels[name] = self._powered(net, user, ()) if user else self._feed(net, "level", ())

    def flag(self, pin: str) -> None:
        """An open drain that flags a fault."""
        network, volts = self.network(self.net(pin)), self.volts(pin)
        if volts > 1 and (above := [net for net in network.border if self.volts_at(net) >= 0.99 * volts]):
            self.reading.pull_up = above[0], self.volts_at(above[0]) - volts / 2

    def is_supplied(self, pin: str) -> bool:
        return bool(self.network(self.net(pin)).sources) and self.volts(pin) > 1

    def _powered(self, net: str, user: str, pins: Sequence[str]) -> Feed:
        self.need(*pins)
        feed = self._feed(net, "supply", pins)
        if (volts := feed.level(self.working(feed.sources))) < 0.5:
            fix = (
                "reverse its source"
                if volts < -0.5
                else "connect a voltage source, or check a diode's direction"
            )
            raise self.error(f'{user} has no supply: "{net}" is at {round(volts, 1) + 0.0:g} V; {fix}')
        values = self.working(feed.sources)
        for chain in (chain for net in self.network(net).border if (chain := self.graph.held.get(net))):
            if feed.level(values | {part: 0.0 for part, _ in chain}) < 0.5 * volts:
                self.reading.supplies.update([chain[-1]])
        return feed

    def _feed(self, net: str, kind: Kind, pins: Sequence[str]) -> Feed:
        network, known = self.network(net), dict[tuple[float, ...], float]()
        sources, reading = network.sources, self.reading
        rails = [x for x in network.border if x in reading.rails]

        def level(values: Values) -> float:
            if (key := (*(values[x] for x in sources), *(values[x] for x in rails))) not in known:
                known[key] = network.volts(net, values)
            return known[key]

        for part in (x for x in network.parts if any("time" in word for line in x.lines for word in line)):
            reading.notes.append(
                f'The checks take "{net}" as steady, though {part.reference} varies with time.'
            )
        farads = total(self.graph.capacitors(net, self.graph.held)) if network.nets else 0.0
        lag = farads * min(self.source_ohms(net), OPEN / 1e3) if farads and sources else 0.0
        varies = any(
            highest(x.value) != value_at(x.value, 0.0) or isinstance(x.value, Shape) for x in sources
        )
        reading.lag = max(reading.lag, lag * varies)
        feed, values = Feed(kind, level, sources, pins, lag), self.working(sources)
        for top in (x for x in network.border if self.graph.held.get(x) and x not in rails):
            chain = self.graph.held[top]
            idle, slack = {part: 0.0 for part, _ in chain}, _DROP if kind == "supply" else 2e-3
            on = values if any(values[x] for x in idle) else values | {chain[0][0]: 1.0}
            volts = sum(sign * on[part] for part, sign in chain)
            early = on | {x: value_at(x.value, rise_of(x.value)) for x in sources if x not in idle}
            errors = level(on) - volts, level(early) - volts, level(values | idle)
            if max(map(abs, errors)) <= slack * abs(volts):
                return replace(feed, net=top, own=[part for part, _ in chain])
        return feed
