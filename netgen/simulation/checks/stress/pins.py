"""The chip's pins against their absolute maxima."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from behavioral.chip import Chip, Pin
from netgen.core.checks import Check, condition
from netgen.core.samples import Samples, extremes, halfway, place, places, pointwise
from netgen.core.units import show
from netgen.core.waveforms import Array, Trace
from netgen.measure.parts import volts
from netgen.simulation.checks.stress.findings import Finding, Overstress
from netgen.simulation.checks.stress.timeline import Timeline

_SPIKE = 100e-9  # a pin may pass its absolute maximum this briefly: gate current in a sense resistor does
_FAULT_SPIKE = 1e-6  # and during a fault this briefly, with a warning
_EDGE = 1e-6  # a pin only follows the board, so a part that gives way this soon after it is the cause
_RESOLUTION = 5e-3  # volts; a pin that the chip itself clamps to a rail is not above that rail
_OVERSHOOT = 0.005  # a long time step carries a regulator that far past its level
_SINK_ACCURACY = 0.025  # a sink's highest setting is also its absolute maximum, and it is set this closely


@dataclass(frozen=True)
class _Limit:
    pin: str
    values: Samples
    reach: tuple[float, float]  # the values lie between these, which spares most pins a closer look
    bounds: tuple[float | None, float | None]
    sign: int  # 1 for the upper bound, -1 for the lower
    allowance: float = 0.0
    unit: str = "V"
    against: str = ""


def absolute_maxima(timeline: Timeline) -> tuple[list[Finding], list[str]]:
    """A failed check for each pin that stays beyond a limit, or one that says that none does; and warnings."""
    found: dict[str, list[tuple[Check, list[Overstress]]]] = {}
    warnings, reference = {}, timeline.circuit.placed_chip.reference
    time, first = timeline.waves.time, place(timeline.waves.time, timeline.since)
    for limit in _limits(timeline):
        bound = limit.bounds[limit.sign > 0]
        if bound is None or limit.reach[limit.sign > 0] * limit.sign <= bound * limit.sign + limit.allowance:
            continue
        values = limit.values * limit.sign
        trace = _between_points(Trace(time[first:], values[first:]))
        spans = trace.spans_above(bound * limit.sign + limit.allowance)
        lengths = spans[:, 1] - spans[:, 0]
        brief = timeline.during_a_fault(spans[:, 0]) & (lengths < _FAULT_SPIKE)
        if len(rows := spans[brief & (lengths > _SPIKE)]):
            text = _sentence(limit, bound, _worst(trace, rows), rows[0, 0])
            warnings[limit.pin] = f"During the fault, for under 1 µs at a time, {text}"
        rows = spans[~brief & (lengths > _SPIKE)]
        over = [
            Overstress(
                reference,
                min(start + _EDGE, end),
                end,
                _sentence(limit, bound, _worst(trace, rows, start, end), start),
            )
            for _, start, end in timeline.pieces(rows)
        ]
        if over:
            name, worst = f"sheet.{limit.pin.lower()}.absolute", limit.sign * _worst(trace, rows)
            basis = "the sheet's absolute maximum ratings"
            check = Check(name, worst, None, *limit.bounds, limit.unit, False, over[0].reason, basis)
            found.setdefault(limit.pin, []).append((check, over))
    findings = [
        Finding(min(own, key=lambda x: x[1][0].start)[0], tuple(x for _, over in own for x in over))
        for own in found.values()
    ]
    within = Finding(condition("sheet.absolute", True, "", "every pin is within its absolute maximum"))
    return findings or [within], [text for pin, text in warnings.items() if pin not in found]


def _limits(timeline: Timeline) -> Iterator[_Limit]:
    placed, waves, nets = timeline.circuit.placed_chip, timeline.waves, timeline.circuit.pin_nets
    chip: Chip = placed.value.chip
    ground = nets[chip.ground]

    @cache
    def reach(net: str) -> tuple[float, float]:
        low, high = extremes(volts(waves, net, ground), np.zeros(1, int))
        return float(low[0]), float(high[0])

    for name, net in nets.items():
        if (pin := chip.pin(name)).absolute and net != ground:
            values = volts(waves, net, ground)
            yield _Limit(name, values, reach(net), pin.absolute, 1, _own_excess(timeline, pin))
            # A ringing drain tugs a gate under ground, by as much as the assumed driver lets it: that proves nothing.
            if pin.kind != "output" or net in {c.switch for c in timeline.stretches[0].converters}:
                yield _Limit(name, values, reach(net), pin.absolute, -1)
    for rule in chip.relative_maxima:
        if (net := nets[rule.pin]) != (other := nets[rule.other]):
            rail, (least, up) = volts(waves, other, ground), reach(other)
            if rule.once_up is not None:
                if up < (least := rule.once_up):
                    continue
                rail = pointwise(np.where, rail < rule.once_up, up, rail)  # until it is up, what it will be
            values, bounds = volts(waves, net, ground) - rail, (rule.low, rule.high)
            within = reach(net)[0] - up, reach(net)[1] - least
            for sign in (1, -1):
                yield _Limit(rule.pin, values, within, bounds, sign, _RESOLUTION, "V", rule.other)
    meters = [meter for _, meter in placed.meters]
    for terminal, meter in placed.meters:
        if most := (pin := chip.pin(placed.value.package.pins[terminal])).most_current:
            amperes = abs(waves[meter].samples) / meters.count(meter)  # sinks on one net share alike
            yield _Limit(pin.name, amperes, (0.0, amperes.max()), (None, most), 1, _SINK_ACCURACY * most, "A")


def _own_excess(timeline: Timeline, pin: Pin) -> float:
    """How far a chip within its sheet takes the pin past the absolute maximum by itself."""
    if pin.own_level is None or pin.absolute is None:
        return 0.0
    level = min(timeline.board.value(pin.own_level), pin.own_level.spread[1])
    return max(level * (1 + _OVERSHOOT) - pin.absolute[1], 0.0)


def _worst(trace: Trace, spans: Array, start: float = 0.0, end: float = math.inf) -> float:
    """Within the spans, so that a spike which is allowed does not count."""
    spans = spans[(spans[:, 1] > start) & (spans[:, 0] < end)].clip(start, end)
    edges = places(trace.instants, spans.ravel()).clip(max=len(trace.samples) - 1)
    return float(extremes(trace.samples, np.append(0, edges))[1][1::2].max())


def _sentence(limit: _Limit, bound: float, worst: float, time: float) -> str:
    against = f" above {limit.against}" * bool(limit.against)
    return (
        f"{limit.pin} reaches {show(limit.sign * worst, limit.unit)}{against} from {show(time, 's')}; "
        f"its absolute maximum is {show(bound, limit.unit)}{against}."
    )


def _between_points(trace: Trace) -> Trace:
    """The trapezoidal rule can ring from one time point to the next; halfway between them it does not."""
    return Trace(halfway(trace.instants), halfway(trace.samples)) if len(trace.samples) > 2 else trace
