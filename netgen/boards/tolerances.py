"""The `[tolerances]` table: how far each value of a design may be from what the file says."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from netgen.boards.setup import ChipSetup
from netgen.circuit.inventory import UNITS
from netgen.core.errors import suggestion
from netgen.core.units import parse
from netgen.design.fields import Section, unit_of

CLASSES = {"resistors": 0.01, "capacitors": 0.1, "inductors": 0.2, "leds": 0.05, "supplies": 0.05}
"""Each kind of value, and its tolerance unless the design gives another."""

_FIX = 'write a share such as "5%", or { min = ..., max = ... }'
_NOT_VARIED = ("event", "limits", "tolerances", "ratings", "review")


@dataclass(frozen=True)
class DesignValue:
    value: float
    unit: str


def numbers(setup: ChipSetup) -> dict[str, DesignValue]:
    """Every real number of a design by its key, the chip's parameters included."""
    found = dict(_walk(setup.design, ""))
    if (deck := setup.design.circuit).file:
        found = {
            key: x for key, x in found.items() if key in deck.found.free or key.startswith("simulation.")
        }
        found |= {f"circuit.{name}": DesignValue(*number) for name, number in deck.found.numbers.items()}
    for part in setup.design.circuit.parts:
        if isinstance(part.value, float):
            found[f"circuit.{part.reference}"] = DesignValue(part.value, UNITS[part.kind])
    return found | {f"model.{p.name}": DesignValue(setup.value(p), p.unit) for p in setup.chip.parameters}


def shares(setup: ChipSetup) -> dict[str, float]:
    given = setup.design.tolerances
    return CLASSES | {name: _share(setup, name, given[name]) for name in CLASSES if name in given}


def ranges(setup: ChipSetup) -> dict[str, tuple[float, float]]:
    """The lowest and highest value of each key that the table names."""
    design, found = setup.design, {}
    known = numbers(setup) if design.tolerances else {}
    for name, entry in design.tolerances.items():
        if name in CLASSES:
            _share(setup, name, entry)
            continue
        if (key := canonical(name)) not in known:
            problem = f"is not a number of this design; {suggestion(name, [*CLASSES, *known])}"
            raise design.error(f"tolerances.{name}", problem)
        value, unit = known[key].value, known[key].unit
        if not isinstance(entry, Mapping):
            spread = abs(value) * _share(setup, name, entry)
            found[key] = value - spread, value + spread
            continue
        if not entry or set(entry) - {"min", "max"}:
            raise design.error(f"tolerances.{name}", f"takes only a min and a max; {_FIX}")
        try:
            low, high = (parse(entry.get(end, value), unit) for end in ("min", "max"))
        except ValueError as error:
            raise design.error(f"tolerances.{name}", str(error)) from None
        if low > high:
            raise design.error(f"tolerances.{name}", "its min is above its max; swap them")
        found[key] = low, high
    return found


def canonical(key: str) -> str:
    """A parameter's name may be typed in any letter case."""
    return f"model.{key[6:].upper()}" if key.startswith("model.") else key


def _share(setup: ChipSetup, name: str, entry: Any) -> float:
    try:
        share = parse(entry.lstrip("± ") if isinstance(entry, str) else entry, "")
    except ValueError:
        share = -1.0
    if not 0 <= share < 1:
        fix = 'write a share such as "5%"' if name in CLASSES else _FIX
        raise setup.design.error(f"tolerances.{name}", f"{entry!r} is not a share under 100 %; {fix}")
    return share


def _walk(section: Section, prefix: str) -> Iterator[tuple[str, DesignValue]]:
    for name, field in type(section).model_fields.items():
        value = getattr(section, name)
        if name in _NOT_VARIED:
            continue
        if isinstance(value, float):
            yield prefix + name, DesignValue(float(value), unit_of(field))
        elif isinstance(value, Section):
            yield from _walk(value, f"{prefix}{name}.")
        elif isinstance(value, list):
            for n, entry in enumerate(value, 1):
                yield from _walk(entry, f"{prefix}{name}.{n}.") if isinstance(entry, Section) else ()
