"""What theory expects of one converter, with the tolerance of each value and its reason."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from netgen.circuit.components import Component
from netgen.circuit.converter import Converter
from netgen.core.units import show
from netgen.core.waveforms import Waveforms
from netgen.theory.equations import Phase


@dataclass(frozen=True)
class Tolerance:
    fraction: float
    reason: str
    absolute: float = 0.0  # in place of the fraction, for a value that may be near zero


@dataclass(frozen=True)
class Expectation:
    value: float
    tolerance: Tolerance


@dataclass(frozen=True)
class Share:
    """Where a part of the board has gone in a reduced circuit."""

    part: Component
    elements: tuple[str, ...]  # in series
    current: float = 1.0  # its shares of theirs
    voltage: float = 1.0
    lights: bool = False  # it is one of a string's LEDs, or stands in for them


@dataclass(frozen=True)
class Prediction:
    """Either expected values, or the reason why the equations do not hold for this design."""

    expected: dict[str, Expectation] = field(default_factory=dict)
    out_of_range: str = ""
    law: Sequence[tuple[str, str]] = ()  # the control law: (in words, in TeX)
    cycle: Sequence[tuple[Phase, float]] = ()  # each phase and its duration
    waves: Waveforms | None = None  # one period, from turn-on
    # Expected values that something outside the equations moves: name -> that cause. They are shown, not judged.
    unjudged: Mapping[str, str] = field(default_factory=dict)
    # The rest is for a designer's own circuit.
    lacking: str = ""  # names the part that keeps the cycle from being this board's
    shares: Sequence[Share] = ()
    abrupt: Sequence[
        tuple[Phase, float]
    ] = ()  # the cycle with edges that are instants, if it has slower ones

    def leaving(self, cause: str, names: Iterable[str] | None = None) -> "Prediction":
        """With these values unjudged; by default, all."""
        moved = dict.fromkeys(self.expected if names is None else names, cause)
        return replace(self, unjudged=moved | dict(self.unjudged))


def from_cycle(
    converter: Converter,
    waves: Waveforms,
    on_time: float,
    *,
    means: Tolerance,
    shapes: Tolerance,
    edge_time: float,
) -> dict[str, Expectation]:
    """The standard measurements of one predicted period.

    `edge_time` bounds the time, in each dimming period, by which the LEDs' light can differ from the PWM
    pulse while their current rises and falls.
    """
    expected = {}
    for name in converter.strings:
        lit = waves[name].mean()
        expected[f"{name}.lit"] = expected[f"{name}.mean"] = Expectation(lit, means)
        expected[f"{name}.ripple"] = Expectation(waves[name].swing() / lit, shapes)
        if dimming := converter.dimming:
            reason = f"{means.reason}, plus {show(edge_time, 's', 2)} of each PWM pulse for its edges"
            share = edge_time / (dimming.duty * dimming.period)
            expected[f"{name}.mean"] = Expectation(
                lit * dimming.duty, Tolerance(means.fraction + share, reason)
            )
    for name in (*converter.inductors, converter.output):
        expected[f"{name}.mean"] = Expectation(waves[name].mean(), means)
        expected[f"{name}.ripple"] = Expectation(waves[name].swing(), shapes)
    timing = {"on_time": on_time, "off_time": waves.end - on_time, "frequency": 1 / waves.end}
    return expected | {f"sw{converter.number}.{name}": Expectation(x, shapes) for name, x in timing.items()}
