"""Seeded random legal boards of all parts, each in one scenario. Exits 1 if any aborts, stalls or gets a
verdict that its scenario and its waveforms rule out.

python -m tools.soak [--boards N] [--first SEED] [--jobs N] [--engine NAME] [--show SEED]
"""

import argparse
import sys
from collections import Counter
from random import Random
from typing import Any, get_args

import tomlkit

from netgen.boards.board import Board
from netgen.chips import catalogue
from netgen.chips.designs import random_design
from netgen.chips.trials import spread
from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.workers.processes import Processes
from netgen.spice.deck import Engine
from netgen.studies.sweep.job import FINISHED, Record, as_record
from tools.soak_reading import Trial

SCENARIOS = ("start", "steady", "dimming", "fault", "supply")
_CYCLES = 160  # of most runs; aborts come at a start, an edge or a fault, and not from repeating a cycle
_SUDDEN = 100e-6  # a supply that rises faster rings a boost's output up
_BAND, _SURGE, _DARK = 0.05, 1.5, 0.01  # of the set value
_ANY = frozenset({"pass", "fail", "inconclusive"})
_COUNTS = ("boards", "finished", "pass", "fail", "inconclusive", "with a verdict ruled out", "wrong")


def trial(seed: int, engine: str = "auto") -> Trial:
    """Parts and scenarios take turns. The supply's rise, the method and uic are drawn for every board."""
    parts, rng = list(catalogue.PARTS), Random(f"soak/{seed}")
    part, scenario = parts[seed % len(parts)], SCENARIOS[seed // len(parts) % len(SCENARIOS)]
    common = {
        "title": f"Soak {seed}: {scenario}",
        "supply.rise": rng.choice([0.0, 1e-6, spread(rng, 20e-6, 1e-3)]),
        "simulation.method": rng.choice(["gear", "trap"]),
        "simulation.uic": rng.random() < 0.5,
        "simulation.engine": engine,
    }
    design = random_design(part, 10_000 + seed).changed(common)
    board, paper = catalogue.board_of(design), catalogue.part(part).trials.on_paper(design.written())
    if scenario == "dimming" and design.get("pins") is None:  # a buck has a load step in its place
        return Trial("load step", design.changed(_event(board, rng, load=spread(rng, 0.05, 3.0))), paper)
    changes = {"start": _start, "steady": _steady, "dimming": _dimming, "fault": _fault, "supply": _supply}
    return Trial(scenario, design.changed(changes[scenario](board, rng)), paper)


def possible(one: Trial, record: Record) -> frozenset[str]:
    """The verdicts that could be right, by the scenario and the soak's own reading. It looks at no check."""
    reading, found = record["reading"], set(_ANY)
    regulated = 1 - max(one.paper.shortfall, _BAND) <= reading["low"] and reading["high"] <= 1 + _BAND
    if one.scenario == "steady":
        return frozenset({"pass"} if regulated else {"fail"})
    if one.scenario in ("start", "dimming", "load step") and not _provoked(one, reading["most"]):
        found.remove("fail")  # the board is sound, and a short run is no reason to fail it
    if one.scenario == "fault" and one.design.event[0].fault == "ds_short" and not one.design.event[0].until:
        found.remove("pass")  # no chip can stop the current, and nothing cuts the bus off
    unseen = not regulated if one.scenario == "start" else reading["most"] < _DARK
    if unseen and not any("a run of its own" in text for text in record["warnings"]):
        found.discard("pass")
    return frozenset(found)


def problems(one: Trial, record: Record) -> list[str]:
    if record["status"] != FINISHED:
        return [record["error"]]
    found = [text for text in record["warnings"] if text.startswith("ngspice")]
    if record["verdict"] not in (allowed := possible(one, record)):
        failed = (wording.failure(Check(**check)) for check in record["checks"] if check["passed"] is False)
        found.append(
            f"its verdict is {record['verdict']}, not {' or '.join(sorted(allowed))}. {' '.join(failed)}"
        )
    for fault in record["faults"]:
        promised = fault["fault"] in catalogue.part(one.design.part).trials.protected
        if promised and not fault["protections"] and fault["outcome"] != "untested":
            found.append(f"no protection answers {fault['fault']}, though the sheet has one")
    return found


def _provoked(one: Trial, most: float) -> bool:
    """Whether the scenario may harm a sound board. Plugged into a live supply, a boost's output rings up to twice
    that; and as a dimming pulse ends, its inductor may overcharge a small capacitor."""
    paper, rise = one.paper, one.design.get("supply.rise")
    plugged = rise < _SUDDEN and (rise > 0 or one.design.simulation.uic)
    return bool(most > _SURGE or (plugged and paper.vin < paper.vout < 2 * paper.vin))


def _after(board: Board, cycles: float) -> float:
    return float(f"{board.start_delay() + cycles * board.converters()[0].period:.4g}")


def _start(board: Board, rng: Random) -> dict[str, Any]:
    return {"simulation.stop": _after(board, _CYCLES)}


def _steady(board: Board, rng: Random) -> dict[str, Any]:
    return {"simulation.warm_start": True}


def _dimming(board: Board, rng: Random) -> dict[str, Any]:
    """As fast as the sheet allows, for a run to hold several pulses."""
    key, period = board.design.INPUTS["pwm"].format(1), rng.uniform(30, 90) * board.converters()[0].period
    duty = rng.uniform(0.05, 0.95)
    while True:
        pwm = {"frequency": 1 / period, "duty": duty, "delay": rng.uniform(0, period / 2)}
        if all(rule.passed for rule in board.changed({key: pwm}).rules()):
            return {key: pwm, "simulation.stop": max(_after(board, _CYCLES), 2.2 * period)}
        period *= 1.3


def _fault(board: Board, rng: Random) -> dict[str, Any]:
    name = rng.choice(sorted(board.faults()))
    table = board.faults()[name].table
    return _event(board, rng, fault=name, **({table: 1} if table else {}))


def _supply(board: Board, rng: Random) -> dict[str, Any]:
    """A sag or a drop-out of one supply, sudden or slow."""
    name = rng.choice([name for name in ("vin", "vcc") if name in board.design.INPUTS])
    volts = board.design.get(f"supply.{name}") * rng.choice([0.0, rng.uniform(0.3, 0.9)])
    ramp = rng.choice([0.0, rng.uniform(1, 15) * board.converters()[0].period])
    return _event(board, rng, ramp=ramp, **{name: volts})


def _event(board: Board, rng: Random, **keys: Any) -> dict[str, Any]:
    event = {"at": _after(board, rng.uniform(0.4, 0.6) * _CYCLES), **keys}
    if "fault" not in keys or rng.random() < 0.5:
        event["until"] = _after(board, rng.uniform(0.75, 0.9) * _CYCLES)
    return {"event": [event], "simulation.stop": _after(board, 1.2 * _CYCLES)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--boards", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int, help="runs at a time; by default, one for each core")
    parser.add_argument("--show", type=int, help="print this seed's design file")
    parser.add_argument(
        "--engine",
        choices=get_args(Engine),
        default="auto",
        help="auto would repeat an aborted run on XSPICE",
    )
    options = parser.parse_args()
    if options.show is not None:
        print(tomlkit.dumps(trial(options.show, options.engine).design.written()), end="")
        return 0
    trials = (trial(seed, options.engine) for seed in range(options.first, options.first + options.boards))
    tally: dict[str, Counter[str]] = {part: Counter() for part in (*catalogue.PARTS, "All")}
    with Processes(options.jobs) as workers:
        for done, (one, result) in enumerate(workers.run(trials), 1):
            record = as_record(result)
            found, finished = problems(one, record), record["status"] == FINISHED
            counts = {"boards": 1, "finished": finished, record["verdict"]: finished, "wrong": bool(found)}
            counts["with a verdict ruled out"] = finished and possible(one, record) < _ANY
            for part in (one.design.part, "All"):
                tally[part].update({name: int(count) for name, count in counts.items()})
            for problem in found:
                print(f"{one.design.title} ({one.design.part}): {problem}", flush=True)
            if not done % 50:
                print(f"{done} of {options.boards}", file=sys.stderr, flush=True)
    for part, counted in tally.items():
        print(f"{part}: " + ", ".join(f"{counted[name]} {name}" for name in _COUNTS))
    return int(tally["All"]["wrong"] > 0)


if __name__ == "__main__":
    sys.exit(main())
