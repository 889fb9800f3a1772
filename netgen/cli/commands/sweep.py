import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

from netgen import api
from netgen.cli.commands._common import (
    FAILED,
    Averaged,
    DesignFile,
    EngineName,
    Jobs,
    Json,
    Junit,
    Scheduler,
    Settings,
    Timeout,
    Warm,
    check_exports,
    load,
    results_folder,
    resumable,
    told,
)


def sweep(
    design: DesignFile,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            metavar="KEY=A,B,C", help="Try each value, or the range A:B:STEP; several keys make a grid."
        ),
    ] = None,
    corners: Annotated[
        bool, typer.Option("--corners", help="The ends of the sheet's ratings, the supply and the ambient.")
    ] = False,
    assumptions: Annotated[
        bool, typer.Option("--assumptions", help="The ends of each value that the sheet does not give.")
    ] = False,
    monte_carlo: Annotated[int, typer.Option(metavar="N", help="This many random boards.")] = 0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same boards.")] = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    timeout: Timeout = "1800",
    max_runs: Annotated[int, typer.Option(help="Refuse a sweep that is larger.")] = 20_000,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the results; out/NAME/sweep by default.")
    ] = None,
    settings: Settings = None,
    engine: EngineName = None,
    averaged: Averaged = False,
    warm: Warm = False,
    junit: Junit = None,
    as_json: Json = False,
) -> None:
    """Run a design many times: a grid, corners, assumptions or Monte Carlo. It resumes where it stopped."""
    from netgen.boards.tolerances import numbers
    from netgen.chips import catalogue
    from netgen.cli.commands._vary import grid
    from netgen.cli.terminal import sweep as terminal
    from netgen.report import exports
    from netgen.studies.sweep.result import RESULTS

    check_exports(design, junit=junit)
    loaded, folder = (
        load(design, settings, averaged, warm, engine=engine),
        out or results_folder(design, None) / "sweep",
    )
    with resumable(folder, "runs"), terminal.counting(quiet=as_json) as progress:
        result = api.run_sweep(
            loaded,
            folder,
            vary=grid(vary or [], numbers(catalogue.board_of(loaded).setup), max_runs),
            corners=corners,
            assumptions=assumptions,
            monte_carlo=monte_carlo,
            seed=seed,
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            max_runs=max_runs,
            progress=progress,
        )
    if junit is not None:
        exports.write_runs(junit, design, result)
    if as_json:
        with (folder / RESULTS).open(encoding="utf-8") as file:
            shutil.copyfileobj(file, sys.stdout)
    else:
        terminal.show(result, told(loaded))
    raise typer.Exit(0 if result.passed else FAILED)
