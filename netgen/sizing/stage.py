"""Steps that several parts' drafts share."""

import math
from collections.abc import Iterator, Sequence

from behavioral.ratings import Rating
from netgen.boards.tolerances import CLASSES
from netgen.boards.topologies import PowerStage
from netgen.core.units import show
from netgen.sizing import values
from netgen.sizing.requirements import Requirements
from netgen.sizing.worksheet import Worksheet

ACCURACY = 0.02  # of the LED current
BUCK_HEADROOM = 0.92  # the most of its supply that a buck's string may take
_RIPPLE_SHARE = 0.88  # of the allowed ripple, since a run may differ from theory by 5 %


def at_frequencies(needs: Requirements, preferred: Sequence[float]) -> Iterator[Requirements]:
    """The requirements as they are if they name a frequency, and otherwise with each of these."""
    yield from [needs] if needs.frequency else (needs.but(frequency=hertz) for hertz in preferred)


def channels(ws: Worksheet, most: int) -> range:
    """The numbers of the converters, for a chip that has one for each string."""
    count = ws.needs.strings or 1
    ws.require("the number of strings", count, "", None, most, "it has no more channels", "strings")
    ws.lacks("buck_vout", "it has no buck for a supply rail")
    why = "less cannot swing the switch node's capacitance in time"
    ws.require("the string current", ws.needs.current, "A", 0.02, None, why, "current")
    return range(1, count + 1)


def plain_buck(ws: Worksheet) -> None:
    """What the two controllers without a loop ask of the supply."""
    needs = ws.needs
    ws.only("buck")
    why = "a buck's supply must exceed its string, with room to regulate"
    ws.require(
        "the string", needs.volts, "V", None, BUCK_HEADROOM * needs.lowest - 1.5, why, "leds", "vin_min"
    )
    why = "the board's generic MOSFET is good for no more"
    ws.require("the string current", needs.current, "A", None, 3, why, "current")
    if needs.efficiency is not None:
        ws.warnings.append("--efficiency is not used: a buck's currents do not depend on it.")
    ws.choose("supply.vcc", 12, "V", "the chip's own supply")


def spread(ws: Worksheet, rating: Rating | None) -> tuple[float, float]:
    """A rating's lowest and highest value, as shares of its typical one. One that is fixed by hand has no spread."""
    if rating is None or f"MODEL.{rating.name}" in map(str.upper, ws.fixed):
        return 1.0, 1.0
    return (rating.min or rating.typ) / rating.typ, (rating.max or rating.typ) / rating.typ


def supply_range(needs: Requirements) -> tuple[float, float]:
    """What a review tries: the range that is asked for, or else the usual tolerance of a supply."""
    if len(needs.supplies) > 1:
        return needs.lowest, needs.highest
    return needs.vin * (1 - CLASSES["supplies"]), needs.vin * (1 + CLASSES["supplies"])


def accuracy(ws: Worksheet, key: str, value: float, unit: str, reference: Rating | None) -> None:
    """The limits on what is regulated. They hold for any chip, so they include the spread of its `reference`."""
    shares = spread(ws, reference)
    low, high = (
        values.written(value * x * (1 + sign * ACCURACY), unit)
        for sign, x in zip((-1, 1), shares, strict=True)
    )
    note = f"± {show(ACCURACY, '%')}, and the spread from chip to chip" * (shares != (1, 1))
    ws.write(f"limits.{key}", {"min": low, "max": high}, note)


def string(ws: Worksheet, table: str, n: int, reference: Rating | None = None) -> None:
    """String n, and the limits that make a run check its current, which the chip's `reference` sets."""
    needs = ws.needs
    slope = "" if needs.rd else "; rd is a guess, which --rd replaces"
    ws.write(f"{table}.{n}.led", needs.led, f"one LED{slope}")
    accuracy(ws, f"iled{n}.lit", needs.current, "A", reference)


def esr(ws: Worksheet, table: str) -> float:
    return ws.given(f"{table}.esr", "ohm") or float(PowerStage.model_fields["esr"].default)


def led_capacitor(ws: Worksheet, n: int, ripple: float, *, charge: float, swing: float, ohms: float) -> float:
    """The capacitor across a load of `ohms`. It takes `charge` in a cycle, from a current that spans `swing`."""
    key, needs = f"channel.{n}.cout", ws.needs
    ws.write(f"limits.iled{n}.ripple", {"max": values.written(ripple, "%")})
    per_volt = 1 / (_RIPPLE_SHARE * needs.current * ohms)
    floor = swing * esr(ws, f"channel.{n}") * per_volt
    why = "the output capacitor's ESR alone gives nearly that"
    ws.require("the LED ripple", ripple, "%", 1.25 * floor, None, why, "ripple")
    farads = charge * per_volt / max(ripple - floor, 0.2 * ripple)
    note = f"keeps the LED ripple under {show(ripple, '%')}"
    return ws.pick(key, farads, "F", values.larger_reactive, note)


def damping(*, rise: float, fall: float, ramp: float) -> float:
    """m_c D' − 1/2 of a peak-current loop, from three slopes in one unit. Under zero, it oscillates."""
    return (rise + ramp) / (rise + fall) - 0.5


def peak_current(mean: float, swing: float) -> float:
    """Of an inductor whose current would span `swing` if it never emptied."""
    return mean + swing / 2 if swing < 2 * mean else math.sqrt(2 * mean * swing)
