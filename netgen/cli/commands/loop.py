import json

import typer

from netgen import api
from netgen.cli.commands._common import (
    FAILED,
    DesignFile,
    EngineName,
    Json,
    Junit,
    Out,
    Settings,
    Verbose,
    check_exports,
    load,
    results_folder,
    told,
)


def loop(
    design: DesignFile,
    out: Out = None,
    settings: Settings = None,
    engine: EngineName = None,
    junit: Junit = None,
    verbose: Verbose = False,
    as_json: Json = False,
) -> None:
    """Derive the loop gain, measure it by injection, and report the margins."""
    from netgen.cli.terminal.loop import show_loops
    from netgen.cli.terminal.results import simulating
    from netgen.report import exports
    from netgen.report.files import LOOP_REPORT

    check_exports(design, junit=junit)
    loaded, folder = load(design, settings, engine=engine), results_folder(design, out)
    with simulating(quiet=as_json) as progress:
        result = api.loop_gain(loaded, folder, progress=progress)
    if junit is not None:
        exports.write_checks(junit, "loop", design, result.checks)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        show_loops(result, folder / LOOP_REPORT, told(loaded), verbose=verbose)
    raise typer.Exit(0 if result.passed else FAILED)
