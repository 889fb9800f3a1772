"""Opens the deck that a design names, and finds which of our chips it places."""

from pathlib import Path
from typing import Any

from netgen.boards.found.deck import Deck
from netgen.chips import catalogue
from netgen.chips.part import Part
from netgen.core.errors import InputError
from netgen.design.devices import model_path
from netgen.design.schema import assign
from netgen.spice.deckfile import source as deck_files
from netgen.spice.deckfile.source import Source
from netgen.spice.vendor.cards import ModelError


def opened(table: dict[str, Any], source: str, folder: Path) -> tuple[Deck, dict[str, Any]]:
    """The deck, and the design's tables with its part and its temperature."""
    circuit = table["circuit"]
    if not isinstance(circuit["file"], str):
        raise InputError(f'{source}: circuit.file: must be a file\'s name, as in file = "board.cir"')
    for key in {"add", "connect"} & {*circuit}:
        raise InputError(
            f"{source}: circuit.{key}: changes one of our boards; with a file, make that change in it"
        )
    path = model_path(folder, circuit["file"])
    try:
        deck = deck_files.read(_shortest(path))
        part = _part_in(deck)
    except ModelError as error:
        own = Path(source).absolute() == path
        raise InputError(str(error) if own else f"{source}: circuit.file: {error}") from None
    if str(table.setdefault("part", part.name)).strip().upper() != part.name:
        raise InputError(f'{source}: part: {path.name} places the {part.name}; write part = "{part.name}"')
    simulation = table.get("simulation", {})
    for celsius in (x for card in deck.named(".temp")[-1:] for x in deck.constants(card)[:1]):
        if isinstance(simulation, dict) and "ambient" not in simulation:
            assign(table, "simulation.ambient", celsius)
    return Deck(deck, part.board), table


def _shortest(path: Path) -> Path:
    """For messages."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _part_in(deck: Source) -> Part:
    def owner(name: str) -> Part | None:
        for part in (part for part in catalogue.PARTS.values() if name.startswith(part.name.lower())):
            if name.removesuffix("_avg") in (package.subcircuit.lower() for package in part.chip.packages):
                return part
        return None

    found = [
        (card, name, part) for card, name in deck.instances(lambda x: bool(owner(x))) if (part := owner(name))
    ]
    if not found:
        example = "X1 ... MAP3612"
        problem = f'it places none of {", ".join(catalogue.PARTS)}; add a line such as "{example}"'
        raise ModelError(f"{deck.path}: {problem}, with the pins in the order that `ledspice model` lists")
    card, name, part = found[0]
    if len(found) > 1:
        names = " and ".join(deck.spelt(card) for card, _, _ in found[:4])
        raise found[1][0].error(
            f"{names} are each one of our chips; a run judges one, so give each a deck of its own"
        )
    if name.endswith("_avg"):
        raise card.error(
            f"a deck is read with the switching model; place {name.removesuffix('_avg').upper()}"
        )
    return part
