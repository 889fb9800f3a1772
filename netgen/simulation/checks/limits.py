"""Does the board meet the designer's own `[limits]`?"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from netgen.circuit.converter import Converter
from netgen.core.checks import Check, between
from netgen.measure.power import POWER
from netgen.simulation.checks.averaged import NOT_SHOWN, is_shown
from netgen.simulation.checks.regulation import Limits

OFF = "the design switches it off"
_BASIS = "the design's [limits]"


def converter_limits(
    converter: Converter, limits: Limits, measured: Mapping[str, float], doubt: str
) -> Iterator[Check]:
    """`doubt` says why the steady values do not count, if they do not. A limit on a peak covers the whole run."""
    for name, unit in converter.measurements.items():
        if name not in limits:
            continue
        signal, _, what = name.partition(".")
        peak = what in ("peak", "max")
        check = between(
            f"limit.{name}", measured.get(f"{signal}.max" if peak else name), *limits[name], unit, _BASIS
        )
        if converter.averaged and not is_shown(name):
            yield replace(check, passed=None, reason=NOT_SHOWN)
        elif peak:
            yield replace(check, basis=f"{_BASIS}, over the whole run")
        elif doubt == OFF:
            yield check if check.passed else replace(check, passed=None, reason=OFF)
        elif doubt or check.measured is None:
            yield replace(
                check,
                passed=None,
                reason=doubt or "the run does not show it; lengthen the dimming pulses, or the run",
                needed=True,
            )
        else:
            yield check


def power_limits(
    limits: Limits, measured: Mapping[str, float], unmeasured: str, *, needed: bool
) -> Iterator[Check]:
    """`unmeasured` says why the board's power is not known, if it is not."""
    for name in (name for name in limits if name in POWER):
        check = between(f"limit.{name}", measured.get(name), *limits[name], POWER[name], _BASIS)
        yield replace(check, passed=None, reason=unmeasured, needed=needed) if unmeasured else check
