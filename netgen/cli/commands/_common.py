"""The options and small steps that commands share."""

import json
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netgen import api
from netgen.cli.terminal.streams import print_file
from netgen.core.backups import Signature
from netgen.core.errors import InputError
from netgen.core.files import write_text

if TYPE_CHECKING:
    from netgen.design.schema import Design

FAILED, BAD_INPUT, NO_SIMULATION = 1, 2, 3

DesignFile = Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file (TOML).", readable=False)]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file, not to the screen.")]
Out = Annotated[Path | None, typer.Option(help="The folder for the results; out/NAME by default.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in supply.vin=180.")
]
Averaged = Annotated[
    bool, typer.Option("--averaged", help="Use the averaged model: fast, and without ripple.")
]
Warm = Annotated[
    bool, typer.Option("--warm-start", help="Skip the start-up: begin near the derived steady state.")
]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON object, in SI units.")]


def load(path: Path, settings: list[str] | None, averaged: bool = False, warm: bool = False) -> "Design":
    """Doubts are told at once, since a slip can make a run abort or last very long."""
    from netgen.boards.doubts import doubts
    from netgen.chips import catalogue
    from netgen.design.loader import setting

    flags = {"simulation.averaged": averaged, "simulation.warm_start": warm}
    design = api.load_design(
        path, dict(map(setting, settings or [])) | {key: x for key, x in flags.items() if x}
    )
    for doubt in doubts(catalogue.board_of(design)):
        print(f"warning: {path}: {doubt}", file=sys.stderr)
    return design


def results_folder(design: Path, out: Path | None) -> Path:
    return out or Path("out") / design.stem


def protect(design: Path, output: Path | None) -> None:
    if output is not None and os.path.realpath(output) == os.path.realpath(design):
        raise InputError(f"{output}: is the design itself; give -o another name")


def emit(text: str, output: Path | None, signature: Signature | None = None) -> None:
    if output is None:
        print_file(text)
    else:
        write_text(output, text, signature)


def show_list(what: str, entries: dict[str, str], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"format": 1, what: entries}, indent=2))
        return
    for name, text in entries.items():
        print(f"{name:{max(map(len, entries))}}  {text}")
