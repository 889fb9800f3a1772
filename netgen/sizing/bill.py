"""The bill of materials, with each component's worst stress over the supply range."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

from netgen.boards.board import Board
from netgen.core import spreadsheet
from netgen.core.units import show
from netgen.design.fields import Parallel
from netgen.theory.stress import Stress

_STRESSES = ("peak_voltage", "rms_current", "peak_current", "power")


@dataclass(frozen=True)
class Row:
    """One component, in SI units. A stress that theory cannot give is None, and `note` says why."""

    name: str
    kind: str
    value: float | None
    description: str
    key: str | None  # in the design file
    peak_voltage: float | None
    rms_current: float | None
    peak_current: float | None
    power: float | None
    note: str


def bill(boards: Sequence[Board]) -> list[Row]:
    """`boards` are one design at several supplies."""
    rows: list[Row] = []
    for same in zip(*(board.stresses() for board in boards), strict=True):
        if (first := same[0]).kind != "load":
            note = max((stress.note for stress in same), key=len)
            worst = [_worst(same, name) for name in _STRESSES]
            row = Row(first.name, first.kind, first.value, first.description, first.key, *worst, note)  # type: ignore[call-arg, arg-type]
            rows += _each_resistor(row, boards[0].design.get(row.key) if row.key else None)
    return rows


def as_csv(rows: Iterable[Row]) -> str:
    return spreadsheet.as_csv([field.name for field in fields(Row)], map(asdict, rows))


def _worst(same: Sequence[Stress], name: str) -> float | None:
    return max((float(x) for stress in same if (x := getattr(stress, name)) is not None), default=None)


def _each_resistor(row: Row, ohms: object) -> Iterator[Row]:
    """Resistors in parallel share the voltage, and the current and the power by their conductance."""
    if not isinstance(ohms, Parallel):
        yield row
        return
    for n, part in enumerate(ohms.parts):
        shares: dict[str, Any] = {
            name: x * ohms / part for name in _STRESSES[1:] if (x := getattr(row, name)) is not None
        }
        suffix = chr(ord("a") + n % 26) * (len(ohms.parts) > 1)
        yield replace(row, name=row.name + suffix, value=part, description=show(part, "ohm"), **shares)
