"""One run, wherever it takes place. It needs no file of the user's, and leaves none behind."""

import hashlib
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import behavioral
from netgen.boards.board import Board
from netgen.core.errors import DiskError, InputError, LedspiceError, SimulationError
from netgen.core.installation import TEMPLATES
from netgen.core.scratch import scratch
from netgen.core.workers.jobs import Lost
from netgen.spice import doctor, ngspice

Record: TypeAlias = dict[str, Any]
"""A run's `status`, `verdict`, `passed`, `error`, `engine`, `checks`, `measurements`, `warnings`,
`faults` and `seconds`."""

FINISHED, INVALID, TIMEOUT, ERROR = "finished", "invalid", "timeout", "error"


@dataclass(frozen=True)
class Job:
    board: Board
    values: Mapping[str, Any]
    timeout: float

    def __call__(self) -> Record:
        return guarded(lambda: _judged(self.board.changed(self.values)), self.timeout)


def guarded(run: Callable[[], Record], timeout: float) -> Record:
    """Whatever goes wrong is the run's own result, so that the others go on."""
    start = time.perf_counter()
    try:
        with ngspice.time_limit(timeout):
            record = run()
    except (SimulationError, DiskError) as error:
        record = unfinished(ERROR, str(error))
    except InputError as error:
        record = unfinished(INVALID, str(error))
    except ngspice.TimeLimitError as error:
        record = unfinished(TIMEOUT, f"{error}; raise --timeout")
    except Exception as error:
        record = unfinished(ERROR, f"ledspice itself failed: {error!r}")
    return record | {"seconds": round(time.perf_counter() - start, 3)}


def worker_problem(code: str) -> str:
    """Why this machine cannot run the jobs of a ledspice with that `code_mark`, if it cannot."""
    if code != code_mark():
        return "it has another version of ledspice; install the same one there"
    try:
        return next((check.reason for check in doctor.program_checks() if check.passed is False), "")
    except LedspiceError as error:
        return str(error)


def failure(record: Record) -> str:
    """Why a run gave no answer, if another try might."""
    return str(record["error"]) if record["status"] in (TIMEOUT, ERROR) else ""


def as_record(result: Record | Lost) -> Record:
    return unfinished(ERROR, result.reason) if isinstance(result, Lost) else result


def unfinished(status: str, error: str) -> Record:
    empty: Record = {"checks": [], "measurements": {}, "warnings": [], "faults": [], "seconds": 0.0}
    return {
        "status": status,
        "verdict": "fail" if status == INVALID else "inconclusive",
        "passed": False,
        "error": error,
        "engine": None,
    } | empty


@cache
def code_mark() -> str:
    """A hash of all that a result depends on, the same in a checkout as in an installed wheel."""
    netgen = Path(__file__).parents[2]
    files = [p for p in netgen.rglob("*.py") if p.relative_to(netgen).parts[0] not in ("sims", "templates")]
    files += [*Path(behavioral.__file__).parent.rglob("*.py"), *TEMPLATES.rglob("*.j2")]
    marks = sorted(hashlib.sha256(path.read_text("utf-8").encode()).digest() for path in files)
    return hashlib.sha256(b"".join(marks)).hexdigest()


def _judged(board: Board) -> Record:
    from netgen.simulation.runner import run_board

    with scratch() as folder:
        found = run_board(board, folder).result.to_json()
    kept = {key: found[key] for key in ("engine", "checks", "measurements", "warnings", "faults")}
    return {"status": FINISHED, "verdict": found["verdict"], "passed": found["passed"], "error": None} | kept
