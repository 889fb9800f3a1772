"""Seeded random legal boards of all parts, each in one scenario. Exits 1 if any aborts, stalls or is misjudged.

python -m tools.soak [--boards N] [--first SEED] [--show SEED]
"""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass
from random import Random
from typing import Any

import tomlkit

from netgen.boards.board import Board
from netgen.chips import catalogue
from netgen.chips.designs import random_design
from netgen.chips.trials import spread
from netgen.core import wording
from netgen.core.checks import Check
from netgen.core.workers.processes import Processes
from netgen.design.schema import Design
from netgen.studies.sweep.job import FINISHED, Job, Record, as_record

SCENARIOS = ("start", "steady", "dimming", "fault", "supply")
_CYCLES = 160  # of most runs; aborts come at a start, an edge or a fault, and not from repeating a cycle
_TIMEOUT, _SUDDEN = 600.0, 100e-6


@dataclass(frozen=True)
class Trial:
    scenario: str
    design: Design


def trial(seed: int) -> Trial:
    """Parts and scenarios take turns. The supply's rise, the method and uic are drawn for every board."""
    parts, rng = list(catalogue.PARTS), Random(f"soak/{seed}")
    part, scenario = parts[seed % len(parts)], SCENARIOS[seed // len(parts) % len(SCENARIOS)]
    common = {
        "title": f"Soak {seed}: {scenario}",
        "supply.rise": rng.choice([0.0, 1e-6, spread(rng, 20e-6, 1e-3)]),
        "simulation.method": rng.choice(["gear", "trap"]),
        "simulation.uic": rng.random() < 0.5,
    }
    design = random_design(part, 10_000 + seed).changed(common)
    board = catalogue.board_of(design)
    if scenario == "dimming" and design.get("pins") is None:  # a buck has a load step in its place
        return Trial(scenario, design.changed(_event(board, rng, load=spread(rng, 0.05, 3.0))))
    changes = {"start": _start, "steady": _steady, "dimming": _dimming, "fault": _fault, "supply": _supply}
    return Trial(scenario, design.changed(changes[scenario](board, rng)))


def problems(one: Trial, record: Record) -> list[str]:
    """A `steady` board must pass everything. The others are cut short, and may not yet be lit or settled."""
    if record["status"] != FINISHED:
        return [record["error"]]
    found = [text for text in record["warnings"] if text.startswith("ngspice")]
    promised = catalogue.part(one.design.part).trials.protected
    for check in (Check(**check) for check in record["checks"] if check["passed"] is False):
        kind, _, name = check.name.partition(".")
        excused = name not in promised if kind.startswith("fault") else name in ("settled", "lights")
        excused |= one.scenario == "supply" and kind == "sheet"  # a sag leaves the sheet's range
        excused |= check.name == "protection.quiet" and _provoked(one.design, record)
        if one.scenario == "steady" or not excused:
            found.append(wording.failure(check))
    return found


def _provoked(design: Design, record: Record) -> bool:
    """Whether the power stage gives a protection good cause. Plugged into a live supply, a boost's output rings
    up to twice that; and as a dimming pulse ends, its inductor may overcharge a small capacitor."""
    expected = {check["name"]: check["expected"] or 0.0 for check in record["checks"]}
    vin, rise = design.get("supply.vin"), design.get("supply.rise")
    plugged = rise < _SUDDEN and (rise > 0 or design.simulation.uic)
    surge = record["measurements"].get("iled1.peak", 0) > 2 * expected.get("iled1.lit", 0) > 0
    return bool(surge or (plugged and vin < expected.get("vout1.mean", 0) < 2 * vin))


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
    parser.add_argument("--show", type=int, help="print this seed's design file")
    options = parser.parse_args()
    if options.show is not None:
        print(tomlkit.dumps(trial(options.show).design.written()), end="")
        return 0
    trials = {t.design.title: t for t in map(trial, range(options.first, options.first + options.boards))}
    finished, right = Counter[str](), Counter[str]()
    with Processes(None) as workers:
        jobs = (Job(catalogue.board_of(one.design), {}, _TIMEOUT) for one in trials.values())
        for done, (job, result) in enumerate(workers.run(jobs), 1):
            record = as_record(result)
            found = problems(trials[job.board.design.title], record)
            finished[job.board.design.part] += record["status"] == FINISHED
            right[job.board.design.part] += not found
            for problem in found:
                print(f"{job.board.design.title} ({job.board.design.part}): {problem}", flush=True)
            if not done % 50:
                print(f"{done} of {len(trials)}", file=sys.stderr, flush=True)
    print(
        *(f"{part}: {finished[part]} finished, {right[part]} judged rightly" for part in finished), sep="\n"
    )
    print(f"Of {len(trials)} boards, {finished.total()} finished and {right.total()} were judged rightly.")
    return int(right.total() < len(trials))


if __name__ == "__main__":
    sys.exit(main())
