"""The job behind `ledspice loop`: derive each loop, measure it, and compare the two."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from netgen.boards.board import Board
from netgen.boards.injection import changed, rebuilt
from netgen.core.units import show
from netgen.core.workers.threads import run_all
from netgen.design.schema import Design
from netgen.spice.deck import Deck
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.injection import Injection, Measurement
from netgen.studies.loop.result import LoopResult
from netgen.studies.loop.sensitivity import sensitivities
from netgen.theory.loop.derived import derive, part_module

Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class LoopStudy:
    board: Board[Any]  # as it was measured
    result: LoopResult
    decks: Mapping[int, Deck]  # by converter


def without_loop(board: Board[Any]) -> LoopResult | None:
    """The result for a chip that has no external loop, or None if it has one."""
    if part_module(board) is not None:
        return None
    note = f"The {board.chip.name} has no external loop, so there is nothing to compensate or to measure."
    return LoopResult(board.chip.name, [], [], [note], [])


def measure_loops(given: Board[Any], progress: Progress | None) -> LoopStudy:
    design, part = given.design, part_module(given)
    first_fault = min((event.at for event in design.event if event.fault), default=math.inf)
    board = given.at(first_fault * (1 - 1e-9))
    board = rebuilt(board, simulation=changed(board.design.simulation, averaged=False))
    converters = board.converters()
    loops = {c.number: derive(board, c) for c in converters}
    jobs = {
        c.number: Injection(part.bench(board, c, loop), loop) for c in converters if (loop := loops[c.number])
    }
    measured = dict(zip(jobs, _measure(list(jobs.values()), progress), strict=True))
    findings = [
        LoopGain(c, "", job.loop, measured[c.number], job.bench.place, sensitivities(board, c, job.loop))
        if (job := jobs.get(c.number))
        else LoopGain(c, board.predict(c).out_of_range)
        for c in converters
    ]
    checks = [check for finding in findings for check in finding.checks()]
    checks += [rule for rule in board.rules() if rule.passed is False]
    warnings = [w for finding in findings for w in finding.warnings()] + [
        w for m in measured.values() for w in m.warnings
    ]
    notes = [
        *_notes(design, board, first_fault),
        *(note for job in jobs.values() for note in job.bench.notes),
    ]
    result = LoopResult(board.chip.name, checks, warnings, notes, findings)
    return LoopStudy(board, result, {number: job.deck for number, job in jobs.items()})


def _measure(jobs: Sequence[Injection], progress: Progress | None) -> list[Measurement]:
    """All at once, each in an ngspice process of its own."""
    done = [0.0] * len(jobs)

    def tick() -> None:
        if progress is not None:
            progress(sum(done), sum(job.stop for job in jobs))

    tasks = [("", partial(job.run, partial(done.__setitem__, n))) for n, job in enumerate(jobs)]
    return run_all(tasks, len(jobs), tick=tick)


def _notes(design: Design, board: Board[Any], first_fault: float) -> Iterator[str]:
    if math.isfinite(first_fault):
        yield f"The board is taken as it stands before its first fault, at {show(first_fault, 's')}."
    elif design.event:
        yield "The board is taken as it stands after its last event."
    for converter in board.converters():
        if converter.dimming:
            yield (
                f"{converter.title} is measured with its LEDs held on. COMP is held in the dark, "
                "so this is the loop that acts within each dimming pulse."
            )
    if design.simulation.averaged:
        yield "The switching model is measured, although the design selects the averaged one."
