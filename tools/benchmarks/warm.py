"""A warm start against a cold one, on each part's typical board."""

from collections.abc import Sequence

import netgen
from netgen.boards.stage import LoopStage
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from tools.benchmarks import clock, report


def _timed(part: str, *, warm: bool) -> tuple[float, netgen.Result]:
    start = clock()
    result = netgen.run(reference_design(part, "typical", {"simulation.warm_start": warm}))
    if not result.passed:
        raise SystemExit(f"the typical {part} failed")
    return clock() - start, result


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        if not isinstance(catalogue.board_of(reference_design(part, "typical")).stages[0], LoopStage):
            continue  # a buck without an outer loop starts in a few cycles anyway
        _timed(part, warm=True)  # both kinds of run then find lcapy imported and its equations derived
        (quick, warm), (slow, cold) = _timed(part, warm=True), _timed(part, warm=False)
        ends = f"{1e3 * cold.waveforms.end:.2f} ms against {1e3 * warm.waveforms.end:.2f} ms"
        detail = f"{slow:.1f} s against {quick:.1f} s; {ends}"
        report(f"{part}: cold / warm", slow / quick, "x", 5, detail, at_least=True)
        compared = [check.name for check in cold.checks if check.expected is not None]
        errors = {name: abs(warm.measurements[name] / cold.measurements[name] - 1) for name in compared}
        worst = max(errors, key=errors.__getitem__)
        report(f"{part}: the largest difference", 100 * errors[worst], "%", 0.5, worst)
