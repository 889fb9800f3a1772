"""The runs of a sweep. Each is the design with other values at some keys."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Literal

from netgen.boards import tolerances
from netgen.boards.board import Board
from netgen.boards.factors import CORNERS, Factor, assumptions, factors
from netgen.core.errors import InputError
from netgen.design.schema import Design

Kind = Literal["nominal", "grid", "corner", "combined", "assumption", "monte_carlo"]


@dataclass(frozen=True)
class Variant:
    kind: Kind
    point: int  # its place on the grid
    values: Mapping[str, Any]  # in SI units
    moved: str = ""  # the one key that differs from its point's, if it is only one


@dataclass(frozen=True)
class Sweep:
    """What was asked for. The other kinds of run are repeated at each point of the grid."""

    nominal: Board
    grid: Mapping[str, Sequence[Any]]
    corners: bool
    assumptions: bool
    monte_carlo: int
    seed: int

    @property
    def design(self) -> Design:
        design: Design = self.nominal.design
        return design

    @property
    def points(self) -> int:
        return math.prod(map(len, self.grid.values()))

    def point(self, index: int) -> dict[str, Any]:
        values = {}
        for key, axis in reversed(list(self.grid.items())):
            index, place = divmod(index, len(axis))
            values[key] = axis[place]
        return dict(reversed(values.items()))

    def board(self, index: int = 0) -> Board:
        return self.nominal.changed(self.point(index))

    def factors(self, index: int = 0) -> list[Factor]:
        """All that vary at a point."""
        board = self.board(index)
        found = factors(board, self.grid)
        found = found if self.monte_carlo else [f for f in found if self.corners and f.origin in CORNERS]
        return found + (assumptions(board, self.grid) if self.assumptions else [])

    def size(self) -> int:
        """Without the combined corners, which follow from the others' results."""
        return self.points * (len(list(self._one_at_a_time(0))) + self.monte_carlo)

    def variants(self) -> Iterator[Variant]:
        for index in range(self.points):
            yield from self._one_at_a_time(index)
            point = self.point(index)
            drawn = [f for f in self.factors(index) if f.origin != "assumption"] if self.monte_carlo else []
            for number in range(self.monte_carlo):
                # A generator for each value: no draw depends on the order of runs, or on what else varies.
                board = f"{self.seed}/{number}{point or ''}"
                draws = {f.key: f.quantile(Random(f"{board}/{f.key}").random()) for f in drawn}
                yield Variant("monte_carlo", index, point | draws)

    def _one_at_a_time(self, index: int) -> Iterator[Variant]:
        point = self.point(index)
        if self.corners or self.assumptions or not self.monte_carlo:
            yield Variant("grid" if self.grid else "nominal", index, point)
        for factor in self.factors(index) if self.corners or self.assumptions else ():
            if factor.origin == "assumption" or (self.corners and factor.origin in CORNERS):
                kind: Kind = "assumption" if factor.origin == "assumption" else "corner"
                yield from (
                    Variant(kind, index, point | {factor.key: end}, factor.key) for end in factor.ends
                )


def read_grid(board: Board, vary: Mapping[str, Iterable[Any]], most: int) -> dict[str, list[Any]]:
    """Each value in SI units. One that no board can have is refused before anything runs."""
    axes: dict[str, list[Any]] = {}
    for key, values in vary.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise InputError(f"--vary {key}: {values!r} is not a list of values; give several")
        axes[tolerances.canonical(key)] = [_plain(x) for x in itertools.islice(values, most + 1)]
        if not axes[tolerances.canonical(key)]:
            raise InputError(f"--vary {key}: has no values; write {key}=A,B,C")
    refuse_if_large(math.prod(map(len, axes.values())), most)
    first = {key: values[0] for key, values in axes.items()}
    return {key: [_as_read(board, first, key, x) for x in values] for key, values in axes.items()}


def refuse_if_large(runs: int, most: int) -> None:
    if runs > most:
        raise InputError(
            f"this sweep has {runs:,} runs, and the limit is {most:,}; make it smaller, or raise --max-runs"
        )


def _as_read(board: Board, others: Mapping[str, Any], key: str, value: Any) -> Any:
    number = tolerances.numbers(board.changed({**others, key: value}).setup).get(key)
    return value if number is None or isinstance(value, list) else number.value


def _plain(value: Any) -> Any:
    return value.item() if hasattr(value, "item") else value  # numpy's numbers are not JSON's
