"""The whole board's power and efficiency, measured at its supplies and its loads."""

from collections.abc import Sequence

import numpy as np

from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import Item, inventory
from netgen.core.samples import Samples, halfway, pointwise, steps
from netgen.core.waveforms import Trace, Waveforms, Window
from netgen.measure.parts import volts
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
    return Trace(waves.time, volts(waves, a, b))


def power(
    circuit: Circuit, simulated: Circuit, converters: Sequence[Converter], waves: Waveforms, span: Window
) -> dict[str, float]:
    """`circuit` has no faults. What the capacitors and inductors gain meanwhile is no loss, so it comes off the input.

    Converters with different frequencies share no whole period. Without dimming or ripple, a window with smooth ends
    makes the cut cycles count for nothing.
    """
    length = span.end - span.start
    time = Trace(waves.time, waves.time).between(span.start, span.end).instants
    periodic = any(converter.dimming or converter.bus_period for converter in converters)
    weights = 1.0 if periodic else pointwise(np.sin, np.pi * (halfway(time) - span.start) / length) ** 2
    total = (weights * steps(time)).sum()

    def inside(trace: Trace) -> Samples:
        return trace.between(span.start, span.end).samples

    def rate(joules: Samples) -> float:
        """From the energy of each time step."""
        return float((weights * joules).sum() / total)

    def mean(power: Trace) -> float:
        return rate(steps(time) * halfway(inside(power)))

    def gained(item: Item) -> float:
        state = waves[str(item.current)] if item.kind == "inductor" else across(waves, *item.nets)
        return rate(item.component.value / 2 * steps(inside(state) ** 2))

    items = inventory(circuit)
    drawn = -sum(mean(waves[c.nodes[0]] * waves[f"i{c.name}"]) for c in simulated.having("supply"))
    members = {member for load in circuit.loads for member in load.members}
    sources = (item for item in items if item.kind == "source" and item.name not in members)
    drawn -= sum(mean(across(waves, *i.nets) * waves[f"i_{i.name.lower()}"]) for i in sources)
    drawn -= sum(gained(item) for item in items if item.kind in ("capacitor", "inductor"))
    for k in (c.value for c in circuit.components if c.kind == "coupling"):
        one, other = (inside(waves[f"il{name}"]) for name in k.inductors)
        mutual = k.factor * np.sqrt(np.prod([circuit.value("inductor", name) for name in k.inductors]))
        drawn -= rate(mutual * steps(one * other))
    loads = [(load.nets, load.current) for load in circuit.loads]
    loads = loads or [((i.nets[0], i.nets[1]), str(i.current)) for i in items if i.kind in ("led", "load")]
    used = sum(mean(across(waves, *nets) * waves[current]) for nets, current in loads)
    values = {"board.input": drawn, "board.output": used, "board.loss": drawn - used}
    return values | ({"board.efficiency": used / drawn} if drawn > 0 else {})
