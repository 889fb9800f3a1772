"""What a review is likely to hold against a sized board, as far as the equations can tell. No board is simulated."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from netgen.boards.board import Board
from netgen.boards.envelope import AMBIENT, VIN, Envelope, broken_rules, corners
from netgen.core import wording
from netgen.core.checks import between
from netgen.core.units import show

_RIPPLE_DOUBT = 1.03  # a run's ripple may be this much over the equations'
_HEAT_DOUBT = 1.1  # and the chip's dissipation this much


@dataclass(frozen=True)
class Weakness:
    checks: tuple[str, ...]  # that a review may fail: the cause, then what follows. Each may end in *
    text: str


def weaknesses(board: Board) -> list[Weakness]:
    """At the ends of the supply, at the highest ambient, and in the review's corners. Each is given once."""
    envelope, controls = Envelope.of(board), board.setup.controls()
    cases: dict[str, Mapping[str, float]] = {
        f"At {show(vin, 'V')} and {envelope.hottest:g} °C": {VIN: vin, AMBIENT: envelope.hottest}
        for vin in envelope.ends.values()
    }
    cases |= {f"In the corner with {c.title}": c.values for c in corners(board, controls, envelope.ends)}
    found: dict[tuple[str, ...], Weakness] = {}
    for place, values in cases.items():
        changed = board.changed(values)
        problems = [((rule.name,), wording.failure(rule)) for rule in broken_rules(board, controls, values)]
        for checks, text in (*problems, *_operation(changed), *(_heat(changed) if AMBIENT in values else ())):
            found.setdefault(checks, Weakness(checks, f"{place}, {text}"))
    return [*found.values(), *_faults(board)]


def _faults(board: Board) -> Iterator[Weakness]:
    listed = board.design.review.survive
    for doubt in (doubt for stage in board.stages for doubt in stage.fault_doubts()):
        if listed is None or doubt.fault in listed:
            yield Weakness((f"fault.{doubt.fault}*", *doubt.checks), doubt.text)


def _operation(board: Board) -> Iterator[tuple[tuple[str, ...], str]]:
    limits = board.limits()
    for stage in board.stages:
        converter, prediction = stage.converter, stage.prediction
        # What else fails when a converter stops, or cannot deliver.
        lost = [f"{name}.{what}" for name in converter.targets for what in ("regulation", "lights")]
        lost += [*(f"limit.{name}.*" for name in converter.targets), f"sw{stage.number}.settled"]
        if doubt := stage.start_doubt():
            yield ("protection.quiet", *lost), f"{doubt}."
        if reason := prediction.out_of_range:
            yield (*lost, f"loop{stage.number}.*"), f"converter {stage.number} may not regulate: {reason}."
        for name in (name for name in limits if name in prediction.expected):
            value = prediction.expected[name].value * (_RIPPLE_DOUBT if name.endswith(".ripple") else 1)
            check = between(
                f"limit.{name}", value, *limits[name], converter.measurements[name], "the file's [limits]"
            )
            if not check.passed:
                yield (check.name,), wording.failure(check)


def chip_power(board: Board) -> float:
    """By theory; zero where that cannot tell."""
    return next((row.power for row in board.stresses() if row.kind == "chip"), None) or 0.0


def _heat(board: Board) -> Iterator[tuple[tuple[str, ...], str]]:
    setup = board.setup
    celsius = board.design.simulation.ambient + setup.package.theta_ja * _HEAT_DOUBT * chip_power(board)
    most = min(setup.thermal_shutdown(), setup.chip.hottest_junction, setup.hottest_in_operation)
    if celsius > most:
        fix = "If the board is never that hot, say so with --set review.ambient=60."
        yield (
            ("junction.temperature",),
            f"the junction may reach {celsius:.0f} °C, and its limit is {most:g} °C. {fix}",
        )
