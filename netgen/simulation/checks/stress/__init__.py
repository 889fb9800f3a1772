"""Is every part and pin within its rating, from the first instant to the last?"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from netgen.boards.board import Board
from netgen.boards.ratings import rateable, ratings_of
from netgen.circuit.components import Circuit
from netgen.core.checks import condition, unjudged
from netgen.core.story import StoryLine
from netgen.core.waveforms import Trace, Waveforms
from netgen.measure.parts import QUANTITIES, Parts, chip_losses
from netgen.simulation.checks.stress.findings import Finding, Instant, Overstress, Stresses
from netgen.simulation.checks.stress.junction import junction
from netgen.simulation.checks.stress.overloads import BASIS, overload
from netgen.simulation.checks.stress.pins import absolute_maxima
from netgen.simulation.checks.stress.ratings import StressedPart
from netgen.simulation.checks.stress.timeline import Timeline

__all__ = ["Overstress", "Stresses", "judge"]

_LETTING_GO = 1e-6  # a precharge's edge


def judge(
    board: Board,
    circuit: Circuit,
    waves: Waveforms,
    *,
    warm: bool,
    since: float = 0.0,
    acted: Sequence[StoryLine] = (),
) -> Stresses:
    """`circuit` is the deck's. A warm start's precharges let go at `since`, and `acted` are the protections."""
    design = board.design
    timeline = Timeline(board, circuit, waves, since + _LETTING_GO * warm, acted)
    averaged_nodes = [c.switch for c in board.converters() if c.averaged]
    parts = Parts(circuit, waves, averaged_nodes, ringing=design.simulation.method == "trap")
    items = {item.name: item for item in rateable(board.as_built().circuit())}

    def peak(reference: str, quantity: Instant, start: float, end: float) -> float | None:
        start, end = max(start, timeline.since), min(end, waves.end)
        if reference not in items or end <= start or quantity in (found := parts.of(items[reference])).hidden:
            return None
        values = found.volts if quantity == "voltage" else found.amperes
        return Trace(waves.time, abs(values)).between(start, end).max()

    stresses = Stresses(peak)
    findings: list[Finding] = []
    overloads: list[Finding] = []
    for name, item in items.items():
        part = StressedPart(item, parts.of(item), ratings_of(design, item), timeline)
        stresses.worst[name] = part.worst()
        stresses.unrated += [name] * (not part.ratings)
        findings += part.findings()
        overloads += overload(part)
    if warm and any(f.check.name.endswith((".voltage", ".peak", ".isat")) for f in findings):
        findings.append(
            Finding(unjudged("rating.start_up", None, "", "a warm start skips the start-up's peaks"))
        )
    findings += overloads or [Finding(condition("rating.overload", True, "", BASIS))]
    pins, stresses.warnings = absolute_maxima(timeline)
    heat = list(timeline.readings(None, chip_losses(circuit, waves)))
    watts = max((reading.level.value for reading in heat), default=None)
    stresses.worst[circuit.placed_chip.reference] = dict.fromkeys(QUANTITIES) | {"power": watts}
    findings += [*pins, junction(timeline, heat)]
    findings.sort(key=lambda f: f.time if f.check.passed is False else np.inf)
    stresses.checks = [
        replace(f.check, kind="stress", needed=f.check.passed is None and bool(f.pending)) for f in findings
    ]
    stresses.overstresses = _in_order([x for f in findings for x in f.overstresses])
    stresses.pending = _in_order([x for f in findings for x in f.pending])
    stresses.overheats = _in_order([x for f in findings for x in f.overheats])
    return stresses


def _in_order(found: list[Overstress]) -> list[Overstress]:
    return sorted(found, key=lambda x: x.start)
