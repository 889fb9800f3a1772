"""Each averaged model against its switching one, on the same board and for the same simulated time."""

from collections.abc import Sequence
from functools import partial

from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate
from tools.benchmarks import cpu_time, report

_CYCLES = 3000  # from dark, so the start-up counts too
_TARGET = 50


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        for example in ("typical", "dimming"):
            boards = [
                catalogue.board_of(reference_design(part, example, {"simulation.averaged": averaged}))
                for averaged in (False, True)
            ]
            stop = _CYCLES * boards[0].converters()[0].period
            slow, fast = (partial(simulate, Plan(board).deck(stop)) for board in boards)
            times = cpu_time(slow), min(cpu_time(fast) for _ in range(3))
            what, detail = (
                f"{part}, {example}: switching / averaged",
                "{:.1f} s against {:.2f} s".format(*times),
            )
            report(what, times[0] / times[1], "x", _TARGET, detail, at_least=True)
