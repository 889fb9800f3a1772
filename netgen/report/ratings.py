"""The report's table of ratings and margins."""

from collections.abc import Sequence
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.boards.ratings import rateable, ratings_of
from netgen.core.checks import Check


@dataclass(frozen=True)
class Margin:
    part: str
    key: str
    rating: float
    check: Check

    @property
    def spare(self) -> float | None:
        """The share of the limit that is left; negative beyond it."""
        check = self.check
        return None if check.measured is None or not check.max else 1 - check.measured / check.max


def margins(board: Board, checks: Sequence[Check]) -> list[Margin]:
    named = {check.name: check for check in checks}
    return [
        Margin(item.name, key, rated.value, named[name])
        for item in rateable(board.as_built().circuit())
        for key, rated in ratings_of(board.design, item).items()
        if (name := f"rating.{item.name}.{key}") in named
    ]
