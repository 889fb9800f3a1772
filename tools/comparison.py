"""Two runs of one board, compared by their means and cycle by cycle. A right mean can hide false cycles."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from netgen.boards.board import Board
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.chips.trials import Benchmark
from netgen.core.waveforms import Array
from netgen.measure.settling import turn_ons
from netgen.simulation.plan import Plan
from netgen.spice import engines, ngspice
from netgen.spice.deck import Engine

MEANS = 0.003  # between the engines
MEANS_BY_STEP = 0.002  # between our decks' step and FINE
CYCLES = 0.02  # what a run allows between on-times; a false cycle is far beyond it
FINE = 5e-9


@dataclass(frozen=True)
class Reading:
    means: Mapping[str, float]
    cycles: Mapping[str, Array]  # each converter's periods and on-times, in order

    def mean_error(self, other: "Reading") -> tuple[float, str]:
        return max((abs(x / other.means[name] - 1), name) for name, x in self.means.items())

    def cycle_error(self, other: "Reading") -> tuple[float, str]:
        return max((float(np.abs(x / other.cycles[name] - 1).max()), name) for name, x in self.cycles.items())


def warm_board(part: str, benchmark: Benchmark, method: str) -> Board:
    changes = {**benchmark.overrides, "simulation.warm_start": True, "simulation.method": method}
    return catalogue.board_of(reference_design(part, benchmark.example, changes))


def read(board: Board, engine: Engine, cycles: int, step: float | None = None) -> Reading:
    """A run of twice so many `cycles`, from its release if it starts warm. The second half is read."""
    plan, converters = Plan.as_designed(board), board.converters()
    start, span = plan.last_change(np.inf), cycles * max(c.period for c in converters)
    deck = plan.deck(start + 2.2 * span)
    deck = replace(deck, transient=replace(deck.transient, max_step=step or deck.transient.max_step))
    waves = ngspice.simulate(engines.on(engine, deck)).waves
    means, times = {}, {}
    for c in converters:
        pulses = turn_ons(c, waves, start + span, waves.end)[: cycles + 1]
        if len(pulses) <= cycles:
            raise ValueError(f"converter {c.number} has only {len(pulses)} pulses on {engine}")
        times[f"period{c.number}"] = np.diff(pulses[:, 0])
        times[f"on-time{c.number}"] = pulses[:, 1] - pulses[:, 0]
        for name in (*c.targets, c.output, *c.inductors):
            means[name] = waves[name].between(pulses[0, 0], pulses[-1, 0]).mean()
    return Reading(means, times)
