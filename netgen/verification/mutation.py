"""Shows that the benches can fail: each parameter is moved just past its limits, and a check must notice."""

from dataclasses import dataclass
from functools import partial

from behavioral.chip import Chip
from behavioral.ratings import Assumption, Rating
from netgen.core.workers.threads import Progress, run_all
from netgen.spice.deck import Engine
from netgen.verification.bench import Case, Sheet
from netgen.verification.limits import TYPICAL_TOLERANCE

OVERSTEP = 0.2
"""How far past a limit a mutant lies, as a share of the way from typical to that limit: ±6 % for ±5 %."""

_EXACT_COUNT = 32  # counts up to this move by one; longer ones are timers, and move as other typical values


@dataclass(frozen=True)
class Mutant:
    parameter: str
    value: float
    caught_by: tuple[str, ...]  # a failed check of each bench that noticed
    problem: str  # empty if it was caught


def mutations(parameter: Rating | Assumption) -> list[float]:
    """Values just outside the sheet's limits. An assumption that the sheet does not limit has none."""
    typ = parameter.typ
    limits = [limit for limit in (parameter.min, parameter.max) if limit is not None]
    if not limits and isinstance(parameter, Rating):
        if parameter.unit == "cycles" and typ <= _EXACT_COUNT:
            return [typ - 1, typ + 1]
        limits = [typ * (1 - TYPICAL_TOLERANCE), typ * (1 + TYPICAL_TOLERANCE)]
    return [limit + OVERSTEP * (limit - typ) for limit in limits]


def mutate(
    chip: Chip,
    sheet: Sheet,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    engine: Engine = "xspice",
) -> list[Mutant]:
    """Every bench that claims a parameter must pass as it is, and fail on each channel once it is moved."""
    claiming = [case for case in sheet.cases(chip) if case.bench.covers]
    parameters = chip.parameters
    if unknown := {name for case in claiming for name in case.bench.covers} - {p.name for p in parameters}:
        raise ValueError(f"{chip.name}: benches cover {', '.join(sorted(unknown))}, which the model lacks")
    outcomes = run_all([(case.name, partial(case.run, engine=engine)) for case in claiming], jobs, progress)
    broken = {case.name for case, outcome in zip(claiming, outcomes, strict=True) if outcome.failures}
    tasks = [
        (f"{parameter.name}={value:g}", partial(_try, parameter.name, value, claiming, broken, engine))
        for parameter in parameters
        for value in mutations(parameter)
    ]
    return run_all(tasks, jobs, progress)


def _try(parameter: str, value: float, claiming: list[Case], broken: set[str], engine: Engine) -> Mutant:
    covering = [case for case in claiming if parameter in case.bench.covers]
    if not covering:
        return Mutant(parameter, value, (), "no bench covers it")
    caught: list[str] = []
    for case in covering:
        if case.name in broken:
            return Mutant(parameter, value, tuple(caught), f"{case.name} fails without any mutation")
        # A warning or a failure to measure shows that something broke, not that a limit is watched.
        failures = [
            check.name
            for check in case.run({parameter: value}, engine).failures
            if check.name != f"{case.name}.quiet" and (check.measured is not None or not check.unit)
        ]
        if not failures:
            return Mutant(parameter, value, tuple(caught), f"it survived {case.name}")
        caught.append(failures[0])
    return Mutant(parameter, value, tuple(caught), "")
