"""The main job: simulate a board, judge it, and write the results."""

import contextlib
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from netgen.boards.board import Board
from netgen.core.errors import SimulationError
from netgen.core.files import unwritable
from netgen.core.waveforms import Waveforms
from netgen.simulation.evaluation import ConverterResult, evaluate, healthy_board
from netgen.simulation.plan import Plan, Settled
from netgen.simulation.result import Result
from netgen.spice import ngspice
from netgen.spice.deck import Deck

REPORT, RESULTS, FAILED = "report.html", "results.json", "failed"

Progress = Callable[[float, float | None], None]
"""Gets the simulated time so far, and the stop time if it is known."""


def run_board(board: Board[Any], out: Path | None, progress: Progress | None) -> Result:
    ngspice.program()
    plan = Plan.as_designed(board)
    stop, deck = plan.fixed_stop, plan.deck(plan.horizon)
    settled = Settled(plan) if stop is None else None

    def watch(waves: Waveforms) -> float | None:
        if progress is not None:
            progress(waves.end, stop)
        return settled(waves) if settled else None

    with workplace(out) as folder:
        with ThreadPoolExecutor(1) as pool:
            pool.submit(_prepare, healthy_board(plan, plan.horizon), report=out is not None)
            simulation = ngspice.simulate(deck, folder, watch)
        result, findings = evaluate(plan, deck, simulation)
        if out is not None:
            publish(
                folder, out, plan.deck(stop or float(f"{result.waveforms.end:.6g}")), board, result, findings
            )
    return result


def publish(
    folder: Path,
    out: Path,
    deck: Deck,
    board: Board[Any],
    result: Result,
    findings: Sequence[ConverterResult],
    controlled: Mapping[str, str] | None = None,
) -> None:
    """Complete the results in the `workplace`, and only then replace the earlier ones."""
    from netgen.report.page import page

    (folder / ngspice.DECK).write_text(deck.text, encoding="utf-8")
    (folder / REPORT).write_text(page(board, result, findings, controlled), encoding="utf-8")
    (folder / RESULTS).write_text(json.dumps(result.to_json(), indent=2) + "\n")
    for name in (ngspice.DECK, ngspice.LOG, ngspice.RAW, REPORT, RESULTS):
        (folder / name).replace(out / name)


def _prepare(board: Board[Any], *, report: bool) -> None:
    """Fill the caches of the derivation while ngspice runs. An error here comes again in `evaluate`."""
    for converter in board.converters():
        for phase, _ in board.predict(converter).cycle if report else ():
            phase.symbolic()
    if report:
        import netgen.report.page  # noqa: F401


@contextlib.contextmanager
def workplace(out: Path | None) -> Iterator[Path]:
    """A folder to work in, so that earlier results stay whole until the new ones are complete."""
    if out is None:
        with ngspice.private_folder() as folder:
            yield folder
        return
    try:
        out.mkdir(parents=True, exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix=f".run-{os.getpid()}-", dir=out))
    except OSError as error:
        raise unwritable(out, error) from None
    try:
        yield folder
    except SimulationError as error:
        raise ngspice.keep_evidence(error, folder, out / FAILED) from None
    except OSError as error:
        if hasattr(error, "__notes__"):  # a controller's own
            raise
        raise unwritable(out, error) from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)
