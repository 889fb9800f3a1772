"""A deck's parts, made ready for the search: with the design's values, without ammeters, and with loose ends named."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from netgen.boards.found.graph import Graph, WiringError, wrong
from netgen.circuit.components import GROUND, Pwl
from netgen.core.errors import suggestion
from netgen.core.units import parse
from netgen.spice.deckfile.parts import CHIP, Part

UNITS = {"r": "ohm", "c": "F", "l": "H", "v": "V", "i": "A", "k": "", "e": ""}
"""Of the parts that have one value."""


class SettingError(ValueError):
    def __init__(self, name: str, problem: str) -> None:
        super().__init__(problem)
        self.name = name


def number(name: str, text: Any, unit: str | None) -> float:
    """A parameter has no unit of its own, so it takes any."""
    for known in [unit] if unit is not None else dict.fromkeys(["", *UNITS.values(), "s", "Hz"]):
        try:
            return parse(text, known)
        except ValueError as error:
            problem = str(error) if unit is not None else f'"{text}" is not a number'
    raise SettingError(name, problem)


def with_values(parts: Sequence[Part], values: Mapping[str, Any], parameters: Iterable[str]) -> list[Part]:
    """A source that ramps up keeps its ramp."""
    found = {part.reference.upper(): part for part in parts}
    for name, text in values.items():
        if (part := found.get(name.upper())) is None:
            known = [*(x.reference for x in parts if x.letter in UNITS), *parameters][:2000]
            near = suggestion(name, known)[:300]
            raise SettingError(name, f"is not a part or a .param of the deck; {near}")
        if part.letter not in UNITS or part.lines:
            raise SettingError(name, "has no single value; make what you want to change a .param")
        value: Any = number(name, text, UNITS[part.letter])
        if (part.letter in "rclk" and value <= 0) or (part.letter == "k" and value > 1):
            raise SettingError(
                name, f'"{text}" must be above zero' + ", and at most 1" * (part.letter == "k")
            )
        if isinstance(ramp := part.value, Pwl) and not ramp.points[0][1] and (last := ramp.points[-1][1]):
            value = Pwl(tuple((time, volts * value / last) for time, volts in ramp.points))
        found[name.upper()] = replace(part, value=value)
    return list(found.values())


def joined(parts: Sequence[Part], wires: Collection[Part]) -> tuple[list[Part], dict[str, str]]:
    """Without some parts, whose two nets become one. Also returns what each vanished net has become."""
    uses: dict[str, int] = {GROUND: len(parts) * 50}
    for net in (net for part in parts for net in part.nets):
        uses[net] = uses.get(net, 0) + 1
    names: dict[str, str] = {}

    def root(net: str) -> str:
        while net in names:
            net = names[net]
        return net

    for wire in wires:
        kept, gone = sorted(map(root, wire.nets), key=lambda net: -uses[net])
        if kept != gone:
            names[gone] = kept
            uses[kept] += uses[gone]
    names, dropped = {net: root(net) for net in names}, set(wires)
    return [part.renamed(names) for part in parts if part not in dropped], names


def meters(parts: Sequence[Part], read: Collection[str]) -> list[Part]:
    """Sources of 0 V that nothing reads. One from an input pin to ground is that pin's stimulus, and stays."""
    pins = next(part.nets for part in parts if part.letter == CHIP)
    loaded = {net for part in parts if part.letter not in ("v", CHIP) for net in part.nets}
    return [
        part
        for part in parts
        if part.is_meter
        and part.name not in read
        and not (part.nets[1] == GROUND and part.nets[0] in pins and part.nets[0] not in loaded)
    ]


def loose_ends(graph: Graph) -> Iterator[tuple[Part, str, str]]:
    """Each part that is alone on a net, with that net and the words for it."""
    nets = graph.nets
    lone = [
        net
        for net in nets
        if net != GROUND and len(graph.at(net)) == 1 and not graph.readers(net) and net not in graph.chip.nets
    ]
    for index, net in enumerate(lone):
        if (part := graph.at(net)[0]).letter in "vbeh" or part.nets.count(net) > 1:
            continue
        near = suggestion(net, [x for x in nets if x != net]) if index < 10 else ""
        fix = near if near.startswith("did") else "connect it, or take the part out"
        yield part, net, f'{_terminal(part, net)} is on "{net}", and nothing else is; {fix}'


def _terminal(part: Part, net: str) -> str:
    names = {
        "d": ("anode", "cathode"),
        "m": ("drain", "gate", "source"),
        "q": ("collector", "base", "emitter"),
    }
    place = part.nets.index(net)
    own = names.get(part.letter, ())
    return (
        f"the {own[place]} of {part.reference}"
        if place < len(own)
        else f"pin {place + 1} of {part.reference}"
    )


def check(graph: Graph, ground: str) -> None:
    """The mistakes that need no stage to be found. `ground` is the chip's pin."""
    chip = graph.chip
    if not graph.at(GROUND):
        raise WiringError(f"{chip.card.file}: the deck has no ground; name the ground net 0 or GND")
    if not is_grounded(graph, graph.pins[ground]):
        raise wrong(
            chip,
            f'{ground} of {chip.reference} is on "{graph.pins[ground]}", which is not ground; join it to net 0',
        )
    for part, _, words in loose_ends(graph):
        if part.letter in "dmqjl" or (part.letter == "x" and len(part.nets) < 4):
            raise wrong(part, words)
    sourced = {part for chain in graph.held.values() for part, _ in chain}
    for part in (part for part in graph.parts if part.letter == "v" and part not in sourced):
        if all(net in graph.held for net in part.nets):
            other = next((x.reference for net in part.nets for x, _ in graph.held[net]), "a wire")
            raise wrong(part, f"{part.reference} is a voltage source straight across {other}; take one out")


def is_grounded(graph: Graph, net: str) -> bool:
    ways = graph.walk(net, lambda part, _: part.ohms is not None and part.ohms <= 1)
    return any(far == GROUND or (far in graph.held and graph.held[far][0][0].is_meter) for far, _ in ways)
