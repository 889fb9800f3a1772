"""One run of a board: plan it, simulate it and judge it."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from netgen.boards.board import Board
from netgen.core.errors import SimulationError
from netgen.core.files import unwritable
from netgen.core.scratch import scratch
from netgen.core.waveforms import Waveforms
from netgen.core.workers.threads import meanwhile
from netgen.simulation.evaluation import evaluate
from netgen.simulation.plan import Plan
from netgen.simulation.result import Result
from netgen.simulation.second_run import SecondRun
from netgen.simulation.steady_state import ConverterResult
from netgen.simulation.stopping import watcher
from netgen.spice import ngspice, remedies
from netgen.spice.deck import Deck

FAILED = "failed"

Progress = Callable[[float, float | None], None]
"""Gets the simulated time so far, and the stop time if it is known."""


@dataclass(frozen=True)
class Run:
    """A judged run, with all that its report needs."""

    plan: Plan
    result: Result
    converter_results: Sequence[ConverterResult]
    stop: float  # of a deck that repeats it
    notes: Sequence[str] = ()  # for that deck
    controlled: Mapping[str, str] | None = None  # the unit of each signal that controllers used


def run_board(
    board: Board,
    folder: Path,
    progress: Progress | None = None,
    prepare_report: Callable[[Board], None] | None = None,
) -> Run:
    """ngspice's raw file and log stay in `folder`. `prepare_report` gets the healthy board while ngspice runs."""
    plan = Plan.as_designed(board)
    stop, deck = plan.stop, plan.deck(plan.horizon)

    def watch(settled: ngspice.Watcher | None, waves: Waveforms) -> float | None:
        if progress is not None:
            progress(waves.end, stop)
        return settled(waves) if settled else None

    def prepare(judged: Board) -> None:
        """Fill the caches of the derivation. An error here comes again in `evaluate`."""
        for stage in judged.stages:
            stage.prediction  # noqa: B018 (it is kept)
        if prepare_report is not None:
            prepare_report(judged)

    def attempt(stopper: Callable[[], ngspice.Watcher | None]) -> Run:
        with meanwhile(partial(prepare, board.healthy(plan.horizon))):
            simulation, remedy = remedies.simulate(
                deck, folder, lambda: partial(watch, stopper()), board.design.simulation.engine
            )
        return judge(replace(plan, remedy=remedy), deck, simulation, stop, progress)

    run = attempt(partial(watcher, plan))
    return attempt(lambda: None) if _ended_too_soon(run) else run


def _ended_too_soon(run: Run) -> bool:
    """Its watcher stopped it after a fault, with a stress that only more time can judge."""
    plan, result = run.plan, run.result
    if plan.stop or plan.first_fault is None or result.verdict != "inconclusive":
        return False
    waiting = any(check.kind == "stress" and check.needed for check in result.checks)
    return waiting and result.waveforms.end < 0.99 * plan.horizon


def judge(
    plan: Plan,
    deck: Deck,
    simulation: ngspice.Simulation,
    stop: float | None,
    progress: Progress | None,
    *,
    interrupted: bool = False,
) -> Run:
    """`stop` is None for a run that a watcher ended. It is `interrupted` if a controller left it no time to settle."""
    result, converter_results = evaluate(plan, deck, simulation)
    if second := SecondRun.needed(
        plan.board,
        result,
        interrupted=interrupted or plan.first_fault is not None,
        warm=plan.warm is not None,
    ):
        with ngspice.private_folder() as folder:
            result = second.merged(result, run_board(second.board, folder, progress).result)
    return Run(plan, result, converter_results, stop or float(f"{result.waveforms.end:.6g}"))


@contextlib.contextmanager
def workplace(out: Path | None) -> Iterator[Path]:
    """A folder to work in, so that earlier results stay whole until the new ones are complete."""
    if out is None:
        with ngspice.private_folder() as folder:
            yield folder
        return
    try:
        with scratch(out) as folder:
            try:
                yield folder
            except SimulationError as error:
                raise ngspice.keep_evidence(error, folder, out / FAILED) from None
    except OSError as error:
        if hasattr(error, "__notes__"):  # a controller's own
            raise
        raise unwritable(out, error) from None
