"""The whole board's power and efficiency, measured at its supplies and its loads."""

from collections.abc import Sequence

import numpy as np

from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import Item, inventory
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.measure.settling import Steadiness

POWER = {"board.input": "W", "board.output": "W", "board.loss": "W", "board.efficiency": ""}
"""The whole board's measurements, and their units."""

_WHOLE = 2e-3  # how far a window may be from whole dimming periods, as a share of its length


def signals(built: Circuit, circuit: Circuit) -> list[str]:
    """What a run must save for powers and peaks. Adds a probe on each supply, with SPICE's sign: `ivin`.

    `built` is the circuit without its faults.
    """
    supplies = circuit.having("supply")
    probes = {f"i{c.name}": f"i(v{c.name})" for c in supplies}
    circuit.probes |= probes
    nets = set(built.nets)
    wanted = {net for item in inventory(built) if item.kind != "chip" for net in item.nets}
    wanted |= {net for load in built.loads for net in load.nets}
    wanted |= {
        c.nodes[0]
        for c in circuit.having("fitted")
        if c.kind in ("resistor", "diode") and c.nodes[0] not in nets
    }
    return [*probes, *(c.nodes[0] for c in supplies), *(net for net in circuit.nets if net in wanted)]


def window(states: Sequence[tuple[Converter, Steadiness]]) -> Window | str:
    """Where power is measured, or why it cannot be."""
    if any(converter.averaged for converter, _ in states):
        return "an averaged run has no switching losses"
    lit = [(c, state, state.periods) for c, state in states if any(c.targets.values())]
    if not lit:
        return "every converter is switched off"
    spans = [(c.dimming is not None, span.end - span.start, span) for c, s, span in lit if span and s.settled]
    if len(spans) < len(lit):
        return "the board had not settled"
    _, length, longest = max(spans, key=lambda span: span[:2])
    counts = [length / c.dimming.period for c, _, _ in lit if c.dimming]
    if any(abs(count - round(count)) > _WHOLE * count for count in counts):
        return "the channels' dimming has no common period"
    return longest


def across(waves: Waveforms, a: str, b: str) -> Trace:
    if a == GROUND:
        return waves[b] * -1
    return waves[a] if b == GROUND else waves[a] - waves[b]


def power(
    circuit: Circuit, simulated: Circuit, converters: Sequence[Converter], waves: Waveforms, span: Window
) -> dict[str, float]:
    """`circuit` has no faults. What the capacitors and inductors gain meanwhile is no loss, so it comes off the input.

    Converters with different frequencies share no whole period. Without dimming or ripple, a window with smooth ends
    makes the cut cycles count for nothing.
    """
    length = span.end - span.start
    first, last = np.searchsorted(waves.time, (span.start, span.end))
    near = slice(max(first - 1, 0), last + 1)
    waves = Waveforms(waves.time[near], {name: waves[name].values[near] for name in waves})
    time = Trace(waves.time, waves.time).between(span.start, span.end).time
    middle = ((time[1:] + time[:-1]) / 2 - span.start) / length
    periodic = any(converter.dimming or converter.bus_period for converter in converters)
    weights = np.ones_like(middle) if periodic else np.sin(np.pi * middle) ** 2
    total = weights @ np.diff(time)

    def mean(power: Trace) -> float:
        watts = power.between(span.start, span.end).values
        return float(weights @ (np.diff(time) * (watts[1:] + watts[:-1]) / 2) / total)

    def gained(item: Item) -> float:
        state = waves[str(item.current)] if item.kind == "inductor" else across(waves, *item.nets)
        squares = state.between(span.start, span.end).values ** 2
        return float(item.component.value / 2 * (weights @ np.diff(squares)) / total)

    items = inventory(circuit)
    drawn = -sum(mean(waves[c.nodes[0]] * waves[f"i{c.name}"]) for c in simulated.having("supply"))
    members = {member for load in circuit.loads for member in load.members}
    sources = (item for item in items if item.kind == "source" and item.name not in members)
    drawn -= sum(mean(across(waves, *i.nets) * waves[f"i_{i.name.lower()}"]) for i in sources)
    drawn -= sum(gained(item) for item in items if item.kind in ("capacitor", "inductor"))
    for k in (c.value for c in circuit.components if c.kind == "coupling"):
        one, other = (waves[f"il{name}"].between(span.start, span.end).values for name in k.inductors)
        mutual = k.factor * np.sqrt(np.prod([circuit.value("inductor", name) for name in k.inductors]))
        drawn -= float(mutual * (weights @ np.diff(one * other)) / total)
    loads = [(load.nets, load.current) for load in circuit.loads]
    loads = loads or [((i.nets[0], i.nets[1]), str(i.current)) for i in items if i.kind in ("led", "load")]
    used = sum(mean(across(waves, *nets) * waves[current]) for nets, current in loads)
    values = {"board.input": drawn, "board.output": used, "board.loss": drawn - used}
    return values | ({"board.efficiency": used / drawn} if drawn > 0 else {})
