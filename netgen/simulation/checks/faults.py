"""What each fault does to the board: its outcome, its check, and its lines of the story."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from netgen.core.checks import Check
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.simulation.checks.response import Response
from netgen.simulation.checks.stress import Overstress, Stresses

Outcome: TypeAlias = Literal["damaging", "untested", "disabling", "protected", "harmless"]
_PASSES: dict[Outcome, bool | None] = {
    "damaging": False,
    "untested": None,
    "disabling": False,
    "protected": True,
    "harmless": True,
}


@dataclass(frozen=True)
class FaultOutcome:
    fault: str
    where: int | None  # its channel or string, if it can be in several
    outcome: Outcome
    protections: tuple[str, ...]  # those that answer it and acted
    overstressed: tuple[str, ...]  # references
    required: bool  # the sheet says that the chip itself stops it
    text: str
    component: str | None = None  # of a `short` or an `open`

    def to_json(self) -> dict[str, Any]:
        lists = {"protections": list(self.protections), "overstressed": list(self.overstressed)}
        return {
            "fault": self.fault,
            **({"component": self.component} if self.component else {}),
            "where": self.where,
            "outcome": self.outcome,
            **lists,
            "required": self.required,
        }

    def check(self, number: int) -> Check:
        passed = _PASSES[self.outcome]
        reason, basis = (
            ("", self.text)
            if passed
            else (
                self.text,
                "nothing is overstressed, and healthy strings stay lit unless the sheet says otherwise",
            )
        )
        return Check(
            f"fault{number}.{self.fault}",
            passed=passed,
            reason=reason,
            basis=basis,
            kind="fault",
            needed=passed is None,
        )


def judge(response: Response, stresses: Stresses) -> tuple[FaultOutcome, list[StoryLine]]:
    event, fault = response.event, response.fault
    harm = _during(response, stresses.overstresses)
    outcome, why = _outcome(response, stresses, harm)
    delays: dict[str, float] = {}
    for line in response.answers:
        delays.setdefault(line.protection, line.time - event.at)
    acted = ", then ".join(f"{name} after {show(delay, 's')}" for name, delay in delays.items())
    if outcome == "protected":
        text = f"Protected by {acted}."
    elif outcome == "untested":
        text = f"The fault is untested: {why}."
    else:
        text = f"The fault is {outcome}: {why}. " + (
            f"That is despite the {acted}." if acted else "No protection answers it."
        )
    state = ", ".join([*map(str, response.levels()), *_peaks(response, stresses)])
    lines = [StoryLine(response.end, f"{text} Now {state}." if state and outcome != "untested" else text)]
    if response.end < response.watched and (after := response.levels(cleared=True)):
        recovered = "not " * any(level.lost for level in after) + "recovered"
        lines.append(StoryLine(response.watched, f"The board has {recovered}: {', '.join(map(str, after))}."))
    references = tuple(dict.fromkeys(stress.reference for stress in harm))
    where = event.where if fault.table else None
    name, component = event._part[:2] if event._part else (str(event.fault), None)
    return FaultOutcome(
        name, where, outcome, tuple(delays), references, fault.required, text, component
    ), lines


def _outcome(response: Response, stresses: Stresses, harm: Sequence[Overstress]) -> tuple[Outcome, str]:
    """The first that fits, and why."""
    if harm:
        return "damaging", harm[0].reason.rstrip(".")
    if reason := response.untested():
        return "untested", reason
    if hot := _during(response, stresses.overheats):
        return "disabling", hot[0].reason.rstrip(".")
    if reason := response.unfinished():
        return "untested", reason
    if lost := response.lost():
        return "disabling", f"healthy strings or outputs are lost, as {', '.join(map(str, lost))}"
    if not response.answers and response.is_coasting():
        return (
            "disabling",
            "the bus no longer feeds the board, which will go dark once its capacitors are empty",
        )
    if pending := _during(response, stresses.pending):
        return "untested", pending[0].reason.rstrip(".")
    return (
        ("protected", "")
        if response.answers
        else ("harmless", "nothing is overstressed, and no healthy string is lost")
    )


def _during(response: Response, found: Sequence[Overstress]) -> list[Overstress]:
    return [x for x in found if x.end > response.event.at and x.start < response.watched]


def _peaks(response: Response, stresses: Stresses) -> Iterator[str]:
    """Of the parts that this fault puts at risk."""
    for pattern, quantity in response.fault.at_risk:
        reference = response.board.design.circuit.found.reference(pattern.format(response.stage.number))
        if (peak := stresses.peak(reference, quantity, response.event.at, response.watched)) is not None:
            what, unit = ("voltage", "V") if quantity == "voltage" else ("current", "A")
            yield f"{reference}'s {what} has peaked at {show(peak, unit, 3)}"
