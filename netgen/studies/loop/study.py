"""The job behind `ledspice loop`: derive each loop, measure it, and write the results."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from os import PathLike
from pathlib import Path
from typing import Any

from netgen.boards.board import Board
from netgen.boards.injection import changed, rebuilt
from netgen.chips import catalogue
from netgen.core.files import claim, write_text
from netgen.core.units import show
from netgen.design.schema import Design
from netgen.spice import ngspice
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.injection import Injection, Measurement
from netgen.studies.loop.result import LoopResult
from netgen.studies.loop.sensitivity import sensitivities
from netgen.theory.loop.derived import derive, part_module

REPORT, RESULTS = "loop.html", "loop.json"

Progress = Callable[[float, float], None]


def loop_gain(
    design: Design, out: str | PathLike[str] | None = None, *, progress: Progress | None = None
) -> LoopResult:
    """Derive each loop's gain, measure it by injection, and compare the two.

        result = loop_gain(load_design("board.toml"), "out")
        print(result.passed, [(check.name, check.measured) for check in result.checks])

    With `out`, `loop.html`, `loop.json` and a deck for each loop are written to that folder, unless the chip has
    no external loop. `progress` gets the simulated time so far and the whole, each summed over the loops.
    """
    given = catalogue.board(design.part)(design)
    if (part := part_module(given)) is None:
        note = f"The {given.chip.name} has no external loop, so there is nothing to compensate or to measure."
        return LoopResult(given.chip.name, [], [], [note], [])
    ngspice.program()
    if out is not None:
        claim(Path(out))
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
    if out is not None:
        from netgen.report.loop import page

        texts = {f"loop{number}.cir": job.deck.text for number, job in jobs.items()}
        texts |= {REPORT: page(board, result), RESULTS: json.dumps(result.to_json(), indent=2) + "\n"}
        for name, text in texts.items():
            write_text(Path(out) / name, text)
    return result


class _Abandoned(Exception):
    """Ends a simulation that nobody waits for any more."""


def _measure(jobs: Sequence[Injection], progress: Progress | None) -> list[Measurement]:
    """Each job is an ngspice process of its own. If one fails, or the user interrupts, the rest are stopped."""
    done, abandoned = [0.0] * len(jobs), False

    def run(index: int) -> Measurement:
        def watch(time: float) -> None:
            if abandoned:
                raise _Abandoned
            done[index] = time

        return jobs[index].run(watch)

    with ThreadPoolExecutor(max(len(jobs), 1)) as pool:
        futures = [pool.submit(run, index) for index in range(len(jobs))]
        try:
            waiting = set(futures)
            while waiting:
                finished, waiting = wait(waiting, timeout=0.2)
                for future in finished:
                    future.result()
                if progress is not None:
                    progress(sum(done), sum(job.stop for job in jobs))
        finally:
            abandoned = True
    return [future.result() for future in futures]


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
