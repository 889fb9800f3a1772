"""Sizes seeded random requirements and reviews the boards. Exits 1 unless each passes, or fails as `design` warned.

python -m tools.reviews [--designs N] [--first SEED] [--jobs J] [--out DIR] [PART ...]

Only the tests that decide the verdict are run. Each review is kept under --out, so the same command resumes.
A warning is matched to a weakness by the names of the review's checks, which `design` gives with it.
"""

import argparse
import fnmatch
import sys
from collections.abc import Sequence
from pathlib import Path

import netgen
from netgen.chips import catalogue
from netgen.core import wording
from netgen.core.files import write_text
from netgen.sizing.weaknesses import Weakness
from tools.random_requirements import requirements


def unforeseen(review: netgen.ReviewResult, weaknesses: Sequence[Weakness]) -> list[netgen.Check]:
    """The checks that deny a pass, and that no warning names. A warning counts only if its cause has failed.

    A check may also be left unjudged by a weakness that was foreseen, but only in a test that fails for it.
    """
    failures = [check.name for check in review.checks if check.passed is False]
    patterns = [pattern for x in weaknesses if fnmatch.filter(failures, x.checks[0]) for pattern in x.checks]
    failed = [f"in the test {test['name']}" for test in review.tests if test["verdict"] == "fail"]
    denying = (
        check
        for check in review.checks
        if check.passed is False or (check.needed and not check.basis.endswith(tuple(failed)))
    )
    return [check for check in denying if not any(fnmatch.fnmatchcase(check.name, x) for x in patterns)]


def attempt(part: str, seed: int, out: Path, jobs: int | None) -> str:
    """`passed`, `warned` or `missed`."""
    sizing = netgen.size(part, **requirements(part, seed))
    folder = out / f"{part.lower()}_{seed}"
    write_text(folder / "board.toml", sizing.text)
    review = netgen.review(netgen.load_design(folder / "board.toml"), folder, verdict_only=True, jobs=jobs)
    missed = unforeseen(review, sizing.weaknesses)
    outcome = "passed" if review.passed else "missed" if missed else "warned"
    seconds = sum(test["processor_seconds"] for test in review.tests)
    print(
        f"{part} seed {seed}: {outcome}; {len(sizing.weaknesses)} warnings, {seconds:.0f} s; {sizing.design.title}"
    )
    for check in (check for check in review.checks if check.passed is False or check in missed):
        print(f"  {'MISSED' if check in missed else 'warned'}: {wording.failure(check)}")
    sys.stdout.flush()
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=list(catalogue.PARTS), type=lambda name: catalogue.part(name).name
    )
    parser.add_argument("--designs", type=int, default=4)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--out", type=Path, default=Path("out/reviews"))
    options = parser.parse_args()
    outcomes = [
        attempt(part, seed, options.out, options.jobs)
        for seed in range(options.first, options.first + options.designs)
        for part in options.parts
    ]
    print(", ".join(f"{outcomes.count(kind)} {kind}" for kind in ("passed", "warned", "missed")))
    return 1 if "missed" in outcomes else 0


if __name__ == "__main__":
    sys.exit(main())
