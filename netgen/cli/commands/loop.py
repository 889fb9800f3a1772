import json

import typer

from netgen import api
from netgen.cli.commands._common import FAILED, DesignFile, Json, Out, Settings, load, results_folder


def loop(
    design: DesignFile,
    out: Out = None,
    settings: Settings = None,
    as_json: Json = False,
) -> None:
    """Derive the loop gain, measure it by injection, and report the margins."""
    from netgen.cli.terminal.loop import show_loops
    from netgen.cli.terminal.results import simulating
    from netgen.report.files import LOOP_REPORT

    loaded, folder = load(design, settings), results_folder(design, out)
    with simulating(quiet=as_json) as progress:
        result = api.loop_gain(loaded, folder, progress=progress)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        show_loops(result, folder / LOOP_REPORT)
    raise typer.Exit(0 if result.passed else FAILED)
