"""Begins a run near the steady state that lcapy derives, in place of the dark board's start-up.

The derivation only places the board. Once the precharges have let go, the run lasts long enough for a wrong placing
to show as drift, and then until it has settled by measurement. Events keep their times, so they must come after
the precharges have let go.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.boards.precharge import Precharge, add_precharges
from netgen.boards.timeline import stretches
from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.core.units import show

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
    design, built = board.design, board.as_built()
    if board.averaged:
        raise ColdStartError("an averaged run has little to gain")
    if design.circuit.parts:
        raise ColdStartError(
            f"nothing tells whether the board gets through its start with {design.circuit.changes}"
        )
    if any(s.asked and not board.stage(s.number).asked for t in stretches(board) for s in t.board.stages):
        raise ColdStartError("an event switches a converter on, which is a start-up")
    if peaks := [name for name in design.limits if name.endswith((".peak", ".max"))]:
        raise ColdStartError(f"the limit on {peaks[0]} covers the start-up")
    if doubts := [doubt for stage in built.stages if stage.asked and (doubt := stage.start_doubt())]:
        raise ColdStartError(doubts[0])
    settings = {"supply.rise": 0} | {f"model.{name}": x for name, x in _shortened(board).items()}
    quick = board.changed(settings)
    precharges: list[Precharge] = []
    releases, waits = [], []
    for converter in (c for c in board.converters() if any(c.targets.values())):
        if (waves := built.stage(converter.number).prediction.waves) is None:
            raise ColdStartError("the equations do not hold for this board")
        loop = built.stage(converter.number).loop()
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
    ready = max(*releases, board.start_delay())
    if (first := min((event.at for event in design.event), default=math.inf)) <= ready:
        raise ColdStartError(
            f"the event at {show(first, 's')} comes before the board is in place, at {show(ready, 's', 3)}"
        )
    return WarmStart(quick, precharges, max(releases), max(waits))


def _shortened(board: Board) -> dict[str, float]:
    """A wait that an event may call on again keeps its real length."""
    found: dict[str, float] = {}
    for stage in board.stages:
        restarted = len({s.board.stage(stage.number).asked for s in stretches(board)}) > 1
        if not restarted and not any(map(stage.waits_again, board.design.event)):
            found |= stage.quick_start()
    return found


def _once_lit(converter: Converter, start: float, duration: float) -> float:
    """A time by which the LEDs have been lit for `duration` since `start`."""
    if (dimming := converter.dimming) is None:
        return start + duration
    pulse = dimming.duty * dimming.period
    return start + duration + math.ceil(duration / pulse) * (dimming.period - pulse)
