"""One set of requirements, sized for every chip."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from netgen.boards.envelope import HOTTEST
from netgen.core.checks import Check, condition
from netgen.core.errors import InputError
from netgen.core.installation import FORMAT
from netgen.core.outcome import Outcome
from netgen.sizing import feasibility
from netgen.sizing.requirements import Requirements, UnmetError
from netgen.sizing.result import written
from netgen.sizing.sizer import Sizer
from netgen.sizing.weaknesses import chip_power
from netgen.theory.losses import budget


@dataclass(frozen=True)
class Candidate:
    """What one chip makes of the requirements, by theory. Its figures are None if it cannot meet them."""

    part: str
    feasible: bool
    reason: str = ""  # the limit that it breaks
    topology: str | None = None
    efficiency: float | None = None  # at the nominal supply
    loss: float | None = None  # of the whole board, there
    junction: float | None = None  # the chip's, at the highest ambient and the supply that heats it most
    components: int | None = None  # with the chip, and without the LEDs
    warnings: Sequence[str] = ()
    command: str | None = None  # that sizes this board
    weaknesses: int = 0  # how many of the warnings foresee a failed review


@dataclass(frozen=True)
class Comparison(Outcome):
    """`parts` has those that can do it first, by their efficiency."""

    parts: Sequence[Candidate]
    ambient: float
    checks: Sequence[Check]
    warnings: Sequence[str] = ()

    @property
    def best(self) -> Candidate:
        """The most efficient of those that a review is least likely to fail."""
        return min((part for part in self.parts if part.feasible), key=lambda part: part.weaknesses)

    def to_json(self) -> dict[str, Any]:
        parts = [asdict(part) | {"warnings": list(part.warnings)} for part in self.parts]
        return {"format": FORMAT, **self._json(), "ambient": self.ambient, "parts": parts}


def compare(parts: Iterable[Sizer], given: Mapping[str, Any]) -> Comparison:
    """All get the same number of strings: one, unless `given` says. Raises `InputError` if none can do it."""
    needs = Requirements.read(dict(given))
    needs = needs.but(strings=needs.strings or 1)
    found = sorted(
        (_candidate(part, needs) for part in parts), key=lambda x: (not x.feasible, -(x.efficiency or 0))
    )
    if not found[0].feasible:
        limits = [f"the {x.part} cannot do this: {x.reason}" for x in found]
        raise InputError("\n".join([*limits, "name one of them, to be told the nearest that it can do"]))
    checks = [
        condition(f"design.{x.part}", True, "", "it meets the requirements") for x in found if x.feasible
    ]
    return Comparison(found, HOTTEST, checks)


def _candidate(part: Sizer, needs: Requirements) -> Candidate:
    try:
        draft = feasibility.first_passing(part, needs, {})
    except UnmetError as error:
        return Candidate(part.name, False, str(error))
    sizing, nominal = written(part, needs, draft), draft.boards["vin"]
    losses = budget(nominal.stresses(), nominal.converters())
    watts = [chip_power(board) for board in draft.boards.values()]
    return Candidate(
        part.name,
        True,
        topology=draft.ws.needs.topology or ("boost" if needs.volts > needs.vin else "buck"),
        efficiency=None if losses is None else losses.efficiency,
        loss=None if losses is None else losses.loss,
        junction=HOTTEST + nominal.setup.package.theta_ja * max(watts) if all(watts) else None,
        components=sum(row.kind != "led" for row in sizing.bom),
        warnings=sizing.warnings,
        command=" ".join(["ledspice design", part.name, *map(needs.option, needs.given)]),
        weaknesses=len(sizing.weaknesses),
    )
