"""Finds the boost and the strings of a chip with four sinks in a user's deck."""

from netgen.boards.found import stages
from netgen.boards.found.finder import Finder
from netgen.boards.found.stages import FoundStage
from netgen.boards.found.strings import String
from netgen.chips.four_string.design import SINKS
from netgen.circuit.components import GROUND


def strings(f: Finder, stage: FoundStage, sink: str) -> dict[int, String]:
    """Sinks that are taken from the first on, as on our boards, number their strings from 1. Otherwise each string
    has the number of its first sink."""
    groups: dict[str, list[int]] = {}
    for n in range(1, SINKS + 1):
        groups.setdefault(f.net(f"{sink}{n}"), []).append(n)
    found = {}
    for net, pins in groups.items():
        if net in f.graph.held or not f.graph.at(net):
            continue
        if string := stages.string(f, stage, net, set(groups)):
            found[tuple(pins)] = string
        elif any(part.letter not in "rc" for part in f.graph.at(net)):
            raise f.pin_error(
                f"{sink}{pins[0]}",
                f'is on "{net}", and no LED string leads there from "{stage.top}"; check its nets',
            )
    if not found:
        raise f.error(
            f'no LED string leads from "{stage.top}" to any of {sink}1 to {sink}{SINKS}; connect one'
        )
    taken = [n for pins in found for n in pins]
    in_order = taken == list(range(1, len(taken) + 1))
    f.reading.sinks = {place if in_order else pins[0]: pins for place, pins in enumerate(found, 1)}
    f.reading.unused |= {f"string.{n}" for n in range(1, max(f.reading.sinks)) if n not in f.reading.sinks}
    return {n: found[pins] for n, pins in f.reading.sinks.items()}


def boost(f: Finder, stage: FoundStage, found: dict[int, String], sense: str, amperes: float) -> None:
    """`amperes` is about a sink's set current."""
    for n, string in found.items():
        sinks = len(f.reading.sinks[n])
        f.set(f"string.{n}.sinks", sinks)
        stages.light(f, n, f"string.{n}", string, sinks * amperes, sunk=True)
    stages.sense(f, stage, sense)
    f.divider("boost.rovp", "OVP", stage.top, GROUND, "Rovp", max(lit.volts for lit in f.reading.strings))
    if not f.compensation("COMP", "boost"):  # a lone capacitor is such a pair without its resistor
        f.set("boost.rz", 1.0)
        f.set("boost.cz", f.reading.table["boost.cc"], f.reading.owners["boost.cc"], "Cz")
        f.set("boost.cc", 0.0, (), "Cc")
