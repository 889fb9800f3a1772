"""The compiled engine's accuracy: against XSPICE, and against itself at a fine step, under both methods."""

from collections.abc import Sequence

from netgen.chips import catalogue
from tools.benchmarks import has_compiled_engine, report
from tools.comparison import CYCLES, FINE, MEANS, MEANS_BY_STEP, read, warm_board

_CYCLES = 30


def measure(parts: Sequence[str]) -> None:
    for part in parts if has_compiled_engine() else ():
        for benchmark in catalogue.part(part).trials.benchmarks:
            for method in ("gear", "trap"):
                board = warm_board(part, benchmark, method)
                compiled = read(board, "compiled", _CYCLES)
                for against, other, allowed in (
                    ("XSPICE", read(board, "xspice", _CYCLES), MEANS),
                    ("5 ns", read(board, "compiled", _CYCLES, FINE), MEANS_BY_STEP),
                ):
                    title = f"{part}, {benchmark.title}, {method}, against {against}"
                    for what, (error, where), target in (
                        ("means", compiled.mean_error(other), allowed),
                        ("cycles", compiled.cycle_error(other), CYCLES),
                    ):
                        report(f"{title}: {what}", 100 * error, "%", 100 * target, where)
