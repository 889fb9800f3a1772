"""Sizing as a whole: what goes in, and what comes out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from netgen.core.checks import Check
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.design import loader
from netgen.design.schema import Design
from netgen.sizing import document, feasibility, ratings
from netgen.sizing.bill import Row, bill
from netgen.sizing.checked_draft import CheckedDraft
from netgen.sizing.requirements import Requirements
from netgen.sizing.sizer import Sizer
from netgen.sizing.weaknesses import Weakness, weaknesses
from netgen.sizing.worksheet import Figure


@dataclass(frozen=True)
class Sizing(Outcome):
    """A sized board. `text` is its design file, and `design` that file as `run` takes it.

    Only values fixed by hand can make it fail.
    """

    design: Design
    text: str
    figures: Sequence[Figure]  # the intermediate results: each has a `name`, a `value`, a `unit` and a `text`
    bom: Sequence[Row]
    checks: Sequence[Check]
    warnings: Sequence[str]
    weaknesses: Sequence[Weakness] = ()  # the warnings that foresee a failed review, with its `checks`

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.design.part,
            **self._json(),
            "weaknesses": [{"checks": list(w.checks), "text": w.text} for w in self.weaknesses],
            "figures": [asdict(figure) for figure in self.figures],
            "bom": [asdict(row) for row in self.bom],
            "design": self.text,
        }


def size(part: Sizer, given: Mapping[str, Any], fixed: Mapping[str, Any], others: Iterable[Sizer]) -> Sizing:
    """`given` has the requirements. If the part cannot meet them, the `others` are tried for advice."""
    needs = Requirements.read(dict(given))
    document.check_keys(fixed)
    return written(part, needs, feasibility.solve(part, needs, fixed, others))


def written(part: Sizer, needs: Requirements, draft: CheckedDraft) -> Sizing:
    text, source = document.text(part.name, needs, draft.ws), f"the {part.name} design"
    text += ratings.comments([*draft.boards.values()], draft.ws.extremes)
    board = document.checked(part, loader.parse(text, source), source)
    weak = weaknesses(board)
    warnings = [*draft.warnings, *(f"`ledspice review` may fail this board. {w.text}" for w in weak)]
    return Sizing(
        board.design, text, draft.ws.figures, bill([*draft.boards.values()]), draft.checks, warnings, weak
    )
