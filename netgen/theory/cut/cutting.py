"""One converter of a designer's circuit: the parts that can move it, reduced."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Component
from netgen.circuit.converter import Converter
from netgen.circuit.devices import Bank
from netgen.spice.characterise import Line, conduction
from netgen.spice.curves import AMPERES, curves
from netgen.theory.cut import graph
from netgen.theory.cut.parts import parts_of
from netgen.theory.cut.reduction import KINDS, Branch, Lump, branch_of, reduced
from netgen.theory.cut.solvable import solvable
from netgen.theory.cut.taps import Taps
from netgen.theory.prediction import Share
from netgen.theory.wired import RECTIFIER, Wired

MOST_PARTS, _MOST_STATES = 120, 30  # that lcapy is given
_GATE_AMPERES = 0.1
_TIGHTEST = 0.99999  # a coupling; at 1, two inductors have a single state
_NAMED = 3  # parts in a sentence


class UnfollowedError(Exception):
    """Names the part that keeps the equations from being written."""


def named(parts: Iterable[Component]) -> str:
    names = list(dict.fromkeys(part.reference or part.name for part in parts))
    if len(names) > _NAMED + 1:
        names[_NAMED:] = [f"{len(names) - _NAMED} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def branches_of(parts: Sequence[Component]) -> list[Branch]:
    measured = curves(part.value for part in parts if part.kind == "junction")
    return [branch_of(x, measured[x.value.name] if x.kind == "junction" else x.value) for x in parts]


class Cut:
    """The converter's switch, rectifier, inductors and ammeters have our names; see `netgen.boards.topologies`.

    The `others` of the board are left out, and stand as the steady currents in `draws`, each from a net.
    """

    def __init__(
        self,
        circuit: Circuit,
        converter: Converter,
        taps: Taps,
        others: Sequence[Converter] = (),
        draws: Sequence[tuple[str, float]] = (),
    ) -> None:
        self.converter, self.taps, self.n = converter, taps, f"{converter.number}"
        self.amperes = sum(converter.targets[name] for name in converter.strings) or 1.0
        self.net = graph.Groups()
        self.everything = self._prepared(circuit, others, draws)
        self.held = graph.held(self.everything)
        self.signals: dict[str, tuple[str, ...]] = {
            name: (self.net(name), GROUND) for name in (converter.switch, converter.output)
        }
        self.signals |= {name: (*map(self.pin, pins), GROUND)[:2] for name, pins in taps.reads.items()}
        self.gate = self.pin(taps.gate) if taps.gate else GROUND
        self.stops = {*self.held, self.gate}
        self.twins: list[Share] = []
        self.slow_gate = ""  # names what makes the switch's delays unknown
        self.gate_ohms = self._banks() if taps.gate else (0.0, 0.0)
        self.signals.setdefault(RECTIFIER, (GROUND, GROUND))
        seeds = [net for pair in self.signals.values() for net in pair if net not in self.stops]
        self.parts = graph.reached(self.everything, seeds, self.stops)
        self.foreign = [part for part in self.parts if self._is_foreign(part)]
        self.fixed, self.branches = self._reduced()
        self.coupled = self._coupled() if taps.coupled else 0.0
        self.lights: set[Branch] = set()
        self.bus, self.points = self._first_points()

    def pin(self, name: str) -> str:
        return self.net(self._pins.get(name, GROUND))

    def find(self, kind: str, name: str) -> Component:
        for part in self.everything:
            if (part.kind, part.name) == (kind, name):
                return part
        raise UnfollowedError(
            f"the converter's {kind} is not between two nets, or is of no kind that they know"
        )

    def wired(self, supply: float) -> Wired:
        """With each junction as its tangent at its current in `points`."""
        parts, load = list(self.fixed), {}
        for branch in self.branches:
            parts += self._chain(branch)
            if lump := branch.lumps.get("junction"):
                load[f"junction{lump.name}"] = tangent(lump, self.points[branch])
        used = {net for part in parts for net in graph.ends(part)} | {
            x for pair in self.signals.values() for x in pair
        }
        for part in (part for part in self.fixed if part.kind == "controlled"):
            used |= {net for reading in part.value.readings for net in reading.of}
        sourced = graph.held(parts)
        parts += [
            Component("voltage", f"_{net}", (net, GROUND), volts)
            for net, volts in self.held.items()
            if net in used and net not in sourced
        ]
        if self.gate in used and self.gate not in self.held:
            parts.append(Component("driver", self.n, (self.gate, GROUND), self.taps.gate_volts))
        parts = solvable(parts)
        states = [part for part in parts if part.kind in ("capacitor", "inductor")]
        if len(parts) > MOST_PARTS or len(states) > _MOST_STATES:
            raise UnfollowedError(
                f"the circuit does not reduce below {len(parts)} parts, of which {len(states)} store energy"
            )
        parts += [Component("voltmeter", name, (name, GROUND, *nets)) for name, nets in self.signals.items()]
        source = self._source_ohms() if self.taps.gate else 0.0
        return Wired(
            Circuit(parts), self.converter.number, supply, load, source, self.gate_ohms, True, self.coupled
        )

    def shares(self) -> list[Share]:
        found = list(self.twins)
        for part in self.fixed:
            if part.kind in ("inductor", "current", "voltage"):
                found.append(Share(part, (_element(part.kind, part.name),)))
            elif part.kind == "controlled":
                found.append(Share(part, (part.value.letter + part.name,)))
        for branch in self.branches:
            members = {
                lump: list(lump.members(self.points.get(branch, 1.0))) for lump in branch.lumps.values()
            }
            # Without LEDs of their own, a string is the diodes, sources and resistors that stand in for them.
            has_leds = any(_is_led(member.part) for each in members.values() for member in each)
            for lump, each in members.items():
                elements = (
                    _element(lump.kind, lump.name),
                    *[f"Vjunction{lump.name}"] * (lump.kind == "junction"),
                )
                found += [
                    Share(part, elements, i, v, branch in self.lights and (_is_led(part) or not has_leds))
                    for part, i, v in each
                ]
        return found

    def _prepared(
        self, circuit: Circuit, others: Sequence[Converter], draws: Sequence[tuple[str, float]]
    ) -> list[Component]:
        """Without wires, spare ammeters and the other converters, and with what the chip has at its pins."""
        parts, taps, self._pins = linked(parts_of(circuit)), self.taps, circuit.pin_nets
        parts = [_as_rectifier(part, [self.converter, *others]) for part in parts]
        theirs = {key for other in others for key in _keys(other)}
        pairs = {(x.kind == "mosfet", graph.ends(x)) for x in parts if (x.kind, x.name) in theirs}
        parts = [
            x
            for x in parts
            if (x.kind, x.name) not in theirs
            and not (x.kind in ("mosfet", "junction") and (x.kind == "mosfet", graph.ends(x)) in pairs)
        ]
        self._read = {
            r.of[0] for x in parts if x.kind == "controlled" for r in x.value.readings if len(r.of) == 1
        }
        needed = self._read | {f"V{name}" for name in self.converter.strings}
        wires = [x for x in parts if x.kind == "wire" or (x.kind == "ammeter" and f"V{x.name}" not in needed)]
        for wire in wires:
            self.net.join(*wire.nodes)
        spent = set(map(id, wires))
        parts = [part for part in parts if id(part) not in spent]
        parts += [
            replace(x, nodes=tuple(self._pins.get(pin, GROUND) for pin in x.nodes)) for x in taps.inside
        ]
        parts += [Component("current", f"_draw{n}", (net, GROUND), x) for n, (net, x) in enumerate(draws)]
        known = {taps.gate, *taps.idle, *(pin for x in taps.inside for pin in x.nodes)}
        chip = circuit.placed_chip
        for pin, net in self._pins.items():
            if pin not in known and pin != "NC" and chip.value.chip.pin(pin).kind in ("output", "passive"):
                parts.append(
                    Component("foreign", pin, (net,), reference=f"what {chip.reference}'s {pin} drives")
                )
        for n, part in enumerate(parts):
            if part.kind == "mosfet" and part.name in taps.closed:
                ohms = conduction(part.value, self.amperes, taps.gate_volts).ohms
                parts[n] = replace(
                    part, kind="resistor", name=f"ds{part.name}", nodes=part.nodes[::2], value=ohms
                )
        parts = [graph.renamed(part, self.net) for part in parts]
        return [x for x in parts if x.kind in ("coupling", "foreign") or len(set(graph.ends(x))) > 1]

    def _banks(self) -> tuple[float, float]:
        """Makes one of the switch and its twins, and of the rectifier and its. Returns the gate's resistances."""
        switch, rectifier = self.find("mosfet", self.n), self.find("diode", self.n)
        self.signals[RECTIFIER] = rectifier.nodes
        drain, gate, source = switch.nodes
        around = graph.reached(self.everything, [gate], {*self.stops, drain, source})
        farads = sum(
            x.value for x in around if x.kind == "capacitor" and gate in x.nodes and drain not in x.nodes
        )
        for first, kinds, element in (
            (switch, ("mosfet",), "Rds"),
            (rectifier, ("diode", "junction"), "Rdiode"),
        ):
            twins = [x for x in self.everything if x.kind in kinds and graph.ends(x) == graph.ends(first)]
            twins = [x for x in twins if x.kind != "mosfet" or x is first or self._is_driven(x)]
            devices, extra = tuple(x.value for x in twins), farads if first is switch else 0.0
            elements = (f"{element}{self.n}", *[f"Vdiode{self.n}"] * (first is rectifier))
            self.twins += [Share(x, elements, i) for x, i in zip(twins, self._split(twins), strict=True)]
            if len(twins) > 1 or extra:
                bank = Bank(
                    devices[0].kind, devices[0].name, named(twins), {}, members=devices, gate_farads=extra
                )
                self.everything = [x for x in self.everything if all(x is not twin for twin in twins)]
                self.everything.append(replace(first, value=bank))
        odd = [x for x in around if x.kind not in ("resistor", "junction", "inductor")]
        odd = [x for x in odd if not (x.kind == "capacitor" and gate in x.nodes and drain not in x.nodes)]
        odd = [x for x in odd if not (x.kind == "foreign" and len(x.nodes) == 1)]
        self.slow_gate = named(odd)
        if gate == self.gate:
            return 0.0, 0.0
        passive = branches_of([x for x in around if x.kind in ("resistor", "junction", "inductor")])
        network = reduced(passive, {*self.stops, *switch.nodes})
        ways = [graph.way(network, self.gate, [gate], sign * _GATE_AMPERES) for sign in (1, -1)]
        if ways[0] is None or ways[1] is None:
            self.slow_gate = self.slow_gate or named(around) or "the gate's drive"
            return 0.0, 0.0
        return round(ways[0][0] / _GATE_AMPERES, 3), round(ways[1][0] / _GATE_AMPERES, 3)

    def _is_driven(self, mosfet: Component) -> bool:
        around = graph.reached(self.everything, mosfet.nodes[1:2], {*self.stops, *graph.ends(mosfet)})
        return mosfet.nodes[1] == self.gate or any(self.gate in part.nodes for part in around)

    def _split(self, twins: Sequence[Component]) -> list[float]:
        """Each one's share of their current."""
        if len(twins) == 1:
            return [1.0]
        if twins[0].kind == "mosfet":
            siemens = [1 / conduction(x.value, self.amperes, self.taps.gate_volts).ohms for x in twins]
            return [x / sum(siemens) for x in siemens]
        (branch,) = reduced(branches_of([replace(x, kind="junction") for x in twins]), twins[0].nodes)
        found = {
            member.part.reference: member.current for member in branch.lumps["junction"].members(self.amperes)
        }
        return [found[x.reference] for x in twins]

    def _is_foreign(self, part: Component) -> bool:
        own = {self.n, *(x.name for x in self.taps.inside)}
        return part.kind == "foreign" or (part.kind == "mosfet" and part.name not in own)

    def _reduced(self) -> tuple[list[Component], list[Branch]]:
        """What is measured, coupled or read stays as it is."""
        stays = self._read | {f"L{name[2:]}" for name in self.converter.inductors}
        stays |= {f"L{name}" for x in self.parts if x.kind == "coupling" for name in x.value.inductors}
        fixed, loose = [], []
        for part in (part for part in self.parts if not self._is_foreign(part)):
            if part.kind == "coupling":
                factor = float(np.clip(part.value.factor, -_TIGHTEST, _TIGHTEST))
                fixed.append(replace(part, value=replace(part.value, factor=factor)))
            elif part.kind in KINDS and _element(part.kind, part.name) not in stays:
                loose.append(
                    replace(part, name=f"_{part.value.kind}{part.name}") if part.kind == "junction" else part
                )
            else:
                fixed.append(part)
        present = {_element(x.kind, x.name) for x in fixed}
        if lost := [name for name in self.converter.strings if f"V{name}" not in present] + [
            name for name in self.converter.inductors if f"L{name[2:]}" not in present
        ]:
            raise UnfollowedError(f"nothing that they know joins {lost[0]} to the switch")
        kept = {
            *self.stops,
            self.pin(self.taps.coupled),
            *(net for pair in self.signals.values() for net in pair),
        }
        kept |= {net for part in fixed for net in graph.ends(part)}
        kept |= {net for x in fixed if x.kind == "controlled" for r in x.value.readings for net in r.of}
        return fixed, reduced(branches_of(loose), kept)

    def _coupled(self) -> float:
        """Takes the capacitor to the pin out. The pin's clamp makes it one to ground."""
        pin, switch = self.pin(self.taps.coupled), self.net(self.converter.switch)
        at_pin = [branch for branch in self.branches if pin in (branch.a, branch.b)]
        for branch in (x for x in at_pin if x.other(pin) == switch and "capacitor" in x.lumps):
            self.branches.remove(branch)
            if strange := [x for x in at_pin if x is not branch]:
                self.foreign += [m.part for x in strange for lump in x.lumps.values() for m in lump.members()]
            self.branches = reduced(
                self.branches, {n for x in self.branches for n in (x.a, x.b)} - {pin} | self.stops
            )
            return float(1 / branch.value("capacitor"))
        raise UnfollowedError(f"they need one capacitor from the drain to {self.taps.coupled}")

    def _ways(self, without: Collection[str] = ()) -> list[Branch]:
        """All that a steady current can take, apart from the switches and the ammeters in `without`."""
        shorts = [x for x in self.fixed if x.kind in ("inductor", "ammeter", "voltage")]
        shorts = [x for x in shorts if x.kind != "ammeter" or x.name not in without]
        return [*self.branches, *(Branch(part.nodes[0], part.nodes[1]) for part in shorts)]

    def _first_points(self) -> tuple[str, dict[Branch, float]]:
        """The net that feeds the converter, and each junction's current: none, but on the way of its power."""
        ways, points = self._ways(), {x: 0.0 for x in self.branches if "junction" in x.lumps}
        supplies = {net for net, volts in self.held.items() if volts > 1}
        switch = self.find("mosfet", self.n if self.taps.gate else "high")
        drain, feeds = switch.nodes[0], set(self.signals[RECTIFIER][1:]) - {GROUND}
        sinks = {x.nodes[0] for x in self.fixed if x.kind == "current"}
        walks = [(drain, supplies, -self.amperes, False)]
        for name in self.converter.strings:
            (top, bottom), amperes = self.find("ammeter", name).nodes, self.converter.targets[name]
            walks += [
                (top, feeds | supplies, -amperes, True),
                (bottom, {GROUND, drain, *sinks}, amperes, True),
            ]
        apart = self._ways(self.converter.strings)  # or one string's current could take another's way
        for start, goals, amperes, lights in walks:
            for branch, sign in (graph.way(apart if lights else ways, start, goals, amperes) or (0, []))[1]:
                if branch in points:
                    points[branch] = sign * abs(amperes)
                    self.lights |= {branch} if lights else set()
        inductor = self.find("inductor", self.converter.inductors[0][2:])
        ends = [*feeds, *inductor.nodes] if self.taps.gate else [drain]
        found = {net: graph.way(ways, net, supplies, -self.amperes) for net in ends}
        bus = min(ends, key=lambda net: (way[0], len(way[1])) if (way := found[net]) else (np.inf, 0))
        return bus, points

    def _source_ohms(self) -> float:
        way = graph.way(self._ways(), self.find("mosfet", self.n).nodes[2], [GROUND], self.amperes)
        if way is None:
            raise UnfollowedError("nothing that they know joins the switch's source to ground")
        return max(round(way[0] / self.amperes, 6), 1e-3)

    def _chain(self, branch: Branch) -> Iterator[Component]:
        lumps = [branch.lumps[kind] for kind in KINDS if kind in branch.lumps]
        nets = [branch.a, *(f"_{lump.kind}_{lump.name}" for lump in lumps[1:]), branch.b]
        for lump, a, b in zip(lumps, nets, nets[1:], strict=False):
            value = (
                None
                if lump.kind == "junction"
                else 1 / lump.value
                if lump.kind == "capacitor"
                else lump.value
            )
            yield Component(lump.kind, lump.name, (a, b), value)


def tangent(junction: Lump, amperes: float) -> Line:
    """It is open without a current."""
    if abs(amperes) <= AMPERES[len(AMPERES) // 2 + 1]:
        return Line(0.0, 1e9)
    low, middle, high = np.interp(amperes * np.array([0.92, 1, 1.08]), AMPERES, junction.value)
    ohms = max(float(high - low) / (0.16 * amperes), 1e-4)
    return Line(float(middle) - ohms * amperes, ohms)


def _element(kind: str, name: str) -> str:
    return {"inductor": "L", "current": "I", "ammeter": "V", "junction": "Rjunction"}.get(
        kind, kind[0].upper()
    ) + name


def _is_led(part: Component) -> bool:
    return part.kind == "junction" and part.value.kind == "led"


def _keys(converter: Converter) -> Iterator[tuple[str, str]]:
    n = converter.number
    yield from (("mosfet", f"{n}"), ("mosfet", f"cut{n}"), ("diode", f"{n}"))
    yield from (("inductor", name[2:]) for name in converter.inductors)
    yield from (("ammeter", name) for name in converter.strings)


def _as_rectifier(part: Component, converters: Collection[Converter]) -> Component:
    named_so = part.name in [f"{c.number}" for c in converters if not c.high_side]
    return (
        replace(part, kind="diode")
        if part.kind == "junction" and part.value.kind == "diode" and named_so
        else part
    )


def linked(parts: list[Component]) -> list[Component]:
    """A current that a source reads gets the name that its element has in the equations."""
    elements: Mapping[str, str] = {
        spelling.lower(): _element(x.kind, x.name)
        for x in parts
        if x.kind in ("voltage", "ammeter", "inductor")
        for spelling in (x.name, _element(x.kind, x.name))
    }
    for n, part in enumerate(parts):
        if part.kind == "controlled":
            try:
                readings = [
                    r._replace(of=(elements[r.of[0]],)) if len(r.of) == 1 else r for r in part.value.readings
                ]
                parts[n] = replace(part, value=part.value._replace(readings=tuple(readings)))
            except KeyError:
                parts[n] = replace(part, kind="foreign")
    return parts
