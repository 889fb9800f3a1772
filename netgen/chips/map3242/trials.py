"""Random MAP3242 boards, and the benchmark's."""

from dataclasses import replace
from random import Random
from typing import Any

from netgen.chips.four_string.trials import four_string_board, four_strings_on_paper, sink_stand_ins
from netgen.chips.paper import Paper, Pin, Table
from netgen.chips.trials import Benchmark, Idle, Trials, sink_requirements, spread

_QUICK_START = {"T_SS": 1e-3}  # a harder start than the real one, and far quicker to simulate


def _random_board(rng: Random) -> dict[str, Any]:
    vin, adim, hertz = rng.uniform(10, 32), rng.uniform(0.9, 2.0), spread(rng, 100e3, 500e3)
    tables = four_string_board(
        rng, vin=vin, amperes=adim / 10, period=1 / hertz, highest=55, sensed=0.27, ovp=2.5, loop_gain=60e-6
    )
    pins = {"adim": adim, "rfsw": 50e9 / hertz}
    return {"package": "HSOP-28", "supply": {"vin": vin}, "pins": pins, "model": _QUICK_START} | tables


def _random_requirements(rng: Random) -> dict[str, Any]:
    return sink_requirements(rng, vin=(9, 36), current=(0.09, 0.48), frequency=(100e3, 500e3))


def _on_paper(board: Table) -> Paper:
    amperes = board["pins"]["adim"] / 10
    paper = four_strings_on_paper(
        board,
        amperes=amperes,
        headroom=0.5 + 2 * amperes,
        period=board["pins"]["rfsw"] / 50e9,
        sensed=0.6,
        ovp=2.5,
        riset=10e3,
        pin=Pin("en", "pins.en", 5.7, 6.4),
        heat=("SOIC-20", (150 - 80) / 68.5),
        too_high=37,
    )
    return replace(paper, fastest_dimming=2e3)


TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 24 --vin-min 20 --vin-max 28 --leds 16 --current 120mA",
    on_paper=_on_paper,
    benchmarks=[
        Benchmark("four strings", 3e-3, 5, overrides={"model.T_SS": 0.5e-3}, stand_ins=sink_stand_ins)
    ],
    idle=[Idle("half a second with EN low", 1.0, {"pins.en": "low", "simulation.stop": 0.5})],
    protected=("iset_short", "fsw_short"),
    short_starts=_QUICK_START,
)
