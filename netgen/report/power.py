"""The report's tables of stresses and losses."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.circuit.meters import add_meters
from netgen.core.waveforms import Waveforms, Window
from netgen.measure.parts import Parts
from netgen.measure.peaks import Peak, peaks
from netgen.measure.power import window
from netgen.simulation.steady_state import ConverterResult
from netgen.theory.losses import Budget, Loss, budget
from netgen.theory.stress import Stress

_SMALL = 0.005  # a share of the loss under which rows are added up


@dataclass(frozen=True)
class Power:
    rows: Sequence[Stress]
    runs: Mapping[str, Mapping[str, Peak]]  # a stretch of the run, in words -> its peaks
    budget: Budget | None
    unmeasured: str  # why the run gives no efficiency

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(row.note for row in self.rows if row.note))

    @property
    def losses(self) -> list[Loss]:
        if self.budget is None:
            return []
        least = _SMALL * self.budget.loss
        small = [loss.watts for loss in self.budget.losses if loss.watts < least]
        rest = [Loss("The rest", f"{len(small)} small losses", sum(small))] if len(small) > 1 else []
        return [loss for loss in self.budget.losses if loss.watts >= least or not rest] + rest


def power(board: Board, waves: Waveforms, converter_results: Sequence[ConverterResult]) -> Power:
    judged, fault = board.healthy(waves.end), board.design.first_fault
    rows = judged.stresses_from([(f.converter, f.prediction) for f in converter_results])
    runs = {}
    if fault and fault < waves.end and not board.averaged:
        add_meters(wired := board.circuit(), {c.switch for c in board.converters()})
        parts = Parts(wired, waves, ringing=board.design.simulation.method == "trap")
        stretches = {
            "Peak before the fault": Window(0, fault),
            "Peak from the fault on": Window(fault, waves.end),
        }
        runs = {title: peaks(judged.circuit(), parts, span) for title, span in stretches.items()}
    span = window([(r.converter, r.steadiness) for r in converter_results])
    losses = None if board.own else budget(rows, judged.converters())
    return Power(rows, runs, losses, span if isinstance(span, str) else "")
