"""Finds a power stage from the net on a gate pin: its switch, sense resistor, inductor and rectifier."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from netgen.boards.found import strings
from netgen.boards.found.graph import Graph, is_coil, wrong
from netgen.circuit.components import GROUND
from netgen.spice.deckfile.parts import Part

_DRIVE = 5e3  # ohms; more is a pull-down, and no way for the gate's drive
_SENSE, _WINDING, _FEEDING = 100.0, 10.0, 1e3  # the most ohms of each
_RECTIFIERS = 2  # in series with a supply; more are LEDs


@dataclass(frozen=True)
class Switch:
    part: Part
    drain: str
    gate: str
    source: str
    gate_ohms: float
    sense: Sequence[Part]  # the resistors from its source towards ground


@dataclass(frozen=True)
class Coil:
    part: Part  # the largest, if it is several
    near: str  # the net of that part's end towards the switch
    far: str  # beyond them all
    henries: float
    ohms: float


def switch(graph: Graph, pin: str) -> Switch | None:
    """None if the pin drives no transistor. Its way may lead through resistors, diodes and a driver."""
    pins = set(graph.pins.values()) - {start := graph.pins[pin]}
    met: list[tuple[Part, str]] = []
    ohms: dict[str, float] = {}

    def passes(part: Part, net: str) -> bool:
        return (
            net not in pins
            and part.letter != "c"
            and (part.ohms or 0.0) < _DRIVE
            and not _drain(graph, part, net)
        )

    for net, way in graph.walk(start, passes):
        if net in graph.held or net in pins or _to_ground(graph, net):
            continue
        for part in (part for part in [*graph.at(net), *graph.readers(net)] if part.is_switch):
            met.append((part, net))
            ohms[net] = sum(x.ohms or 0.0 for x in way)
            if (drain := _drain(graph, part, net)) and (part.letter not in "mqj" or part.nets[1] == net):
                return _switch(graph, part, drain, net, ohms[net])
        for driver in (x for x in graph.readers(net) if x.letter in "eb" and not way):  # an ideal one
            for part in (x for far, _ in graph.walk(driver.nets[0], passes) for x in graph.at(far)):
                if part.is_switch and len(part.nets) > 2 and (drain := _drain(graph, part, part.nets[1])):
                    return _switch(graph, part, drain, part.nets[1], 0.0)
    for part, net in met:  # a buck may have its string between the inductor and the switch
        for drain in (x for x in part.nets if x != net and (part.letter not in "mqj" or part.nets[1] == net)):
            if not _to_ground(graph, drain) and any(coils_beyond(graph, drain)):
                return _switch(graph, part, drain, net, ohms[net])
    for part, net in met[:1]:
        if part.letter in "mqj" and part.nets[1] != net:
            raise wrong(
                part,
                f"{pin} is not on the gate of {part.reference}; its nets are drain, gate and source, in that order",
            )
        raise wrong(
            part, f"{pin} drives {part.reference}, but no inductor is on its drain; check the nets of both"
        )
    return None


def _drain(graph: Graph, part: Part, gate: str) -> str:
    """The net of a transistor's terminal that has an inductor, and no low resistance to ground."""
    for net in (net for net in part.nets if part.is_switch and net != gate and net not in graph.held):
        if any(is_coil(x) for x, _ in graph.around(net)) and not _to_ground(graph, net):
            return net
    return ""


def coils_beyond(graph: Graph, drain: str) -> Iterator[Coil]:
    """Those on the bus that a diode leads to from a drain, whose other end feeds a string."""
    for diode in (x for x in graph.at(drain) if x.polarity and drain not in graph.held):
        bus, seen = diode.far(drain), list[Part]()
        while (diode.polarity > 0) == (diode.nets[0] == drain) and (found := coil(graph, bus, seen)):
            seen.append(found.part)
            if found.far not in graph.held and strings.find(graph, found.far, drain, [bus], (), sensed=False):
                yield found


def _to_ground(graph: Graph, start: str) -> list[Part]:
    """The resistors on a net that lead to ground with few ohms."""

    def low(part: Part, _: str) -> bool:
        return part.ohms is not None and part.ohms <= _SENSE and not is_coil(part) and start not in part.nets

    firsts = [x for x in graph.at(start) if x.ohms is not None and x.ohms <= _SENSE and not is_coil(x)]
    return [x for x in firsts if any(net == GROUND for net, _ in graph.walk(x.far(start), low))]


def _switch(graph: Graph, part: Part, drain: str, gate: str, ohms: float) -> Switch:
    name, others = part.reference, [net for net in part.nets if net not in (drain, gate)]
    if part.letter in "mq" and part.nets[0] != drain:
        raise wrong(
            part,
            f'{name} is reversed: its source is on the inductor\'s net, "{drain}"; swap drain and source',
        )
    for source in others[-1:] if part.letter in "mqj" and len(others) == 1 else others:
        if source != GROUND and (sense := _to_ground(graph, source)):
            return Switch(part, drain, gate, source, ohms, sense)
    raise wrong(
        part, f"no sense resistor leads from the source of {name} to ground; add one of under {_SENSE:g} ohm"
    )


def coil(graph: Graph, net: str, without: Collection[Part] = ()) -> Coil | None:
    """With the inductors beside it and after it, and the windings' resistors."""
    group = graph.near(net)
    found = [
        (x, at) for x, at in graph.around(net) if is_coil(x) and x.far(at) not in group and x not in without
    ]
    if not found:
        return None
    part, near = max(found, key=lambda pair: pair[0].value)
    main, henries, far, seen = (part, near), 0.0, part.far(near), {*group}
    ohms = next(
        sum(x.ohms or 0.0 for x in way)
        for at, way in graph.walk(net, lambda x, _: x.ohms is not None and not is_coil(x))
        if at == near
    )
    step = [x for x in graph.between(near, far) if x.letter == "l"]
    while step:
        henries += 1 / sum(1 / x.value for x in step) if step[0].letter == "l" else 0.0
        ohms += (step[0].ohms or 0.0) / len(step)
        seen.add(far)
        ends = {x.far(far) if len(x.nets) == 2 else "" for x in graph.at(far)} - seen
        if (
            len(ends) != 1
            or far in graph.held
            or far in graph.chip.nets
            or (GROUND in ends and step[0].letter != "l")
        ):
            break
        onward = graph.between(far, after := ends.pop())
        step = [x for x in onward if x.letter == "l"] or [
            x
            for x in onward
            if len(onward) == 1
            and x.ohms is not None
            and x.ohms <= _WINDING
            and "led" not in x.reference.lower()
        ]
        if step:
            main = (step[0], far) if step[0].letter == "l" and step[0].value > main[0].value else main
            far = after
    return Coil(*main, far, henries, ohms)


def rectifiers(graph: Graph, net: str, switch: Switch) -> Iterator[tuple[Part, str]]:
    """Each diode that leads away from a net, with the net that it leads to. Those that feed most come first."""
    found: list[tuple[Part, str]] = []
    reversed_: list[tuple[Part, str]] = []
    for part, at in graph.around(net):
        if part.polarity and (far := part.far(at)) not in (
            GROUND,
            switch.source,
            switch.gate,
            *graph.near(net),
        ):
            forwards = (part.polarity > 0) == (part.nets[0] == at)
            (found if forwards else reversed_).append((part, far))
    if reversed_ and not found:
        part = reversed_[0][0]
        raise wrong(
            part, f'{part.reference} is reversed: its cathode is on the switching net, "{net}"; swap its nets'
        )

    def weight(pair: tuple[Part, str]) -> tuple[bool, float]:
        farads = sum(x.value for x, _ in graph.around(pair[1]) if x.letter == "c")
        return pair[1] in graph.held or any(x in graph.held for x in graph.near(pair[1])), farads

    yield from sorted(found, key=weight, reverse=True)


def is_fed(graph: Graph, net: str, walls: Collection[str]) -> bool:
    """A source feeds the net, through no more than a filter, a switch and a rectifier."""

    def passes(part: Part, at: str) -> bool:
        if (
            at in walls
            or part.letter == "c"
            or (part.letter == "v" and not part.is_meter and GROUND not in part.nets)
        ):
            return False
        if part.polarity:
            return part.letter == "d" and part.nets[1] == at and (part.card_value("n") or 1.0) < 2.2
        return (part.ohms or 0.0) <= _FEEDING

    return any(
        far != GROUND
        and (far in graph.held or any(x.letter in "eb" and x.nets == (far, GROUND) for x in graph.at(far)))
        for far, way in graph.walk(net, passes)
        if sum(map(abs, (x.polarity for x in way))) <= _RECTIFIERS
    )
