"""Begins a run near the steady state that lcapy derives, in place of the dark board's start-up.

The derivation only places the board. Once the precharges have let go, the run lasts long enough for a wrong placing
to show as drift, and then until it has settled by measurement.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.boards.precharge import Precharge, add_precharges
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter

_HELD_CYCLES = 25  # of regulation, for the inductor's current to build up under the precharges
# After this many, the settling test's windows span half a time constant. An error then drifts by two thirds of
# itself across them, so one of 0.15 % fails the test.
_TIME_CONSTANTS = 2
_LEAST_CYCLES, _LEAST_PULSES = 42, 3.02  # that the settling test needs
_ESTIMATED = 12  # time constants in a board's own estimate of its settling time

NOTE = (
    "Warm start: the run begins near its steady state, with soft start and other waits cut short. "
    "It says nothing of how the board starts."
)


@dataclass(frozen=True)
class WarmStart:
    board: Board  # the design's, without its waits
    precharges: Sequence[Precharge]
    release: float
    least: float  # the shortest run after the release

    def circuit(self) -> Circuit:
        circuit = self.board.circuit()
        period = min(converter.period for converter in self.board.converters())
        add_precharges(circuit, self.precharges, period=period, release=self.release)
        return circuit


class ColdStartError(Exception):
    """Says why a board needs its real start."""


def warm_start(board: Board) -> WarmStart:

    design = board.design
    if board.averaged:
        raise ColdStartError("an averaged run has little to gain")
    if design.circuit.changes:
        raise ColdStartError(f"the precharges that place the board lack {design.circuit.changes}")
    if design.event:
        raise ColdStartError("the design has events, whose times count from power-on")
    if peaks := [name for name in design.limits if name.endswith((".peak", ".max"))]:
        raise ColdStartError(f"the limit on {peaks[0]} covers the start-up")
    if doubts := [doubt for stage in board.stages if stage.asked and (doubt := stage.start_doubt())]:
        raise ColdStartError(doubts[0])
    settings = {"supply.rise": 0} | {f"model.{name}": x for name, x in board.quick_start().items()}
    quick = board.changed(settings)
    precharges: list[Precharge] = []
    releases, waits = [], []
    for converter in (c for c in board.converters() if any(c.targets.values())):
        if (waves := board.stage(converter.number).prediction.waves) is None:
            raise ColdStartError("the equations do not hold for this board")
        loop = board.stage(converter.number).loop()
        if loop is not None and abs(loop.slowest_mode) >= 1:
            raise ColdStartError("the equations find no stable steady state")
        running = _once_lit(converter, quick.start_delay(), quick.stage(converter.number).soft_start())
        comp = None if loop is None else loop.sampled.comp()
        precharges += quick.stage(converter.number).precharges(waves[converter.output].mean(), comp, running)
        releases.append(_once_lit(converter, running, _HELD_CYCLES * converter.period))
        constant = quick.stage(converter.number).settling_time() * converter.lit_share / _ESTIMATED
        if loop is not None:
            constant = -converter.period / math.log(abs(loop.slowest_mode))
        duty, dimming = (converter.dimming.duty, converter.dimming.period) if converter.dimming else (1, 0)
        waits += [
            _TIME_CONSTANTS * constant / duty,
            _LEAST_CYCLES * converter.period,
            _LEAST_PULSES * dimming,
        ]
    if not releases:
        raise ColdStartError("nothing is switched on")
    return WarmStart(quick, precharges, max(releases), max(waits))


def _once_lit(converter: Converter, start: float, duration: float) -> float:
    """A time by which the LEDs have been lit for `duration` since `start`."""
    if (dimming := converter.dimming) is None:
        return start + duration
    pulse = dimming.duty * dimming.period
    return start + duration + math.ceil(duration / pulse) * (dimming.period - pulse)
