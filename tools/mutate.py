"""Move each rating out of its limits, and show that a datasheet check then fails."""

import argparse
import sys

from netgen.chips import catalogue
from netgen.core.errors import InputError, LedspiceError
from netgen.verification.mutation import mutate


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help="default: every part")
    parser.add_argument("--engine", choices=("xspice", "compiled"), default="xspice")
    options, problems = parser.parse_args(), 0
    try:
        for part in [catalogue.part(name).name for name in options.parts or catalogue.PARTS]:
            mutants = mutate(catalogue.part(part).chip, catalogue.part(part).sheet, engine=options.engine)
            for mutant in mutants:
                verdict = f"NOT CAUGHT: {mutant.problem}" if mutant.problem else mutant.caught_by[0]
                print(f"{mutant.parameter:<16} {mutant.value:<12.6g} {verdict}")
            missed = sum(bool(mutant.problem) for mutant in mutants)
            print(f"{part}: {len(mutants) - missed} of {len(mutants)} mutants caught")
            problems += missed
    except LedspiceError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
