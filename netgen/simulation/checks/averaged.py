"""What an averaged run can and cannot show."""

from collections.abc import Iterator

import numpy as np

from netgen.boards.board import Board
from netgen.core.checks import Check, condition
from netgen.core.waveforms import Waveforms

NOT_SHOWN = "an averaged run does not show it"
_ACTIVE, _PULSE_VOLTS = 1e-3, 10.0
_FEW_CYCLES = 50  # in a dimming pulse; one cycle more or less is then 2 % of its light


def is_shown(measurement: str) -> bool:
    """Means and powers are; whatever happens within a period is not."""
    signal, _, what = measurement.partition(".")
    return what not in ("ripple", "peak", "max") and not signal.startswith("sw")


def as_bursts(board: Board, waves: Waveforms) -> Waveforms:
    """Each gate as one long pulse for every stretch of switching, which is how a board's story reads it."""
    signals = {name: waves[name].values for name in waves}
    for gate in {c.gate for c in board.converters() if c.gate != c.switch}:
        signals[gate] = np.where(signals[gate] > _ACTIVE, _PULSE_VOLTS, 0.0)
        signals[gate][[0, -1]] = 0
    return Waveforms(np.asarray(waves.time), signals)


def warnings(board: Board) -> Iterator[str]:
    yield "This run is averaged: it shows means, and no ripple, peak or switching time."
    for c in board.converters():
        if c.dimming and (cycles := c.dimming.duty * c.dimming.period / c.period) < _FEW_CYCLES:
            yield (
                f"{c.title} has about {cycles:.0f} switching cycles in a dimming pulse, too few to average well; "
                "confirm its mean with a switching run."
            )


def stability_checks(board: Board) -> Iterator[Check]:
    """An averaged model is steady where the real converter oscillates at half frequency, so ask the equations."""

    for converter in board.converters():
        if (loop := board.stage(converter.number).loop()) is not None:
            reason = f"{converter.title} is unstable by its derived loop gain, which averaging can hide"
            basis = "the loop gain that lcapy derives, with the current loop's sampling"
            yield condition(f"loop{converter.number}.stable", loop.margins.stable, reason, basis)
