"""The ratings that a sized board's parts need, as a `[ratings]` table in comments."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.circuit.converter import Converter
from netgen.circuit.inventory import Item, inventory
from netgen.sizing.values import written
from netgen.sizing.worksheet import Extremes
from netgen.theory.stress import Stress

MARGIN, POWER_MARGIN = 1.3, 2.0  # for the spread of the chip's thresholds; a part's heat is known less well
_UNITS = {"voltage": "V", "isat": "A", "current": "A", "power": "W"}
_DIODE = 1.5  # volts, at the current limit
_WARM = 0.02  # watts; the smallest resistors take twice that
_RIPPLED = 0.1  # amperes rms, under which a capacitor is not chosen by its current
_PREFACE = (
    "What the parts must stand: the worst over the supply range, at start-up, and with a string open or shorted, "
    f"times {MARGIN:g}, or times {POWER_MARGIN:g} for a power. Remove the comment marks, and put in the ratings of "
    "the parts that you choose; every run then checks them. The pulse that a shorted inductor or diode drives "
    "through the MOSFET depends on that MOSFET, so simulate those faults with it."
)


@dataclass(frozen=True)
class _Worst:
    """Of one converter."""

    converter: Converter
    output: float  # volts across its capacitor
    switch: float  # across its MOSFET or its diode
    peak: float  # amperes in its inductor
    freewheeling: float  # the most that a shorted string keeps flowing in the inductor and the diode

    @classmethod
    def of(cls, extremes: Extremes, converter: Converter, items: Mapping[str, Item], bus: float) -> "_Worst":
        inductors = [item.component.value for item in items.values() if item.current in converter.inductors]
        henries, farads = 1 / sum(1 / x for x in inductors), items[f"Cout{converter.number}"].component.value
        peak = extremes.limit + bus * extremes.shortest / henries
        # Once the gate has stopped, the inductor empties into the capacitor. A boost's rings about its supply.
        base = bus * (extremes.topology == "boost")
        output = base + math.hypot(
            max((extremes.output or bus) - base, 0), peak * math.sqrt(henries / farads)
        )
        if extremes.output is None:
            output = bus + _DIODE
        switch = {"buck": bus, "boost": output, "sepic": bus + output}[extremes.topology] + _DIODE
        return cls(converter, output, switch, peak, peak * extremes.freewheels)


def needed(boards: Sequence[Board], extremes: Mapping[int, Extremes]) -> dict[str, dict[str, float]]:
    """By reference, with the margins. `boards` are one design at several supplies."""
    items = {item.name: item for item in inventory(boards[0].as_built().circuit())}
    bus = max(
        b.bus.supply.vin + (b.bus.supply.ripple.amplitude if b.bus.supply.ripple else 0) for b in boards
    )
    worst = {c.number: _Worst.of(extremes[c.number], c, items, bus) for c in boards[0].converters()}
    found = {}
    for same in zip(*(board.stresses() for board in boards), strict=True):
        item = items[same[0].name]
        owner = next((s.converter for s in same if s.converter), None) or _switching(item, worst)
        needs = {key: x for key, x in _needs(item, same, worst.get(owner or 0)) if x}
        if needs:
            found[item.name] = {
                key: _rounded_up(x * (POWER_MARGIN if key == "power" else MARGIN)) for key, x in needs.items()
            }
    return found


def comments(boards: Sequence[Board], extremes: Mapping[int, Extremes]) -> str:
    """To end a design file with. If that has ratings already, its table comes last and these lines continue it."""
    given = boards[0].design
    lines = textwrap.wrap(_PREFACE, 100) + ["[ratings]"] * ("ratings" not in given.written())
    for name, needs in needed(boards, extremes).items():
        if name.upper() not in map(str.upper, given.ratings.parts):
            pairs = ", ".join(f'{key} = "{written(x, _UNITS[key])}"' for key, x in needs.items())
            lines.append(f"{name} = {{ {pairs} }}")
    return "\n" + "".join(f"# {line}\n" for line in lines)


def _switching(item: Item, worst: Mapping[int, _Worst]) -> int | None:
    """The converter on whose switch node a part is."""
    return next((n for n, stage in worst.items() if stage.converter.switch in item.nets), None)


def _needs(item: Item, same: Sequence[Stress], stage: _Worst | None) -> Iterator[tuple[str, float]]:
    def steady(name: str) -> float:
        return max(float(getattr(stress, name) or 0.0) for stress in same)

    if item.kind == "resistor":
        watts = steady("power")
        if stage and item.name.startswith("Rovp"):  # the divider follows the output up
            vout = min(stress.peak_voltage or stage.output for stress in same)
            watts *= min(stage.output / vout, 2) ** 2
        yield "power", watts * (watts >= _WARM)
    elif stage is None:
        return
    elif item.kind == "inductor":
        yield "isat", stage.peak
        yield "current", max(steady("rms_current"), stage.freewheeling)
    elif item.kind == "led":
        yield "current", steady("rms_current")
    elif item.kind in ("mosfet", "diode", "capacitor"):
        at_output = item.name in (f"{name}{stage.converter.number}" for name in ("Cout", "Qcut"))
        yield "voltage", max(stage.output, steady("peak_voltage")) if at_output else stage.switch
        amperes = max(steady("rms_current"), stage.freewheeling * (item.kind == "diode"))
        if item.kind != "capacitor" or amperes >= _RIPPLED:
            yield "current", amperes
        if item.kind == "mosfet" and steady("power") >= _WARM:
            yield "power", steady("power")


def _rounded_up(value: float) -> float:
    """To two digits."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return math.ceil(value / step - 1e-9) * step
