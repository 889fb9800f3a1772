import json
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from netgen.cli.commands._common import FAILED, Json, Output
from netgen.cli.terminal.streams import print_file
from netgen.core.errors import InputError
from netgen.core.files import has_other_text, write_text

_NOT_REQUIREMENTS = ("part", "settings", "output", "bom", "force", "as_json")


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, show_default=False)


def design(
    vin: Annotated[str, _option("VOLTS", "The nominal supply, or its range, such as 20-28.")],
    leds: Annotated[str, _option("COUNT", "LEDs in each string; 12x4 is four strings of 12.")],
    vf: Annotated[str, _option("VOLTS", "One LED's forward voltage at the current.")],
    current: Annotated[str, _option("AMPS", "Each string's current, such as 350mA.")],
    part: Annotated[
        str | None, typer.Argument(help="A chip, such as MAP3242. Without it, all are compared.")
    ] = None,
    vin_min: Annotated[str | None, _option("VOLTS", "The lowest supply.")] = None,
    vin_max: Annotated[str | None, _option("VOLTS", "The highest supply.")] = None,
    rd: Annotated[
        str | None, _option("OHMS", "One LED's dynamic resistance; 6 % of vf / current by default.")
    ] = None,
    strings: Annotated[
        str | None, _option("COUNT", "4 by default for a chip with sinks, and else 1.")
    ] = None,
    topology: Annotated[str | None, _option("NAME", "boost, buck or sepic; by default, what fits.")] = None,
    frequency: Annotated[
        str | None, _option("HERTZ", "The switching frequency at the nominal supply.")
    ] = None,
    ripple: Annotated[
        str | None,
        _option("RATIO", "The most LED ripple, such as 10%; for a chip with sinks, the inductor's."),
    ] = None,
    efficiency: Annotated[
        str | None, _option("RATIO", "Assumed for the input current; 90% by default.")
    ] = None,
    ovp: Annotated[str | None, _option("VOLTS", "The over-voltage level.")] = None,
    buck_vout: Annotated[str | None, _option("VOLTS", "The output of the MP3378's buck.")] = None,
    buck_load: Annotated[str | None, _option("AMPS", "That buck's load.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Fix a component, as in boost.l=47uH."),
    ] = None,
    output: Output = None,
    bom: Annotated[Path | None, _option("FILE", "Write the bill of materials there, as CSV.")] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace existing files.")] = False,
    as_json: Json = False,
) -> None:
    """Choose every component from requirements, and write a design file. Or compare the chips."""
    needs = {name: value for name, value in locals().items() if name not in _NOT_REQUIREMENTS}
    from netgen.api import size
    from netgen.cli.terminal.results import plain_console, progress_bar
    from netgen.cli.terminal.sizing import show_sizing
    from netgen.design.loader import setting
    from netgen.sizing.bill import as_csv

    if part is None:
        for option, given in {"--set": settings, "-o": output, "--bom": bom}.items():
            if given:
                raise InputError(
                    f"{option}: is for one chip's board; name the chip, or leave it out to compare them"
                )
        return _compare(needs, as_json)
    if output and bom and os.path.realpath(output) == os.path.realpath(bom):
        raise InputError(f"{bom}: is the design file too; give --bom another name")
    with progress_bar(as_json) as update:
        update("Sizing and checking", 0, None)
        sizing = size(part, **needs, fixed=dict(map(setting, settings or [])))
    files = {path: text for path, text in ((output, sizing.text), (bom, as_csv(sizing.bom))) if path}
    for path, text in files.items():
        if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
            raise InputError(f"{path}: is a folder; name a file")
        if not force and has_other_text(path, text):
            raise InputError(
                f"{path}: exists, and may hold your own work; choose another name, or add --force"
            )
    for path, text in files.items():
        write_text(path, text)
    if as_json:
        print(json.dumps(sizing.to_json(), indent=2))
    else:
        console = plain_console()
        if output is None:  # the design alone is on stdout, so that it can be redirected
            print_file(sizing.text)
            console.file = sys.stderr
        show_sizing(console, sizing)
        if output is not None:
            console.print(f"Design: {output}. To prove it: ledspice review {output}")
    raise typer.Exit(0 if sizing.passed else FAILED)


def _compare(needs: dict[str, Any], as_json: bool) -> None:
    from netgen.api import compare_parts
    from netgen.cli.terminal.results import plain_console, progress_bar
    from netgen.cli.terminal.sizing import show_comparison

    with progress_bar(as_json) as update:
        update("Sizing every chip", 0, None)
        comparison = compare_parts(**needs)
    if as_json:
        print(json.dumps(comparison.to_json(), indent=2))
    else:
        show_comparison(plain_console(), comparison)
