"""Sizes seeded random requirements and simulates the boards. Exits 1 unless each passes `run`, has its current
within 2 % of the request, and has 50 degrees of phase margin in every loop at every supply.

python tools/random_requirements.py [--designs N] [--first SEED] [--jobs J] [--real-start] [--no-run] [PART ...]

Soft starts are shortened by overrides, which makes the start harder and the run far quicker.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from random import Random
from typing import Any

import netgen
from netgen.chips import catalogue
from netgen.core import wording
from netgen.sizing.feasibility import drafts
from netgen.sizing.requirements import Requirements, UnmetError

_ACCURACY, _PHASE_MARGIN = 0.02, 50.0


def requirements(part: str, seed: int) -> dict[str, Any]:
    """The first draw that keeps the part's limits in closed form. A later refusal counts as a failure."""
    rng = Random(f"{part} {seed}")
    while True:
        needs = catalogue.part(part).trials.random_requirements(rng)
        try:
            next(drafts(catalogue.part(part).sizer, Requirements.read(needs), {}))
        except UnmetError:
            continue
        return needs


@dataclass
class Attempt:
    problems: list[str] = field(default_factory=list)
    error: float = 0.0  # of the current that is farthest from the request
    margins: list[float] = field(default_factory=list)


def attempt(part: str, seed: int, *, simulate: bool = True, real_start: bool = False) -> Attempt:
    needs = requirements(part, seed)
    starts = {} if real_start else catalogue.part(part).trials.short_starts
    short = {f"model.{name}": x for name, x in starts.items()}
    try:
        sizing = netgen.size(part, **needs)
        result = netgen.run(sizing.design.changed(short)) if simulate else None
    except netgen.LedspiceError as error:
        return Attempt([str(error)])
    outcome = Attempt(margins=[c.measured or 0.0 for c in sizing.checks if ".phase_margin" in c.name])
    outcome.problems += [f"a phase margin of {x:.1f} degrees" for x in outcome.margins if x < _PHASE_MARGIN]
    if result is not None:
        outcome.problems += [wording.failure(check) for check in result.checks if check.passed is False]
        outcome.problems += [
            f"{c.name} was not judged: {c.reason}" for c in result.checks if c.passed is None
        ][:1]
        means = [result.measurements.get(f"iled{n + 1}.mean", 0.0) for n in range(needs["strings"])]
        outcome.error = max((mean / needs["current"] - 1 for mean in means), key=abs)
        outcome.problems += [f"the current is off by {outcome.error:+.2%}"] * (abs(outcome.error) > _ACCURACY)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=list(catalogue.PARTS), type=lambda name: catalogue.part(name).name
    )
    parser.add_argument("--designs", type=int, default=20)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--real-start", action="store_true", help="keep the chips' own soft starts")
    parser.add_argument("--no-run", action="store_true", help="size only")
    options = parser.parse_args()
    seeds, bad = range(options.first, options.first + options.designs), 0
    job = partial(attempt, simulate=not options.no_run, real_start=options.real_start)
    with ProcessPoolExecutor(options.jobs) as pool:
        for part in options.parts:
            outcomes = []
            for seed, outcome in zip(seeds, pool.map(job, [part] * len(seeds), seeds), strict=True):
                outcomes.append(outcome)
                print(
                    f"{part} seed {seed}: {outcome.error:+.2%}",
                    *(f"{m:.0f}°" for m in outcome.margins),
                    file=sys.stderr,
                )
                if outcome.problems:
                    needs = Requirements.read(requirements(part, seed))
                    print(f"{part} seed {seed}:", *map(needs.option, needs.given))
                    print(*(f"  {problem}" for problem in outcome.problems), sep="\n", flush=True)
            passed, margins = sum(not x.problems for x in outcomes), [m for x in outcomes for m in x.margins]
            bad += len(seeds) - passed
            found = [f"worst current {max((x.error for x in outcomes), key=abs):+.2%}"] * (not options.no_run)
            found += [f"least phase margin {min(margins):.1f} degrees"] if margins else []
            print(f"{part}: {passed} of {len(seeds)} passed", *found, sep="; ", flush=True)
    return 1 if bad else 0


if __name__ == "__main__":
    sys.exit(main())
