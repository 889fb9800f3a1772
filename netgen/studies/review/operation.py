"""The tests of the healthy board: its starts, its supply, its loops, its temperature and its corners."""

from collections.abc import Iterator, Sequence
from typing import Any

from netgen.boards.envelope import AMBIENT, VIN, corners
from netgen.boards.factors import rounded
from netgen.boards.stage import LoopStage
from netgen.core.units import show
from netgen.design.schema import Pwm
from netgen.studies.review.subject import Subject, follows_the_duty
from netgen.studies.review.trial import Done, Test

RAMP = 0.5e-3  # of a supply that comes up or steps: a bulk capacitor allows no faster one
_GAP = 0.2e-3  # from one input of a power-up being there to the next one coming


def supply_points(subject: Subject) -> Iterator[Test]:
    """The ends, the nominal supply, and one between each two."""
    nominal, ends = subject.envelope.nominal, subject.supplies.values()
    for vin in sorted({nominal, *ends, *(float(f"{(nominal + end) / 2:.3g}") for end in ends)}):
        if min(ends) <= vin <= max(ends):
            title, values = f"steady at {show(vin, 'V')}", subject.warm(subject.full, vin)
            yield subject.test(f"supply_{vin:g}V", "supply", title, subject.full, values, x=vin)


def starts(subject: Subject) -> Iterator[Test]:
    """With the design's own dimming and ripple."""
    envelope = subject.envelope
    for place, vin in ({"nominal": envelope.nominal} | envelope.ends).items():
        if place == "nominal" or vin != envelope.nominal:
            title = f"cold start at {show(vin, 'V')}"
            yield subject.test(f"start_{place}", "start", title, subject.designed, {VIN: vin})


def orders(subject: Subject) -> Iterator[Test]:
    """Inputs that the board lacks, or leaves floating, are left out."""
    design, known = subject.full.design, []
    for order in subject.controls.orders:
        names = [name for name in order if any(design.get(key) != "float" for key in subject.keys(name))]
        if len(names) > 1 and names not in known:
            known.append(names)
            title = f"power-up in the order {', '.join(name.upper() for name in names)}"
            yield subject.test(
                f"order_{'_'.join(names)}", "order", title, subject.full, _in_turn(subject, names)
            )


def _in_turn(subject: Subject, names: Sequence[str]) -> dict[str, Any]:
    design, values, events = subject.full.design, dict[str, Any](), []
    rise = design.get("supply.rise")
    at = rise + _GAP
    for name in names[1:]:
        ramp = 0.0
        for key, place in subject.keys(name).items():
            ramp, value = max(rise, RAMP) * key.startswith("supply."), design.get(key)
            values[key] = 0.0
            final = value.model_dump() if isinstance(value, Pwm) else value
            events.append({"at": rounded(at), name: final, **place, **({"ramp": ramp} if ramp else {})})
        at += ramp + _GAP
    return values | {"event": events}


def own_events(subject: Subject) -> Iterator[Test]:
    """Its changes of inputs. Its faults are among the `faults`."""
    design = subject.given.design
    if any(not event.fault for event in design.event):
        written = design.written().get("event", [])
        values = {"event": [e for e in written if "fault" not in e]} if design.first_fault is not None else {}
        title = "the design's own changes of inputs"
        yield subject.test("own_inputs", "own", title, subject.given, values | {"simulation.stop": None})


def step(subject: Subject, lowest: Done) -> Iterator[Test]:
    """Across the whole range, and back."""
    if "highest" not in subject.supplies:
        return
    low, high = subject.supplies.values()
    title = f"supply step from {show(low, 'V')} to {show(high, 'V')} and back, in {show(RAMP, 's')} each way"
    if not lowest.works:
        yield Test("step", "step", title, None, obstacle=not_working(lowest))
        return
    held = RAMP + lowest.record["stop"] - lowest.record["begun"]
    values, _ = subject.after(lowest, [{"at": 0.0, "until": held, "ramp": RAMP, "vin": high}], {})
    yield subject.test("step", "step", title, subject.full, values)


def not_working(steady: Done) -> str:
    return f"it was not run, since the board does not work in the test {steady.test.name}"


def loops(subject: Subject) -> Iterator[Test]:
    if any(isinstance(stage, LoopStage) for stage in subject.full.stages):
        for place, vin in subject.supplies.items():
            title = f"loop margins at {show(vin, 'V')}"
            yield subject.test(f"loop_{place}", "loop", title, subject.full, {VIN: vin})


def ambients(subject: Subject) -> Iterator[Test]:
    """Either end of the supply may heat the chip most. In the cold, the strings need their highest voltage."""
    envelope, supplies = subject.envelope, subject.supplies
    cases = {f"hot_{place}": (envelope.hottest, vin) for place, vin in supplies.items()}
    for name, (celsius, vin) in (cases | {"cold": (envelope.coldest, min(supplies.values()))}).items():
        values = subject.warm(subject.full, vin) | {AMBIENT: celsius}
        yield subject.test(
            f"ambient_{name}", "ambient", f"{celsius:g} °C at {show(vin, 'V')}", subject.full, values
        )


def corner_tests(subject: Subject) -> Iterator[Test]:
    """With the design's dimming, if one of its limits needs that."""
    base = subject.steady if any(map(follows_the_duty, subject.steady.design.limits)) else subject.full
    for corner in corners(subject.full, subject.controls, subject.supplies):
        values = {**corner.values, **({} if corner.starts else subject.warm(base))}
        title = f"corner: {corner.title}" + ", from cold" * corner.starts
        yield subject.test(f"corner_{corner.name}", "corner", title, base, values)
