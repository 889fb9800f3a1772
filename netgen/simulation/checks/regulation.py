"""Does each converter settle, light its strings, and hold the current that the sheet's law gives?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between, condition, unjudged
from netgen.core.units import show
from netgen.measure.settling import CRITERION, Steadiness

BAND = 0.05  # the sheets' accuracy is 1 to 3 %, and a sense resistor adds 1 %
_OVERDRIVEN = 1.5  # times the mean that dimming asks for
_LIT, _GLIMMER = (
    0.1,
    0.01,
)  # of the set current; of the mean that dimming asks for, as edges may take most of a pulse
_LONG_PULSE = 100  # cycles, in which any working converter reaches its current
_STEADY_ON_TIMES = 0.02
_OSCILLATING, _ALTERNATING = 0.05, 0.4  # jitter is smaller, and correlates less
_SKIPPING = 0.9  # of the clock's frequency

Limits = Mapping[str, tuple[float | None, float | None]]


def settling_check(converter: Converter, steady: Steadiness, cut_short: str) -> Check:
    """`cut_short` says what has kept the run from lasting long enough, if anything has."""
    name = f"sw{converter.number}.settled"
    if cut_short and not steady.settled:
        return replace(unjudged(name, steady.drift, "", cut_short), needed=any(converter.targets.values()))
    problem = "the run is too short to tell" if steady.drift is None else "it was still drifting at the end"
    reason = "" if steady.settled else f"{converter.title} never settled: {problem}"
    return Check(name, steady.drift, None, None, steady.allowed, "", steady.settled, reason, CRITERION)


def is_lit(converter: Converter, name: str, mean: float) -> bool:
    """`mean` is over whole dimming periods."""
    return mean > (_GLIMMER if converter.dimming else _LIT) * converter.targets[name] * converter.lit_share


def lighting_checks(converter: Converter, measured: Mapping[str, float]) -> Iterator[Check]:
    for name in (name for name in converter.strings if converter.targets[name]):
        mean = measured.get(f"{name}.mean", measured.get(f"{name}.lit", 0.0) * converter.lit_share)
        asked = show(converter.targets[name] * converter.lit_share, "A")
        seen = show(round(mean, 7) + 0.0, "A")
        reason = f"string {name[4:]} never lights: it carries {seen} of the {asked} that is set"
        basis = (
            "over a hundredth of the mean that is asked for"
            if converter.dimming
            else "over a tenth of its set current"
        )
        yield condition(f"{name}.lights", is_lit(converter, name, mean), reason, basis)


def reaches_current(converter: Converter, measured: Mapping[str, float], steady: Steadiness) -> bool:
    """Each dimming pulse ends in a steady state. One that a large capacitor has smoothed away only looks flat."""
    if converter.dimming is None or not steady.flat:
        return steady.flat
    least = {name: (1 - BAND) * x for name, x in converter.targets.items()}
    return all(f"{name}.lit" in measured for name in least) and not any(
        measured[f"{name}.lit"] < x <= measured.get(f"{name}.mean", 0.0) / converter.lit_share
        for name, x in least.items()
    )


def regulation_checks(
    converter: Converter,
    measured: Mapping[str, float],
    limits: Limits,
    *,
    reached: bool,
    doubtful: bool = False,
) -> Iterator[Check]:
    """Of a steady state. A limit of the designer's on the same signal takes the place of that side of the band.

    `reached` is `reaches_current`. A converter is `doubtful` if it may not regulate even when it is fully lit.
    """
    for name in (name for name, target in converter.targets.items() if target):
        law, unit, share = (
            converter.law.get(name, converter.targets[name]),
            converter.unit(name),
            converter.lit_share,
        )
        own = [limits.get(f"{name}.{what}", (None, None)) for what in ("mean", "lit")]
        band: list[float | None] = [1 - converter.shortfall, 1 + BAND]
        value, basis = measured.get(f"{name}.lit", measured.get(f"{name}.mean")), "the sheet's law"
        if converter.dimming and not reached:
            value, law, basis = (
                measured.get(f"{name}.mean"),
                law * share,
                "the sheet's law times the dimming duty",
            )
            if not doubtful or share * converter.dimming.period < _LONG_PULSE * converter.period:
                band = [None, _OVERDRIVEN]
        low, high = (
            None if x is None or any(bounds[side] is not None for bounds in own) else x * law
            for side, x in enumerate(band)
        )
        if low is None and high is None:
            continue
        basis = f"{basis} gives {show(law, unit)}"
        if value is None:
            yield Check(
                f"{name}.regulation", unit=unit, reason="the run holds no whole dimming period", needed=True
            )
        else:
            yield between(f"{name}.regulation", value, low, high, unit, basis)


def linearity(converter: Converter, measured: Mapping[str, float]) -> Iterator[str]:
    """A warning for each string whose mean does not follow the dimming duty."""
    for name in converter.strings if converter.dimming else ():
        asked, mean = converter.targets[name] * converter.lit_share, measured.get(f"{name}.mean")
        if asked and mean is not None and abs(mean / asked - 1) > BAND:
            yield (
                f"Dimming is not linear at {show(converter.lit_share, '%')}: string {name[4:]} has a mean of "
                f"{show(mean, 'A', 3)}, where the duty asks for {show(asked, 'A', 3)}."
            )


def oscillates(converter: Converter, measured: Mapping[str, float]) -> bool:
    """At half the switching frequency. Bursts of pulses at a light load may alternate too, and are stable."""
    spread, alternation, hertz = (
        measured.get(f"sw{converter.number}.{x}", 0) for x in ("on_spread", "alternation", "frequency")
    )
    if spread <= _OSCILLATING or alternation <= _ALTERNATING:
        return False
    mean, ripple = (sum(measured[f"{name}.{x}"] for name in converter.inductors) for x in ("mean", "ripple"))
    return not (converter.clocked and hertz * converter.period < _SKIPPING and mean < ripple)


def stability_checks(
    converter: Converter, measured: Mapping[str, float], *, regular: bool
) -> Iterator[Check]:
    """That it does not oscillate and, where the cycle should be `regular`, that every one is like the last."""
    name = f"sw{converter.number}.on_spread"
    basis = "a stable converter repeats its on-time; 2 % covers the comparators' resolution"
    if oscillates(converter, measured):
        reason = (
            f"{converter.title} oscillates at half its switching frequency (subharmonic oscillation): long and "
            f"short pulses alternate, {show(measured[name], '%')} of the on-time apart. It needs more slope "
            "compensation"
        )
        yield Check(name, measured[name], None, None, _STEADY_ON_TIMES, "", False, reason, basis)
    elif regular and name in measured:
        yield between(name, measured[name], None, _STEADY_ON_TIMES, "", basis)
