"""What `loop_gain` found."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from netgen.core.checks import Check
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.core.waveforms import Array
from netgen.spice import engines
from netgen.studies.loop.gain import LoopGain, finite
from netgen.theory.loop.control import Complex
from netgen.theory.loop.margins import Margins, decibels, degrees


@dataclass(frozen=True)
class LoopResult(Outcome):
    part: str
    checks: Sequence[Check]
    warnings: Sequence[str]
    notes: Sequence[str]  # what was done with dimming and events, or that the chip has no loop
    findings: Sequence[LoopGain]

    @property
    def engine(self) -> str | None:
        return engines.name_of(found.measurement.engine for found in self.findings if found.measurement)

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.part,
            "engine": self.engine,
            **self._json(notes=list(self.notes)),
            "loops": [_loop(loop_gain) for loop_gain in self.findings],
        }


def _loop(loop_gain: LoopGain) -> dict[str, Any]:
    loop, tones, derived, measured = loop_gain.loop, loop_gain.measurement, None, None
    if loop is not None:
        derived = _margins(loop_gain.derived) | {
            "rhp_zero": loop.rhp_zero,
            "sampling_q": finite(loop.sampling_q),
        }
        derived |= _curve(loop.hertz, loop.response(loop.hertz))
    if tones is not None and not loop_gain.trouble:
        measured = _margins(loop_gain.measured) | _curve(tones.hertz[tones.clear], tones.gain[tones.clear])
    return {
        "number": loop_gain.converter.number,
        "stable": None if loop is None else not loop_gain.trouble,
        "derived": derived,
        "measured": measured,
        "sensitivity": [
            {
                "parameter": s.parameter.name,
                "assumed": s.assumed,
                "value": s.value,
                "ends": [
                    {"value": value, "stable": m.stable} | _margins(m if m.stable else None)
                    for value, m in s.ends
                ],
            }
            for s in loop_gain.sensitivities
        ],
    }


def _margins(margins: Margins | None) -> dict[str, Any]:
    return {
        name: finite(getattr(margins, name, None)) for name in ("crossover", "phase_margin", "gain_margin")
    }


def _curve(hertz: Array, gain: Complex) -> dict[str, Any]:
    return {"frequency": hertz.tolist(), "gain": decibels(gain).tolist(), "phase": degrees(gain).tolist()}
