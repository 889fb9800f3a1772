"""The loop gain of the switching circuit, measured as a network analyser would, with all tones at once.

Theory only chooses the tones and the starting point. The gain is the ratio of two board nets.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import UnivariateSpline
from scipy.ndimage import uniform_filter1d

from netgen.boards.board import Board
from netgen.boards.injection import SENT
from netgen.boards.stage import LoopStage
from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.simulation.plan import Plan
from netgen.spice.deck import Deck
from netgen.spice.remedies import simulate
from netgen.spice.rendering import render
from netgen.theory.loop.control import Complex, transfer
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.margins import Margins, read_margins

_CYCLES = 400, 800, 2600  # in a record: the fewest, the most as a rule, and the most for a very slow loop
_CROSSOVER_PERIODS = 5, 2  # in a record: as a rule, and the fewest
_HIGHEST = 0.47  # of the switching frequency; nearer to a half, a tone meets its own alias
_DEPTH = 0.02  # of the peak current, in RMS: what all tones move it by in continuous conduction
_SHIFT = 0.006  # the most that one tone moves the turn-off, in periods
_SETTLING = 4  # time constants of the slowest mode
_OVERLAP = 24  # cycles past the record; against its first ones, they show the drift
_SAMPLES = 8  # a cycle
_CLEAR = 6  # a tone is trusted if it is this many times the noise beside it, which is about 10° of doubt


@dataclass(frozen=True)
class Tone:
    hertz: float
    volts: float
    degrees: float


@dataclass(frozen=True)
class InjectedDeck(Deck):
    tones: Sequence[Tone] = ()

    def with_libraries(self, libraries: list[str]) -> str:
        return (
            super().with_libraries(libraries).removesuffix(".end\n")
            + render("tones.j2", tones=self.tones)
            + ".end\n"
        )


@dataclass(frozen=True)
class Measurement:
    hertz: Array
    gain: Complex
    noise: Array  # the doubt about each gain, as a share of it
    oscillation: tuple[float, float] | None  # what the inductors do unasked: hertz, and RMS amperes
    means: dict[str, float]  # of the regulated signals
    warnings: Sequence[str]
    engine: str | None = None

    @property
    def clear(self) -> NDArray[np.bool_]:
        return self.noise < 1 / _CLEAR

    def margins(self) -> Margins | None:
        """From the clear tones, each moved towards a smooth curve by less than its own doubt."""
        hertz, gain, noise = self.hertz[self.clear], self.gain[self.clear], self.noise[self.clear]
        if len(hertz) < 4:
            return None
        x = np.log(hertz)
        size, phase = (
            UnivariateSpline(x, y, w=1 / noise, s=len(x) / 4)(x)
            for y in (np.log(np.abs(gain)), np.unwrap(np.angle(gain)))
        )
        margins = read_margins(hertz, np.exp(size + 1j * phase))
        return None if math.isnan(margins.crossover) else margins


class Injection:
    """The tones are odd harmonics of the record, so even-order distortion and noise show between them."""

    def __init__(self, board: Board, stage: LoopStage, loop: Loop) -> None:
        others = [x for x in board.stages if isinstance(x, LoopStage) and x is not stage]
        rested = {key: value for other in others for key, value in other.rested().items()}
        changes = rested | stage.held() if board.own else stage.alone()
        self.board = board.with_parameters({}).changed({"limits": {}, "tolerances": {}} | changes)
        alone = self.board.stage(stage.number) if board.own else self.board.stages[0]
        assert isinstance(alone, LoopStage)
        self.point, self.loop, self._period = alone.injection(loop), loop, loop.orbit.period
        crossover = loop.margins.crossover * self._period
        if math.isnan(crossover):
            crossover = 0.05
        usual, fewest = (periods / crossover for periods in _CROSSOVER_PERIODS)
        cycles = max(_CYCLES[0], min(usual, _CYCLES[1]) * loop.margins.stable, min(fewest, _CYCLES[2]))
        self._cycles = 2 * round(cycles / 2)
        self._bins = _harmonics(crossover * self._cycles, self._cycles)
        decay = max(abs(math.log(abs(loop.slowest_mode))), 1e-9)  # or growth
        self._release = self.point.running + 20 * self._period
        self._start = self._release + self._period * np.clip(_SETTLING / decay, 100, max(cycles / 2, 600))
        self.stop = float(self._start + (self._cycles + _OVERLAP + 4) * self._period)

    @property
    def hertz(self) -> Array:
        return self._bins / (self._cycles * self._period)

    @property
    def deck(self) -> InjectedDeck:
        point, converter = self.point, self.point.converter
        plain = Plan(self.board).deck(self.stop)
        return InjectedDeck(
            f"{plain.title}: loop gain by injection",
            point.insert(self.board.circuit(), self._release),
            replace(plain.transient, uic=False),
            list(dict.fromkeys([point.returned, SENT, *converter.inductors, *converter.targets])),
            prune=True,
            tones=self._tones(),
        )

    def run(self, progress: Callable[[float], None]) -> Measurement:
        """`progress` gets the simulated time."""
        simulation, remedy = simulate(
            self.deck, None, lambda: lambda waves: progress(waves.end), self.board.design.simulation.engine
        )
        warnings = [*remedy.warnings, *(f"ngspice: {warning}" for warning in simulation.warnings)]
        return replace(self.read(simulation.waves, warnings), engine=simulation.engine)

    def read(self, waves: Waveforms, warnings: Sequence[str] = ()) -> Measurement:
        point, bins = self.point, self._bins
        returned, sent = (self._spectrum(waves[net]) for net in (point.returned, SENT))
        beside = np.abs(bins[:, None] + np.array([-3, -1, 1, 3]))
        beside[beside == 0] = 2
        stray = np.sqrt(np.mean(np.abs(returned[beside]) ** 2, axis=1))
        # The same stray signal is on both nets, since only the source lies between them.
        noise = stray * np.abs(1 / returned[bins] - 1 / sent[bins])
        record = self._start, self._start + self._cycles * self._period
        means = {name: waves[name].between(*record).mean() for name in point.converter.targets}
        gain = -returned[bins] / sent[bins]
        return Measurement(self.hertz, gain, noise, self._oscillation(waves), means, warnings)

    def _tones(self) -> list[Tone]:
        """Each moves the peak current alike, unless that takes too much of the amplifier's range or the duty."""
        loop, control, hertz = self.loop, self.loop.control, self.hertz
        returned, shift = loop.sampled.closed(hertz)
        error = np.abs(1 + returned)
        amperes = (
            error * np.abs(transfer(control.amplifier.state_space(), hertz)) * control.gain / control.sense
        )
        current = loop.orbit.current()
        orbit = loop.orbit
        most = 2 * self.point.reach / len(hertz) / np.maximum(error, 0.3)  # the tones never all peak together
        if orbit.continuous:
            # Near the boundary the tones are smaller, so that the current seldom runs out.
            depth = np.clip(abs(current.min()) / (3 * current.max()), _DEPTH / 3, _DEPTH)
            volts = _shared(amperes / (depth * current.max()), np.minimum(most, _SHIFT / np.abs(shift)))
        else:
            volts = _shared(
                np.abs(shift) * orbit.period * (orbit.period - orbit.idle) / (orbit.on_time * orbit.sway),
                most,
            )
        # Schroeder's phases keep the sum's crest low.
        return [
            Tone(f, v, 180 * n * n / len(hertz) % 360)
            for n, (f, v) in enumerate(zip(hertz, volts, strict=True))
        ]

    def _spectrum(self, trace: Trace) -> Complex:
        """Amplitudes at the record's harmonics, without the switching ripple and any steady drift."""
        count, extra = self._cycles * _SAMPLES, _OVERLAP * _SAMPLES
        edges = (
            self._start + np.arange(-2 * _SAMPLES, count + extra + 2 * _SAMPLES + 1) * self._period / _SAMPLES
        )
        smooth = uniform_filter1d(uniform_filter1d(trace.means(edges), _SAMPLES), _SAMPLES)[2 * _SAMPLES :]
        drift = np.mean(smooth[count : count + extra] - smooth[:extra])
        return np.asarray(np.fft.rfft(smooth[:count] - drift * np.arange(count) / count) * 2 / count)

    def _oscillation(self, waves: Waveforms) -> tuple[float, float] | None:
        """A loop oscillates if its inductors' current has more between the tones than at them."""
        current = Trace(
            waves.time, np.sum([waves[name].values for name in self.point.converter.inductors], axis=0)
        )
        bins = np.arange(round(0.55 * self._cycles))
        power = np.abs(self._spectrum(current)[bins] / np.sinc(bins / self._cycles) ** 2) ** 2 / 2
        asked = power[self._bins].sum()
        power[[0, *self._bins]] = 0
        if power.sum() < max(asked, (_DEPTH * current.between(self._start, waves.end).max()) ** 2):
            return None
        return float(power.argmax() / (self._cycles * self._period)), math.sqrt(power.sum())


def _shared(effect: Array, most: Array) -> Array:
    """Amplitudes with an `effect` of one in RMS, or as near as `most` allows. No tone takes over a double share."""
    even = math.sqrt(2 / len(effect)) / effect
    trials: list[Array] = [np.minimum(even * boost, most) for boost in np.linspace(1, 2, 21)]
    return next((volts for volts in trials if np.sum((volts * effect) ** 2) >= 1.99), trials[-1])


def _harmonics(crossover: float, cycles: int) -> NDArray[np.int64]:
    """From a tenth of the crossover up, and closer together around it."""
    top = _HIGHEST * cycles
    low = np.clip(crossover / 10, 1, top / 30)
    spread = np.geomspace(low, top, round(math.log(top / low) / math.log(1.55)) + 1)
    near = crossover * np.array([0.8, 1, 1.25])
    wanted = np.concatenate([spread[np.abs(np.log(spread / crossover)) > 0.35], near, [0.8 * top]])
    return np.asarray(np.unique(2 * (wanted[wanted < 1.001 * top] // 2).astype(int) + 1))
