"""The `ledspice` command. Each subcommand is a thin call into the API."""

import json
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from netgen import api
from netgen.errors import InputError, LedspiceError
from netgen.files import holds_other_text, write_text

if TYPE_CHECKING:
    from netgen.design.schema import Design

FAILED, BAD_INPUT, NO_SIMULATION = 1, 2, 3

app = typer.Typer(
    help="Macromodels and testbenches for LED-backlight controllers, on ngspice.\n\n"
    "Exit codes: 0 all held, 1 a check failed, 2 bad input, 3 ngspice is missing or failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

DesignFile = Annotated[Path, typer.Argument(metavar="DESIGN", help="A design file (TOML).", readable=False)]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file, not to the screen.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Override a key, as in supply.vin=180.")
]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON object, in SI units.")]


@app.command()
def parts(as_json: Json = False) -> None:
    """List the chips."""
    _list("parts", api.parts(), as_json)


@app.command()
def examples(
    name: Annotated[str | None, typer.Argument(help="A name from the list, such as map3612/typical.")] = None,
    output: Output = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing file.")] = False,
    as_json: Json = False,
) -> None:
    """List the reference designs, or copy one out."""
    if name is None and output is not None:
        raise InputError(f"name the example to write, as in: ledspice examples map3612/typical -o {output}")
    if name is None:
        return _list("examples", api.examples(), as_json)
    text = api.example(name)
    if output is not None and not force and holds_other_text(output, text):
        raise InputError(f"{output}: exists, and may hold your own work; choose another name, or add --force")
    return _emit(text, output)


@app.command()
def model(
    part: Annotated[str, typer.Argument(help="A chip, such as MAP3612.")], output: Output = None
) -> None:
    """Export a chip's macromodel, for use in your own circuit."""
    _emit(api.model(part), output)


@app.command()
def netlist(design: DesignFile, output: Output = None, settings: Settings = None) -> None:
    """Write a design as one self-contained deck for plain ngspice."""
    _protect(design, output)
    _emit(api.netlist(_load(design, settings)), output)


@app.command()
def run(
    design: DesignFile,
    out: Annotated[Path | None, typer.Option(help="The folder for the results; out/NAME by default.")] = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Simulate a design, check it, and write a report."""
    from netgen import terminal

    loaded, folder = _load(design, settings), out or Path("out") / design.stem
    with terminal.simulating(quiet=as_json) as progress:
        result = api.run(loaded, folder, progress=progress)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        terminal.show_result(result, folder / "report.html")
    raise typer.Exit(0 if result.passed else FAILED)


@app.command()
def verify(
    part: Annotated[str | None, typer.Argument(help="A chip; all of them by default.")] = None,
    junit: Annotated[Path | None, typer.Option(help="Also write JUnit XML to this file.")] = None,
    as_json: Json = False,
) -> None:
    """Check the models against their datasheets, at the pins."""
    from netgen import terminal

    with terminal.counting(quiet=as_json) as progress:
        verification = api.verify(part, progress=progress)
    if junit is not None:
        write_text(junit, verification.to_junit())
    if as_json:
        print(json.dumps(verification.to_json(), indent=2))
    else:
        terminal.show_verification(verification)
    raise typer.Exit(0 if verification.passed else FAILED)


def _load(path: Path, settings: list[str] | None) -> "Design":
    from netgen.design.loader import setting

    return api.load_design(path, dict(map(setting, settings or [])))


def _protect(design: Path, output: Path | None) -> None:
    if output is not None and os.path.realpath(output) == os.path.realpath(design):
        raise InputError(f"{output}: is the design itself; give -o another name")


def _emit(text: str, output: Path | None) -> None:
    if output is None:
        sys.stdout.write(text)
    else:
        write_text(output, text)


def _list(what: str, entries: dict[str, str], as_json: bool) -> None:
    if as_json:
        print(json.dumps({"format": 1, what: entries}, indent=2))
        return
    for name, text in entries.items():
        print(f"{name:{max(map(len, entries))}}  {text}")


def main() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))  # so that ngspice is stopped too
    try:
        app()
    except LedspiceError as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(BAD_INPUT if isinstance(error, InputError) else NO_SIMULATION)
