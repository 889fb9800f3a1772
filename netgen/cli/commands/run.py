import json

import typer

from netgen import api
from netgen.cli.commands._common import (
    FAILED,
    Averaged,
    DesignFile,
    Json,
    Out,
    Settings,
    Warm,
    load,
    results_folder,
)


def run(
    design: DesignFile,
    out: Out = None,
    settings: Settings = None,
    averaged: Averaged = False,
    warm: Warm = False,
    as_json: Json = False,
) -> None:
    """Simulate a design, check it, and write a report."""
    from netgen.cli.terminal import results as terminal

    loaded, folder = load(design, settings, averaged, warm), results_folder(design, out)
    with terminal.simulating(quiet=as_json) as progress:
        result = api.run(loaded, folder, progress=progress)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        terminal.show_result(result, folder / "report.html")
    raise typer.Exit(0 if result.passed else FAILED)
