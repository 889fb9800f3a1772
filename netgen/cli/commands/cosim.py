import contextlib
import sys
import traceback
from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import (
    BAD_INPUT,
    Averaged,
    Csv,
    DesignFile,
    EngineName,
    Json,
    Junit,
    NoReport,
    Out,
    Settings,
    Verbose,
    check_exports,
    finish_run,
    load,
    results_folder,
)
from netgen.core.errors import InputError, SimulationError


def cosim(
    design: DesignFile,
    controller: Annotated[
        list[str],
        typer.Option(metavar="FILE.py:NAME", help="An async function. Give several to run them all."),
    ],
    out: Out = None,
    settings: Settings = None,
    engine: EngineName = None,
    averaged: Averaged = False,
    csv: Csv = None,
    junit: Junit = None,
    no_report: NoReport = False,
    verbose: Verbose = False,
    as_json: Json = False,
) -> None:
    """Simulate a design with Python controllers in the loop."""
    from netgen.cli.terminal import results as terminal
    from netgen.studies.cosim.loading import load_controllers
    from netgen.studies.cosim.study import users_frames

    check_exports(design, csv=csv, junit=junit)
    loaded, folder = load(design, settings, averaged, engine=engine), results_folder(design, out)
    try:
        with (
            contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout),
            terminal.simulating(quiet=as_json) as progress,
        ):
            result, _ = api.run_with_controllers(
                loaded, load_controllers(controller), folder, progress, not no_report
            )
    except SimulationError:
        raise
    except InputError as error:
        if not (notes := getattr(error, "__notes__", None)):
            raise
        frame = users_frames(error)[-1]
        raise InputError(f"{frame.filename}:{frame.lineno}: {error}\n{notes[-1]}") from None
    except Exception as error:
        lines = [*traceback.format_list(users_frames(error)), *traceback.format_exception_only(error)]
        print("Traceback (most recent call last):\n", *lines, sep="", end="", file=sys.stderr)
        raise typer.Exit(BAD_INPUT) from None
    finish_run(
        "cosim",
        loaded,
        result,
        folder,
        csv=csv,
        junit=junit,
        report=not no_report,
        verbose=verbose,
        as_json=as_json,
    )
