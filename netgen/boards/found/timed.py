"""Switches that a deck closes or opens at set times, taken as the faults that they make."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from netgen.boards.faults import Fault
from netgen.boards.found.graph import Graph, WiringError
from netgen.boards.found.inputs import lines, value_at
from netgen.boards.found.levels import Network
from netgen.boards.found.reading import Reading
from netgen.circuit.components import GROUND
from netgen.spice.deckfile.parts import Part

_CLOSED, _OPEN = 1.01, 0.9e6  # ohms; anything between is a load, and no fault
_TEST = 1e-6  # amperes


@dataclass(frozen=True)
class Timed:
    part: Part
    opens: bool
    spans: Sequence[tuple[float, float | None]]
    beside: Sequence[str]  # the references of the parts that it is in series with


def switches(graph: Graph) -> Iterator[Timed]:
    for part in (x for x in graph.parts if x.letter in "sbg" and len(x.nets) == 2):
        controls = [net for net in part.sensed if net not in part.nets and net != GROUND]
        if not controls or not all(net in graph.held for net in controls):
            continue
        high, low = part.nets if part.nets[0] != GROUND else part.nets[::-1]
        alone = Network(graph, [part], [high], list({low, GROUND, *controls}))
        sources = [x for net in controls for x, _ in graph.held[net]]
        times = sorted({0.0, *(t for x in sources if (wave := lines(x.value)) for t, _ in wave.points)})
        ohms = [
            alone.volts(high, {low: 0.0, **{x: value_at(x.value, time) for x in sources}}, {high: _TEST})
            / _TEST
            for time in times
        ]
        closed = [x <= _CLOSED for x in ohms]
        fewer = min((graph.at(net) for net in part.nets), key=len)
        if not any(closed) and len(fewer) == 2:  # it is in series with a part, and open from the start
            times, closed = [0.0, *times], [True, *closed]
        if len(set(closed)) < 2 or not all(x <= _CLOSED or x >= _OPEN for x in ohms):
            continue
        edges = [time for time, (a, b) in zip(times, pairwise(closed), strict=False) if a != b]
        ends = [graph.at(net) for net in part.nets if len(graph.at(net)) == len(fewer)]
        beside = [x.reference for end in ends for x in end if x is not part]
        yield Timed(part, closed[0], list(zip(edges[::2], [*edges[1::2], None], strict=False)), beside)


def events(
    timed: Timed, nets: Mapping[str, str], reading: Reading, faults: Mapping[str, Fault]
) -> Iterator[dict[str, Any]]:
    """`nets` are those that have been joined to others. Raises `WiringError` if it makes none of the board's faults."""
    fault = next(_faults(timed, {nets.get(net, net) for net in timed.part.nets}, reading, faults), None)
    if fault is None:
        raise WiringError(f"{timed.part.reference} makes no fault")
    what = " of ".join(str(fault[key]) for key in ("fault", "component") if key in fault)
    reading.found.append(
        f"{timed.part.reference} is taken as the fault {what}, with the testbench's own contact."
    )
    for at, until in timed.spans:
        yield {"at": at, **({"until": until} if until else {}), **fault}


def _faults(
    timed: Timed, ends: set[str], reading: Reading, faults: Mapping[str, Fault]
) -> Iterator[dict[str, Any]]:
    def named(name: str, where: int) -> dict[str, Any]:
        return {"fault": name} | ({faults[name].table: where} if faults[name].table else {})

    for site in (
        site for site in reading.sites if site.fault in faults and timed.opens == (len(site.nets) == 1)
    ):
        if {x.reference for x in site.parts} & {*timed.beside} if timed.opens else {*site.nets} == ends:
            yield named(site.fault, site.where)
    for lit in reading.strings:
        string = lit.string
        if timed.opens:
            yield from [named("led_open", lit.number)] * any(
                x.reference in timed.beside for x in string.members
            )
        elif ends == {string.top, string.bottom}:
            yield named("led_short", lit.number)
        elif across := [x for x in string.members if {*x.nets} == ends]:
            yield {"fault": "short", "component": across[0].reference}
        elif string.count == len(string.members):
            taps = list(dict.fromkeys(net for x in string.members for net in x.nets[:: x.polarity or 1]))
            if len(places := [n for n, net in enumerate(taps) if net in ends]) == 2:
                yield named("led_short", lit.number) | {"count": places[1] - places[0]}
