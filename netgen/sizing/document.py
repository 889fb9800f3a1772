"""A worksheet as a design file."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any

import tomlkit
from tomlkit.items import AoT

from netgen.boards.board import Board
from netgen.core.errors import InputError
from netgen.core.installation import FORMAT
from netgen.core.units import show
from netgen.design.devices import ModelFiles
from netgen.design.schema import assign
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.values import written
from netgen.sizing.worksheet import Worksheet

_ORDER: tuple[str, ...] = (
    "supply",
    "pins",
    "channel",
    "boost",
    "string",
    "buck",
    "event",
    "model",
    "simulation",
)
_ORDER += ("limits", "tolerances", "review", "ratings")
_REQUIREMENTS = {
    r"part|format": "the command sets it",
    r"supply\.vin": "use --vin",
    r"(channel|string)\.\d+\.led(\..*)?": "use --leds, --vf, --current and --rd",
    r"channel\.\d+\.topology": "use --topology",
    r"string\.\d+\.sinks": "it follows from --current and --strings",
    r"buck\.load": "use --buck-load",
    r"supply|pins|boost|buck|model|simulation|(channel|string)(\.\d+)?": "set its keys one by one",
}


def check_keys(fixed: Mapping[str, Any]) -> None:
    for key in fixed:
        for pattern, fix in _REQUIREMENTS.items():
            if re.fullmatch(pattern, key):
                raise InputError(f"--set {key}: is not a component; {fix}")


def tables(part: str, ws: Worksheet) -> dict[str, Any]:
    needs = ws.needs
    table: dict[str, Any] = {"format": FORMAT, "part": part, "title": ""}
    assign(table, "supply.vin", needs.option("vin").split()[1])
    for key, (text, _) in ws.entries.items():
        assign(table, key, text)
    count = len(table.get("channel") or table["string"])
    table["title"] = (
        f"{f'{count} strings' if count > 1 else 'One string'} of {needs.leds} LED{'s' * (needs.leds > 1)} at "
        f"{show(needs.current, 'A')} from {show(needs.vin, 'V')}"
    )
    for key, value in ws.fixed.items():
        name, _, rest = key.partition(".")
        number = rest.partition(".")[0]
        if name in ("channel", "string") and name in table and number.isdecimal() and int(number) > count:
            raise InputError(f"--set {key}: the design has {count} [[{name}]]; raise --strings")
        if name == "buck" and "buck.load" not in ws.entries:
            raise InputError(
                f"--set {key}: the design has no [buck]; --buck-vout and --buck-load ask for one"
            )
        try:
            assign(table, key, value)
        except ValueError as error:
            raise InputError(f"--set {key}: {error}") from None
    return table


def board(part: Sizer, ws: Worksheet, vin: float) -> Board:
    table = tables(part.name, ws)
    table["supply"]["vin"] = vin
    return checked(part, table, "--set" if ws.fixed else f"the {part.name} design")


def checked(part: Sizer, table: dict[str, Any], source: str) -> Board:
    return part.board.checked(part.board.design_type.checked(table, source, ModelFiles()))


def text(part: str, asked: Requirements, ws: Worksheet) -> str:
    """The file: the command that made it, the figures on the way, and each value with its reason."""
    document, table = tomlkit.document(), tables(part, ws)
    options = [asked.option(name).replace(" ", "=") for name in asked.given]
    command = textwrap.wrap(" ".join(["ledspice design", part, *options]), 100, break_on_hyphens=False)
    header = ["Sized by:", *(f"  {line.replace('=', ' ')}" for line in command)]
    header += ["and around the values that are marked as fixed by hand."] * bool(ws.fixed)
    width = max(len(figure.text) for figure in ws.figures)
    header += ["", *(f"{figure.text:{width}}  {figure.shown()}" for figure in ws.figures)]
    for warning in ws.warnings:
        header += ["", *textwrap.wrap(warning, 100)]
    for line in header:
        document.add(tomlkit.comment(line))
    document.add(tomlkit.nl())
    notes = {key: note for key, (_, note) in ws.entries.items()} | dict.fromkeys(ws.fixed, "fixed by hand")
    if len(asked.supplies) > 1:
        notes["supply.vin"] = f"sized for {show(asked.lowest, 'V')} to {show(asked.highest, 'V')}"
        ends = {"min": written(asked.lowest, "V", 6), "max": written(asked.highest, "V", 6)}
        table["tolerances"] = {"supply.vin": ends} | table.get("tolerances", {})
    _fill(document, {key: value for key, value in table.items() if key not in _ORDER}, "", notes)
    for name in filter(table.__contains__, _ORDER):
        if isinstance(table[name], list):
            entries = [_fill(tomlkit.table(), x, f"{name}.{n}.", notes) for n, x in enumerate(table[name], 1)]
            document.add(name, AoT(entries))
        else:
            document.add(name, _fill(tomlkit.table(), table[name], f"{name}.", notes))
    return "".join(f"{line.rstrip()}\n" for line in tomlkit.dumps(document).splitlines())


def _fill(target: Any, table: Mapping[str, Any], prefix: str, notes: Mapping[str, str]) -> Any:
    for key, value in table.items():
        item: Any = tomlkit.inline_table() if isinstance(value, dict) else tomlkit.item(value)
        if isinstance(value, dict):
            item.update(value)
        if note := notes.get(prefix + key):
            item.comment(note)
            item.trivia.comment_ws = " " * max(24 - len(f"{key} = {item.as_string()}"), 3)
        target.add(key, item)
    return target
