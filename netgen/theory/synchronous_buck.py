"""The steady state of a buck with two switches, under peak-current control."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.spice.characterise import Line
from netgen.theory.fixed_frequency import SNUBBED, Regulation, is_snubbed
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction, Tolerance, from_cycle
from netgen.theory.wired import Wired

MEANS = Tolerance(0.02, "the equations take the amplifier as ideal, and leave out its input current")
SHAPES = Tolerance(0.05, "the equations take switching edges as instants, and leave out the dead time")


@dataclass(frozen=True)
class Demand:
    """The range of what the loop may ask for: the peak current plus the compensating ramp at that instant."""

    slope: float  # of the ramp, in A/s
    least: float  # below this, pulses are skipped
    most: float  # the current limit
    gain: float  # from the output's ripple to the demand, in A/V


@dataclass(frozen=True)
class SynchronousBuck:
    """`stage` has the MOSFETs `high` and `low`."""

    stage: Wired
    converter: Converter
    regulation: Regulation
    ohms: tuple[float, float]  # of the high-side and the low-side switch
    demand: Demand
    reversible: bool  # the low-side switch stays on when the current reverses
    node_farads: float
    law: Sequence[tuple[str, str]]

    def predict(self) -> Prediction:
        converter, demand = self.converter, self.demand
        (inductor,) = converter.inductors
        conducting: dict[str, dict[str, Line]] = {
            "High side on": {"mosfethigh": Line(0.0, self.ohms[0])},
            "Low side on": {"mosfetlow": Line(0.0, self.ohms[1])},
        } | ({} if self.reversible else {"Both off": {}})
        outputs = [inductor, converter.output, converter.switch, *[self.regulation.signal] * self.stage.own]
        phases = [self.stage.phase(title, on, outputs) for title, on in conducting.items()]
        if isinstance(cycle := self.regulation.solve(phases, converter.inductors), str):
            return Prediction(out_of_range=cycle, law=self.law)
        waves, on_time = steady_state(cycle), cycle[0][1]
        asked = waves[inductor].max() + demand.slope * on_time
        if asked > demand.most:
            peak, limit = (show(x - demand.slope * on_time, "A", 3) for x in (asked, demand.most))
            reason = f"current limit: the inductor would have to reach {peak}, past its limit of {limit}"
            return Prediction(out_of_range=reason, law=self.law)
        if asked - demand.gain * waves[converter.output].swing() < demand.least:
            reason = "the load is light enough for pulses to be skipped, so there is no fixed period"
            return Prediction(out_of_range=reason, law=self.law)
        expected = from_cycle(converter, waves, on_time, means=MEANS, shapes=SHAPES, edge_time=0.0)
        unjudged = {}
        if len(cycle) == 3:
            # The empty inductor rings with the switch node, which starts from zero.
            henries, volts = self.stage.circuit.value("inductor", inductor[2:]), self.regulation.value
            if self.stage.own:
                volts, current = waves[converter.output].mean(), waves[inductor]
                henries = volts * cycle[1][1] / current.swing()
                if is_snubbed(waves[converter.switch], cycle[2][1]):
                    unjudged[f"{inductor}.ripple"] = SNUBBED
            depth = volts * math.sqrt(self.node_farads / henries)
            name = f"{inductor}.ripple"
            expected[name] = replace(expected[name], value=expected[name].value + depth)
        return Prediction(expected, law=self.law, cycle=cycle, waves=waves, unjudged=unjudged)
