import json
from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import (
    FAILED,
    DesignFile,
    EngineName,
    Jobs,
    Json,
    Junit,
    Out,
    Scheduler,
    Settings,
    Timeout,
    check_exports,
    load,
    results_folder,
    resumable,
    told,
)


def review(
    design: DesignFile,
    all_faults: Annotated[
        bool, typer.Option("--all-faults", help="Also open and short each component in turn.")
    ] = False,
    verdict_only: Annotated[
        bool, typer.Option("--verdict-only", help="Leave out the tests that cannot change the verdict.")
    ] = False,
    out: Out = None,
    settings: Settings = None,
    engine: EngineName = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = "1800",
    junit: Junit = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Print every test and check.")] = False,
    as_json: Json = False,
) -> None:
    """Can I build this? Test starts, supply, dimming, loops, corners and faults. It resumes where it stopped."""
    from netgen.chips import catalogue
    from netgen.cli.terminal import review as terminal
    from netgen.cli.terminal.sweep import counting
    from netgen.report import exports

    check_exports(design, junit=junit)
    loaded, folder = load(design, settings, engine=engine), results_folder(design, out)
    with resumable(folder, "tests"), counting(quiet=as_json, what="tests") as progress:
        result = api.review(
            loaded,
            folder,
            all_faults=all_faults,
            verdict_only=verdict_only,
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            progress=progress,
        )
    if junit is not None:
        exports.write_tests(junit, design, result.tests)
    if as_json:
        print(json.dumps(result.to_json(), indent=2))
    else:
        terminal.show(catalogue.board_of(loaded), result, folder, told(loaded), verbose=verbose)
    raise typer.Exit(0 if result.passed else FAILED)
