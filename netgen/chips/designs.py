"""Designs for any part: finds the part that a file names, and refuses what cannot be built."""

from collections.abc import Mapping
from pathlib import Path
from random import Random
from typing import Any

from netgen.chips import catalogue
from netgen.core.errors import InputError
from netgen.core.installation import FORMAT
from netgen.design import loader
from netgen.design.devices import ModelFiles
from netgen.design.schema import Design, overridden


def load(path: Path, overrides: Mapping[str, Any]) -> Design:
    table = overridden(loader.read(path), str(path), overrides)
    return from_table(table, loader.source_of(path, overrides), ModelFiles(path.absolute().parent))


def parse(text: str, source: str, overrides: Mapping[str, Any]) -> Design:
    return from_table(overridden(loader.parse(text, source), source, overrides), source)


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
