import atexit
import gc

from netgen import api
from netgen.cli.commands._common import (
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
    Warm,
    check_exports,
    finish_run,
    load,
    results_folder,
)


def run(
    design: DesignFile,
    out: Out = None,
    settings: Settings = None,
    engine: EngineName = None,
    averaged: Averaged = False,
    warm: Warm = False,
    csv: Csv = None,
    junit: Junit = None,
    no_report: NoReport = False,
    verbose: Verbose = False,
    as_json: Json = False,
) -> None:
    """Simulate a design, check it, and write a report."""
    from netgen.cli.terminal import results as terminal

    # Python's last collection would be a sixth of a short run. Unlike cosim, this has no user's file to close.
    atexit.register(gc.freeze)
    check_exports(design, csv=csv, junit=junit)
    loaded, folder = load(design, settings, averaged, warm, engine=engine), results_folder(design, out)
    with terminal.simulating(quiet=as_json) as progress:
        result = api.run(loaded, folder, progress=progress, report=not no_report)
    finish_run(
        "run",
        loaded,
        result,
        folder,
        csv=csv,
        junit=junit,
        report=not no_report,
        verbose=verbose,
        as_json=as_json,
    )
