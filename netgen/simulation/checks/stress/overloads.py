"""The currents that no part is taken to survive for 1 ms, unless its ratings say so."""

from collections.abc import Iterator

import numpy as np

from netgen.circuit.converter import Converter
from netgen.core.checks import Check
from netgen.core.samples import place
from netgen.core.units import show
from netgen.core.waveforms import Array, Trace
from netgen.simulation.checks.stress.findings import Finding, Overstress
from netgen.simulation.checks.stress.ratings import StressedPart
from netgen.simulation.checks.stress.timeline import LASTING

FACTORS = {"led": 1.5, "mosfet": 3.0, "inductor": 3.0}
_LEAST = 0.02  # amperes that any of these parts can carry
_CYCLES = 3  # of switching, between two excesses that count as one
BASIS = (
    "for over 1 ms, LEDs stand 1.5 times their current, and a switch or an inductor 3 times its healthy peak"
)


def overload(part: StressedPart) -> Iterator[Finding]:
    """Only if the level is passed for too long, or still is when the run ends."""
    timeline, ratings, kind = part.timeline, part.ratings, part.item.kind
    if kind not in FACTORS or ({"current", "power"} & {*ratings} and {"peak", "isat"} & {*ratings}):
        return
    if kind != "led" and timeline.first_fault >= timeline.waves.end:
        return
    converters = [c for s in timeline.stretches for c in s.converters if part.converter in (None, c.number)]
    time, amperes = timeline.waves.time, timeline.judged(part.item.name, abs(part.waves.amperes))
    if kind == "led":
        usual, what = _led_current(part, converters), "the larger of its set current and `at`"
    else:
        healthy = amperes[place(time, timeline.running) : place(time, timeline.first_fault)]
        usual, what = float(healthy.max()) if len(healthy) else 0.0, "its healthy peak"
        amperes = timeline.judged(part.item.name, amperes, timeline.first_fault)
    trace = Trace(time, amperes)
    if trace.max() <= FACTORS[kind] * max(usual, _LEAST):
        return
    if kind != "led":  # the run may not have reached it
        usual = max(usual, _derived_peak(part, converters))
    if "current" in ratings and ratings["current"].value > usual:
        usual, what = ratings["current"].value, "its rated current"
    level, period = FACTORS[kind] * max(usual, _LEAST), max(c.period for c in converters)
    if kind == "led":  # heat follows the mean, and not the ripple's crests
        trace = _smoothed(trace, period)
    dark = max((c.dimming.period for c in converters if c.dimming), default=0.0)
    spans = _joined(trace.spans_above(level), _CYCLES * period)
    if not len(spans):
        return
    # Under dimming, the excesses of successive pulses add up.
    chains = np.cumsum(np.append(0, spans[1:, 0] - spans[:-1, 1] > dark))
    lengths = np.bincount(chains, spans[:, 1] - spans[:, 0])[chains]
    name, excess = part.item.name, f"{FACTORS[kind]:g} times {what}, {show(max(usual, _LEAST), 'A', 3)}"

    def found(rows: Array, ending: str) -> Iterator[Overstress]:
        for _, start, end in timeline.pieces(rows):
            most = show(trace.between(start, end).max(), "A", 3)
            yield Overstress(
                name,
                start,
                end,
                f"{name} carries up to {most} from {show(start, 's', 3)}: more than {excess}, {ending}.",
            )

    def check(passed: bool | None, reason: str) -> Check:
        return Check(f"rating.{name}.overload", trace.max(), None, None, level, "A", passed, reason, BASIS)

    pending: tuple[Overstress, ...] = ()
    # A burst that is no longer than two before it, which both ended in time, is one more hiccup.
    hiccups = len(set(chains[(chains < chains[-1]) & (lengths >= 0.8 * lengths[-1])])) > 1
    if (
        lengths[-1] <= LASTING
        and not hiccups
        and spans[-1, 1] > _last_lit(part, converters) - _CYCLES * period
    ):
        ending = f"and the run ends after {show(lengths[-1], 's', 2)} of the 1 ms that decide; stop later"
        pending = tuple(found(spans[chains == chains[-1]], ending))
    if over := tuple(found(spans[lengths > LASTING], "for over 1 ms")):
        yield Finding(check(False, over[0].reason), over, pending)
    elif pending:
        yield Finding(check(None, pending[0].reason), pending=pending)


def _led_current(part: StressedPart, converters: list[Converter]) -> float:
    key, design = part.item.component.key, part.timeline.board.design
    at = float(design.get(key).at) if key else 0.0
    shares = (load.members.get(part.item.name, 1.0) for load in part.timeline.circuit.loads)
    set_to = (c.targets.get(str(part.item.current), 0.0) for c in converters)
    return max([at, *set_to]) * min(shares, default=1.0)


def _derived_peak(part: StressedPart, converters: list[Converter]) -> float:
    """By theory. Outside its range, the set current is a floor."""
    peaks = [sum(c.targets[name] for name in c.strings) for c in converters]
    for stage in (stage for stage in part.timeline.healthy.stages if stage.number == part.converter):
        converter = stage.converter
        if (waves := stage.prediction.waves) is None:
            continue
        if part.item.current in converter.inductors:
            return waves[str(part.item.current)].max()
        if part.item.nets[0] == converter.switch:
            return sum(waves[name].max() for name in converter.inductors)
    return max(peaks)


def _smoothed(trace: Trace, period: float) -> Trace:
    start, end = trace.instants[0], trace.instants[-1]
    edges = np.linspace(start, end, int((end - start) / period) + 2)
    means = trace.means(edges)
    return Trace(edges, np.append(means[0], means))


def _joined(spans: Array, gap: float) -> Array:
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] > gap
    return np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])


def _last_lit(part: StressedPart, converters: list[Converter]) -> float:
    """The end of the last whole dimming pulse, or of the run."""
    waves = part.timeline.waves
    if (dimming := converters[-1].dimming) is None:
        return waves.end
    falls = waves[dimming.net].between(max(waves.end - dimming.period, 0), waves.end).falls(dimming.level)
    return float(falls[-1]) if len(falls) else waves.end
