"""The tests of dimming. Only what the design itself asks for decides the verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from netgen.boards.factors import rounded
from netgen.core.units import show
from netgen.simulation.checks.regulation import BAND
from netgen.studies.review.operation import not_working
from netgen.studies.review.subject import Subject
from netgen.studies.review.trial import Done, Test

DUTIES = (0.5, 0.25, 0.1, 0.03, 0.01, 0.003, 0.001)
AVERAGED_CYCLES = 100  # in a pulse: the few at its edges, which an averaged model blurs, are then under 5 %
PERIODS = 3  # the least in which a run can tell whether dimming has settled
_ANALOG_POINTS = 6


def frequency(subject: Subject) -> float:
    """`[review]`'s, or else the design's own, or else the chip's usual one."""
    own = (1 / c.dimming.period for state in subject.states for c in state.converters() if c.dimming)
    given = subject.designed.design.review.pwm_frequency
    return given or rounded(next(own, subject.controls.pwm_frequency))


def deepest(subject: Subject) -> float:
    """The least duty that the design asks for."""
    return min(c.lit_share for state in subject.states for c in state.converters())


def pwm_points(subject: Subject, nominal: Done, duties: Sequence[float]) -> Iterator[Test]:
    for duty in duties:
        name, hertz = f"pwm_{100 * duty:g}", frequency(subject)
        title = f"PWM at {show(duty, '%')} and {show(hertz, 'Hz')}"
        decides = duty >= deepest(subject)
        if not nominal.works:
            yield Test(name, "pwm", title, None, decides, duty, obstacle=not_working(nominal))
            continue
        for values in _ways(subject, nominal, hertz, duty, decides=decides):
            test = subject.test(name, "pwm", title, subject.full, values, decides=decides, x=duty)
            if test.board is not None:
                break
        # The design may rule a duty out, as an over-duty protection does.
        allowed = test.board is None or all(rule.passed is not False for rule in test.board.healthy().rules())
        yield replace(test, decides=decides and allowed)


def _ways(
    subject: Subject, nominal: Done, hertz: float, duty: float, *, decides: bool
) -> Iterator[dict[str, Any]]:
    """The cheapest first. A switching run is dimmed down from full brightness, since a start that deep is slow."""
    design, keys, period = subject.full.design, subject.keys("pwm"), 1 / hertz
    common = {**subject.controls.pulsed, "limits": {}}

    def pulses(key: str, **more: float) -> dict[str, float]:
        level = (
            {"level": value}
            if isinstance(value := design.get(key), float) and not subject.controls.pulsed
            else {}
        )
        return {"frequency": hertz, "duty": duty, **level, **more}

    if duty * period >= AVERAGED_CYCLES * max(c.period for c in subject.full.converters()):
        yield common | {key: pulses(key) for key in keys} | {"simulation.averaged": True}
    dark = rounded((1 - duty) * period)
    events = [{"at": 0.0, "pwm": pulses(key, delay=dark), **place} for key, place in keys.items()]
    values, at = subject.after(
        nominal, events, common | dict.fromkeys(keys if subject.controls.pulsed else (), "high")
    )
    yield values if decides else values | {"simulation.stop": rounded(at + (PERIODS + 0.01) * period)}


def errors(full: Done, point: Done) -> list[float]:
    """By how much each string's mean is off its share of the full current. Empty if that is not known."""
    duty, means = point.test.x or 1.0, full.measurements
    lit = [
        name for name, x in means.items() if name.startswith("iled") and name.endswith(".mean") and x > 1e-4
    ]
    if not point.finished or any(name not in point.measurements for name in lit):
        return []
    return [point.measurements[name] / (duty * means[name]) - 1 for name in lit]


def linear_down_to(full: Done, points: Sequence[Done]) -> tuple[Done | None, Done | None]:
    """The last point down to which every one is linear, and the first that is not, or is not known to be."""
    if not full.works or not points:
        return None, None
    last = full
    for point in sorted(points, key=lambda point: -(point.test.x or 1.0)):
        found = errors(full, point)
        if not found or max(map(abs, found)) > BAND:
            return last, point
        last = point
    return last, None


def refinement(subject: Subject, full: Done, points: Sequence[Done]) -> Iterator[Test]:
    """One more duty, between the last that is linear and the first that is not."""
    last, first = linear_down_to(full, points)
    if last is not None and first is not None and errors(full, first):
        duty = math.sqrt((1.0 if last is full else last.test.x or 1.0) * (first.test.x or 1.0))
        yield from pwm_points(subject, full, [float(f"{duty:.1g}")])


def own_level(subject: Subject) -> float | None:
    """The voltage on the analog dimming pin, if it is one voltage."""
    levels = {subject.designed.design.get(key) for key in subject.keys(subject.controls.analog.input)}
    level = levels.pop() if len(levels) == 1 else None
    return level if isinstance(level, float) else None


def analog_points(subject: Subject) -> Iterator[Test]:
    """The ends of what the design asks for, and the points between those, decide."""
    pin = subject.controls.analog
    keys, base = subject.keys(pin.input), subject.steady if pin.input == "pwm" else subject.full
    running = [state for state in subject.states if any(stage.asked for stage in state.stages)]
    asked = [[x for state in running if isinstance(x := state.design.get(key), float)] for key in keys]
    grid = {
        float(f"{pin.low + (pin.high - pin.low) * n / (_ANALOG_POINTS - 1):.3g}")
        for n in range(_ANALOG_POINTS)
    }
    grid |= {own} if (own := own_level(subject)) is not None and pin.low <= own <= pin.high else set()
    for volts in sorted(grid) if keys else ():
        decides = all(levels and min(levels) <= volts <= max(levels) for levels in asked)
        # At the design's own level it is the steady test itself, which is then not run again.
        changes: dict[str, Any] = {} if volts == own else dict.fromkeys(keys, volts) | {"limits": {}}
        values = subject.warm(base, subject.envelope.nominal) | changes
        title = f"{pin.pin} at {show(volts, 'V')}"
        yield subject.test(f"analog_{volts:g}V", "analog", title, base, values, decides=decides, x=volts)
