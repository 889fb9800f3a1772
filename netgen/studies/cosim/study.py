"""Simulates a board with its controllers, and judges the run as any other."""

import contextlib
import dataclasses
import traceback
from collections.abc import Sequence
from pathlib import Path

from netgen.boards.board import Board
from netgen.core.checks import Check, condition, of_kind
from netgen.core.errors import InputError, SimulationError
from netgen.core.story import StoryLine
from netgen.core.units import show
from netgen.simulation.plan import Plan
from netgen.simulation.runner import Progress, Run, judge
from netgen.spice import shared_library
from netgen.studies.cosim.session import Controller, Session

_BASIS = "the controller's asserts hold, and it gets through its waits"


def require(controllers: Sequence[Controller]) -> None:
    """Refuse what cannot start, before any folder is made."""
    if not controllers or not all(map(callable, controllers)):
        raise InputError(
            "give at least one controller: an async function that takes the board, not a call of it"
        )
    shared_library.find()


def run_controlled(
    board: Board, controllers: Sequence[Controller], folder: Path, progress: Progress | None
) -> tuple[Run, AssertionError | None]:
    """The run, and the failed `assert` that ended it, if one did."""
    with contextlib.ExitStack() as cleanup:
        session = Session(board, folder, cleanup)
        failure = _control(session, controllers, progress)
        checks, warnings = _verdicts(session, failure)
        stuck = any(check.passed is False for check in checks)
        end = session.run_out(progress, at_once=stuck or any(not t.done for t in session.controllers))
        simulation = session.simulator.finish(end)
    record = session.record
    replayed, doubt = record.replay(end, final=True)
    plan = Plan(replayed)
    late = any(drive.time for drive in record.drives) or session.stop is None
    run = judge(plan, plan.deck(end), simulation, end, progress, interrupted=late and not stuck)
    result = dataclasses.replace(
        run.result,
        checks=[*of_kind("requirement", checks), *(_doubted(check, doubt) for check in run.result.checks)],
        warnings=[*warnings, *run.result.warnings],
        story=sorted([*record.story, *run.result.story], key=lambda line: line.time),
    )
    exact = not doubt and not record.thinned
    note = f"It replays {'' if exact else 'ONLY SOME OF '}the controllers' actions as events."
    units = {name: "A" if name in session.simulator.deck.circuit.probes else "V" for name in record.signals}
    return dataclasses.replace(run, result=result, notes=[note], controlled=units), failure


def _control(
    session: Session, controllers: Sequence[Controller], progress: Progress | None
) -> AssertionError | None:
    try:
        session.control(controllers, progress)
    except SimulationError:
        raise
    except BaseException as error:
        if session.scheduler.running is not None:
            error.add_note(f"The simulated time was {show(_now(session), 's', 7)}.")
        if not isinstance(error, AssertionError):
            raise
        return error
    return None


def _verdicts(session: Session, failure: AssertionError | None) -> tuple[list[Check], list[str]]:
    """A check for each controller. One that loops for ever is cut off with a warning, and one that is stuck fails."""
    checks, now, story = [], _now(session), session.record.story
    warnings = [
        f"{place}: this wait is never awaited." for place in set(session.scheduler.unawaited.values())
    ]
    if failure is not None:
        frame = users_frames(failure)[-1]
        message = f" ({failure})" if str(failure) else ""
        reason = f"{frame.filename}:{frame.lineno}: at {show(now, 's', 7)}, failed: {frame.line}{message}"
        story.append(StoryLine(now, reason))
        return [condition("controller.assert", False, reason, _BASIS)], warnings
    for number, task in enumerate(session.controllers, 1):
        twins = sum(other.name == task.name for other in session.controllers) > 1
        name, reason = f"controller.{task.name}{number if twins else ''}", ""
        if not task.done:
            reason = (
                f"{task.place[-1]}: at the end of the run, {show(now, 's')}, {task.name} was still waiting "
                f"for {task.awaiting}" + "; set simulation.stop to choose that time" * (session.stop is None)
            )
        looping = task.place in task.passed
        warnings += [f"{reason}."] * bool(reason and looping)
        checks.append(condition(name, task.done or looping, reason, _BASIS))
    return checks, warnings


def _doubted(check: Check, doubt: str) -> Check:
    """Where the replay is not exact, neither theory nor the set values can be known."""
    if not doubt or not (
        check.kind == "theory" or check.name.endswith((".settled", ".lights", ".regulation"))
    ):
        return check
    return Check(
        check.name,
        check.measured,
        unit=check.unit,
        reason=doubt,
        kind=check.kind,
        needed=check.kind != "theory",
    )


def users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    """A traceback without ledspice's own frames."""
    frames, ours = traceback.extract_tb(error.__traceback__), Path(__file__).parents[2]
    theirs = [
        f for f in frames if ours not in Path(f.filename).parents or "sims" in Path(f.filename).parts[-3:]
    ]
    return theirs or list(frames)


def _now(session: Session) -> float:
    return session.scheduler.now / 1e12
