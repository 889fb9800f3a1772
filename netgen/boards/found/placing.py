"""A user's circuit as a `Circuit`, with the meters, the faults and any inputs that its design takes over."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

from behavioral.chip import Chip, Package
from netgen.boards import stimuli
from netgen.boards.faults import Faults
from netgen.boards.found.reading import Drain, Lit, Reading, Site
from netgen.circuit.added import Coupling
from netgen.circuit.components import GROUND, Circuit, FaultSite, Load, Pulse, Role, Shape, Waveform
from netgen.design.schema import Design
from netgen.spice.deckfile.parts import CHIP, Part, rewritten

_LEAK = 1e9  # ohms that give a loose end a level


class Placing:
    """`taken` are the keys of the inputs that the design drives in place of the deck's sources."""

    def __init__(self, c: Circuit, reading: Reading, design: Design, taken: Collection[str]) -> None:
        self.c, self.reading, self.design, self.taken = c, reading, design, taken
        if "placed" not in reading.made:
            reading.made["placed"] = _as_placed(reading)
        self.parts: dict[Part, Part] = dict(reading.made["placed"])
        self.pins = {pin: self.net(net) for pin, net in reading.pins.items()}
        self.keys: dict[Part, str] = {}  # of the strings' members
        self.meters: dict[Part, str] = {}

    def net(self, net: str) -> str:
        return self.reading.names.get(net, net)

    def place(
        self, chip: Chip, package: Package, parameters: dict[str, float], signals: Sequence[str]
    ) -> None:
        """A run reads the `signals` by their names."""
        c, reading = self.c, self.reading
        c.comment(f"The testbench around {self.design.circuit.changes}")
        for key in reading.inputs:
            if key in self.taken:
                self._drive(key)
        for lit in reading.strings:
            self._string(lit)
        for drain in reading.drains:
            self._drain(drain)
        for site in reading.sites:
            self._fault(site)
        for pin, (current, net) in reading.metered.items():
            self.pins[pin] = c.ammeter(current, self.pins[pin], net)
        c.comment(self.design.circuit.changes)
        for part, placed in self.parts.items():
            self._part(part, placed)
        c.chip(chip, package, self.pins, parameters)
        c.components[-1] = replace(c.components[-1], reference=reading.chip.reference)
        for net in reading.loose:
            c.resistor(f"loose_{net}", self.net(net), GROUND, _LEAK, role="stimulus")
        known = {*c.nets, *c.probes}
        for name in (x for x in dict.fromkeys(signals) if x not in known and x in reading.copies):
            c.voltmeter(name, *map(self.net, reading.copies[name]))
        nets = set(c.nets)
        c.shown += [net for net in (*signals, *map(self.net, reading.pins.values())) if net in nets]
        c.aliases |= {own: ours for own, ours in reading.names.items() if own not in nets and ours in nets}

    def _drive(self, key: str) -> None:
        feed, name, design = self.reading.feeds[key], self.reading.inputs[key], self.design
        for part in feed.own:
            del self.parts[part]
        if not feed.net:
            self.pins |= dict.fromkeys(feed.pins, name)
        if feed.kind == "supply":
            stimuli.supply(self.c, design, name)
        else:
            stimuli.drive(self.c, design, key, name)

    def _string(self, lit: Lit) -> None:
        c, string, n = self.c, lit.string, lit.number
        top, bottom = self.net(string.top), self.net(string.bottom)
        members = tuple(part.reference for part in string.members)
        alone = members[0] if len(members) == 1 else ""
        led = self.design.get(lit.key)
        inner = Faults(c, self.design, n).around_string(led, top, bottom, alone, sense_shorts=lit.sunk)
        c.sites += [FaultSite(kind, f"led_{kind}", n, "", members=members) for kind in ("short", "open")]
        self._move(string.members, top, inner)
        c.loads.append(Load(f"iled{n}", (top, bottom), dict(zip(members, string.shares, strict=True))))
        self.keys |= {
            part: lit.key for part in string.members if part.polarity or (part.lines and part.letter == "x")
        }
        # One meter serves all the LEDs in series, unless a fault may part their currents.
        if string.count and min(string.shares) == 1 and not c.live and self.design.first_fault is None:
            self.meters |= {part: f"iled{n}" for part in string.members if part.polarity}

    def _drain(self, drain: Drain) -> None:
        c, n, net = self.c, drain.number, self.net(drain.net)
        inner, members = c.ammeter(f"iload{n}", net), tuple(part.reference for part in drain.parts)
        self._move(drain.parts, net, inner)
        if drain.key in self.taken or not drain.parts:
            for part in drain.parts:
                del self.parts[part]
            stimuli.load(c, self.design, drain.key, n, inner, drain.volts)
            members = (c.components[-1].reference,)
        c.loads.append(Load(f"iload{n}", (net, GROUND), dict.fromkeys(members, 1.0)))

    def _fault(self, site: Site) -> None:
        faults, nets = Faults(self.c, self.design, site.where), [self.net(net) for net in site.nets]
        reference = site.parts[0].reference if len(site.parts) == 1 else ""
        if len(nets) == 2:
            faults.short(site.fault, nets[0], nets[1], reference)
        else:
            self._move(site.parts, nets[0], faults.opening(site.fault, nets[0], reference))

    def _move(self, parts: Sequence[Part], old: str, new: str) -> None:
        for part in (part for part in parts if old != new and old in self.parts[part].nets):
            self.parts[part] = self.parts[part].renamed({old: new})

    def _part(self, part: Part, placed: Part) -> None:
        c, first = self.c, len(self.c.components)
        if part.letter == "k":
            coupled = Coupling(placed.sensed, placed.value)
            c.add(
                "coupling", part.name, (), coupled, reference=part.reference, key=f"circuit.{part.reference}"
            )
        elif part in self.reading.made["sources"]:
            feeds = self.reading.feeds.values()
            wave = next((x.straightened[part] for x in feeds if part in x.straightened), _ours(part.value))
            sign = self.reading.supplies.get(part, 0)
            if sign < 0 and isinstance(wave, float):  # its power is read at its first net
                sign, wave, placed = 1, -wave, replace(placed, nets=placed.nets[::-1])
            role: Role = "supply" if sign > 0 else "fitted" if sign else "stimulus"
            if role == "fitted":
                placed.place(c)
            else:
                c.add(
                    "voltage",
                    part.name,
                    placed.nets,
                    wave,
                    role=role,
                    reference=part.reference,
                    key="circuit.file",
                )
        elif part in self.keys:
            placed.place(c, kind="led")
            meters = ((0, self.meters[part]),) if part in self.meters else ()
            c.components[-1] = replace(c.components[-1], key=self.keys[part], meters=meters)
        else:
            placed.place(c, *self.reading.roles.get(part, (part, "", None))[1:])
        if any(part in drain.parts for drain in self.reading.drains):
            c.components[first:] = [replace(x, role="load") for x in c.components[first:]]


def _as_placed(reading: Reading) -> dict[Part, Part]:
    """On our nets. What reads or is coupled to a stage's inductor follows its new name and direction."""
    coils = {
        x.name: (name, x.nets == new.nets) for x, (new, name, _) in reading.roles.items() if x.letter == "l"
    }
    current = re.compile(rf"i\(l({'|'.join(map(re.escape, coils))})\)")
    found, members = {}, {part for lit in reading.strings for part in lit.string.members}
    for part in (part for part in reading.parts if part.letter != CHIP):
        placed = reading.roles[part][0] if part in reading.roles else part
        if part.letter == "k":
            names, kept = zip(*(coils.get(name, (name, True)) for name in part.sensed), strict=True)
            placed = replace(part, sensed=names, value=part.value * (1 if kept[0] == kept[1] else -1))
        elif part.lines:
            lines = rewritten(
                placed.lines, current, lambda x: f"({'-' * (not coils[x][1])}i(l{coils[x][0]}))"
            )
            placed = placed if lines == placed.lines else replace(placed, lines=lines)
        if part in members and part.polarity < 0:
            placed = placed.on(placed.nets[::-1])
        found[part] = placed.renamed(reading.names)
    fed = {part for feed in (*reading.feeds.values(), *reading.levels.values()) for part in feed.sources}
    reading.made["sources"] = {
        part
        for part in found
        if part.letter == "v"
        and not part.lines
        and part not in members
        and (GROUND in part.nets or part in fed)
    }
    return found


def _ours(wave: Waveform) -> Waveform:
    if isinstance(wave, Shape) and wave.name == "PULSE" and wave.values[3] == wave.values[4]:
        low, high, delay, edge, _, width, period = wave.values
        return Pulse(low, high, period, width + edge, delay, edge)
    return wave
