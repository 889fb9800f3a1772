"""Reads a design file, applies overrides, and refuses what cannot be built."""

import codecs
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from netgen import catalogue
from netgen.design.messages import problems
from netgen.design.schema import FORMAT, Design, assign
from netgen.design.validation import validate
from netgen.errors import InputError

_LARGEST_FILE = 1 << 20
_START = "`ledspice examples map3612/typical -o board.toml` writes a design to start from"


def load(path: Path, overrides: Mapping[str, Any]) -> Design:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path. {_START}") from None
    if len(data) > _LARGEST_FILE:
        raise InputError(f"{path}: is over 1 MB, so it is not a design file")
    return parse(_decode(data, path), str(path), overrides)


def parse(text: str, source: str, overrides: Mapping[str, Any]) -> Design:
    try:
        table = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'{source}: is not valid TOML: {error}. Values with units need quotes, as in l = "2mH"'
        ) from None
    if not table:
        raise InputError(f"{source}: is empty; it needs format = {FORMAT}, a part and a board. {_START}")
    if isinstance(limits := table.get("limits"), dict):
        table["limits"] = dict(_dotted(limits))
    for key, value in overrides.items():
        try:
            assign(table, key, value)
        except ValueError as error:
            raise InputError(f"{source}: {key}: {error}") from None
    return from_table(table, source)


def from_table(table: dict[str, Any], source: str) -> Design:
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
        table["part"] = catalogue.part_name(str(table["part"]))
    except InputError as error:
        raise InputError(f"{source}: part: {error}") from None
    board = catalogue.board(table["part"])
    try:
        design: Design = board.design_type._from_table(table, source)
    except ValidationError as error:
        found = problems(error, board.design_type)
        raise InputError("\n".join(f"{source}: {key or 'design'}: {text}" for key, text in found)) from None
    validate(design, board)
    return design


def setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` from the command line. The value is TOML if it reads as such, and otherwise text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f'--set "{text}": write KEY=VALUE, such as supply.vin=180V')
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value


def _dotted(limits: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `iled1.ripple = { ... }` as a table in a table. Give it its name back."""
    for name, entry in limits.items():
        nested = isinstance(entry, dict) and all(isinstance(inner, dict) for inner in entry.values())
        if nested and entry and "." not in name:
            yield from ((f"{name}.{key}", inner) for key, inner in entry.items())
        else:
            yield name, entry


def _decode(data: bytes, path: Path) -> str:
    marked = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if marked else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}: line {line} is not UTF-8 text; save the file as UTF-8") from None
