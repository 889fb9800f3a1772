"""The time that a snubber makes the drain take, at turn-off, before the diode conducts."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from scipy.linalg import expm

from netgen.core.waveforms import Trace
from netgen.theory.equations import Phase
from netgen.theory.periodic import first_state, followed
from netgen.theory.wired import RECTIFIER

TITLE = "Drain rising"
_BRIEF = 5e-9  # any edge takes longer

Cycle = list[tuple[Phase, float]]


def with_rise(solve: Callable[[Cycle], Cycle | str], idle: Phase, knee: float) -> Cycle | str:
    """`solve` gives the cycle that has some phases after its first. In `idle` nothing conducts."""
    idle, rise = replace(idle, title=TITLE), 0.0
    for _ in range(8):
        if isinstance(cycle := solve([(idle, rise)] if rise else []), str):
            return cycle
        (on, on_time), rest = cycle[0], sum(time for _, time in cycle[1:])
        drop = followed(idle, RECTIFIER, expm(on.dynamics * on_time) @ first_state(cycle), rest)
        if not len(spans := drop.spans_above(knee)):
            return "the switch node is so heavily loaded that the diode never conducts"
        found = float(spans[0, 0]) * (spans[0, 0] > _BRIEF)
        if abs(found - rise) <= 0.01 * found:
            break
        rise = found
    return cycle


def on_time(cycle: Sequence[tuple[Phase, float]], drain: Trace) -> float:
    """As it is measured: until the drain is halfway up."""
    if cycle[1][0].title != TITLE:
        return cycle[0][1]
    rising = drain.between(cycle[0][1] * 0.999, cycle[0][1] + cycle[1][1])
    return float([*rising.rises(drain.max() / 2), rising.time[-1]][0])
