"""A run's waveforms as one chart: which signals it has, and which moments it keeps whole."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from netgen.boards.board import Board
from netgen.boards.ratings import rateable
from netgen.circuit.converter import Converter
from netgen.circuit.meters import add_meters
from netgen.core.story import StoryLine
from netgen.core.thinning import Moment
from netgen.core.units import show
from netgen.core.waveforms import Array, Trace, Waveforms
from netgen.measure.parts import Parts
from netgen.measure.settling import turn_ons
from netgen.report.charts.model import Chart, Level, Mark, View
from netgen.report.charts.scope import ROOM, Strip, scope
from netgen.simulation.result import Result
from netgen.simulation.steady_state import ConverterResult

_SHOWN_CYCLES = 4
_BEFORE, _AFTER = 10, 30  # switching periods that are kept whole round a moment
_STILL = 1e-3  # volts or amperes: a pin that moves less is not drawn
_MOST_CONTROLLED, _MOST_OVERSTRESSED = 10, 8  # that are shown at first; that get a line


@dataclass(frozen=True)
class _Peak:
    strip: str
    signal: str
    time: float
    value: str


def run_chart(
    board: Board,
    result: Result,
    converter_results: Sequence[ConverterResult],
    story: Sequence[StoryLine],
    controlled: Mapping[str, str] | None = None,
    room: int = ROOM,
) -> Chart:
    """The marks have the numbers of the lines of `story`. `controlled` is as in a `Run`."""
    waves, converters = result.waveforms, [r.converter for r in converter_results]
    period = max(c.period for c in converters)
    cycles = {r.converter.number: starts for r in converter_results if len(starts := _cycles(r, waves)) > 1}
    main, parts = list(_main(converter_results, waves, cycles)), list(_parts(board, result))
    peaks = [peak for strip in (*main, *parts) for peak in _peaks(strip, waves)]
    switching = [_strip("Switch node", "V", waves, [c.switch for c in converters])]
    switching += [_strip("Gate", "V", waves, [c.gate for c in converters], shown=len(converters) == 1)]
    used = [
        _strip(name, unit, waves, [name], shown=n < _MOST_CONTROLLED)
        for n, (name, unit) in enumerate((controlled or {}).items())
    ]
    strips = _without_repeats([*main, *switching], used)
    strips = [*_without_repeats(strips, list(_pins(board, converters, waves))), *parts]

    def around(title: str, time: float, group: str, panel: str = "") -> View:
        return View(title, time - _BEFORE / 2 * period, time + _BEFORE / 2 * period, group, panel)

    views = [*_start_up(board, waves)]
    for c in (c for c in converters if c.number in cycles):
        title = "A few cycles" + f" of {c.switch}" * (len(converters) > 1)
        views.append(View(title, float(cycles[c.number][0]), float(cycles[c.number][-1])))
    for c in [c for c in converters if c.dimming][:1]:
        views += _dimming_pulse(c, waves)
    acted = [line for line in story if line.protection]
    views += [around(f"The {line.protection}", line.time, "") for line in acted[:1]]
    views += [around(f"{n}. {_short(line.text)}", line.time, "Events") for n, line in enumerate(story, 1)]
    views += [around(f"{p.strip}, {p.signal}: {p.value}", p.time, "Peaks", p.strip) for p in peaks]

    times = [
        *(event.at for event in board.design.event if event.fault and event.at < waves.end),
        *(line.time for line in acted[:4]),
        waves.end,
        *(time for c in converters for time in _first_pulse(c, waves)),
        *(peak.time for peak in peaks),
        *(line.time for line in [*acted[4:], *(line for line in story if not line.protection)]),
    ]
    moments = [Moment(s[-2], s[-1] - _AFTER * period, s[-1]) for s in cycles.values()]
    moments += [Moment(t, t - _BEFORE * period, t + _AFTER * period) for t in _apart(times, period)]
    for view in (view for view in views if view.title == "One pulse"):
        moments.insert(1, Moment(view.start, view.start, view.end))
    marks = [Mark(line.time, str(n), bool(line.protection)) for n, line in enumerate(story, 1)]
    return scope(waves, strips, marks=marks, views=views, moments=moments, room=room)


def _strip(title: str, unit: str, waves: Waveforms, names: Sequence[str], *, shown: bool = True) -> Strip:
    return Strip(title, unit, {name: waves[name].samples for name in names}, shown=shown)


def _main(
    results: Sequence[ConverterResult], waves: Waveforms, cycles: Mapping[int, Array]
) -> Iterator[Strip]:
    """The LED drivers share their panels. A converter with no string has others, since its scale differs."""
    drivers = [r for r in results if r.converter.strings]
    for group in [drivers] * bool(drivers) + [[r] for r in results if not r.converter.strings]:
        which = "" if group is drivers or len(results) == 1 else f" {group[0].converter.number}"
        panels = {
            ("LED current", "A"): [(r, name) for r in group for name in r.converter.strings],
            (f"Inductor{which}", "A"): [(r, name) for r in group for name in r.converter.inductors],
            (f"Output{which}", "V"): [(r, r.converter.output) for r in group],
        }
        for (title, unit), signals in ((key, signals) for key, signals in panels.items() if signals):
            targets = {r.converter.targets.get(name, 0.0) for r, name in signals} - {0.0}
            expected = {}
            for r, name in {r.converter.number: (r, name) for r, name in reversed(signals)}.values():
                theory, starts = r.prediction.waves, cycles.get(r.converter.number)
                if theory is not None and starts is not None and name in theory:
                    expected[f"{name} by theory"] = _repeated(theory[name], starts)
            yield replace(
                _strip(title, unit, waves, [name for _, name in signals]),
                levels=[Level(target, "set", limit=False) for target in sorted(targets)],
                expected=dict(sorted(expected.items())),
            )


def _repeated(cycle: Trace, starts: Array) -> Trace:
    """From each turn-on until the next."""
    pieces = [(cycle.time + start, cycle.time + start < end) for start, end in pairwise(starts)]
    return Trace(
        np.concatenate([time[kept] for time, kept in pieces]),
        np.concatenate([cycle.values[kept] for _, kept in pieces]),
    )


def _pins(board: Board, converters: Sequence[Converter], waves: Waveforms) -> Iterator[Strip]:
    """The supply and the chip's pins, where they move. Those that differ only in a number share a panel."""
    plotted = {name: unit for c in converters for name, unit in c.plotted.items()}
    saved, groups = set(waves), dict[tuple[str, str], list[str]]()
    if (
        "vin" in saved
        and waves["vin"].between(min(board.start_delay(), waves.end), waves.end).swing() > _STILL
    ):
        plotted = {"vin": "V"} | plotted
    others = [net for net in ("vin", *board.circuit().pin_nets.values()) if net not in plotted]
    for name, unit in (plotted | dict.fromkeys(others, "V")).items():
        if name in saved and waves[name].swing() > _STILL:
            groups.setdefault((re.sub(r"(?<=\D)\d+$", "", name), unit), []).append(name)
    for (stem, unit), names in groups.items():
        title = stem if names[1:] else names[0]
        yield _strip(title, unit, waves, names, shown=not plotted.keys().isdisjoint(names))


def _parts(board: Board, result: Result) -> Iterator[Strip]:
    """What the switches and diodes bear, and any other part that is overstressed."""
    failed = {
        c.name.split(".")[1] for c in result.checks if c.passed is False and c.name.startswith("rating.")
    }
    failed |= {name for fault in result.faults for name in fault.overstressed}
    items = [item for item in rateable(board.as_built().circuit()) if item.kind != "chip"]
    over = [item for item in items if item.name in failed][:_MOST_OVERSTRESSED]
    chosen = over + [item for item in items if item.kind in ("mosfet", "diode") and item not in over]
    if board.averaged or not chosen:  # a mean over a period is no stress
        return
    add_meters(circuit := board.circuit(), {c.switch for c in board.converters()})
    parts = Parts(circuit, result.waveforms, ringing=board.design.simulation.method == "trap")
    found = {item.name: parts.of(item) for item in chosen}
    yield Strip("Part voltage", "V", {name: x.volts for name, x in found.items()}, shown=bool(over))
    yield Strip("Part current", "A", {name: x.amperes for name, x in found.items()}, shown=bool(over))


def _without_repeats(strips: Sequence[Strip], more: Sequence[Strip]) -> list[Strip]:
    drawn = {name for strip in strips for name in strip.signals}
    rest = [replace(s, signals={k: v for k, v in s.signals.items() if k not in drawn}) for s in more]
    return [*strips, *(strip for strip in rest if strip.signals)]


def _peaks(strip: Strip, waves: Waveforms) -> Iterator[_Peak]:
    for name, signal in strip.signals.items():
        sizes = abs(signal)
        if sizes[index := int(sizes.argmax())] > _STILL:
            yield _Peak(strip.title, name, float(waves.time[index]), show(float(sizes[index]), strip.unit))


def _cycles(converter_result: ConverterResult, waves: Waveforms) -> Array:
    """The last few turn-ons of the steady state that the checks judge."""
    converter, steady = converter_result.converter, converter_result.steadiness.cycles
    if steady is None or converter.averaged:
        return np.zeros(0)
    return turn_ons(converter, waves, steady.start, steady.end)[-_SHOWN_CYCLES - 1 :, 0]


def _first_pulse(converter: Converter, waves: Waveforms) -> list[float]:
    gate = waves[converter.gate].samples
    return [float(waves.time[(gate > gate.max() / 2).argmax()])] if gate.max() > _STILL else []


def _start_up(board: Board, waves: Waveforms) -> Iterator[View]:
    start, settling = board.start_delay(), board.settling_time()
    if start + settling < 0.8 * waves.end:
        yield View("Start-up", max(start - settling / 10, 0.0), start + settling)


def _dimming_pulse(converter: Converter, waves: Waveforms) -> list[View]:
    """The last whole one."""
    if (dimming := converter.dimming) is None or dimming.net not in set(waves):
        return []
    pulses = waves[dimming.net].pulses(dimming.level)[-1:].tolist()
    margins = [max((fall - rise) / 10, 3 * converter.period) for rise, fall in pulses]
    return [View("One pulse", a - x, b + x) for (a, b), x in zip(pulses, margins, strict=True)]


def _apart(times: Sequence[float], period: float) -> list[float]:
    """In their order, without those that an earlier one's stretch holds."""
    kept: list[float] = []
    for time in times:
        if all(abs(time - other) > _BEFORE / 2 * period for other in kept):
            kept.append(time)
    return kept


def _short(text: str) -> str:
    return text if len(text) <= 70 else text[:69] + "…"
