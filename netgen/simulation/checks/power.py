"""The design's limits on the whole board's power."""

from collections.abc import Mapping, Sequence

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.core.waveforms import Waveforms, Window
from netgen.measure.power import POWER, power, window
from netgen.measure.settling import Steadiness


def judge(
    board: Board, states: Sequence[tuple[Converter, Steadiness]], waves: Waveforms
) -> tuple[dict[str, float], list[Check]]:
    """The measurements in `POWER`, and the checks of the design's limits on them."""
    span = window(states)
    values = (
        {} if isinstance(span, str) else power(board.as_built().circuit(), board.converters(), waves, span)
    )
    limits = {name: bounds for name, bounds in board.limits().items() if name in POWER}
    return values, [_limit(name, values, bounds, span) for name, bounds in limits.items()]


def _limit(
    name: str, values: Mapping[str, float], bounds: tuple[float | None, float | None], span: Window | str
) -> Check:
    if isinstance(span, str):
        return Check(f"limit.{name}", None, None, *bounds, POWER[name], reason=span)
    return between(f"limit.{name}", values.get(name), *bounds, POWER[name], "the design's [limits]")
