"""What differs from one board to the next, how far, and with which distribution."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Literal

from behavioral.ratings import Assumption
from netgen.boards import tolerances
from netgen.boards.board import Board
from netgen.boards.tolerances import DesignValue

Origin = Literal["rating", "limit", "supply", "ambient", "component", "led", "assumption"]

CORNERS: tuple[Origin, ...] = ("rating", "limit", "supply", "ambient")

_NORMAL, _SIGMAS = NormalDist(), 3
_KINDS = {"ohm": "resistors", "F": "capacitors", "H": "inductors"}
_PARASITIC = ("dcr", "esr", "rp", "rd")  # no component of their own


@dataclass(frozen=True)
class Factor:
    key: str
    unit: str
    nominal: float
    low: float
    high: float
    origin: Origin  # a `limit` is an assumed value that the sheet bounds

    @property
    def distribution(self) -> str:
        return "normal" if self.origin in ("rating", "component", "led") else "uniform"

    @property
    def ends(self) -> list[float]:
        return [rounded(end) for end in (self.low, self.high) if rounded(end) != rounded(self.nominal)]

    def quantile(self, share: float) -> float:
        """A normal one has its median at the nominal value, and is cut off at its ends, 3 σ to either side."""
        if self.distribution == "uniform":
            return rounded(self.low + share * (self.high - self.low))
        tail, middle = _NORMAL.cdf(-_SIGMAS), min(max(self.nominal, self.low), self.high)
        z = _NORMAL.inv_cdf(tail + share * (1 - 2 * tail))
        return rounded(middle + z / _SIGMAS * (self.high - middle if z > 0 else middle - self.low))


def factors(board: Board, gridded: Collection[str] = ()) -> list[Factor]:
    """A component on a grid keeps its tolerance, about each value. Any other key there stays where it is put."""
    known = tolerances.numbers(board.setup)
    found = {factor.key: factor for factor in (*_on_the_board(board, known), *_in_the_chip(board))}
    for key, (low, high) in tolerances.ranges(board.setup).items():
        origin: Origin = "rating" if key.startswith("model.") else "component"
        default = found.get(key) or Factor(key, known[key].unit, known[key].value, low, high, origin)
        if key not in gridded or low < default.nominal < high:
            found[key] = replace(default, low=low, high=high)
    return [f for f in found.values() if f.low < f.high and (f.key not in gridded or f.origin == "component")]


def assumptions(board: Board, gridded: Collection[str] = ()) -> list[Factor]:
    """Each value that the sheet never gave, unless the design sets it."""
    return [
        Factor(f"model.{p.name}", p.unit, p.typ, *p.span, "assumption")
        for p in board.chip.parameters
        if isinstance(p, Assumption) and not _is_set(board, p.name) and f"model.{p.name}" not in gridded
    ]


def rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _on_the_board(board: Board, known: dict[str, DesignValue]) -> Iterator[Factor]:
    shares = tolerances.shares(board.setup)
    for key, number in known.items():
        table, *_, name = key.split(".")
        origin: Origin
        if key == "simulation.ambient":
            yield Factor(key, number.unit, number.value, *board.setup.ambient_range, "ambient")
            continue
        if key == f"supply.{name}" and number.unit == "V":
            origin, share = "supply", shares["supplies"]
        elif key.endswith(".led.scale"):
            origin, share = "led", shares["leds"]
        elif table != "model" and number.unit in _KINDS and name not in _PARASITIC:
            origin, share = "component", shares[_KINDS[number.unit]]
        else:
            continue
        value = number.value
        yield Factor(key, number.unit, value, value * (1 - share), value * (1 + share), origin)


def _in_the_chip(board: Board) -> Iterator[Factor]:
    for p in board.chip.parameters:
        if not _is_set(board, p.name):
            origin: Origin = "limit" if isinstance(p, Assumption) else "rating"
            yield Factor(f"model.{p.name}", p.unit, p.typ, *p.spread, origin)


def _is_set(board: Board, name: str) -> bool:
    return name in map(str.upper, board.design.model)
