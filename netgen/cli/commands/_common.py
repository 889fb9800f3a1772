"""The options and small steps that commands share."""

import contextlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

from netgen import api
from netgen.cli.terminal.streams import print_file
from netgen.core.backups import Signature
from netgen.core.errors import InputError
from netgen.core.files import write_text

if TYPE_CHECKING:
    from netgen.design.schema import Design
    from netgen.simulation.result import Result

FAILED, BAD_INPUT, NO_SIMULATION = 1, 2, 3
INTERRUPTED = 130

DesignFile = Annotated[
    Path,
    typer.Argument(
        metavar="DESIGN", help="A design file, a SPICE deck or a KiCad schematic.", readable=False
    ),
]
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
EngineName = Annotated[
    str | None,
    typer.Option(
        "--engine", metavar="NAME", help="What runs the chip: auto (the default), xspice or compiled."
    ),
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Save time: draw no report.html.")]
Json = Annotated[bool, typer.Option("--json", help="Print only a JSON object, in SI units.")]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write JUnit XML to this file.")]
Csv = Annotated[Path | None, typer.Option(metavar="FILE", help="Also write the waveforms to this file.")]
Jobs = Annotated[int | None, typer.Option(help="Runs at a time; one a core by default.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Timeout = Annotated[str, typer.Option(metavar="SECONDS", help="The longest that one run may take.")]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Print every check.")]


def load(
    path: Path,
    settings: list[str] | None,
    averaged: bool = False,
    warm: bool = False,
    engine: str | None = None,
) -> "Design":
    """Doubts are told at once, since a slip can make a run abort or last very long."""
    from netgen.design.loader import setting
    from netgen.spice.engines import named

    flags = {"simulation.averaged": averaged, "simulation.warm_start": warm}
    chosen = {} if engine is None else {"simulation.engine": named(engine)}
    design = api.load_design(
        path, dict(map(setting, settings or [])) | {key: x for key, x in flags.items() if x} | chosen
    )
    for doubt in told(design):
        print(f"warning: {path}: {doubt}", file=sys.stderr)
    return design


def told(design: "Design") -> list[str]:
    """The warnings that `load` prints."""
    from netgen.boards.doubts import doubts
    from netgen.chips import catalogue

    return doubts(catalogue.board_of(design))


def results_folder(design: Path, out: Path | None) -> Path:
    return out or Path("out") / design.stem


@contextlib.contextmanager
def resumable(folder: Path, what: str) -> Iterator[None]:
    """At Ctrl-C, says that the finished runs or tests are kept."""
    try:
        yield
    except KeyboardInterrupt:
        print(
            f"Stopped. The finished {what} are kept in {folder}; the same command resumes.", file=sys.stderr
        )
        raise typer.Exit(INTERRUPTED) from None


def protect(design: Path, output: Path | None) -> None:
    if output is not None and os.path.realpath(output) == os.path.realpath(design):
        raise InputError(f"{output}: is the design itself; give -o another name")


def check_exports(design: Path, **exports: Path | None) -> None:
    """Find out before a simulation, and not after it, that an option's file cannot be written."""
    taken = {os.path.realpath(design): "the design itself"}
    for option, path in exports.items():
        if path is None:
            continue
        if (real := os.path.realpath(path)) in taken:
            raise InputError(f"{path}: is {taken[real]}; give --{option} another name")
        taken[real] = f"the file of --{option} too"
        if os.path.isdir(path):  # noqa: PTH112 (this one never raises)
            raise InputError(f"{path}: is a folder; give --{option} a file's name")
        folder = next(parent for parent in Path(real).parents if os.path.lexists(parent))
        if not os.path.lexists(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise InputError(f"{path}: cannot write in {folder}; give --{option} another path")


def finish_run(
    command: str,
    design: "Design",
    result: "Result",
    folder: Path,
    *,
    csv: Path | None,
    junit: Path | None,
    report: bool,
    verbose: bool,
    as_json: bool,
) -> NoReturn:
    """Write the files that were asked for, print the result, and exit with its verdict."""
    from netgen.chips import catalogue
    from netgen.cli.terminal.run import show_result
    from netgen.report import exports

    if junit is not None:
        exports.write_checks(junit, command, Path(design.source), result.checks)
    if csv is not None:
        exports.write_waveforms(csv, result.waveforms)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        page = folder / "report.html" if report else None
        show_result(catalogue.board_of(design), result, page, told(design), verbose=verbose)
    raise typer.Exit(0 if result.passed else FAILED)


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
