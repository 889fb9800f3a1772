"""Judges seeded pairs of boards. Exits 1 unless every spoilt one fails for its reason, and 99 % of the sound pass.

Each run is kept in a journal, so the same command resumes.
"""

import argparse
import contextlib
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from operator import attrgetter
from pathlib import Path

import tomlkit

from netgen.chips import catalogue
from netgen.core.errors import InputError
from netgen.core.workers.journal import Journal
from netgen.core.workers.processes import Processes
from netgen.studies.sweep.job import FINISHED, Job, as_record, code_mark
from tools.verdicts.pairs import FALSE_FAIL, FALSE_PASS, WRONG_REASON, Pair, pair

_TIMEOUT = 600.0
_FALSE_FAILS = 0.01
_ERRORS = (FALSE_PASS, WRONG_REASON, FALSE_FAIL)

Judged = Sequence[tuple[Pair, Mapping[str, str]]]


def simulate(pairs: Sequence[Pair], journal: Journal, jobs: int | None) -> None:
    def waiting() -> Iterator[Job]:
        for one in pairs:
            for design in (one.sound, one.spoilt):
                if not journal.is_done(design.written()):
                    print(
                        f"Pair {one.seed}: {one.side}, {one.kind}, {one.scene}", file=sys.stderr, flush=True
                    )
                    yield Job(catalogue.board_of(design), {}, _TIMEOUT)

    with Processes(jobs) as workers:
        for job, result in workers.run(waiting()):
            journal.add(job.board.design.written(), as_record(result))


def judged(pairs: Sequence[Pair], journal: Journal) -> Judged:
    """Those of which both runs are in the journal."""
    found = []
    for one in pairs:
        try:
            found.append(
                (one, one.misjudged(*(journal.record(d.written()) for d in (one.sound, one.spoilt))))
            )
        except KeyError:
            continue
    return found


def table(results: Judged, title: str, group: Callable[[Pair], str]) -> str:
    pairs = Counter(group(one) for one, _ in results)
    errors = Counter((group(one), error) for one, found in results for error in found)
    rows = [[title, "pairs", *_ERRORS]]
    rows += [[name, str(pairs[name]), *(str(errors[name, e]) for e in _ERRORS)] for name in sorted(pairs)]
    return "\n".join(f"{row[0]:26}" + "".join(f"{cell:>14}" for cell in row[1:]) for row in rows)


def meets_target(results: Judged) -> bool:
    errors = Counter(error for _, found in results for error in found)
    missed = errors[FALSE_PASS] + errors[WRONG_REASON]
    return bool(results) and not missed and errors[FALSE_FAIL] <= _FALSE_FAILS * len(results)


def report(results: Judged, asked: int) -> None:
    for one, found in results:
        for error, evidence in found.items():
            print(f"Pair {one.seed} ({one.side}, {one.kind}, {one.scene}): {error}: {evidence}")
    for title, group in (("Converter", "side"), ("Spoiling", "kind"), ("Both boards have", "scene")):
        print(f"\n{table(results, title, attrgetter(group))}")
    errors = Counter(error for _, found in results for error in found)
    print(f"\n{len(results)} of {asked} pairs have run. " + ", ".join(f"{e}: {errors[e]}" for e in _ERRORS))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m tools.verdicts", description=__doc__)
    parser.add_argument("--pairs", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--jobs", type=int, help="runs at a time; by default, one for each core")
    parser.add_argument("--out", type=Path, default=Path("out/verdicts"), help="where the journal is kept")
    parser.add_argument("--report", action="store_true", help="only report what the journal holds")
    parser.add_argument("--sound", type=int, metavar="SEED", help="print this pair's sound design file")
    parser.add_argument("--spoilt", type=int, metavar="SEED", help="print its spoilt one")
    options = parser.parse_args(arguments)
    for twin in ("sound", "spoilt"):
        if (seed := getattr(options, twin)) is not None:
            print(tomlkit.dumps(getattr(pair(seed), twin).written()), end="")
            return 0
    pairs = [pair(seed) for seed in range(options.first, options.first + options.pairs)]
    journal = Journal(options.out, code_mark(), lambda record: record["status"] == FINISHED)
    try:
        with journal.opened():
            with contextlib.suppress(KeyboardInterrupt):
                simulate([] if options.report else pairs, journal, options.jobs)
            results = judged(pairs, journal)
    except InputError as error:
        parser.error(str(error))
    report(results, len(pairs))
    return int(len(results) < len(pairs) or not meets_target(results))


if __name__ == "__main__":
    sys.exit(main())
