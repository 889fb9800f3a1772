"""A design's supplies, pin signals and events, as sources."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from netgen.boards import bus
from netgen.circuit.components import GROUND, Circuit, Pulse, Pwl, Role, Waveform
from netgen.circuit.converter import Dimming
from netgen.design.schema import LOGIC_HIGH, Design, Pwm

STEP = 1e-6  # how long a step takes: no real supply or reference jumps
UNLINKED = 1e-12  # siemens, between a floating pin and the source that a controller may drive it with
_EDGE = 50e-9
_MOST_PULSES = 20_000  # that can be written out one by one


def steady_volts(value: Any) -> float:
    """The voltage of a level, or of a pulse train while it is high. A floating pin counts as 0."""
    if isinstance(value, Pwm):
        return value.level if value.duty else 0.0
    return {"high": LOGIC_HIGH, "low": 0.0, "float": 0.0}[value] if isinstance(value, str) else float(value)


def dimming(value: Any, net: str) -> Dimming | None:
    if isinstance(value, Pwm) and value.switching:
        return Dimming(1 / value.frequency, value.duty, net, value.level / 2, value.delay)
    return None


def supply(c: Circuit, design: Design, name: str) -> None:
    """The supply at `supply.<name>`, on the net of that name."""
    minus = bus.Bus(design).wire(c) if name == bus.NET else GROUND
    drive(c, design, f"supply.{name}", name, rise=design.get("supply.rise"), role="supply", minus=minus)


def drive(
    c: Circuit,
    design: Design,
    key: str,
    net: str,
    *,
    rise: float = 0.0,
    role: Role = "stimulus",
    minus: str = GROUND,
) -> None:
    """Drive a net from the design's value at `key`, through all its events. A floating pin gets no source."""
    changes = list(_changes(design, key))
    c.inputs[net] = key
    if any(value == "float" for _, _, value in changes):
        if len(changes) > 1:
            raise design.error(
                key, 'an event cannot connect a floating pin or set one to "float"; use a level'
            )
        if c.live:
            c.voltage(net, f"{net}_free", GROUND, 0.0)
            c.transconductor(f"{net}_link", (f"{net}_free", net), (f"{net}_free", net), UNLINKED)
        return
    c.voltage(net, net, minus, *_waveforms(design, key, changes, rise), role=role)


def waveform(design: Design, key: str) -> Waveform:
    """A plain number at `key` through all its events, such as a load current."""
    return _waveforms(design, key, list(_changes(design, key)), 0.0)[0]


def load(c: Circuit, design: Design, key: str, n: int, net: str, volts: float) -> None:
    """Draws the current at `key` when `net` is at `volts`. It is a resistance, so an empty output feeds nothing."""
    if isinstance(amperes := waveform(design, key), float):
        c.resistor(f"load{n}", net, GROUND, volts / max(amperes, 1e-9), role="load", key=key)
    else:
        c.voltage(f"load{n}_set", f"load{n}_set", GROUND, amperes)
        c.add("load", f"load{n}", (net, GROUND, f"load{n}_set"), volts, reference=f"Rload{n}")


def _changes(design: Design, key: str) -> Iterator[tuple[float, float, Any]]:
    """(time, ramp, new value), starting with the value before any event."""
    yield 0.0, 0.0, (value := design.get(key))
    events = [
        e for e in design.event if any(design.INPUTS[name].format(e.where) == key for name in e.changes)
    ]
    # Where one event ends as another begins, the new one's ramp applies.
    ramps = {e.until: e.ramp for e in events if e.until is not None} | {e.at: e.ramp for e in events}
    for time in sorted(ramps):
        # An event that a later one has overridden ends unseen: it must not restart a ramp or a pulse train.
        if (new := design.at(time).get(key)) != value:
            yield time, ramps[time], (value := new)


def _waveforms(
    design: Design, key: str, changes: list[tuple[float, float, Any]], rise: float
) -> list[Waveform]:
    """Straight lines for everything but a last, endless pulse train, which is added to them."""
    points: list[tuple[float, float]] = []
    trains: list[Waveform] = []

    def move(time: float, duration: float, volts: float) -> None:
        now = float(np.interp(time, *np.transpose(points[-3:])))
        while points and points[-1][0] >= time:  # an unfinished ramp is cut short
            points.pop()
        points.extend([(time, now), (time + duration, volts)])

    for index, (time, ramp, value) in enumerate(changes):
        pulsed = isinstance(value, Pwm) and value.switching
        volts = 0.0 if pulsed else steady_volts(value)
        if not index:
            points = [(0.0, 0.0), (rise, volts)] if rise else [(0.0, volts)]
        elif not pulsed or value.delay:
            move(time, min(_EDGE, value.delay) if pulsed else ramp or STEP, volts)
        if not pulsed:
            continue
        if ramp:
            raise design.error(key, "a pulse train cannot be ramped to; remove the event's ramp")
        period, start = 1 / value.frequency, time + value.delay
        width = value.duty * period
        edge = min(_EDGE, width / 3, (period - width) / 3)
        if index == len(changes) - 1:
            if index and not value.delay:  # the first pulse takes over from a high level without a dip
                move(time, edge, 0.0)
            trains.append(Pulse(0, value.level, period, width, start, edge))
            continue
        end = changes[index + 1][0]
        if (count := math.ceil((end - start) / period)) > _MOST_PULSES:
            raise design.error(
                key, f"over {_MOST_PULSES} pulses come before an event changes it; move the event"
            )
        for begin in start + period * np.arange(count):
            move(begin, edge, value.level)
            if begin + width < end:
                move(begin + width, edge, 0.0)
    constant = len({volts for _, volts in points}) == 1
    base: Waveform = points[0][1] if constant else Pwl(tuple(points))
    return trains if trains and base == 0 else [base, *trains]
