"""Random boards of the MP3378's LED side, and its benchmark."""

from random import Random
from typing import Any

from netgen.chips.four_string.trials import four_string_board, four_strings_on_paper, sink_stand_ins
from netgen.chips.paper import Paper, Pin, Table
from netgen.chips.trials import Benchmark, Idle, spread

_START_CYCLES = 250  # a harder start than the real one, and far quicker to simulate
_FASTER = 2.5  # the crossover then reaches 0.3 of the right-half-plane zero


def led_board(rng: Random) -> dict[str, Any]:
    vin, full, period = rng.uniform(8, 24), spread(rng, 0.08, 0.33), 1 / spread(rng, 180e3, 530e3)
    share = rng.choice([1.0, rng.uniform(0.5, 1.0)])
    tables = four_string_board(
        rng, vin=vin, amperes=share * full, period=period, highest=45, sensed=0.15, ovp=1.23, loop_gain=165e-6
    )
    # This amplifier sinks only 17 µA, so a slow loop's large capacitor would take thousands of cycles to follow.
    tables["boost"]["rz"] *= _FASTER
    tables["boost"]["cz"] /= _FASTER**2
    pins = {"riset": 976 / full, "rosc": (period - 0.258e-6) / 14.17e-12, "adim": 0.41 + 1.08 * share}
    model = {"T_SS1": _START_CYCLES * period}
    return {"package": "TSSOP-28", "supply": {"vin": vin}, "pins": pins, "model": model} | tables


def leds_on_paper(board: Table) -> Paper:
    pins = board["pins"]
    amperes = 976 / pins["riset"] * (pins["adim"] - 0.41) / 1.08
    return four_strings_on_paper(
        board,
        amperes=amperes,
        headroom=0.14 + 2 * amperes,
        period=0.258e-6 + 14.17e-12 * pins["rosc"],
        sensed=0.43,
        ovp=1.23,
        riset=pins["riset"],
        pin=Pin("en", "pins.en", 5.3, 7),
        heat=("SOIC-28", (125 - 80) / 62.5),
        too_high=25,
    )


LED_BENCHMARK = Benchmark(
    "four strings", 2e-3, 10, overrides={"model.T_SS1": 0.5e-3}, stand_ins=sink_stand_ins, compiled_target=3
)
LED_IDLE = Idle("half a second with EN low", 1.0, {"pins.en": "low", "simulation.stop": 0.5})
