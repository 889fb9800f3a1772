"""The functions behind the commands. Each imports what it needs, so that the quick ones stay quick."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netgen.chips import catalogue
from netgen.core import display
from netgen.core.errors import InputError, suggestion

if TYPE_CHECKING:
    from netgen.design.schema import Design
    from netgen.simulation.result import Result
    from netgen.verification.run import Verification


def parts() -> dict[str, str]:
    """The name of each chip, and what it is."""
    return {name: catalogue.chip(name).summary for name in catalogue.PARTS}


def examples() -> dict[str, str]:
    """The name of each reference design, such as `map3612/typical`, and its title."""
    import tomllib

    return {name: tomllib.loads(path.read_text("utf-8"))["title"] for name, path in _example_files().items()}


def example(name: str) -> str:
    """The text of a reference design, or of an example controller such as `controllers/supervisor`."""
    controllers = (catalogue.folder(catalogue.PARTS[0]).parent / "controllers").glob("[a-z]*.py")
    files = _example_files() | {f"controllers/{path.stem}": path for path in sorted(controllers)}
    key = name.lower().removesuffix(".toml").removesuffix(".py")
    if key not in files:
        raise InputError(f'there is no example "{name}"; {suggestion(name, files)}')
    return files[key].read_text("utf-8")


def model(part: str, *, averaged: bool = False) -> str:
    """A chip's macromodel, or its averaged one, as the text of a self-contained `.lib` file."""
    from netgen.spice.library import library

    return library(catalogue.chip(part).average if averaged else catalogue.chip(part))


def symbol(part: str, *, library: str | None = None) -> str:
    """A chip's KiCad symbols, as the text of a `.kicad_sym` file. `library` is where KiCad finds its model."""
    from netgen.export.kicad import symbols

    return symbols.library(catalogue.chip(part), library)


def schema() -> dict[str, Any]:
    """The JSON Schema of design files."""
    from netgen.export.json_schema import design_schema

    return design_schema()


def load_design(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Design:
    """Read a design file.

        design = load_design("board.toml", {"supply.vin": "180V", "channel.1.rcs": 2.2})

    Raises `InputError`, with the file, the key and the fix, if no such board can be built.
    """
    from netgen.design.loader import load

    return load(Path(path), overrides or {})


def netlist(design: Design) -> str:
    """One self-contained deck, which plain `ngspice -b` runs. Without a stop time, it gets a generous one."""
    from netgen.simulation.plan import Plan

    plan = Plan.as_designed(catalogue.board(design.part)(design))
    return plan.deck(plan.fixed_stop or plan.estimate()).text


def run(
    design: Design,
    out: str | PathLike[str] | None = None,
    *,
    progress: Callable[[float, float | None], None] | None = None,
) -> Result:
    """Simulate a design and check it.

        result = run(load_design("board.toml"), "out")
        print(result.passed, result.measurements["iled1.mean"])

    With `out`, the report, the deck, the raw file and `results.json` are written to that folder. `progress`
    gets the simulated time and the stop time, which is None while the run waits to settle. Raises
    `SimulationError` if ngspice is missing or does not finish.
    """
    from netgen.simulation.runner import run_board

    return run_board(catalogue.board(design.part)(design), None if out is None else Path(out), progress)


def verify(
    part: str | None = None, *, progress: Callable[[int, int, str], None] | None = None
) -> Verification:
    """Run a part's datasheet benches, or every part's. `progress` gets the number done, the total, and a name."""
    from netgen.verification import run as benches

    return benches.verify(part, progress=progress)


def _example_files() -> dict[str, Path]:
    return {
        f"{part.lower()}/{path.stem}": path
        for part in catalogue.PARTS
        for path in sorted(
            catalogue.folder(part).glob("*.toml"), key=lambda path: (path.stem != "typical", path)
        )
    }


def _html(thing: object) -> str:
    from netgen.report import jupyter

    return jupyter.html(thing)


display.render_with(_html)
