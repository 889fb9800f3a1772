"""The compiled form of a deck."""

from dataclasses import replace
from functools import cache, reduce
from operator import or_

from behavioral.chip import Chip
from behavioral.model import Ties
from behavioral.pruning import prune
from netgen.circuit.components import PlacedChip
from netgen.spice.compiled.compiler import UnavailableError, binary
from netgen.spice.compiled.source import source
from netgen.spice.deck import Deck, Device


def with_devices(deck: Deck) -> Deck:
    devices = tuple(dict.fromkeys(_of(component.value) for component in deck.chips))
    if len({device.name for device in devices}) < len(devices):
        raise UnavailableError("two chips of one kind must leave out the same sections")
    return replace(deck, devices=devices)


def _of(placed: PlacedChip) -> Device:
    left_out = (s.name for s in placed.chip.sections if placed.parameters.get(s.name, 1) <= 0)
    return device(placed.chip, placed.package.subcircuit, frozenset(left_out))


@cache
def device(chip: Chip, subcircuit: str, left_out: frozenset[str] = frozenset()) -> Device:
    """It is not pruned for a board's wiring: what is idle costs little here, and so one build serves every board."""
    model = chip.model(next(package for package in chip.pin_orders if package.subcircuit == subcircuit))
    ties = reduce(or_, (section.ties for section in chip.sections if section.name in left_out), Ties())
    parameters = {**model.parameters, **{section.name: 1 for section in chip.sections}}
    found = source(prune(replace(model, parameters=parameters, ties=ties)))
    return Device(subcircuit, found.subcircuit, binary(found.c), found.terminals)
