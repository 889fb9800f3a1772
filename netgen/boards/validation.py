"""The rules that tie a design's events, parameters and limits to its part."""

from collections.abc import Mapping, Sequence

from pydantic import ValidationError

from netgen.boards.averaging import AVERAGED_FAULTS
from netgen.boards.faults import Fault
from netgen.circuit.converter import Converter
from netgen.core.errors import suggestion
from netgen.core.units import show
from netgen.design.messages import problems
from netgen.design.schema import Design, Event

_MOST_EVENTS, MOST_CYCLES, _MOST_STEPS = 1000, 250_000, 50_000_000


def check_events(design: Design) -> None:
    if len(design.event) > _MOST_EVENTS:
        raise design.error("event", f"there are {len(design.event)}; keep at most {_MOST_EVENTS}")
    for number, event in enumerate(design.event, 1):
        _timing(design, f"event.{number}", event)
        if event.fault is None:
            _changes(design, f"event.{number}", event)


def check_length(design: Design, converters: Sequence[Converter]) -> None:
    simulation = design.simulation
    ends = {f"event.{number}": event.over for number, event in enumerate(design.event, 1)}
    ends = {"simulation.stop": simulation.stop} if simulation.stop else ends
    key, end = max(ends.items(), key=lambda item: item[1], default=("", 0.0))
    period = min(converter.period for converter in converters) if end else 1.0
    if not simulation.averaged and end / period > MOST_CYCLES:
        raise design.error(
            key,
            f"{show(end, 's')} is {end / period:,.0f} switching cycles, and the limit is {MOST_CYCLES:,}; "
            f"stay under {show(MOST_CYCLES * period, 's', 2)}, or use --averaged",
        )
    for c in converters if not (simulation.averaged or simulation.stop) else ():
        if (cycles := 2 * c.ripple_window / c.period) > MOST_CYCLES:
            problem = (
                f"it takes {cycles:,.0f} switching cycles to see it repeat, and the limit is {MOST_CYCLES:,}"
            )
            raise design.error("supply.ripple.frequency", f"{problem}; raise it, or use --averaged")
    if simulation.max_step and end / simulation.max_step > _MOST_STEPS:
        problem = f"the run would take over {_MOST_STEPS:,} steps; lengthen it, or shorten the run"
        raise design.error("simulation.max_step", problem)


def _timing(design: Design, key: str, event: Event) -> None:
    if event.until is not None and event.until <= event.at + event.ramp:
        raise design.error(f"{key}.until", f"must be later than {show(event.at + event.ramp, 's')}")
    if (stop := design.simulation.stop) is not None and event.at >= stop:
        raise design.error(f"{key}.at", f"is not before simulation.stop, {show(stop, 's')}; move one of them")
    for name in event.changes:
        if name not in design.INPUTS:
            known = [*Event.model_fields, *design.INPUTS]
            raise design.error(f"{key}.{name}", f"is not a known key; {suggestion(name, known)}")
    if (event.fault is None) == (not event.changes):
        raise design.error(
            key, f"needs either a fault, or a new value for one of: {', '.join(design.INPUTS)}"
        )


def _changes(design: Design, key: str, event: Event) -> None:
    for name in ("count", "string", "component"):
        if getattr(event, name) is not None:
            raise design.error(f"{key}.{name}", "belongs to a fault; remove it")
    for name in event.changes:
        table, numbered, _ = design.INPUTS[name].partition(".{}")
        if numbered:
            _place(design, key, event, table)
        elif event.channel is not None:
            raise design.error(f"{key}.channel", f"{name} is common to all channels; remove it")
    try:
        design.after([event])
    except ValidationError as error:
        where, text = problems(error, type(design))[0]
        raise design.error(key, f"{where}: {text}") from None


def check_fault(design: Design, faults: Mapping[str, Fault], key: str, event: Event) -> None:
    if event.fault not in faults and not event._part:
        problem = f'"{event.fault}" is not a fault of this board; {suggestion(str(event.fault), faults)}'
        raise design.error(f"{key}.fault", problem)
    if design.simulation.averaged and event.fault not in AVERAGED_FAULTS:
        problem = f"an averaged model cannot show {event.fault}, only {', '.join(AVERAGED_FAULTS)}; run it switching"
        raise design.error(f"{key}.fault", problem)
    if event.ramp:
        raise design.error(f"{key}.ramp", "a fault is sudden; remove it")
    if event._part:
        return
    if event.component is not None:
        raise design.error(f"{key}.component", 'belongs to the faults "short" and "open"; remove it')
    table = faults[str(event.fault)].table
    for name in {"channel", "string"} - {table}:
        if getattr(event, name) is not None:
            raise design.error(
                f"{key}.{name}",
                f"does not apply to {event.fault}; " + (f"use {table}" if table else "remove it"),
            )
    if table:
        _place(design, key, event, table)
    if event.count is not None:
        if event.fault != "led_short":
            raise design.error(f"{key}.count", "only led_short takes a count; remove it")
        if event.count > (leds := design.get(f"{table}.{event.where}.led.count")):
            raise design.error(f"{key}.count", f"the string has only {leds} LEDs; lower it")


def _place(design: Design, key: str, event: Event, table: str) -> None:
    entries, used = len(design.get(table)), design.numbers(table)
    if len(used) < entries and getattr(event, table) not in used:
        raise design.error(
            f"{key}.{table}", f"write {table} = {' or '.join(map(str, used))}, as the deck has it"
        )
    if getattr(event, table) is None and entries > 1:
        raise design.error(f"{key}.{table}", f"is missing; add {table} = a number from 1 to {entries}")
    if event.where > entries:
        raise design.error(f"{key}.{table}", f"the design has {entries} [[{table}]]; use 1 to {entries}")
