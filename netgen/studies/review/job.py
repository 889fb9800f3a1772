"""One test, wherever it takes place. It needs no file of the user's, and leaves none behind."""

import os
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from netgen.boards.board import Board
from netgen.boards.stage import LoopStage
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between, condition
from netgen.core.scratch import scratch
from netgen.core.waveforms import Waveforms
from netgen.simulation.runner import run_board
from netgen.studies.loop.gain import HARMLESS, LEAST_GAIN, LEAST_PHASE, USUAL_PHASE, USUAL_Q
from netgen.studies.loop.study import measure_loops, unknown_parts
from netgen.studies.review.picture import picture
from netgen.studies.sweep.job import FINISHED, Record, guarded

_KEPT = ("engine", "checks", "measurements", "faults", "stresses", "story", "stop")
_SMOOTHED = 10  # switching cycles, over which the ripple averages out
# Decibels. This and USUAL_PHASE are three times as far from the limits as theory is from measurement.
_CLEAR_GAIN = 10.0


@dataclass(frozen=True)
class Job:
    board: Board
    loop: bool
    timeout: float

    def __call__(self) -> Record:
        before = os.times()
        record = guarded(lambda: (_margins if self.loop else _run)(self.board), self.timeout)
        return record | {"processor_seconds": round(sum(os.times()[:4]) - sum(before[:4]), 2)}


def _run(board: Board) -> Record:
    with scratch() as folder:
        run = run_board(board, folder)
        found, waves, warm = run.result.to_json(), run.result.waveforms, run.plan.warm
        begun, converters = warm.release if warm else 0.0, board.healthy().converters()
        first = min((event.at for event in board.design.event), default=waves.end)
        failed = board.circuit().casualties
        uneventful = (warm or board.averaged) and not board.design.event and run.result.passed
        since = max(begun, 0.9 * first) if warm and board.design.event else begun
        moments = {} if (fault := board.design.first_fault) is None else {"The fault": fault}
        moments |= {f"The {x.protection}": x.time for x in [x for x in run.result.story if x.protection][:1]}
        return {
            "status": FINISHED,
            "error": None,
            **{key: found[key] for key in _KEPT},
            "warnings": [text for text in found["warnings"] if text not in run.plan.notes],
            "notes": list(run.plan.notes),
            "method": "warm" if warm else "averaged" if board.averaged else "cold",
            "begun": begun,
            "casualties": [failed[e.site] for e in board.design.event if e.site in failed],
            "swing": _swing(converters, waves, first),
        } | ({} if uneventful else {"picture": picture(converters, waves, since, moments)})


def _swing(converters: list[Converter], waves: Waveforms, since: float) -> list[float]:
    """How far what is regulated falls and rises after an event, as shares of where it was."""
    shares: list[float] = []
    for converter in converters:
        width = _SMOOTHED * converter.period
        edges = np.arange(since - width, waves.end, width)
        for name in (name for name, x in converter.targets.items() if x and len(edges) > 2 and since > width):
            means = waves[name].means(edges)
            shares += [means.min() / means[0] - 1, means.max() / means[0] - 1] if means[0] > 0 else []
    return [float(min(shares)), float(max(shares))] if shares else []


def _margins(board: Board) -> Record:
    """Derived margins will do where they are far from their limits. Otherwise the loops are measured."""
    stages = [stage for stage in board.stages if isinstance(stage, LoopStage)]
    idle = [s for s in stages if s.loop() is None and any(x in s.prediction.out_of_range for x in HARMLESS)]
    warnings = [f"{s.converter.title} has no margins to judge: {s.prediction.out_of_range}." for s in idle]
    derived = [[] if unknown_parts(board, s) else list(_derived(s)) for s in stages if s not in idle]
    checks, engine = [check for found in derived for check in found], None
    if not all(derived):
        result = measure_loops(board, None).result
        checks, warnings, engine = list(result.checks), list(result.warnings), result.engine
    values = {c.name: c.expected if c.measured is None else c.measured for c in checks}
    return {
        "status": FINISHED,
        "error": None,
        "engine": engine,
        "checks": [check.to_json() for check in checks],
        "measurements": {
            name.replace(".damping", ".phase_margin"): x for name, x in values.items() if x is not None
        },
        "warnings": warnings,
        "faults": [],
        "method": "derived" if all(derived) else "injection",
        "moot": not derived,
    }


def _derived(stage: LoopStage) -> Iterator[Check]:
    """None, unless the equations hold for the whole board and leave no doubt."""
    loop, name = stage.loop(), f"loop{stage.number}"
    if (
        loop is None
        or loop.orbit.near_boundary
        or f"{stage.converter.output}.mean" in stage.prediction.unjudged
    ):
        return
    margins, basis = loop.margins, "from the derived loop gain"
    spare = margins.gain_margin
    clear = margins.phase_margin >= USUAL_PHASE and (spare is None or spare >= _CLEAR_GAIN)
    if margins.stable and clear and (loop.sampling_q or 0.0) <= USUAL_Q:
        yield condition(f"{name}.stable", True, "", f"no disturbance grows, {basis}")
        yield between(f"{name}.crossover", margins.crossover, None, None, "Hz", basis)
        yield between(f"{name}.damping", margins.phase_margin, LEAST_PHASE, None, "deg", basis)
        if spare is not None:
            yield between(f"{name}.gain_margin", spare, LEAST_GAIN, None, "dB", basis)
