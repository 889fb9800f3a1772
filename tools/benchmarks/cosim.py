"""A run with a controller that wakes every 100 µs, against the batch run; and fifty runs in one process."""

import resource
from collections.abc import Callable, Sequence
from functools import partial

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from tools.benchmarks import clock, report

_CYCLES, _RUNS = 600, 50


async def _sample(board: netgen.LiveBoard) -> None:
    while True:
        await board.wait("100us")
        board.mean("iled1", since=board.now - 100e-6)


def _seconds(job: Callable[[], object]) -> float:
    start = clock()
    job()
    return clock() - start


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        board = catalogue.board_of(reference_design(part, "typical"))
        stop = board.start_delay() + _CYCLES * board.converters()[0].period
        design = reference_design(part, "typical", {"simulation.stop": stop})
        jobs = partial(netgen.cosimulate, design, _sample), partial(netgen.run, design)
        live, batch = map(min, zip(*([_seconds(job) for job in jobs] for _ in range(2)), strict=True))
        report(
            f"{part}: with a controller / batch",
            live / batch,
            "x",
            1.5,
            f"{live:.1f} s against {batch:.1f} s",
        )
    design, wrong, memory = reference_design("MAP3612", "typical", {"simulation.stop": "0.1ms"}), 0, []
    for run in range(_RUNS):

        async def dim(board: netgen.LiveBoard, volts: float = 1 + run / _RUNS) -> None:
            board.drive("adim", volts)

        wrong += abs(netgen.cosimulate(design, dim).waveforms["adim"].at(50e-6) - 1 - run / _RUNS) > 1e-9
        memory.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    report(f"Of {_RUNS} runs in one process, those with another's result", wrong, "", 0)
    report("Memory after the last of them / after the fifth", memory[-1] / memory[4], "x", 1.1)
