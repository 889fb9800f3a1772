import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from netgen import api
from netgen.cli.commands._common import (
    FAILED,
    Averaged,
    DesignFile,
    Json,
    Settings,
    Warm,
    load,
    results_folder,
)
from netgen.core.errors import InputError

_INTERRUPTED = 130


def sweep(
    design: DesignFile,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=A,B,C", help="Try each value; several keys make a grid.")
    ] = None,
    corners: Annotated[
        bool, typer.Option("--corners", help="The ends of the sheet's ratings, the supply and the ambient.")
    ] = False,
    assumptions: Annotated[
        bool, typer.Option("--assumptions", help="The ends of each value that the sheet does not give.")
    ] = False,
    monte_carlo: Annotated[int, typer.Option(metavar="N", help="This many random boards.")] = 0,
    seed: Annotated[int, typer.Option(help="The same seed gives the same boards.")] = 0,
    jobs: Annotated[int | None, typer.Option(help="Runs at a time; one a core by default.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    timeout: Annotated[
        str, typer.Option(metavar="SECONDS", help="The longest that one run may take.")
    ] = "1800",
    max_runs: Annotated[int, typer.Option(help="Refuse a sweep that is larger.")] = 20_000,
    out: Annotated[
        Path | None, typer.Option(help="The folder for the results; out/NAME/sweep by default.")
    ] = None,
    settings: Settings = None,
    averaged: Averaged = False,
    warm: Warm = False,
    as_json: Json = False,
) -> None:
    """Run a design many times: a grid, corners, assumptions or Monte Carlo. It resumes where it stopped."""
    from netgen.cli.terminal import sweep as terminal
    from netgen.studies.sweep.result import RESULTS

    loaded, folder = load(design, settings, averaged, warm), out or results_folder(design, None) / "sweep"
    try:
        with terminal.counting(quiet=as_json) as progress:
            result = api.run_sweep(
                loaded,
                folder,
                vary=_grid(vary or []),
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
    except KeyboardInterrupt:
        print(f"Stopped. The finished runs are kept in {folder}; the same command resumes.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    if as_json:
        with (folder / RESULTS).open(encoding="utf-8") as file:
            shutil.copyfileobj(file, sys.stdout)
    else:
        terminal.show(result)
    raise typer.Exit(0 if result.passed else FAILED)


def _grid(options: list[str]) -> dict[str, list[Any]]:
    from netgen.design.loader import setting

    grid: dict[str, list[Any]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        if not key or not all(value.strip() for value in text.split(",")):
            raise InputError(f'--vary "{option}": write KEY=A,B,C, such as supply.vin=180V,200V,220V')
        if key in grid:
            raise InputError(f"--vary {key}: is given twice; put its values in one list")
        whole = setting(f"{key}=[{text}]")[1]  # tables and lists have commas of their own
        grid[key] = whole if isinstance(whole, list) else [setting(f"{key}={x}")[1] for x in text.split(",")]
    return grid
