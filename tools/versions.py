"""Runs `verify` and each typical board on several ngspices, plain and in KiCad's compatibility mode.

python -m tools.versions [PROGRAM ...]
"""

import os
import shlex
import shutil
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.spice import ngspice
from tools.kicad import KICAD_MODE

_SYSTEM = os.pathsep.join(x for x in os.get_exec_path() if Path(x) != Path(sys.prefix, "bin"))
_SAME = 1e-3  # the settling criterion: closer than this, two runs cannot be told apart


def _in_mode(program: str, wrapper: Path) -> str:
    """A program that adds the mode to the start-up file, since the deck is too late for it."""
    wrapper.write_text(
        f'#!/bin/sh\necho "set ngbehavior={KICAD_MODE}" >>.spiceinit\nexec {shlex.quote(program)} "$@"\n'
    )
    wrapper.chmod(0o755)
    return str(wrapper)


def _typical(engine: str, part: str) -> netgen.Result:
    changes = {"simulation.warm_start": True, "simulation.engine": engine}
    return netgen.run(reference_design(part, "typical", changes))


def _trial(title: str, program: str, engine: str = "xspice") -> tuple[bool, dict[str, float]]:
    os.environ[ngspice.SETTING] = program
    verification = netgen.verify(engine=engine)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(partial(_typical, engine), catalogue.PARTS))
    problems = [c.name for result in (verification, *results) for c in result.checks if c.passed is False]
    problems += verification.warnings + [w for result in results for w in result.warnings if "ngspice" in w]
    passed = sum(check.passed is True for check in verification.checks)
    print(
        f"{title}: {passed} datasheet checks passed; {len(problems)} problems",
        *problems,
        sep="\n  ",
        flush=True,
    )
    return not problems, {result.part: result.measurements["iled1.mean"] for result in results}


def main() -> int:
    trials = []
    with tempfile.TemporaryDirectory() as folder:
        for program in (
            shutil.which("ngspice", path=_SYSTEM) or ngspice.program(),
            *(str(Path(name).absolute()) for name in sys.argv[1:]),
        ):
            os.environ[ngspice.SETTING] = program
            found = netgen.diagnose()
            trials.append(_trial(found.checks[0].basis, program))
            if not found.engines["ngspice"].advice:
                trials.append(_trial("  on the compiled engine", program, "compiled"))
            trials.append(_trial("  in KiCad's mode", _in_mode(program, Path(folder, "ngspice"))))
    spreads = {
        part: max(a[part] for _, a in trials) / min(a[part] for _, a in trials) - 1
        for part in catalogue.PARTS
    }
    print(
        "The typical boards' currents differ by:", ", ".join(f"{part} {x:.3%}" for part, x in spreads.items())
    )
    return int(not all(passed for passed, _ in trials) or max(spreads.values()) > _SAME)


if __name__ == "__main__":
    sys.exit(main())
