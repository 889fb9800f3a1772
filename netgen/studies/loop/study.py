"""The job behind `ledspice loop`: derive each loop, measure it, and compare the two."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from netgen.boards.board import Board
from netgen.boards.bus import Bus
from netgen.boards.doubts import doubts
from netgen.boards.injection import behind
from netgen.boards.stage import LoopStage
from netgen.circuit.components import GROUND
from netgen.core.checks import Check
from netgen.core.units import show
from netgen.core.workers.threads import run_all
from netgen.design.schema import Design
from netgen.spice.deck import Deck
from netgen.studies.loop.gain import LoopGain
from netgen.studies.loop.injection import Injection, Measurement
from netgen.studies.loop.result import LoopResult
from netgen.studies.loop.sensitivity import sensitivities
from netgen.theory.cut.cutting import named

Progress = Callable[[float, float], None]


@dataclass(frozen=True)
class LoopStudy:
    board: Board  # as it was measured
    result: LoopResult
    decks: Mapping[int, Deck]  # by converter


def without_loop(board: Board) -> LoopResult | None:
    """The result for a chip that has no external loop, or None if it has one."""
    if any(isinstance(stage, LoopStage) for stage in board.stages):
        return None
    note = f"The {board.chip.name} has no external loop, so there is nothing to compensate or to measure."
    return LoopResult(board.chip.name, [], [], [note], [])


def measure_loops(given: Board, progress: Progress | None) -> LoopStudy:
    design = given.design
    board = given.healthy().changed({"simulation.averaged": False})
    broken = [rule for rule in board.rules() if rule.passed is False]
    if board.bus.ripple_period:
        board = board.changed({"supply.ripple": None})
    stages = [stage for stage in board.stages if isinstance(stage, LoopStage)]
    jobs = {s.number: Injection(board, s, loop) for s in stages if (loop := s.loop())}
    measured = dict(zip(jobs, _measure(list(jobs.values()), progress), strict=True))
    loop_gains = [
        LoopGain(
            s.converter,
            "",
            job.loop,
            measured[s.number],
            job.point.place,
            sensitivities(board, s, job.loop),
            s.prediction.unjudged.get(f"{s.converter.output}.mean", ""),
            unknown_parts(board, s),
        )
        if (job := jobs.get(s.number))
        else LoopGain(s.converter, s.prediction.out_of_range)
        for s in stages
    ]
    checks = [check for loop_gain in loop_gains for check in loop_gain.checks()]
    checks += broken
    warnings = doubts(given) + [w for loop_gain in loop_gains for w in loop_gain.warnings()]
    warnings += [w for m in measured.values() for w in m.warnings]
    if not jobs:
        reason = (
            "no converter switches in every cycle, so no loop was tested; switch one on, or raise its load"
        )
        checks.append(Check("board.loop", reason=reason, needed=True))
    notes = [
        *_notes(design, board),
        *(note for s in stages if s.number in jobs for note in s.loop_notes()),
    ]
    result = LoopResult(board.chip.name, checks, warnings, notes, loop_gains)
    return LoopStudy(board, result, {number: job.deck for number, job in jobs.items()})


def unknown_parts(board: Board, stage: LoopStage) -> str:
    """Names the parts on the loop's pins that its equations lack. Resistors there have gone into the design's keys."""
    if not board.own:
        return ""
    c, found = board.as_built().circuit(), board.design.circuit.found
    pins, switch = c.pin_nets, stage.converter.switch
    walls = {GROUND, stage.converter.output, *(x.nodes[0] for x in c.components if x.kind == "voltage")}
    walls |= {net for pin, net in pins.items() if board.chip.pin(pin).kind in ("supply", "output")}
    parts = [x for x in c.having("fitted") if x.kind not in ("chip", "mosfet") and switch not in x.nodes]
    unknown = []
    for pin, ours in stage.loop_pins().items():
        known = {x for name in ours for x in found.references.get(name, [name])}
        keyed = {"resistor"} if board.design.circuit.file else set()
        own = {x.reference for x in board.plain.components if x.kind == "resistor"}
        unknown += [
            x
            for x in behind(parts, pins[pin], walls)
            if x.reference not in known | own and x.kind not in keyed
        ]
    return f"the loop's equations lack {named(unknown)}" if unknown else ""


def _measure(jobs: Sequence[Injection], progress: Progress | None) -> list[Measurement]:
    """All at once, each in an ngspice process of its own."""
    done = [0.0] * len(jobs)

    def tick() -> None:
        if progress is not None:
            progress(sum(done), sum(job.stop for job in jobs))

    tasks = [("", partial(job.run, partial(done.__setitem__, n))) for n, job in enumerate(jobs)]
    return run_all(tasks, len(jobs), tick=tick)


def _notes(design: Design, board: Board) -> Iterator[str]:
    if (first_fault := design.first_fault) is not None:
        yield f"The board is taken as it stands before its first fault, at {show(first_fault, 's')}."
    elif design.event:
        yield "The board is taken as it stands after its last event."
    for converter in board.converters():
        if converter.dimming:
            yield (
                f"{converter.title} is measured with its LEDs held on. COMP is held in the dark, "
                "so this is the loop that acts within each dimming pulse."
            )
    if Bus(design).ripple_period:
        yield "The loop is measured on the mean bus, without the supply's ripple, which would hide the tones."
    if design.simulation.averaged:
        yield "The switching model is measured, although the design selects the averaged one."
