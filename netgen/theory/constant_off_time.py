"""The steady state of a buck whose off-time is fixed and whose mean switch current is regulated."""

from dataclasses import dataclass

from scipy.optimize import brentq

from netgen.circuit.components import Circuit
from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.spice.characterise import conduction, switching
from netgen.theory.equations import derive
from netgen.theory.periodic import steady_state
from netgen.theory.prediction import Prediction, Tolerance, from_cycle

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
    stage: Circuit
    converter: Converter
    sense: str
    reference: float
    off_time: float  # at the gate
    on_times: tuple[float, float]  # the chip's shortest and longest
    gate_volts: float
    gate_ohms: tuple[float, ...]  # turning on, and off
    soft_cycles: float  # after each PWM edge

    def predict(self) -> Prediction:
        converter, n = self.converter, self.converter.number
        (led, amperes), inductor = next(iter(converter.targets.items())), converter.inductors[0]
        mosfet, diode, string = (self.stage.value(kind, f"{n}") for kind in ("mosfet", "diode", "led"))
        supply, outputs = self.stage.value("voltage", "in"), (led, inductor, converter.output, self.sense)
        lit = {f"led{n}": conduction(string, amperes)}
        on = derive(
            "Switch on",
            self.stage,
            lit | {f"mosfet{n}": conduction(mosfet, amperes, self.gate_volts)},
            outputs,
        )
        off = derive("Diode on", self.stage, lit | {f"diode{n}": conduction(diode, amperes)}, outputs)

        def solve(off_time: float) -> tuple[float, Waveforms] | str:
            def excess(on_time: float) -> float:
                cs = steady_state([(on, on_time), (off, off_time)])[self.sense]
                return cs.between(0, on_time).mean() - self.reference

            if excess(self.on_times[1]) < 0:
                return f"dropout: {show(supply, 'V')} cannot drive the set current within the longest on-time"
            if excess(self.on_times[0]) > 0:
                return "the set current needs less than the shortest on-time"
            on_time = float(brentq(excess, *self.on_times, xtol=1e-13))
            waves = steady_state([(on, on_time), (off, off_time)])
            if waves[inductor].min() <= 0:
                return "discontinuous current: the inductor empties in the off-time; raise l or shorten the off-time"
            return on_time, waves

        if isinstance(ideal := solve(self.off_time), str):
            return Prediction(out_of_range=ideal, law=_LAW)
        edges = switching(
            mosfet,
            diode,
            volts=supply,
            amperes=(ideal[1][inductor].min(), ideal[1][inductor].max()),
            gate=self.gate_volts,
            gate_ohms=self.gate_ohms,
            source_ohms=self.stage.value("resistor", f"cs{n}"),
        )
        if not abs(lag := edges.turn_off - edges.turn_on) < self.off_time / 2:
            return Prediction(out_of_range="the MOSFET takes most of the off-time to switch", law=_LAW)
        if isinstance(solved := solve(self.off_time - lag), str):
            return Prediction(out_of_range=solved, law=_LAW)
        on_time, waves = solved
        ripple = waves[inductor].swing() / amperes
        # The current ramps up and down at its steady slopes, and soft-start cycles are half a ripple low.
        edge_time = waves.end * (0.5 / ripple + (self.soft_cycles + 1) * ripple / 2)
        expected = from_cycle(converter, waves, on_time, means=_MEANS, shapes=_SHAPES, edge_time=edge_time)
        return Prediction(expected, law=_LAW, cycle=[(on, on_time), (off, waves.end - on_time)], waves=waves)
