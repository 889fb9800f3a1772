"""The steady state of a buck that turns on in the ring after its inductor has emptied.

The drain's capacitance is a state, so the ring is solved like any other phase. Only the on-time is free: the
other phases end where a diode starts or stops, or when the zero-current detector says so.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import expm
from scipy.optimize import brentq, root

from netgen.circuit.components import Component
from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.core.waveforms import Array
from netgen.spice.characterise import Line, conduction, drain_capacitance, switching, transit_time
from netgen.theory import mean_current, rising
from netgen.theory.equations import Phase
from netgen.theory.periodic import first_state, followed, steady_state
from netgen.theory.prediction import Expectation, Prediction, Tolerance, from_cycle
from netgen.theory.wired import RECTIFIER, Wired

_MEANS = Tolerance(0.02, "the sheet's accuracy for the mean CS voltage")
_SHAPES = Tolerance(
    0.05, "the equations take gate edges as instants, and the devices' capacitance as constant"
)
_DRAIN_SHARE, _DRAIN_TIMING = 0.05, 20e-9
_DEVICE_ESR = 10.0  # far under the ring's impedance; it keeps the discharge finite
_KNEE, _REBOUND = 6.0, "Second resonance"
_DRAIN_REASON = (
    "what the ring crosses in the 20 ns by which its timing is uncertain, and at least 5 % of the bus"
)
_LAW = (
    (
        "The mean of CS over the on-time is regulated",
        r"\frac{1}{t_{on}}\int_0^{t_{on}} v_{cs}\,dt = A_V V_{adim}",
    ),
    (
        "Once the inductor is empty the drain rings, until a fixed delay after ZCD has fallen",
        r"v_{sw} \approx V_{in} - V_{led} + V_{led}\cos\frac{t}{\sqrt{L C_{ds}}}",
    ),
    (
        "The ring feeds the string nothing, so it gets less than the set current",
        r"I_{led} \approx \frac{A_V V_{adim}}{R_{cs}}\,(1 - f\,t_{ring})",
    ),
)
_GAUSS = np.polynomial.legendre.leggauss(4)
_INDUCTOR, _DRAIN, _SENSE = range(3)  # rows of a phase's readout

Cycle = list[tuple[Phase, float]]


class _OutOfRangeError(Exception):
    pass


@dataclass(frozen=True)
class Detector:
    """A clamped pin that a capacitor couples to the drain, and the timers behind it."""

    farads: float
    ohms: float  # of the pin, through which it droops while the diode conducts
    clamp: float
    threshold: float
    mask: float
    delay: float  # from detection until the MOSFET conducts
    time_out: float
    shortest_period: float


@dataclass(frozen=True)
class Estimate:
    """A cycle in closed form, without losses: for rules, step sizes and the solver's first guess."""

    start: float  # the inductor's current at turn-on
    on_time: float
    diode_time: float
    ring_time: float
    amperes: float  # in the string
    turn_on_angle: float  # of the ring; the valley is at π
    clamped: bool  # the body diode conducts at turn-on

    @property
    def period(self) -> float:
        return self.on_time + self.diode_time + self.ring_time


def estimate(
    *, rising: float, falling: float, mean: float, henries: float, farads: float, delay: float
) -> Estimate:
    """`rising` and `falling` are the inductor's voltages, and `mean` is its current over the on-time."""
    radian, impedance = math.sqrt(henries * farads), math.sqrt(henries / farads)
    angle = delay / radian + 0.2  # the drain has to fall a few volts before it is noticed
    start, clamped = -falling / impedance * math.sin(angle), False
    if rising < falling and angle > (bottom := math.acos(-rising / falling)):
        start = min((rising * (angle - bottom) - falling * math.sin(bottom)) / impedance, 0.0)
        clamped = start < 0
    start = min(start, mean / 2)
    peak = 2 * mean - start
    on, diode, ring = (peak - start) * henries / rising, peak * henries / falling, angle * radian
    return Estimate(
        start, on, diode, ring, (mean * on + peak / 2 * diode) / (on + diode + ring), angle, clamped
    )


@dataclass(frozen=True)
class QuasiResonant:
    stage: Wired  # without the detector's capacitor; ours has one called `ds<n>` across the MOSFET
    converter: Converter
    sense: str
    reference: float
    highest_peak: float  # on the sense resistor
    on_times: tuple[float, float]  # the chip's shortest and longest
    gate_volts: float
    detector: Detector
    guess: Estimate
    string_volts: float  # at about the set current
    gate_ohms: tuple[float, ...]  # the driver's: turning on, and off
    averaging: mean_current.Averaging

    def predict(self) -> Prediction:
        law = (mean_current.LAW, *_LAW[1:]) if self.stage.own else _LAW
        try:
            cycle = self._solve()
        except _OutOfRangeError as reason:
            return Prediction(out_of_range=str(reason), law=law)
        converter, waves = self.converter, steady_state(cycle)
        on_time = cycle[0][1] + cycle[1][1] / 2  # as measured: until the drain is halfway up
        if self.stage.own:
            on_time = rising.on_time(cycle, waves[converter.switch])
        # A PWM edge starts the inductor from rest, or cuts a cycle short.
        expected = from_cycle(
            converter, waves, on_time, means=_MEANS, shapes=_SHAPES, edge_time=waves.end / 2
        )
        drain, floor = waves[converter.switch], _DRAIN_SHARE * self.stage.supply
        last = drain.between(waves.end - _DRAIN_TIMING, waves.end)
        # Under the knee, a MOSFET's capacitance is many times the fixed one of these equations. They cannot
        # place a ring within that span, nor say how high it rebounds from there.
        if cycle[-1][0].title != _REBOUND:
            margin = Tolerance(0.0, _DRAIN_REASON, max(last.swing(), floor))
            if last.min() < _KNEE and margin.absolute < _KNEE:
                margin = Tolerance(0.0, "a MOSFET's capacitance rises steeply in its last volts", _KNEE)
            expected[f"sw{converter.number}.turn_on"] = Expectation(drain.at(waves.end), margin)
        return Prediction(expected, law=law, cycle=cycle, waves=waves)

    def _solve(self) -> Cycle:
        converter, n, guess = self.converter, self.converter.number, self.guess
        (led, amperes), supply = next(iter(converter.targets.items())), self.stage.supply
        if guess.on_time > 1.5 * self.on_times[1]:
            raise self._dropout()
        stage, mosfet, diode = self.stage, self.stage.mosfet, self.stage.diode
        rectifier, volts = conduction(diode, amperes), self.string_volts
        outputs = (converter.inductors[0], converter.switch, self.sense, led, converter.output)
        if stage.own:
            drain, _, source = stage.circuit.find("mosfet", f"{n}").nodes
            stage = stage.having(Component("resistor", "_drain", ("_drain", source), _DEVICE_ESR))
            across = Component("capacitor", "_drain", (drain, "_drain"), 0.0)
        else:
            across = stage.circuit.find("capacitor", f"ds{n}")

        def phase(title: str, farads: float, conducting: dict[str, Line]) -> Phase:
            return stage.having(replace(across, value=farads)).phase(title, conducting, outputs)

        # A MOSFET's capacitance is far larger near 0 V, where the ring that follows the body diode stays.
        farads, near_zero = (
            across.value + self.detector.farads + drain_capacitance(mosfet, diode, volts=supply, swing=swing)
            for swing in ((supply, max(supply - 2 * volts, 0.05 * supply)), (0.0, supply - volts))
        )
        on = phase("Switch on", farads, {f"mosfet{n}": conduction(mosfet, amperes, self.gate_volts)})
        off = phase("Diode on", farads, {f"diode{n}": rectifier})
        rings = phase("Resonance", farads, {}), phase(_REBOUND, near_zero, {})
        recovery, averaging = transit_time(diode, amperes), self.averaging
        if stage.own:
            knee = on.outputs.index(RECTIFIER), rectifier.volts
            walk = _Walk(on, off, *rings, knee, knee, _radian(rings[0]), self.detector, recovery)
            edges = switching(
                mosfet,
                diode,
                volts=supply,
                amperes=(0.05 * amperes, 2 * amperes),
                gate=self.gate_volts,
                gate_ohms=stage.driven_through(self.gate_ohms),
                source_ohms=stage.source_ohms,
            )
            averaging, (first, scale) = averaging.behind(edges), self._first_guess(walk, amperes)
        else:
            radian = math.sqrt(stage.circuit.value("inductor", f"{n}") * farads)
            levels = (_DRAIN, supply + rectifier.volts), (_INDUCTOR, 0.0)
            walk = _Walk(on, off, *rings, *levels, radian, self.detector, recovery)
            first = np.array([0.5, 1, guess.start / amperes, 1])  # the states are Cds, Cout and L
            scale = np.array([supply, volts, amperes, guess.on_time])

        def run(unknowns: Array) -> tuple[Cycle, Array]:
            *states, on_time = unknowns * scale
            start, on_time = np.array([*states, 1]), abs(on_time)
            cycle, end = walk.cycle(start, on_time)
            if stage.own:
                excess = averaging.excess(followed(on, self.sense, start, on_time), on_time, self.reference)
            else:
                sensed = [_read(on, _SENSE, start, on_time * (x + 1) / 2) for x in _GAUSS[0]]
                excess = float(_GAUSS[1] @ sensed) / 2 - self.reference
            return cycle, np.append((end - start)[:-1] / scale[:-1], excess / self.reference)

        # Differences are taken in proportion to each unknown, so those that may be zero are shifted.
        shift = 2.0 * stage.own
        solution = root(
            lambda x: run(x - shift)[1],
            first + shift,
            options={"eps": 1e-10, "factor": 0.03 if shift else 0.3},
        )
        cycle, residual = run(solution.x - shift)
        if np.abs(residual).max() > 1e-6:
            raise _OutOfRangeError("the equations have no steady cycle in boundary conduction")
        self._check(cycle)
        return cycle

    def _first_guess(self, walk: "_Walk", amperes: float) -> tuple[Array, Array]:
        """The unknowns in their scales, and those, from a cycle that is just continuous and has the right mean."""

        def bare(on_time: float, off_time: float) -> Cycle:
            return [(walk.on, on_time), (walk.off, off_time)]

        period = self.guess.on_time + self.guess.diode_time
        for _ in range(2):

            def excess(duty: float, period: float = period) -> float:
                waves = steady_state(bare(duty * period, (1 - duty) * period))
                return waves[self.sense].between(0, duty * period).mean() - self.reference

            if excess(0.99) < 0:
                raise self._dropout()
            duty = float(brentq(excess, 1e-3, 0.99, xtol=1e-6))
            current = steady_state(cycle := bare(duty * period, (1 - duty) * period))[
                walk.on.outputs[_INDUCTOR]
            ]
            period *= 2 * current.mean() / current.swing()
        _, state = walk.cycle(first_state(cycle), cycle[0][1])
        scale = [
            amperes if x.name[0] == "L" else max(abs(v), 1.0)
            for x, v in zip(walk.on.states, state, strict=False)
        ]
        return np.append(state[:-1] / scale, 1), np.append(scale, cycle[0][1])

    def _check(self, cycle: Cycle) -> None:
        on_time = cycle[0][1]
        if on_time > self.on_times[1]:
            raise self._dropout()
        if on_time < self.on_times[0]:
            raise _OutOfRangeError("the set current needs less than the shortest on-time")
        if sum(time for _, time in cycle[1:]) > self.detector.time_out:
            raise _OutOfRangeError("the ZCD time-out ends the off-time before the valley; lower l")
        if not self.stage.own and steady_state(cycle)[self.sense].at(0.999 * on_time) > self.highest_peak:
            raise _OutOfRangeError(
                "the ring's reverse current needs a higher peak than the chip allows; lower cds"
            )

    def _dropout(self) -> _OutOfRangeError:
        supply = show(self.stage.supply, "V")
        return _OutOfRangeError(f"dropout: {supply} cannot drive the set current within the longest on-time")


def _radian(ring: Phase) -> float:
    """Of the ring that the drain shows most of, after a step of the inductor's current."""
    rates, shapes = np.linalg.eig(ring.dynamics[:-1, :-1])
    seen = np.abs(
        (ring.readout[_DRAIN, :-1] @ shapes) * np.linalg.solve(shapes, ring.readout[_INDUCTOR, :-1])
    )
    if not (rings := rates.imag > 0.1 * np.abs(rates)).any():
        raise _OutOfRangeError("the drain is so damped that it does not ring")
    return float(1 / rates[np.argmax(seen * rings)].imag)


def _read(phase: Phase, row: int, state: Array, time: float) -> float:
    return float(phase.readout[row] @ expm(phase.dynamics * time) @ state)


def _first_zero(value: Callable[[float], float], step: float, end: float) -> float:
    """When `value` first falls to zero, or `end` if it does not. `step` must be too short to miss a dip."""
    before = 1e-3 * step
    if value(before) <= 0:
        return min(before, end)
    while before < end:
        after = min(before + step, end)
        if value(after) <= 0:
            return float(brentq(value, before, after, xtol=1e-18))
        before = after
    return end


@dataclass(frozen=True)
class _Walk:
    """Follows the stage from one turn-on to the next."""

    on: Phase
    off: Phase
    ring: Phase
    second_ring: Phase
    starts: tuple[int, float]  # the diode does, as a row of the readout rises to a level
    stops: tuple[int, float]  # and as one falls to a level
    radian: float  # of the ring, in seconds
    detector: Detector
    recovery: float  # for how long the diode's stored charge lets it conduct backwards

    def cycle(self, state: Array, on_time: float) -> tuple[Cycle, Array]:
        cycle: Cycle = []
        detector, step = self.detector, self.radian / 8

        def stay(phase: Phase, time: float) -> float:
            nonlocal state
            cycle.append((phase, time))
            state = expm(phase.dynamics * time) @ state
            return time

        def until(phase: Phase, row: int, level: float, sign: int, step: float, end: float) -> float:
            return _first_zero(lambda time: sign * (_read(phase, row, state, time) - level), step, end)

        stay(self.on, on_time)
        if (rise := until(self.ring, *self.starts, -1, step, 3 * self.radian)) == 3 * self.radian:
            raise _OutOfRangeError("the inductor's energy cannot lift the drain to the bus; lower cds")
        off_time = stay(replace(self.ring, title=rising.TITLE), rise)
        highest = _read(self.off, _DRAIN, state, step)
        longest = 2 * detector.time_out
        off_time += stay(self.off, until(self.off, *self.stops, 1, longest / 4, longest) + self.recovery)
        if off_time > longest:
            raise _OutOfRangeError("the ZCD time-out ends the off-time before the inductor is empty; lower l")
        pin = detector.clamp * math.exp(-cycle[-1][1] / (detector.ohms * detector.farads))
        if pin < 4 * detector.threshold:  # the diode's own drop shrinks by some tenths of a volt meanwhile
            raise _OutOfRangeError("ZCD droops to its threshold before the inductor is empty; raise czcd")
        noticed = until(self.ring, _DRAIN, highest - pin + detector.threshold, 1, step, 4 * self.radian)
        if noticed == 4 * self.radian:
            raise _OutOfRangeError("the ring is too small for ZCD to see; the string needs more voltage")
        left = max(noticed, detector.mask - off_time) + detector.delay
        left = max(left, detector.shortest_period - on_time - off_time)
        left -= stay(self.ring, until(self.ring, _DRAIN, 0.0, 1, step, left))
        if left > 0:  # the body diode holds the drain, as the channel would, until the current reverses
            left -= stay(
                replace(self.on, title="Body diode on"), until(self.on, _INDUCTOR, 0.0, -1, step, left)
            )
        if left > 0:
            stay(self.second_ring, left)
        return cycle, state
