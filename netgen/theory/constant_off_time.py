"""The steady state of a buck whose off-time is fixed and whose mean switch current is regulated."""

from dataclasses import dataclass

from scipy.optimize import brentq

from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.spice.characterise import conduction, switching
from netgen.theory import mean_current, rising
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction, Tolerance, from_cycle
from netgen.theory.wired import Wired

_MEANS = Tolerance(0.01, "the sheet's accuracy for the mean CS voltage")
_SHAPES = Tolerance(0.03, "the equations take switching edges as instants and junctions as straight lines")
_LAW = (
    (
        "The mean of CS over the on-time is regulated",
        r"\frac{1}{t_{on}}\int_0^{t_{on}} v_{cs}\,dt = A_V V_{adim}",
    ),
    ("So, for a straight ramp", r"I_{led} \approx \frac{A_V V_{adim}}{R_{cs}}"),
    (
        "The resistor sets the off-time, less the MOSFET's lag",
        r"t_{off} = k R_{toff} - (t_{d,off} - t_{d,on})",
    ),
)


@dataclass(frozen=True)
class ConstantOffTime:
    stage: Wired
    converter: Converter
    sense: str
    reference: float
    off_time: float  # at the gate
    on_times: tuple[float, float]  # the chip's shortest and longest
    gate_volts: float
    gate_ohms: tuple[float, ...]  # the driver's: turning on, and off
    soft_cycles: float  # after each PWM edge
    averaging: mean_current.Averaging

    def predict(self) -> Prediction:
        stage, converter, n = self.stage, self.converter, self.converter.number
        (led, amperes), inductor = next(iter(converter.targets.items())), converter.inductors[0]
        outputs = (led, inductor, converter.output, self.sense, *[converter.switch] * stage.own)
        law = (mean_current.LAW, *_LAW[1:]) if stage.own else _LAW
        rectifier = conduction(stage.diode, amperes)
        on = stage.phase(
            "Switch on", {f"mosfet{n}": conduction(stage.mosfet, amperes, self.gate_volts)}, outputs
        )
        off = stage.phase("Diode on", {f"diode{n}": rectifier}, outputs)

        def solve(rest: rising.Cycle, averaging: mean_current.Averaging) -> rising.Cycle | str:
            def excess(on_time: float) -> float:
                cs = steady_state([(on, on_time), *rest])[self.sense]
                if stage.own:
                    return averaging.excess(cs, on_time, self.reference)
                return cs.between(0, on_time).mean() - self.reference

            if excess(self.on_times[1]) < 0:
                supply = show(stage.supply, "V")
                return f"dropout: {supply} cannot drive the set current within the longest on-time"
            if excess(self.on_times[0]) > 0:
                return "the set current needs less than the shortest on-time"
            cycle = [(on, float(brentq(excess, *self.on_times, xtol=1e-13))), *rest]
            if steady_state(cycle)[inductor].min() <= 0:
                return "discontinuous current: the inductor empties in the off-time; raise l or shorten the off-time"
            return cycle

        if isinstance(cycle := solve([(off, self.off_time)], self.averaging), str):
            return Prediction(out_of_range=cycle, law=law)
        current = steady_state(cycle)[inductor]
        edges = switching(
            stage.mosfet,
            stage.diode,
            volts=stage.supply,
            amperes=(current.min(), current.max()),
            gate=self.gate_volts,
            gate_ohms=stage.driven_through(self.gate_ohms),
            source_ohms=stage.source_ohms,
        )
        if not abs(lag := edges.turn_off - edges.turn_on) < self.off_time / 2:
            return Prediction(out_of_range="the MOSFET takes most of the off-time to switch", law=law)

        def after(rise: rising.Cycle) -> rising.Cycle | str:
            rest = self.off_time - lag - sum(time for _, time in rise)
            return solve([*rise, (off, rest)], self.averaging.behind(edges))

        if stage.own:
            cycle = rising.with_rise(after, stage.phase("Both off", {}, outputs), rectifier.volts)
        else:
            cycle = after([])
        if isinstance(cycle, str):
            return Prediction(out_of_range=cycle, law=law)
        waves = steady_state(cycle)
        on_time = rising.on_time(cycle, waves[converter.switch]) if stage.own else cycle[0][1]
        ripple = waves[inductor].swing() / amperes
        # The current ramps up and down at its steady slopes, and soft-start cycles are half a ripple low.
        edge_time = waves.end * (0.5 / ripple + (self.soft_cycles + 1) * ripple / 2)
        means = mean_current.MEANS if stage.own else _MEANS
        expected = from_cycle(converter, waves, on_time, means=means, shapes=_SHAPES, edge_time=edge_time)
        return Prediction(expected, law=law, cycle=cycle, waves=waves)
