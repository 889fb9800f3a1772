"""Draws a seed's pair of boards, and says what is wrong with their verdicts."""

from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from random import Random
from typing import Any

from netgen.chips import catalogue
from netgen.chips.designs import from_table
from netgen.chips.paper import Paper, Table
from netgen.core import wording
from netgen.core.checks import Check
from netgen.design.schema import Design
from netgen.studies.sweep.job import FINISHED, Record
from tools.verdicts import spoilings
from tools.verdicts.spoilings import SPOILINGS

FALSE_PASS, WRONG_REASON, FALSE_FAIL = "false pass", "wrong reason", "false fail"
_DRAWS = 20  # boards, before a chip is taken to have none that can be spoilt in some way
_LIT = 250  # cycles from the end of soft start to a fault


@dataclass(frozen=True)
class Pair:
    seed: int
    side: str
    kind: str
    scene: str
    sound: Design
    spoilt: Design
    checks: tuple[str, ...]  # patterns; the spoilt board must fail one

    def misjudged(self, sound: Record, spoilt: Record) -> dict[str, str]:
        """What went wrong, with the evidence. A board with no answer, or no end to its run, is misjudged."""
        found = {} if sound["verdict"] == "pass" else {FALSE_FAIL: _reasons(sound)}
        failed = [check["name"] for check in spoilt["checks"] if check["passed"] is False]
        wanted = f"{' or '.join(self.checks)} must fail"
        if spoilt["verdict"] == "pass":
            found[FALSE_PASS] = wanted
        elif spoilt["verdict"] != "fail" or not any(fnmatchcase(a, b) for a in failed for b in self.checks):
            found[WRONG_REASON] = f"{wanted}, but {_reasons(spoilt)}"
        return found


def _reasons(record: Record) -> str:
    if record["status"] != FINISHED:
        return str(record["error"])
    checks = (Check(**check) for check in record["checks"])
    return "; ".join(wording.failure(c) for c in checks if c.passed is False or (c.needed and not c.passed))


@cache
def sides() -> dict[str, tuple[str, Callable[[Random], dict[str, Any]]]]:
    """Each kind of converter, with its part and its random boards."""
    found = {}
    for part in catalogue.PARTS:
        trials = catalogue.part(part).trials
        for name, draw in (trials.sides or {"": trials.random_board}).items():
            found[f"{part} {name}".strip()] = (part, draw)
    return found


def pair(seed: int) -> Pair:
    """The converters take turns, and so do the spoilings. One that a converter cannot have gives way to another."""
    turn, place = divmod(seed, len(sides()))
    side, kinds, rng = list(sides())[place], list(SPOILINGS), Random(f"verdicts/{seed}")
    part, draw = sides()[side]
    kind = kinds[(turn + 3 * place) % len(kinds)]
    while True:
        for _ in range(_DRAWS):
            table = draw(rng)
            paper = catalogue.part(part).trials.on_paper(table)
            if (twins := SPOILINGS[kind].twins(paper, rng)) is None:
                continue
            scene = rng.choice([scene for scene in SPOILINGS[kind].scenes if _can_have(paper, scene)])
            base = from_table({"format": 1, "part": part} | table, f"pair {seed}")
            ratings = spoilings.sound_ratings(paper, rng, faulty=scene == spoilings.FAULT)
            sound = base.changed({**ratings, **_staged(scene, base, paper, rng), **twins.both})
            spoilt = sound.changed(_timed(twins.wrong.changes, base, paper))
            return Pair(seed, side, kind, scene, sound, spoilt, tuple(twins.wrong.checks))
        kind = rng.choice(kinds)


def _can_have(paper: Paper, scene: str) -> bool:
    return scene != spoilings.DIMMED or "iled1" in paper.targets


def _staged(scene: str, design: Design, paper: Paper, rng: Random) -> Table:
    """What both boards go through."""
    if scene == spoilings.DIMMED:
        hertz = min(1 / (rng.uniform(40, 80) * paper.period), paper.fastest_dimming)
        pwm = {"frequency": hertz, "duty": rng.uniform(0.3, 0.9)}
        return {design.INPUTS["pwm"].format(1): pwm, "simulation.warm_start": True}
    if scene == spoilings.LATE and paper.late:
        key, off, on = paper.late
        event = {"at": rng.uniform(100e-6, 400e-6), "ramp": rng.uniform(0, 100e-6), key.partition(".")[2]: on}
        return {key: off, "event": [event]}
    if scene == spoilings.LATE:
        return {"supply.rise": rng.uniform(100e-6, 400e-6)}
    if scene == spoilings.FAULT:
        return {**paper.quick, **_timed({"event": [rng.choice(paper.protected)]}, design, paper)}
    return {"simulation.warm_start": scene == spoilings.WARM}


def _timed(changes: Table, design: Design, paper: Paper) -> Table:
    """An event with no time comes once the board is running."""
    if "event" not in changes:
        return changes
    board = catalogue.board_of(design)
    at = board.start_delay() + board.stage(paper.number).soft_start() + _LIT * paper.period
    return {**changes, "event": [{"at": at, **event} for event in changes["event"]]}
