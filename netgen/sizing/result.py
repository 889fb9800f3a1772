"""Sizing as a whole: what goes in, and what comes out."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from netgen.chips import catalogue
from netgen.core.checks import Check
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.design import loader
from netgen.design.schema import Design
from netgen.sizing import document, feasibility
from netgen.sizing.bill import Row, bill
from netgen.sizing.requirements import Requirements
from netgen.sizing.worksheet import Figure

Value = float | str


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

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "part": self.design.part,
            **self._json(),
            "figures": [asdict(figure) for figure in self.figures],
            "bom": [asdict(row) for row in self.bom],
            "design": self.text,
        }


def size(
    part: str,
    *,
    vin: Value,
    leds: int | str,
    vf: Value,
    current: Value,
    vin_min: Value | None = None,
    vin_max: Value | None = None,
    rd: Value | None = None,
    strings: int | str | None = None,
    topology: str | None = None,
    frequency: Value | None = None,
    ripple: Value | None = None,
    efficiency: Value | None = None,
    ovp: Value | None = None,
    buck_vout: Value | None = None,
    buck_load: Value | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> Sizing:
    """Choose every component of a board for strings of `leds` LEDs, each of which drops `vf` at `current`.

        board = size("MAP3242", vin=24, leds=18, vf=3, current="100mA", fixed={"boost.l": "47uH"})
        result = run(board.design)

    `fixed` has design keys and their values. Raises `InputError`, with the limit and the nearest feasible
    value or chip, if the part cannot meet the requirements.
    """
    given = {name: value for name, value in locals().items() if name in Requirements.model_fields}
    part, needs, fixed = catalogue.part_name(part), Requirements.read(given), dict(fixed or {})
    document.check_keys(fixed)
    draft = feasibility.solve(part, needs, fixed)
    text = document.text(part, needs, draft.ws)
    design = loader.parse(text, f"the {part} design", {})
    return Sizing(
        design, text, draft.ws.figures, bill([*draft.boards.values()]), draft.checks, draft.warnings
    )
