"""Designs for any part: finds the part that a file names, and refuses what cannot be built."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from random import Random
from typing import Any

from netgen.chips import catalogue
from netgen.core.errors import InputError
from netgen.core.installation import FORMAT
from netgen.design import loader
from netgen.design.devices import ModelFiles
from netgen.design.schema import Design, overridden

_DECKS = (".cir", ".net", ".sp", ".spi", ".spice", ".ckt", ".kicad_sch")


def load(path: Path, overrides: Mapping[str, Any]) -> Design:
    path = path.with_suffix(".kicad_sch") if path.suffix == ".kicad_pro" else path
    bare = path.suffix.lower() in _DECKS
    table = (
        {"format": FORMAT, "title": path.name, "circuit": {"file": path.name}} if bare else loader.read(path)
    )
    return _loaded(table, loader.source_of(path, overrides), overrides, ModelFiles(path.absolute().parent))


def parse(text: str, source: str, overrides: Mapping[str, Any]) -> Design:
    return _loaded(loader.parse(text, source), source, overrides, ModelFiles())


def _loaded(
    table: dict[str, Any], source: str, overrides: Mapping[str, Any], model_files: ModelFiles
) -> Design:
    """A deck says which channels and events there are, so it is read before the keys for those are set."""
    early = {
        key: value
        for key, value in overrides.items()
        if key.partition(".")[0] in ("part", "circuit", "simulation", "event")
    }
    late = {key: value for key, value in overrides.items() if key not in early}
    circuit = overridden(table, source, early).get("circuit")
    if not isinstance(circuit, dict) or "file" not in circuit:
        return from_table(overridden(table, source, late), source, model_files)
    from netgen.chips.decks import opened

    deck, table = opened(table, source, model_files.folder)
    table = deck.started(table, source)
    table = deck.changed(table, overridden(copy.deepcopy(table), source, late), late, source)
    return from_table(table, source, replace(model_files, deck=deck))


def from_table(table: dict[str, Any], source: str, model_files: ModelFiles | None = None) -> Design:
    if "format" not in table:
        raise InputError(f"{source}: format: is missing; add format = {FORMAT} as the first line")
    if str(table["format"]) != str(FORMAT):
        raise InputError(
            f"{source}: format: this ledspice reads format = {FORMAT}, not {table['format']!r}; "
            "correct it, or upgrade ledspice"
        )
    if "part" not in table:
        raise InputError(
            f'{source}: part: is missing; add part = "..." with one of {", ".join(catalogue.PARTS)}'
        )
    try:
        table["part"] = catalogue.part(str(table["part"])).name
    except InputError as error:
        raise InputError(f"{source}: part: {error}") from None
    board = catalogue.part(table["part"]).board
    return board.checked(board.design_type.checked(table, source, model_files or ModelFiles())).design


def random_design(part: str, seed: int) -> Design:
    table = catalogue.part(part).trials.random_board(Random(seed))
    return from_table({"format": 1, "part": part} | table, f"random {part} board {seed}")


def reference_design(part: str, name: str, overrides: Mapping[str, Any] | None = None) -> Design:
    return load(catalogue.part(part).folder / f"{name}.toml", overrides or {})
