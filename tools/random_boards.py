"""Runs seeded random boards from dark. Exits 1 if any aborts, stalls or fails a check.

python tools/random_boards.py [--boards N] [--first SEED] [PART ...]
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import random_design
from netgen.core import wording


def attempt(part: str, seed: int) -> tuple[bool, list[str], dict[str, float]]:
    """Whether it finished, what went wrong, and each measurement's relative distance from theory."""
    try:
        result = netgen.run(random_design(part, seed))
    except netgen.SimulationError as error:
        return False, [str(error)], {}
    problems = [wording.failure(check) for check in result.checks if check.passed is False]
    problems += [
        f"{check.name} was not judged: {check.reason}" for check in result.checks if check.passed is None
    ]
    # A value near zero has an absolute tolerance, and its relative error would mean nothing.
    errors = {
        c.name: c.measured / c.expected - 1
        for c in result.checks
        if c.expected and c.measured is not None and abs((c.max or 0) - c.expected) < 0.1 * abs(c.expected)
    }
    return True, problems, errors


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(catalogue.PARTS))
    parser.add_argument("--boards", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    options = parser.parse_args()
    seeds, bad = range(options.first, options.first + options.boards), 0
    with ProcessPoolExecutor() as pool:
        for part in options.parts:
            finished = passed = 0
            worst: dict[str, float] = {}
            for seed, (ended, problems, errors) in zip(
                seeds, pool.map(attempt, [part] * len(seeds), seeds), strict=True
            ):
                finished, passed = finished + ended, passed + (not problems)
                worst |= {name: x for name, x in errors.items() if abs(x) > abs(worst.get(name, 0))}
                for problem in problems:
                    print(f"{part} seed {seed}: {problem}", flush=True)
            bad += len(seeds) - passed
            print(
                f"{part}: {finished} of {len(seeds)} finished, {passed} passed every check. Farthest from theory:"
            )
            print("  " + ", ".join(f"{name} {x:+.2%}" for name, x in sorted(worst.items())), flush=True)
    return 1 if bad else 0


if __name__ == "__main__":
    sys.exit(main())
