"""A converter of a deck, under the names and keys that it would have on our boards."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NoReturn

from behavioral.chip import net_name
from netgen.boards.found import power, strings
from netgen.boards.found.finder import Finder
from netgen.boards.found.graph import is_stray, total, wrong
from netgen.boards.found.inputs import Feed
from netgen.boards.found.levels import Network, Values
from netgen.boards.found.power import Coil, Switch
from netgen.boards.found.reading import Drain, Lit, Site
from netgen.boards.found.strings import String
from netgen.circuit.components import GROUND
from netgen.spice.characterise import CharacterisationError, forward_voltage
from netgen.spice.deckfile.parts import Part

_LEAST_AMPERES = 0.02  # at which a string that is set to nothing is measured
_PROBE = 1e-3  # ohms


@dataclass(frozen=True)
class FoundStage:
    number: int
    table: str  # in the design
    topology: str
    switch: Switch
    coil: Coil
    bus: str
    top: str  # the output is between these two nets
    bottom: str
    walls: Collection[str]  # nets that no string passes


def switched(f: Finder, n: int, table: str, gate: str, topologies: Sequence[str]) -> FoundStage | None:
    """The stage that a gate pin drives, if it drives one."""
    graph = f.graph
    if f.net(gate) in graph.held or (switch := power.switch(graph, gate)) is None:
        return None
    under = power.coil(graph, switch.drain)  # the string, on a buck
    coil = under or next(power.coils_beyond(graph, switch.drain), None)
    if coil is None or not (under or "buck" in topologies):
        raise wrong(
            switch.part, f"no inductor leads to the drain of {switch.part.reference}; check the nets of both"
        )
    walls, anode, second = {*graph.near(switch.drain), switch.source}, switch.drain, None
    found = next(power.rectifiers(graph, anode, switch), None)
    if "sepic" in topologies and (coupled := _coupled(f, switch, coil)):
        anode, second, found = coupled
        walls |= {*graph.near(anode)}
    if found is None:
        problem = f'no diode leads away from the drain of {switch.part.reference}, "{switch.drain}"'
        raise wrong(switch.part, f"{problem}; add the rectifier, with its anode there")
    diode, cathode = found
    if second or "buck" not in topologies:
        topology = "sepic" if second else "boost"
    else:
        stiff = any(net in graph.held for net in graph.near(cathode))
        boosts = "boost" in topologies and under and not stiff and power.is_fed(graph, coil.far, walls)
        topology = "boost" if boosts else "buck"
    buck = topology == "buck"
    bus, top, bottom = (cathode, cathode, coil.far) if buck else (coil.far, cathode, GROUND)
    top, bottom = (top, bottom) if under else (coil.far, switch.drain)
    stage = FoundStage(
        n,
        table,
        topology,
        switch,
        coil,
        bus,
        top,
        bottom,
        (walls if under else {switch.source}) | ({bus} - {top}),
    )
    f.left_out |= {part for net in walls - {switch.source} for part in graph.at(net)}
    _name_switch(f, stage, gate)
    _name_coil(f, coil, f"{n}", f"{table}.l", towards=bool(under))
    _name_rectifier(f, n, diode, cathode)
    f.set(f"{table}.dcr", max(coil.ohms, 1e-4))
    f.reading.sites.append(
        Site("inductor_short", n, (coil.far, switch.drain) if under else (bus, top), [coil.part])
    )
    output(f, n, table, bottom if buck and under else top, [GROUND, *graph.near(bus)] if under else [bottom])
    if buck:
        f.reading.copies[f"vout{n}"] = top, bottom
        f.name(bottom if under else top, f"cathode{n}" if under else f"anode{n}")
    else:
        f.name(top, f"vout{n}")
    if second:
        _name_coil(f, second, f"{n}b", f"{table}.l2", towards=True)
        f.name(anode, f"anode{n}")
        straight = [x for x in graph.capacitors(switch.drain, graph.near(anode)) if not _is_damper(f, x)]
        parts = straight or graph.capacitors(switch.drain, graph.near(anode))
        f.set(f"{table}.ccouple", total(parts), parts, f"Ccouple{n}")
        f.set(f"{table}.cdamp", 0.0)
    names = [f"switch {switch.part.reference}", f"inductor {coil.part.reference}", f"diode {diode.reference}"]
    f.reading.found.append(
        f"{gate} drives a {topology}: {', '.join(names)}, sense resistor {listed(switch.sense)}."
    )
    return stage


def channels(
    f: Finder, gate: str, numbers: Sequence[int], topologies: Sequence[str]
) -> dict[int, FoundStage]:
    """Those that the deck uses. `gate` is their pins' name, before the number."""
    found = {n: stage for n in numbers if (stage := switched(f, n, f"channel.{n}", f"{gate}{n}", topologies))}
    if not found:
        missing(f, *(f"{gate}{n}" for n in numbers))
    f.reading.unused |= {f"channel.{n}" for n in range(1, max(found)) if n not in found}
    return found


def missing(f: Finder, *gates: str) -> NoReturn:
    places = " and ".join(f'{pin} is on "{f.net(pin)}"' for pin in gates)
    raise f.error(f"{f.graph.chip.reference} drives no MOSFET: {places}; connect one to a MOSFET's gate")


def buses(f: Finder, found: Iterable[FoundStage]) -> None:
    """The first stage's bus is the design's. The others follow it, or have sources of their own."""
    first, *others = found
    f.supply("vin", first.bus, f"the {first.topology} of {first.switch.part.reference}")
    for stage in (stage for stage in others if stage.bus != first.bus):
        f.level(f"bus{stage.number}", stage.bus, f"the {stage.topology} of {stage.switch.part.reference}")


def disconnect(f: Finder, n: int, found: String, pin: str) -> None:
    """The switch in series with a string, which a pin drives."""
    f.reading.references[f"Qcut{n}"] = []
    for step in (x.steps[0] for x in (*found.below, *found.above) if x.steps[0].part.is_switch):
        gate = next(net for net in (*step.part.nets, *step.part.sensed) if net not in (step.start, step.end))
        if (
            step.part.letter == "m"
            and step.part.nets[0] != step.start
            and "pchan" not in str(step.part.lines)
        ):
            raise wrong(
                step.part,
                f"{step.part.reference} is reversed, so {pin} cannot open it; swap drain and source",
            )
        f.reading.roles[step.part] = step.part.on((step.start, gate, step.end)), f"cut{n}", "mosfet"
        f.reading.references[f"Qcut{n}"] = [step.part]
        f.left_out.add(step.part)
        return


def listed(parts: Sequence[Part]) -> str:
    names = [part.reference for part in parts]
    return ", ".join(names) if len(names) < 5 else f"{names[0]} to {names[-1]} ({len(names)} parts)"


def _coupled(f: Finder, switch: Switch, first: Coil) -> tuple[str, Coil, tuple[Part, str]] | None:
    """A SEPIC's net beyond its coupling capacitor, its second inductor and its rectifier."""
    graph = f.graph
    for part, at in graph.around(switch.drain):
        for net in graph.near(part.far(at)) if part.letter == "c" and part.far(at) not in graph.held else ():
            second = power.coil(graph, net, [first.part])
            if (
                second
                and second.far == GROUND
                and (found := next(power.rectifiers(graph, net, switch), None))
            ):
                return found[0].far(found[1]), second, found
    return None


def _is_damper(f: Finder, capacitor: Part) -> bool:
    ends = [net for net in capacitor.nets if f.graph.is_private(net)]
    return any((x.ohms or 0.0) >= 1 for net in ends for x in f.graph.at(net))


def _name_switch(f: Finder, stage: FoundStage, gate: str) -> None:
    n, switch, reading = stage.number, stage.switch, f.reading
    placed = switch.part.on((switch.drain, switch.gate, switch.source))
    reading.roles[switch.part], reading.references[f"Q{n}"] = (placed, f"{n}", "mosfet"), [switch.part]
    f.name(switch.drain, f"sw{n}")
    f.name(f.net(gate), net_name(gate))
    f.set(
        f"{stage.table}.rgate",
        switch.gate_ohms,
        [x for x in f.graph.at(f.net(gate)) if x.letter == "r"],
        f"Rgate{n}",
    )
    reading.sites += [
        Site("ds_short", n, (switch.drain, switch.source), [switch.part]),
        Site("rcs_short", n, (switch.source, GROUND), switch.sense),
        Site("rcs_open", n, (switch.source,), switch.sense),
    ]


def _name_coil(f: Finder, coil: Coil, name: str, key: str, *, towards: bool) -> None:
    """Its current is counted `towards` the switch, or away from it."""
    ends = (coil.part.far(coil.near), coil.near)
    f.reading.roles[coil.part] = replace(coil.part, nets=ends if towards else ends[::-1]), name, None
    f.set(key, coil.henries, [coil.part], f"L{name}")


def _name_rectifier(f: Finder, n: int, diode: Part, cathode: str) -> None:
    anode = diode.far(cathode)
    f.reading.roles[diode] = diode.on((anode, cathode)), f"{n}", "diode"
    f.reading.references[f"D{n}"] = [diode]
    twins = [x for x in f.graph.between(anode, cathode) if x.polarity]
    f.reading.sites += [
        Site("diode_short", n, (anode, cathode), [diode]),
        Site("diode_open", n, (anode,), twins),
    ]


def output(f: Finder, n: int, table: str, net: str, returns: Collection[str]) -> None:
    parts = f.graph.capacitors(net, returns)
    f.set(f"{table}.cout", max(total(parts), 1e-12), parts, f"Cout{n}")


def sense(f: Finder, stage: FoundStage, pin: str, *, coupled: bool = False) -> float:
    """`rcs` is what the pin sees of the switch's current. A `coupled` pin has a capacitor in its way."""
    f.need(pin)
    switch = stage.switch
    ohms = f.source_ohms(switch.source) if coupled else f.transfer(pin, switch.source)
    if not 1e-4 <= ohms < 1e4:
        problem = f'is on "{f.net(pin)}", which does not see the current in {listed(switch.sense)}'
        raise f.pin_error(pin, f'{problem}; connect it to "{switch.source}", directly or through a resistor')
    f.set(f"{stage.table}.rcs", float(f"{ohms:.7g}"), switch.sense, f"Rcs{stage.number}")
    return ohms


def string(
    f: Finder, stage: FoundStage, bottom: str, walls: Collection[str] = (), *, sensed: bool = False
) -> String | None:
    found = strings.find(
        f.graph, stage.top, bottom, {*stage.walls, *walls} - {bottom}, f.named, sensed=sensed
    )
    f.left_out |= {*(found.members if found else ())}
    return found


def only_string(f: Finder, stage: FoundStage, *, sensed: bool = False) -> String:
    if found := string(f, stage, stage.bottom, sensed=sensed):
        return found
    problem = (
        f'no LED string leads from "{stage.top}" to "{stage.bottom}", the output of the {stage.topology}'
    )
    raise wrong(
        stage.switch.part, f"{problem} that {stage.switch.part.reference} switches; check the string's nets"
    )


def light(
    f: Finder, n: int, table: str, found: String, amperes: float, *, sunk: bool = False, own: float = 0.0
) -> None:
    """`amperes` is about its set current. Of the resistance in series with it, `own` ohms have a key of their own."""
    amperes, series = min(max(amperes, _LEAST_AMPERES), 10.0), [*found.above, *found.below]
    ballast = max(sum((x.steps[0].part.ohms or 0.0) / len(x.steps) for x in series) - own, 0.0)
    try:
        low, volts, high = (
            forward_voltage(found.device, k * amperes) + k * amperes * ballast for k in (0.9, 1, 1.1)
        )
    except CharacterisationError as error:
        raise wrong(
            found.members[0], f"the string {listed(found.members)} cannot be simulated: {error}"
        ) from None
    if not 0.1 < volts < 1e4:
        problem = f"the string {listed(found.members)} takes {volts:.3g} V at {amperes:.3g} A"
        raise wrong(found.members[0], f"{problem}; check the direction and the value of each of its parts")
    ohms = max((high - low) / (0.2 * amperes), 1e-3)
    f.reading.strings.append(Lit(n, f"{table}.led", found, sunk, amperes, volts, ohms))
    f.reading.references[f"LED{n}"] = found.members
    f.reading.found.append(f"iled{n} is the current in {listed(found.members)}.")


def synchronous(f: Finder, n: int, table: str, pin: str) -> str | None:
    """The output of a buck whose switches are in the chip, if its switch pin has an inductor."""
    if (net := f.net(pin)) in f.graph.held or (coil := power.coil(f.graph, net)) is None:
        return None
    f.left_out |= {part for near in f.graph.near(net) for part in f.graph.at(near)}
    f.name(net, f"sw{n}")
    f.name(coil.far, f"vout{n}")
    _name_coil(f, coil, f"{n}", f"{table}.l", towards=False)
    f.set(f"{table}.dcr", max(coil.ohms, 1e-4))
    output(f, n, table, coil.far, [GROUND])
    f.reading.sites.append(Site(f"{table}_short", 1, (coil.far, GROUND)))
    f.reading.found.append(f"{pin} drives a buck: inductor {coil.part.reference}.")
    return coil.far


def load(f: Finder, n: int, key: str, out: str, volts: float) -> None:
    """What lies between a regulated output and ground, and is no capacitor or clamp."""
    graph = f.graph

    def on(net: str) -> list[Part]:
        return [x for x in graph.between(net, GROUND) if x.letter not in "cv" and not x.polarity]

    ways = graph.walk(out, lambda part, _: is_stray(part) or part.letter == "l")
    net = next((x for x, _ in ways if x != GROUND and on(x)), out)
    probe = Part("", "r", "probe", ("probe_in", net), graph.chip.card, _PROBE)
    parts = on(net)
    own = f.network(*{x for part in parts for x in part.sensed} - {net}, forced=[net])
    network = Network(
        graph, [probe, *parts, *own.parts], [net, *own.nets], [*{"probe_in", GROUND, *own.border} - {net}]
    )

    def amperes(values: Values) -> float:
        return round(
            (volts - (at := network.volts(net, {**values, "probe_in": volts}))) / _PROBE * volts / at, 6
        )

    f.reading.feeds[key] = Feed("level", amperes, network.sources)
    f.reading.drains.append(Drain(n, key, net, parts, volts))
    f.reading.references[f"Rload{n}"], f.reading.rails[out] = parts, volts
    f.reading.found.append(
        f"iload{n} is the current in {listed(parts)}." if parts else "The buck has no load."
    )
