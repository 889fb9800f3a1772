"""The steady state of a converter with a fixed period, whose loop sets the on-time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from netgen.circuit.components import GROUND, Component
from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.core.waveforms import Trace, Waveforms
from netgen.spice.characterise import Edges, conduction, drain_capacitance, switching, transit_time
from netgen.theory import recovery, rising
from netgen.theory.equations import Phase
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction, Tolerance, from_cycle
from netgen.theory.wired import Wired

MEANS = Tolerance(
    0.02, "the equations take the amplifier's gain as infinite, and estimate the switching losses"
)
SHAPES = Tolerance(0.05, "the equations take switching edges as instants and junctions as straight lines")
SNUBBED = (
    "the empty inductor rings with a snubber and the devices together, and the equations have them apart"
)
# Switching losses raise the current, and so themselves. The edges are tested again if it has risen this much.
_SAME_CURRENT, _PASSES = 1.03, 3

Cycle = list[tuple[Phase, float]]


@dataclass(frozen=True)
class Regulation:
    """The loop holds the mean of `signal` at `value`, with an on-time between the two."""

    signal: str
    value: float
    period: float
    on_times: tuple[float, float]

    def solve(
        self, phases: Sequence[Phase], inductors: Sequence[str], rise: Sequence[tuple[Phase, float]] = ()
    ) -> Cycle | str:
        """The cycle, or why there is none. A third phase, if given, follows once the inductors are empty.

        `rise` comes between the first two.
        """
        delay = sum(time for _, time in rise)

        def cycle(on_time: float) -> Cycle:
            rest = max(self.period - on_time - delay, 1e-3 * (self.period - on_time))

            def ending_at(off_time: float) -> Cycle:
                return [
                    (phases[0], on_time),
                    *rise,
                    *zip(phases[1:], (off_time, rest - off_time), strict=False),
                ]

            def left_over(off_time: float) -> float:
                waves = steady_state(ending_at(off_time))
                return sum(waves[name].at(on_time + delay + off_time * (1 - 1e-6)) for name in inductors)

            if len(phases) == 2 or left_over(rest) >= 0 or left_over(1e-4 * rest) <= 0:
                return ending_at(rest)[: 2 + len(rise)]
            return ending_at(brentq(left_over, 1e-4 * rest, rest, xtol=1e-6 * rest))

        def excess(on_time: float) -> float:
            return steady_state(cycle(on_time))[self.signal].mean() - self.value

        if excess(self.on_times[0]) > 0:
            return "even the shortest on-time gives too much, so pulses are skipped or the output runs high"
        # A boost's output falls again near full duty, so look for the first crossing.
        trials = np.linspace(*self.on_times, 8)
        enough = next((n for n in range(1, len(trials)) if excess(trials[n]) > 0), None)
        if enough is None:
            return "dropout: the longest on-time cannot reach the set value"
        return cycle(brentq(excess, trials[enough - 1], trials[enough], xtol=1e-7 * self.period))


@dataclass(frozen=True)
class DiodeConverter:
    """A stage with a low-side MOSFET and a diode, under peak-current control."""

    stage: Wired
    converter: Converter
    regulation: Regulation
    amperes: float  # roughly what the switch carries
    gate_volts: float
    gate_ohms: tuple[float, ...]  # the driver's
    law: Sequence[tuple[str, str]]
    edge_time: float
    ground_referred: bool = True  # the diode feeds the output, so switching losses come out of it
    watched: Sequence[str] = ()  # more outputs

    def predict(self) -> Prediction:
        converter, n = self.converter, self.converter.number
        if isinstance(cycle := self._solve(self.stage), str):
            return Prediction(out_of_range=cycle, law=self.law)
        waves, edges, drawn = steady_state(cycle), None, 0.0
        for _ in range(_PASSES * self.ground_referred):
            edges, tested = self._edges(waves, cycle), self._amperes(waves, cycle[0][1])
            if isinstance(cycle := self._solve(self._drawing(drawn := edges.lost / waves.end)), str):
                return Prediction(out_of_range=cycle, law=self.law)
            if self._amperes(waves := steady_state(cycle), cycle[0][1]) < _SAME_CURRENT * tested:
                break
        abrupt, emptied, on_time = cycle, len(cycle) == 3, cycle[0][1]
        if self.stage.own:
            phases = self._phases(self._drawing(drawn) if edges else self.stage)
            knee = conduction(self.stage.diode, self.amperes).volts
            cycle = rising.with_rise(
                lambda rise: self.regulation.solve(phases, converter.inductors, rise) if rise else abrupt,
                phases[2],
                knee,
            )
            if isinstance(cycle, str):
                return Prediction(out_of_range=cycle, law=self.law)
            waves, emptied = steady_state(cycle), cycle[-1][0] is phases[2] or (emptied and cycle is abrupt)
            on_time = rising.on_time(cycle, waves[converter.switch])
        expected = from_cycle(converter, waves, on_time, means=MEANS, shapes=SHAPES, edge_time=self.edge_time)
        if edges is not None:
            pair = cycle[0][0], self._phases(self._drawing(drawn + 1))[0]
            peak = self._amperes(waves, cycle[0][1])
            for name in (converter.output, *converter.strings):
                key = f"{name}.ripple"
                expected[key] = recovery.ripple(
                    expected[key], name, waves, pair, edges, on_time=cycle[0][1], peak=peak, emptied=emptied
                )
        unjudged = {}
        if emptied:
            # The empty inductor rings with the switch node. That deepens its valley by a known amount, but
            # leaves the current at turn-on, and so the on-time, to the ringing's phase.
            del expected[f"sw{n}.on_time"], expected[f"sw{n}.off_time"]
            for name, depth in self._ringing(waves, cycle).items():
                expected[f"{name}.ripple"] = replace(
                    expected[f"{name}.ripple"], value=waves[name].swing() + depth
                )
            if self.stage.own and is_snubbed(waves[converter.switch], cycle[-1][1]):
                unjudged = dict.fromkeys((f"{name}.ripple" for name in converter.inductors), SNUBBED)
        kept = () if cycle is abrupt else abrupt
        return Prediction(expected, law=self.law, cycle=cycle, waves=waves, unjudged=unjudged, abrupt=kept)

    def _drawing(self, amperes: float) -> Wired:
        cathode = self.stage.circuit.find("diode", f"{self.converter.number}").nodes[1]
        return self.stage.having(Component("current", "loss", (cathode, GROUND), amperes))

    def _solve(self, stage: Wired) -> Cycle | str:
        return self.regulation.solve(self._phases(stage), self.converter.inductors)

    def _phases(self, stage: Wired) -> list[Phase]:
        converter, n = self.converter, self.converter.number
        outputs = [*converter.targets, *converter.inductors, converter.output, converter.switch]
        outputs = list(dict.fromkeys([*outputs, self.regulation.signal, *self.watched]))
        mosfet = conduction(stage.mosfet, self.amperes, self.gate_volts)
        diode = conduction(stage.diode, self.amperes)
        conducting = {"Switch on": {f"mosfet{n}": mosfet}, "Diode on": {f"diode{n}": diode}, "Both off": {}}
        return [stage.phase(title, on, outputs) for title, on in conducting.items()]

    def _amperes(self, waves: Waveforms, time: float) -> float:
        return sum(waves[name].at(time) for name in self.converter.inductors)

    def _edges(self, waves: Waveforms, cycle: Cycle) -> Edges:
        valley, peak = self._amperes(waves, 0), self._amperes(waves, cycle[0][1])
        return switching(
            self.stage.mosfet,
            self.stage.diode,
            volts=waves[self.converter.switch].max(),
            amperes=(max(valley, 0.05 * peak), peak),
            gate=self.gate_volts,
            gate_ohms=self.stage.driven_through(self.gate_ohms),
            source_ohms=self.stage.source_ohms,
        )

    def _ringing(self, waves: Waveforms, cycle: Cycle) -> dict[str, float]:
        """How far each inductor's current swings back: the switch node's energy, shared between them."""
        node = waves[self.converter.switch]
        top, centre = node.max(), float(node.values[-1])
        farads = drain_capacitance(
            self.stage.mosfet,
            self.stage.diode,
            volts=top,
            swing=(top, centre),
        )
        henries = {name: self.stage.circuit.value("inductor", name[2:]) for name in self.converter.inductors}
        if self.stage.own:  # there may be more in series, or a coupling
            on_time = cycle[0][1]
            henries = {
                x: centre * on_time / 2 / abs(waves[x].at(0.9 * on_time) - waves[x].at(0.4 * on_time))
                for x in henries
            }
        parallel = 1 / sum(1 / value for value in henries.values())
        # A diode conducts backwards until its stored charge is gone, so the ring starts with a current.
        late = transit_time(self.stage.diode, self.amperes)
        depth = (top - centre) * math.hypot(math.sqrt(farads / parallel), late / parallel)
        return {name: depth * parallel / value for name, value in henries.items()}


def is_snubbed(node: Trace, idle: float) -> bool:
    """Parts outside the devices keep the switch node from resting as soon as the inductor is empty."""
    return (
        node.between(node.time[-1] - idle + min(idle / 2, 50e-9), node.time[-1]).swing() > 0.02 * node.max()
    )


def beyond_limit(peak: float, limit: float) -> str:
    """Why a predicted peak on the sense pin cannot be reached, or nothing."""
    if peak <= limit:
        return ""
    return f"current limit: the sense pin would have to reach {show(peak, 'V')}, past its limit of {show(limit, 'V')}"
