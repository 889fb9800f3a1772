"""One loop's derived and measured gain, and the checks between them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between, condition, near, of_kind
from netgen.core.units import show
from netgen.studies.loop.injection import Measurement
from netgen.studies.loop.sensitivity import Sensitivity
from netgen.theory.loop.derived import Loop
from netgen.theory.loop.margins import Margins

_CROSSOVER, _PHASE = 0.1, 5.0
_AGREEMENT = "the equations take edges as instants and ringing as a sine, and the tones have a finite size"
LEAST_PHASE, USUAL_PHASE, LEAST_GAIN = 30.0, 45.0, 6.0
MOST_Q, USUAL_Q = 5.0, 2.0
_DAMPED = f"under {LEAST_PHASE:g}° of phase margin the loop is poorly damped, and rings after every step"
_SPARE = "with less, twice the gain makes the loop oscillate"
_REGULATED = 0.05  # well beyond any steady error of a working loop
# A converter that is out of the equations' range for one of these reasons still does what it was asked to.
HARMLESS = ("switched off", "skipped", "SYNC is slower")


@dataclass(frozen=True)
class LoopGain:
    """Without a `loop`, `out_of_range` says why."""

    converter: Converter
    out_of_range: str = ""
    loop: Loop | None = None
    measurement: Measurement | None = None
    place: str = ""  # of the injection
    sensitivities: Sequence[Sensitivity] = ()
    lacking: str = ""  # what the board has that moves the gain, and the equations do not
    unknown: str = ""  # and what it has on the loop's own pins: only the measurement then counts

    @property
    def name(self) -> str:
        return f"loop{self.converter.number}"

    @cached_property
    def trouble(self) -> str:
        """Why the loop has no margins, if it is unstable or does not regulate."""
        if self.loop is None or self.measurement is None:
            return ""
        period, mode, said = self.loop.orbit.period, self.loop.slowest_mode, []
        if not self.loop.margins.stable and not self.unknown:
            hertz = abs(math.atan2(mode.imag, mode.real)) / (2 * math.pi * period)
            said.append(f"by the equations a disturbance at {show(hertz, 'Hz', 3)} grows")
        if self.measurement.oscillation:
            hertz, amperes = self.measurement.oscillation
            said.append(
                f"in the simulation the inductor's current swings by {show(amperes, 'A', 2)} RMS, "
                f"most at {show(hertz, 'Hz', 3)}"
            )
        if said and self.loop.sampling_q == math.inf:
            return f"subharmonic oscillation: {', and '.join(said)}. Add slope compensation, or raise the inductance"
        if said:
            return f"the loop is unstable: {', and '.join(said)}. Lower its gain, or move its zero"
        means = self.measurement.means
        if any(
            abs(mean / target - 1) > _REGULATED
            for mean, target in zip(means.values(), self.converter.targets.values(), strict=True)
        ):
            return (
                f"the converter is over {show(_REGULATED, '%')} off its set value; `ledspice run` shows why"
            )
        return ""

    @property
    def derived(self) -> Margins | None:
        return None if self.loop is None or self.trouble else self.loop.margins

    @cached_property
    def measured(self) -> Margins | None:
        return None if self.measurement is None or self.trouble else self.measurement.margins()

    def checks(self) -> Iterator[Check]:
        units = {"crossover": "Hz", "phase_margin": "deg", "gain_margin": "dB"}
        if self.loop is None or self.derived is None:
            if self.trouble:
                yield condition(f"{self.name}.stable", False, self.trouble, "no disturbance may grow")
            elif not any(words in self.out_of_range for words in HARMLESS):
                yield condition(
                    f"{self.name}.regulates",
                    False,
                    self.out_of_range,
                    "a loop gain needs a regulated steady state",
                )
            verdict = False if self.trouble else None
            reason = "there is none without a stable steady state" if self.trouble else self.out_of_range
            for what, unit in units.items():
                yield Check(f"{self.name}.{what}", unit=unit, passed=verdict, reason=reason)
            return
        if self.unknown:
            yield from self._by_measurement(self.derived)
            return
        yield condition(
            f"{self.name}.stable", True, "", "no disturbance grows, by the equations or in the simulation"
        )
        yield from of_kind("theory", self._agreement(self.derived))
        yield self._gain_margin(self.derived)
        yield between(
            f"{self.name}.damping",
            (self.measured or self.derived).phase_margin,
            LEAST_PHASE,
            None,
            "deg",
            _DAMPED,
        )
        if (q := self.loop.sampling_q) is not None:
            basis = (
                "the current loop is poorly damped, and near subharmonic oscillation; add slope compensation"
            )
            yield between(f"{self.name}.sampling_q", q, None, MOST_Q, "", basis)

    def _by_measurement(self, derived: Margins) -> Iterator[Check]:
        name, measured = self.name, self.measured
        yield condition(f"{name}.stable", True, "", "no disturbance grows in the simulation")
        for what, unit in (("crossover", "Hz"), ("phase_margin", "deg")):
            values = getattr(measured, what, None), finite(getattr(derived, what))
            yield Check(f"{name}.{what}", *values, unit=unit, reason=self.unknown, kind="theory")
        if measured is not None and measured.gain_margin is not None:
            yield between(f"{name}.gain_margin", measured.gain_margin, LEAST_GAIN, None, "dB", _SPARE)
        else:
            reason = f"the tones show no phase of −180°, and {self.unknown}"
            yield Check(f"{name}.gain_margin", min=LEAST_GAIN, unit="dB", reason=reason)
        if measured is not None:
            yield between(f"{name}.damping", measured.phase_margin, LEAST_PHASE, None, "deg", _DAMPED)
        else:
            reason = f"no crossover shows among the tones, and {self.unknown}; prove the board with `run` and a step"
            yield Check(f"{name}.damping", min=LEAST_PHASE, unit="deg", reason=reason, needed=True)

    def warnings(self) -> Iterator[str]:
        title = self.converter.title
        if self.out_of_range:
            yield f"{title} is outside the derivation's range, and is not measured: {self.out_of_range}."
        if self.loop is None or self.derived is None:
            return
        if LEAST_PHASE <= (margin := (self.measured or self.derived).phase_margin) < USUAL_PHASE:
            yield f"{title} has {margin:.0f}° of phase margin; {USUAL_PHASE:g}° or more is usual."
        if USUAL_Q < (q := self.loop.sampling_q or 0) <= MOST_Q:
            yield (
                f"{title} has a Q of {q:.2g} at half the switching frequency; {USUAL_Q:g} or less is usual. "
                "More slope compensation, or more inductance, lowers it."
            )
        if self.loop.orbit.near_boundary:
            yield (
                f"{title} is near the boundary of continuous conduction, where the gain steps up; these margins "
                "lie between the two modes'. Check it at a lower supply or a higher current too."
            )
        if fragile := [s.parameter.name for s in self.sensitivities if any(not m.stable for _, m in s.ends)]:
            yield f"{title} would be unstable at one end of the range of {', '.join(fragile)}."

    def _agreement(self, derived: Margins) -> Iterator[Check]:
        names = f"{self.name}.crossover", f"{self.name}.phase_margin"
        if self.measured is None:
            slow = self.measurement is not None and not derived.crossover > self.measurement.hertz[0]
            reason = (
                "the loop is too slow to measure"
                if slow
                else "no crossover shows among the tones that stand clear of the noise"
            )
            for name, value, unit in zip(
                names, (derived.crossover, derived.phase_margin), ("Hz", "deg"), strict=True
            ):
                yield Check(
                    name, None, finite(value), unit=unit, passed=None if slow else False, reason=reason
                )
            return
        if self.lacking:
            yield Check(names[0], self.measured.crossover, derived.crossover, unit="Hz", reason=self.lacking)
            yield Check(
                names[1], self.measured.phase_margin, derived.phase_margin, unit="deg", reason=self.lacking
            )
            return
        yield near(names[0], self.measured.crossover, derived.crossover, _CROSSOVER, "Hz", _AGREEMENT)
        low, high = derived.phase_margin - _PHASE, derived.phase_margin + _PHASE
        yield between(
            names[1], self.measured.phase_margin, low, high, "deg", _AGREEMENT, expected=derived.phase_margin
        )

    def _gain_margin(self, derived: Margins) -> Check:
        name, basis = f"{self.name}.gain_margin", _SPARE
        if self.measured is not None and self.measured.gain_margin is not None:
            return between(
                name, self.measured.gain_margin, LEAST_GAIN, None, "dB", basis, expected=derived.gain_margin
            )
        if derived.gain_margin is None:
            return Check(
                name,
                min=LEAST_GAIN,
                unit="dB",
                reason="the phase does not reach −180° under half the switching frequency",
            )
        enough = derived.gain_margin >= LEAST_GAIN
        reason = f"the tones show no phase of −180°, and the equations give {derived.gain_margin:.1f} dB"
        return Check(
            name, None, derived.gain_margin, LEAST_GAIN, None, "dB", None if enough else False, reason, basis
        )


def finite(value: float | None) -> float | None:
    """JSON has no infinity and no NaN."""
    return value if value is not None and math.isfinite(value) else None
