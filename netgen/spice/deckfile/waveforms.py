"""What follows the nets of an independent source."""

import math
import re
from dataclasses import replace

from netgen.circuit.components import Pwl, Shape
from netgen.spice.vendor.cards import Card
from netgen.spice.vendor.scope import Scope

_SHAPES = {"pulse": (2, 8), "sin": (3, 6), "exp": (2, 6), "pwl": (2, 100_000)}  # the fewest and most values
_SHAPE = re.compile(r"\b(pulse|sine?|exp|pwl|sffm|am|trnoise|trrandom)\b")
_OPTION = re.compile(r"\b(rser|cpar|r|td|file)\s*=\s*(\{[^}]*\}|[^\s)]+)")
_EDGE = 20e-9  # where a pulse gives none
_SLOWEST = 0.1  # seconds; a pulse with a longer period is a step, and no train
_MOST_PULSES = 400


def waveform(scope: Scope, card: Card, text: str, stop: float) -> tuple[float | Pwl | Shape, float]:
    """Also returns the series resistance. `stop` is the deck's own stop time. Raises ValueError."""
    options = dict(_OPTION.findall(text))
    if strange := set(options) - {"rser", "cpar"}:
        raise ValueError(f"{strange.pop()}= on a source is not supported; use PULSE, or write the points out")
    ohms = scope.constant(options["rser"]) if "rser" in options else 0.0
    words = [x for x in replace(card, text=_OPTION.sub("", text)).tokens() if x not in ("(", ")", "=")]
    groups: dict[str, list[str]] = {"dc": []}
    current = groups["dc"]
    for word in words:
        if word in ("dc", "ac") or _SHAPE.fullmatch(word):
            current = groups.setdefault("sin" if word == "sine" else word, [])
        else:
            current.append(word)
    shape = next((name for name in groups if name not in ("dc", "ac")), None)
    if shape is None:
        if len(groups["dc"]) > 1:
            raise ValueError(f'a constant source needs one value, not "{" ".join(groups["dc"])[:40]}"')
        return (scope.constant(groups["dc"][0]) if groups["dc"] else 0.0), ohms
    if shape not in _SHAPES:
        raise ValueError(f"{shape.upper()} is not supported; use a constant, PULSE, PWL, SIN or EXP")
    values, (fewest, most) = [scope.constant(word) for word in groups[shape]], _SHAPES[shape]
    if not fewest <= len(values) <= most:
        raise ValueError(f"{shape.upper()} takes {fewest} to {most} values, not {len(values)}")
    if shape == "pwl":
        return _lines(values, stop), ohms
    if shape == "pulse":
        return _pulse(values, stop), ohms
    if shape == "exp":  # one that never falls back is given a time for that, which no run reaches
        low, high, delay, rise, back, fall = values + [0.0, 0.0, 0.0, _EDGE, 0.0, _EDGE][len(values) :]
        values = [low, high, delay, rise or _EDGE, back if 0 < back < stop else 1e3, fall or _EDGE]
    return Shape(shape.upper(), tuple(values)), ohms


def _lines(values: list[float], stop: float = math.inf) -> float | Pwl:
    """Without what begins after the deck's own run has ended."""
    times = values[::2]
    if len(values) % 2 or sorted(times) != times or times[0] < 0:
        raise ValueError("PWL takes pairs of a time and a value, with times that rise")
    points: list[tuple[float, float]] = []
    for time, value in zip(times, values[1::2], strict=True):
        if not points or points[-1][0] < stop:
            points.append((max(time, points[-1][0] + 1e-12) if points else time, value))
    return points[0][1] if len({value for _, value in points}) == 1 else Pwl(tuple(points))


def _pulse(values: list[float], stop: float) -> float | Pwl | Shape:
    first, second, delay, rise, fall, width, period, count = values + [0.0] * (8 - len(values))
    if min(values[2:], default=0) < 0:
        raise ValueError("a PULSE's times cannot be negative")
    rise, fall, width, period = rise or _EDGE, fall or _EDGE, width or math.inf, period or math.inf
    if width >= period:  # it never comes down
        width = period = math.inf
    train = Shape("PULSE", (first, second, delay, rise, fall, width, period))
    # One whose first pulse outlasts the deck's own run is meant as a step.
    if first == second or (period <= _SLOWEST and not count and delay + rise + width < stop):
        return train if first != second else first
    return unrolled(train, min(stop, delay + count * period) if count else stop)


def unrolled(train: Shape, stop: float) -> float | Pwl:
    """The edges of a PULSE that begin before `stop`; the first always does. Raises ValueError."""
    first, second, start, rise, fall, width, period = train.values
    values = [0.0, first] * (start > 0)
    for _ in range(_MOST_PULSES):
        values += [start, first, start + rise, second]
        if start + rise + width >= stop:
            return _lines(values)
        values += [start + rise + width, second, start + rise + width + fall, first]
        if (start := start + period) >= stop:
            return _lines(values)
    raise ValueError(f"it has over {_MOST_PULSES} pulses, which only a dimming input or a clock may have")
