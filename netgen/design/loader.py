"""The syntax of a design file: from its text to its tables."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from netgen.core import text as text_files
from netgen.core.errors import InputError
from netgen.core.installation import FORMAT
from netgen.design import bounds

_LARGEST_FILE = 1  # megabyte
_START = "`ledspice examples map3612/typical -o board.toml` writes a design to start from"


class Source(str):
    """The name of a design's file. It carries the overrides with which the file was read, for the reports."""

    overrides: Mapping[str, Any]


def source_of(path: Path, overrides: Mapping[str, Any]) -> Source:
    source = Source(path)
    source.overrides = dict(overrides)
    return source


def read(path: Path) -> dict[str, Any]:
    try:
        text = text_files.read(path, _LARGEST_FILE, pipes=True)
    except ValueError as error:
        raise InputError(f"{path}: {error}. {_START}") from None
    return parse(text, str(path))


def parse(text: str, source: str) -> dict[str, Any]:
    if "\0" in text:
        raise InputError(f"{source}: is not a text file; save it as UTF-8. {_START}")
    try:
        table = bounds.read_toml(text)
    except bounds.BoundsError as error:
        raise InputError(f"{source}: {error}") from None
    except ValueError as error:
        raise InputError(f"{source}: is not valid TOML: {error}. {_toml_advice(text, str(error))}") from None
    bounds.check(table, source)
    if not table:
        raise InputError(f"{source}: is empty; it needs format = {FORMAT}, a part and a board. {_START}")
    if isinstance(limits := table.get("limits"), dict):
        table["limits"] = dict(_dotted(limits))
    if isinstance(tolerances := table.get("tolerances"), dict):
        table["tolerances"] = dict(flattened(tolerances))
    return table


def setting(text: str) -> tuple[str, Any]:
    """`KEY=VALUE` from the command line. The value is TOML if it reads as such, and otherwise text."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not key or not equals:
        raise InputError(f'--set "{text}": write KEY=VALUE, such as supply.vin=180V')
    try:
        return key, bounds.read_toml(f"value = {value}")["value"]
    except ValueError:
        return key, value


def _dotted(limits: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `iled1.ripple = { ... }` as a table in a table. Give it its name back."""
    for name, entry in limits.items():
        nested = isinstance(entry, dict) and all(isinstance(inner, dict) for inner in entry.values())
        if nested and entry and "." not in name:
            yield from ((f"{name}.{key}", inner) for key, inner in entry.items())
        else:
            yield name, entry


def _toml_advice(text: str, error: str) -> str:
    number = re.search(r"line (\d+)", error)
    line = text.split("\n")[int(number[1]) - 1] if number else ""
    if re.search("[\u201c\u201d\u201e\u2018\u2019]", line):
        return 'That line has curly quotes; use straight ones: "'
    if re.search("[\u00a0\u2007\u202f\u200b]", line):
        return "That line has a no-break or invisible space; type it again"
    if line.startswith("```"):
        return "That line is a Markdown fence; remove it, and the one at the end"
    if "\\" in line:
        return "Write a path with / or in 'single quotes'"
    if re.search(r"=\s*[\d.]+,\d", line):
        return "A comma could mark decimals or thousands; use a point or none"
    return 'Values with units need quotes, as in l = "2mH"'


def flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Without quotes, TOML reads `channel.1.l = "5%"` as tables in tables. Give the key its name back."""
    for name, entry in table.items():
        if isinstance(entry, dict) and entry and not set(entry) & {"min", "max"}:
            yield from flattened(entry, f"{prefix}{name}.")
        else:
            yield prefix + name, entry
