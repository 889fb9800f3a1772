"""The steady state of a converter with a fixed period, whose loop sets the on-time."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.spice.characterise import Edges, Line, conduction, drain_capacitance, switching, transit_time
from netgen.theory import recovery
from netgen.theory.equations import Phase, derive
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction, Tolerance, from_cycle

MEANS = Tolerance(
    0.02, "the equations take the amplifier's gain as infinite, and estimate the switching losses"
)
SHAPES = Tolerance(0.05, "the equations take switching edges as instants and junctions as straight lines")

Cycle = list[tuple[Phase, float]]


@dataclass(frozen=True)
class Regulation:
    """The loop holds the mean of `signal` at `value`, with an on-time between the two."""

    signal: str
    value: float
    period: float
    on_times: tuple[float, float]

    def solve(self, phases: Sequence[Phase], inductors: Sequence[str]) -> Cycle | str:
        """The cycle, or why there is none. A third phase, if given, follows once the inductors are empty."""

        def cycle(on_time: float) -> Cycle:
            rest = self.period - on_time

            def ending_at(off_time: float) -> Cycle:
                return list(zip(phases, (on_time, off_time, rest - off_time), strict=False))

            def left_over(off_time: float) -> float:
                waves = steady_state(ending_at(off_time))
                return sum(waves[name].at(on_time + off_time * (1 - 1e-6)) for name in inductors)

            if len(phases) == 2 or left_over(rest) >= 0 or left_over(1e-4 * rest) <= 0:
                return ending_at(rest)[:2]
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

    stage: Circuit
    converter: Converter
    regulation: Regulation
    load: Mapping[str, Line]  # the devices that always conduct
    amperes: float  # roughly what the switch carries
    gate_volts: float
    gate_ohms: tuple[float, ...]
    law: Sequence[tuple[str, str]]
    edge_time: float
    ground_referred: bool = True  # the diode feeds the output, so switching losses come out of it

    def predict(self) -> Prediction:
        converter, n = self.converter, self.converter.number
        if isinstance(cycle := self._solve(self.stage), str):
            return Prediction(out_of_range=cycle, law=self.law)
        waves, edges, drawn = steady_state(cycle), None, 0.0
        if self.ground_referred:
            edges = self._edges(waves, cycle)
            if isinstance(cycle := self._solve(self._drawing(drawn := edges.lost / waves.end)), str):
                return Prediction(out_of_range=cycle, law=self.law)
            waves = steady_state(cycle)
        expected = from_cycle(
            converter, waves, cycle[0][1], means=MEANS, shapes=SHAPES, edge_time=self.edge_time
        )
        if edges is not None:
            pair = cycle[0][0], self._phases(self._drawing(drawn + 1))[0]
            for name in (converter.output, *converter.strings):
                key = f"{name}.ripple"
                expected[key] = recovery.ripple(
                    expected[key], name, waves, pair, edges, on_time=cycle[0][1], emptied=len(cycle) == 3
                )
        if len(cycle) == 3:
            # The empty inductor rings with the switch node. That deepens its valley by a known amount, but
            # leaves the current at turn-on, and so the on-time, to the ringing's phase.
            del expected[f"sw{n}.on_time"], expected[f"sw{n}.off_time"]
            for name, depth in self._ringing(waves).items():
                expected[f"{name}.ripple"] = replace(
                    expected[f"{name}.ripple"], value=waves[name].swing() + depth
                )
        return Prediction(expected, law=self.law, cycle=cycle, waves=waves)

    def _drawing(self, amperes: float) -> Circuit:
        lossy = Circuit(list(self.stage.components), self.stage.probes)
        lossy.current("loss", self.converter.output, GROUND, amperes)
        return lossy

    def _solve(self, stage: Circuit) -> Cycle | str:
        return self.regulation.solve(self._phases(stage), self.converter.inductors)

    def _phases(self, stage: Circuit) -> list[Phase]:
        converter, n = self.converter, self.converter.number
        outputs = [*converter.targets, *converter.inductors, converter.output, converter.switch]
        outputs = list(dict.fromkeys([*outputs, self.regulation.signal]))
        mosfet = conduction(stage.value("mosfet", f"{n}"), self.amperes, self.gate_volts)
        diode = conduction(stage.value("diode", f"{n}"), self.amperes)
        conducting = {"Switch on": {f"mosfet{n}": mosfet}, "Diode on": {f"diode{n}": diode}, "Both off": {}}
        return [derive(title, stage, {**self.load, **on}, outputs) for title, on in conducting.items()]

    def _edges(self, waves: Waveforms, cycle: Cycle) -> Edges:
        n = self.converter.number
        valley, peak = (
            sum(waves[name].at(time) for name in self.converter.inductors) for time in (0, cycle[0][1])
        )
        return switching(
            self.stage.value("mosfet", f"{n}"),
            self.stage.value("diode", f"{n}"),
            volts=waves[self.converter.switch].max(),
            amperes=(max(valley, 0.05 * peak), peak),
            gate=self.gate_volts,
            gate_ohms=self.gate_ohms,
            source_ohms=self.stage.value("resistor", f"cs{n}"),
        )

    def _ringing(self, waves: Waveforms) -> dict[str, float]:
        """How far each inductor's current swings back: the switch node's energy, shared between them."""
        n, node = self.converter.number, waves[self.converter.switch]
        top, centre = node.max(), float(node.values[-1])
        farads = drain_capacitance(
            self.stage.value("mosfet", f"{n}"),
            self.stage.value("diode", f"{n}"),
            volts=top,
            swing=(top, centre),
        )
        henries = {name: self.stage.value("inductor", name[2:]) for name in self.converter.inductors}
        parallel = 1 / sum(1 / value for value in henries.values())
        # A diode conducts backwards until its stored charge is gone, so the ring starts with a current.
        late = transit_time(self.stage.value("diode", f"{n}"), self.amperes)
        depth = (top - centre) * math.hypot(math.sqrt(farads / parallel), late / parallel)
        return {name: depth * parallel / value for name, value in henries.items()}


def beyond_limit(peak: float, limit: float) -> str:
    """Why a predicted peak on the sense pin cannot be reached, or nothing."""
    if peak <= limit:
        return ""
    return f"current limit: the sense pin would have to reach {show(peak, 'V')}, past its limit of {show(limit, 'V')}"
