"""The functions behind the commands. Each looks its chip up, runs a study, and publishes the results.

Each imports what it needs, so that the quick ones stay quick.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from netgen.chips import catalogue
from netgen.core import display
from netgen.core.errors import InputError, suggestion
from netgen.core.files import claim, publish, write_project

if TYPE_CHECKING:
    from netgen.design.schema import Design
    from netgen.simulation.result import Result
    from netgen.sizing.comparison import Comparison
    from netgen.sizing.result import Sizing
    from netgen.studies.cosim.session import Controller
    from netgen.studies.loop.result import LoopResult
    from netgen.studies.review.result import ReviewResult
    from netgen.studies.sweep.result import SweepResult
    from netgen.verification.run import Verification


def parts() -> dict[str, str]:
    """The name of each chip, and what it is."""
    return {name: catalogue.part(name).chip.summary for name in catalogue.PARTS}


def examples() -> dict[str, str]:
    """The name of each reference design, such as `map3612/typical`, and its title."""
    import tomllib

    return {name: tomllib.loads(path.read_text("utf-8"))["title"] for name, path in _example_files().items()}


def example(name: str) -> str:
    """The text of a reference design, or of another example: `controllers/supervisor`, `circuits/buck.cir`."""
    home = next(iter(catalogue.PARTS.values())).folder.parent
    others = [*home.glob("controllers/[a-z]*.py"), *home.glob("circuits/*.*")]
    files = _example_files() | {f"{path.parent.name}/{path.stem}": path for path in sorted(others)}
    key = name.lower().removesuffix(".toml").removesuffix(".py").removesuffix(".cir")
    if key not in files:
        raise InputError(f'there is no example "{name}"; {suggestion(name, files)}')
    return files[key].read_text("utf-8")


def model(part: str, *, averaged: bool = False) -> str:
    """A chip's macromodel, or its averaged one, as the text of a self-contained `.lib` file."""
    from netgen.spice.library import library

    return library(catalogue.part(part).chip.average if averaged else catalogue.part(part).chip)


def symbol(part: str, *, library: str | None = None) -> str:
    """A chip's KiCad symbols, as the text of a `.kicad_sym` file. `library` is where KiCad finds its model."""
    from netgen.export.kicad import symbols

    return symbols.library(catalogue.part(part).chip, library)


def place_chip(
    circuit: Any,
    part: str,
    pins: Mapping[str, Any],
    *,
    name: str = "U1",
    package: str | None = None,
    averaged: bool = False,
    parameters: Mapping[str, Any] | None = None,
) -> Any:
    """Put a chip in a PySpice `Circuit`, and return its element.

        place_chip(circuit, "MAP3612", {"VCC": "vcc", "GATE1": "gate", ...}, parameters={"T_RESTART": "2ms"})

    `pins` gives the node of each pin, by its name. A ground pin that it leaves out is on the circuit's ground,
    and any other floats.
    """
    from netgen.export.pyspice import place

    chip = catalogue.part(part).chip.average if averaged else catalogue.part(part).chip
    return place(circuit, chip, pins, name, package, parameters)


def schema() -> dict[str, Any]:
    """The JSON Schema of design files."""
    from netgen.export.json_schema import design_schema

    files = {part: sorted(catalogue.part(part).folder.glob("*.toml")) for part in catalogue.PARTS}
    return design_schema(
        {part: [catalogue.board_of(load_design(path)) for path in files[part]] for part in files}
    )


def load_design(path: str | PathLike[str], overrides: Mapping[str, Any] | None = None) -> Design:
    """Read a design file.

        design = load_design("board.toml", {"supply.vin": "180V", "channel.1.rcs": 2.2})

    Raises `InputError`, with the file, the key and the fix, if no such board can be built.
    """
    from netgen.chips.designs import load

    return load(Path(path), overrides or {})


def netlist(design: Design) -> str:
    """One self-contained deck, which plain `ngspice -b` runs. Without a stop time, it gets a generous one."""
    from netgen.simulation.plan import Plan

    plan = Plan.as_designed(catalogue.board_of(design))
    return plan.deck(plan.usual_stop).text


def write_schematic(design: Design, out: Path, *, force: bool = False) -> tuple[Path, list[str]]:
    """Write a design as a KiCad project. Returns the schematic's path, and what the schematic cannot carry."""
    from netgen.export.kicad.project import project, project_name
    from netgen.simulation.plan import Plan

    board = catalogue.board_of(design.changed({"simulation.averaged": False, "simulation.warm_start": False}))
    plan = Plan(board)
    written = project(board, project_name(design), plan.deck(plan.usual_stop).transient)
    write_project(out, written.files, source=Path(design.source), force=force)
    return out / next(iter(written.files)), written.notes


def run(
    design: Design,
    out: str | PathLike[str] | None = None,
    *,
    progress: Callable[[float, float | None], None] | None = None,
    report: bool = True,
) -> Result:
    """Simulate a design and check it.

        result = run(load_design("board.toml"), "out")
        print(result.passed, result.measurements["iled1.mean"])

    With `out`, the deck, the raw file, `results.json` and, if `report`, the report are written there. `progress`
    gets the simulated time and the stop time, which is None while the run waits to settle. Raises
    `SimulationError` if ngspice is missing or does not finish.
    """
    from netgen.simulation.runner import run_board, workplace
    from netgen.spice import ngspice

    ngspice.program()
    if out is None:
        with workplace(None) as folder:
            return run_board(catalogue.board_of(design), folder, progress).result

    from netgen.report import files

    with workplace(Path(out)) as folder:
        done = run_board(catalogue.board_of(design), folder, progress, files.prepare_run if report else None)
        publish(Path(out), files.of_run(done, folder, report=report))
    return done.result


def loop_gain(
    design: Design,
    out: str | PathLike[str] | None = None,
    *,
    progress: Callable[[float, float], None] | None = None,
) -> LoopResult:
    """Derive each loop's gain, measure it by injection, and compare the two.

        result = loop_gain(load_design("board.toml"), "out")
        print(result.passed, [(check.name, check.measured) for check in result.checks])

    With `out`, `loop.html`, `loop.json` and a deck for each loop are written to that folder, unless the chip has
    no external loop. `progress` gets the simulated time so far and the whole, each summed over the loops.
    """
    from netgen.spice import ngspice
    from netgen.studies.loop.study import measure_loops, without_loop

    board = catalogue.board_of(design)
    if (nothing := without_loop(board)) is not None:
        return nothing
    ngspice.program()
    if out is None:
        return measure_loops(board, progress).result

    from netgen.report import files

    claim(Path(out))
    study = measure_loops(board, progress)
    publish(Path(out), files.of_loops(study))
    return study.result


def run_sweep(
    design: Design,
    out: str | PathLike[str],
    *,
    vary: Mapping[str, Iterable[Any]] | None = None,
    corners: bool = False,
    assumptions: bool = False,
    monte_carlo: int = 0,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | str = 1800,
    max_runs: int = 20_000,
    progress: Callable[[int, int], None] | None = None,
) -> SweepResult:
    """Run many variants of a design, and write their report and results to the folder `out`.

        result = run_sweep(load_design("board.toml"), "out/sweep", monte_carlo=200, seed=1)
        print(result.summary["yield"], [run["set"] for run in result.runs() if not run["passed"]])

    A run that `out` already holds is not repeated. `timeout` is for each run, and `progress` gets the number
    done and the total. Raises `InputError` for a sweep of over `max_runs`, and `SimulationError` if ngspice is
    missing or fails in every run.
    """
    from netgen.report import files
    from netgen.studies.sweep.result import SweepResult
    from netgen.studies.sweep.study import swept

    with swept(
        catalogue.board_of(design),
        folder := Path(out),
        vary=vary,
        corners=corners,
        assumptions=assumptions,
        monte_carlo=monte_carlo,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        timeout=timeout,
        max_runs=max_runs,
        progress=progress,
    ) as found:
        publish(folder, files.of_sweep(found, folder))
    return SweepResult(folder, found.summary)


def review(
    design: Design,
    out: str | PathLike[str] | None = None,
    *,
    all_faults: bool = False,
    verdict_only: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | str = 1800,
    progress: Callable[[int, int], None] | None = None,
) -> ReviewResult:
    """Test a board's starts, supply range, dimming, loops, corners and faults, and give one verdict.

        result = review(load_design("board.toml"), "out")
        print(result.verdict, result.reasons, result.advice)

    With `out`, `review.html`, `review.json` and a design for each test are written to that folder, and a test that
    it already holds is not repeated. `all_faults` also opens and shorts each component, and `verdict_only` leaves out
    the tests that cannot change the verdict. The rest is as for `run_sweep`.
    """
    from netgen.core.scratch import scratch
    from netgen.studies.review.result import FOLDER
    from netgen.studies.review.study import reviewed

    with (
        scratch() if out is None else contextlib.nullcontext(Path(out)) as folder,
        reviewed(
            catalogue.board_of(design),
            folder / FOLDER,
            all_faults=all_faults,
            verdict_only=verdict_only,
            jobs=jobs,
            scheduler=scheduler,
            timeout=timeout,
            progress=progress,
        ) as found,
    ):
        if out is not None:
            from netgen.report import files

            publish(folder, files.of_review(found, folder))
        return found.result


def cosimulate(
    design: Design,
    *controllers: Controller,
    out: str | PathLike[str] | None = None,
    progress: Callable[[float, float | None], None] | None = None,
) -> Result:
    """Simulate a design with coroutines in the loop. `out` and `progress` are as for `run`.

        async def firmware(board):
            await board.wait("1ms")
            board.drive("pwm1", 0)

        result = cosimulate(load_design("board.toml"), firmware)

    A controller's exception comes out of this call, with a note of the simulated time. So does a failed
    `assert`, once the results up to that time have been written.
    """
    result, failure = run_with_controllers(design, controllers, None if out is None else Path(out), progress)
    if failure is not None:
        raise failure
    return result


def run_with_controllers(
    design: Design,
    controllers: Sequence[Controller],
    out: Path | None,
    progress: Callable[[float, float | None], None] | None,
    report: bool = True,
) -> tuple[Result, AssertionError | None]:
    """As `cosimulate`, but a failed `assert` is returned, so that the command can show the result too."""
    from netgen.simulation.runner import workplace
    from netgen.studies.cosim.study import require, run_controlled

    require(controllers)
    with workplace(out) as folder:
        done, failure = run_controlled(catalogue.board_of(design), controllers, folder, progress)
        if out is not None:
            from netgen.report import files

            publish(out, files.of_run(done, folder, report=report))
    return done.result, failure


def size(
    part: str,
    *,
    vin: float | str,
    leds: int | str,
    vf: float | str,
    current: float | str,
    vin_min: float | str | None = None,
    vin_max: float | str | None = None,
    rd: float | str | None = None,
    strings: int | str | None = None,
    topology: str | None = None,
    frequency: float | str | None = None,
    ripple: float | str | None = None,
    efficiency: float | str | None = None,
    ovp: float | str | None = None,
    buck_vout: float | str | None = None,
    buck_load: float | str | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> Sizing:
    """Choose every component of a board for strings of `leds` LEDs, each of which drops `vf` at `current`.

        board = size("MAP3242", vin=24, leds=18, vf=3, current="100mA", fixed={"boost.l": "47uH"})
        result = run(board.design)

    `fixed` has design keys and their values. Raises `InputError`, with the limit and the nearest feasible
    value or chip, if the part cannot meet the requirements.
    """
    given = {name: value for name, value in locals().items() if name not in ("part", "fixed")}
    from netgen.sizing import result

    others = (other.sizer for other in catalogue.PARTS.values())
    return result.size(catalogue.part(part).sizer, given, dict(fixed or {}), others)


def compare_parts(**requirements: Any) -> Comparison:
    """Size a board for every chip, to see which can do it, and at what efficiency, heat and number of parts.

        best = compare_parts(vin=24, leds=16, vf=3.1, current="120mA", strings=2).parts[0]

    It takes the requirements that `size` takes, and raises `InputError` if no chip can meet them.
    """
    from netgen.sizing.comparison import compare

    return compare((part.sizer for part in catalogue.PARTS.values()), requirements)


def verify(
    part: str | None = None, *, progress: Callable[[int, int, str], None] | None = None, engine: str = "auto"
) -> Verification:
    """Run a part's datasheet benches, or every part's. `progress` gets the number done, the total, and a name.

    `engine` is "auto", "xspice" or "compiled".
    """
    from netgen.spice import engines
    from netgen.verification import run as benches

    names = catalogue.PARTS if part is None else [part]
    return benches.verify(
        [(catalogue.part(n).chip, catalogue.part(n).sheet) for n in names],
        progress=progress,
        engine=engines.named(engine),
    )


def _example_files() -> dict[str, Path]:
    return {
        f"{part.lower()}/{path.stem}": path
        for part in catalogue.PARTS
        for path in sorted(
            catalogue.part(part).folder.glob("*.toml"), key=lambda path: (path.stem != "typical", path)
        )
    }


def _html(thing: object) -> str:
    from netgen.report import jupyter

    return jupyter.html(thing)


display.render_with(_html)
