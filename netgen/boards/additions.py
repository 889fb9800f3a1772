"""Makes the changes of a design's `[circuit]` table to a board, and refuses those that cannot be meant."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import replace
from difflib import get_close_matches

from netgen.circuit.added import AddedPart, Coupling, move, terminals
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.inventory import Item, inventory
from netgen.core.errors import InputError, suggestion
from netgen.design.schema import Design

_SETTLED = 7  # time constants, to 0.1 %
_LONGEST_LAG = 20e-3  # a slower network is a bleeder or a timer, which no run waits for


def nets_of(plain: Circuit) -> list[str]:
    """Those of a real board, without the testbench's own. `plain` has no faults."""
    found = (net for item in inventory(plain) for net in item.nets[: None if item.kind != "load" else 2])
    return [net for net in dict.fromkeys(found) if not net.startswith("chip_nc")]


def apply(c: Circuit, design: Design, plain: Circuit) -> None:
    """`plain` is the board without changes and faults, in which the terminals are looked up."""
    items = {item.name: item for item in inventory(plain)}
    for name, nets in _moves(design, items).items():
        move(c, items[name], nets)
    if design.circuit.parts:
        c.comment("Added by the design")
    references = {name.upper() for name in items}
    taken = {part.name for part in c.components} | {signal[2:] for signal in c.probes}
    for part in sorted(design.circuit.parts, key=lambda part: part.kind == "coupling"):
        if part.reference.upper() in references:
            raise _error(design, part, f"the board has a {part.reference} already; rename yours")
        stem = part.reference[1:].lower()
        _place(c, design, part, stem + "_added" * (stem in taken or not stem))


def _error(design: Design, part: AddedPart, problem: str) -> InputError:
    return design.error("circuit", f"add, line {part.line}: {problem}")


def _moves(design: Design, items: Mapping[str, Item]) -> dict[str, dict[int, str]]:
    known = {f"{x.name}.{name}": (x, at) for x in items.values() for name, at in terminals(x).items()}
    spelt = {name.upper(): name for name in known}
    moves: dict[str, dict[int, str]] = {}
    for terminal, net in design.circuit.connect.items():
        key, owner = f'circuit.connect."{terminal}"', terminal.upper().partition(".")[0]
        if terminal.upper() not in spelt:
            if any(part.reference.upper() == owner for part in design.circuit.parts):
                raise design.error(key, "belongs to an added part; write its net in circuit.add")
            own = [name for name in known if name.upper().startswith(f"{owner}.")]
            near = f"use one of: {', '.join(own)}" if 0 < len(own) < 4 else suggestion(terminal, own or known)
            raise design.error(key, f"is not a terminal of this board; {near}")
        item, places = known[spelt[terminal.upper()]]
        if item.kind == "chip" and terminal.upper() == f"{owner}.{item.component.value.chip.ground}":
            raise design.error(key, "is the ground that every pin is read against; move the other parts")
        moves.setdefault(item.name, {}).update(dict.fromkeys(places, net))
    return moves


def _place(c: Circuit, design: Design, part: AddedPart, name: str) -> None:
    value, reference, key = part.value, part.reference, f"circuit.{part.reference}"
    if isinstance(value, Coupling):
        inductors = {x.reference: x.name for x in c.components if x.kind == "inductor"}
        names = {known.lower(): own for known, own in inductors.items()}
        for wanted in (x for x in value.inductors if x not in names):
            raise _error(design, part, f'there is no inductor "{wanted}"; {suggestion(wanted, inductors)}')
        coupled = replace(value, inductors=tuple(names[x] for x in value.inductors))
        c.add("coupling", name, (), coupled, reference=reference, key=key)
        return
    first = len(c.components)
    if isinstance(value, float) and part.kind == "capacitor":
        c.capacitor(name, part.nets[0], part.nets[1], value, esr=part.series, key=key)
    elif isinstance(value, float) and part.kind == "inductor":
        c.inductor(name, part.nets[0], part.nets[1], value, dcr=part.series, key=key)
    else:
        key = key if isinstance(value, float) else "circuit.add"
        c.add(part.kind, name, part.nets, value, role="fitted", key=key)
    c.components[first:] = [replace(x, reference=reference) for x in c.components[first:]]


def check(design: Design, plain: Circuit, built: Circuit, measured: Collection[str]) -> None:
    """`built` is `plain` with the changes. `measured` are the signals that a run reads by their names."""
    known, before, after = nets_of(plain), _connections(plain), _connections(built)
    places = {net: f'circuit.connect."{name}"' for name, net in design.circuit.connect.items()}
    for part in design.circuit.parts:
        places |= dict.fromkeys((*part.nets, *part.sensed), f"circuit: add, line {part.line}")
        after.update(set(part.sensed) - set(part.nets))
    inner = {*plain.nets, *plain.probes, *built.probes, "time", "temper"} - {*known}
    inner |= {x.nodes[0] for x in built.having("parasitic") if x.loss != "core"}
    for net, key in places.items():
        if net in inner:
            raise design.error(key, f'"{net}" is a name of the testbench, and no net; {_nearest(net, known)}')
        if net not in known and after[net] < 2:
            others = [x for x in dict.fromkeys([*known, *places]) if x != net]
            problem = f'"{net}" is not a net of this board, and nothing else connects to it'
            raise design.error(key, f"{problem}; {_nearest(net, others)}")
    for net in known:
        if (
            net != GROUND
            and after[net] < before[net]
            and (after[net] == 1 or (not after[net] and net in measured))
        ):
            problem = "only one connection" if after[net] else "no connection, and the run measures it"
            raise design.error("circuit.connect", f'it leaves "{net}" with {problem}; add a part to that net')
    reached, links = {*known}, [set(item.nets) for item in inventory(built)]
    while more := {net for link in links if link & reached for net in link} - reached:
        reached |= more
    for net in (net for net in places if net not in reached):
        raise design.error(places[net], f'nothing joins "{net}" to the board; {_nearest(net, known)}')


def _nearest(net: str, nets: list[str]) -> str:
    near = get_close_matches(net, nets, n=3, cutoff=0.5)
    return f"the nearest nets are {', '.join(near)}" if near else f"the nets are {', '.join(nets)}"


def _connections(c: Circuit) -> Counter[str]:
    """A source of the testbench counts, as does a level shifter, and a meter does not."""
    found = Counter(net for item in inventory(c) for net in item.nets)
    found.update(x.nodes[0] for x in c.components if x.kind in ("voltage", "voltmeter"))
    found.update(x.nodes[2] for x in c.components if x.kind == "amplifier")
    found.update(x.nodes[1] for x in c.having("stimulus") if x.kind == "resistor")
    return found


def settling_time(design: Design, plain: Circuit, usual: float) -> float:
    """`usual` grows with the capacitance at an output, and with the slowest added RC network."""
    known, parts = nets_of(plain), design.circuit.parts
    passives = [(part.kind, set(part.nets), part.value) for part in parts if isinstance(part.value, float)]
    capacitors = [(nets, farads) for kind, nets, farads in passives if kind == "capacitor"]
    scale = lag = 0.0
    for item in (x for x in inventory(plain) if x.kind == "capacitor" and x.name.startswith("Cout")):
        own = set(item.nets) - {GROUND, "vin"}
        own |= {net for _, nets, _ in passives if nets & own for net in nets} - {*known}
        scale = max(scale, sum(farads for nets, farads in capacitors if nets & own) / item.component.value)
    for nets, farads in capacitors:
        feeding = [ohms for kind, ends, ohms in passives if kind == "resistor" and (ends & nets) - {*known}]
        lag = max(lag, min(_SETTLED * farads * min(feeding, default=0.0), _LONGEST_LAG))
    return usual * (1 + scale) + lag
