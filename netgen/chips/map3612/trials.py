"""Random MAP3612 boards, and the benchmark's."""

from random import Random
from typing import Any

from netgen.chips.trials import Benchmark, Idle, Trials, buck_requirements, spread


def _random_board(rng: Random) -> dict[str, Any]:
    """In continuous conduction, with an on-time of 1 to 30 µs."""
    while True:
        vin, on, off = rng.uniform(60, 300), spread(rng, 1e-6, 30e-6), spread(rng, 1.5e-6, 15e-6)
        amperes, adim, vf = spread(rng, 0.1, 1.0), rng.uniform(0.5, 3.0), rng.uniform(2.8, 3.4)
        rcs = 0.5075 * adim / amperes
        count = round((vin - 0.5075 * adim) * on / (on + off) / vf)
        volts = count * vf
        headroom = vin - volts - 0.5075 * adim
        if count >= 3 and headroom > 15 and 1e-6 < off * volts / headroom < 30e-6:
            break
    rd = rng.uniform(0.1, 0.3) / amperes
    channel = {
        "led": {"count": count, "vf": vf, "at": amperes, "rd": rd},
        "l": volts * off / (amperes * spread(rng, 0.15, 1.0)),
        "cout": spread(rng, 0.1, 1.0) * (on + off) / (count * rd),
        "rcs": rcs,
        "rtoff": off / 96e-12,
    }
    return {
        "supply": {"vin": vin, "vcc": rng.uniform(9, 17)},
        "pins": {"adim": adim, "mode": "high"},
        "channel": [channel],
    }


def _random_requirements(rng: Random) -> dict[str, Any]:
    return buck_requirements(rng, vin=(24, 380), frequency=(40e3, 300e3), strings=(1, 1, 2))


TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 200 --vin-min 180 --vin-max 220 --leds 40 --current 350mA --strings 2",
    benchmarks=[
        Benchmark("one channel", stop=4e-3, target=3),
        Benchmark(
            "both channels",
            stop=3e-3,
            target=3,
            example="dimming",
            overrides={"channel.1.pwm": "high", "channel.2.pwm": "high"},
        ),
    ],
    idle=[Idle("half a second with PWM low", 1.0, {"channel.1.pwm": "low", "simulation.stop": 0.5})],
    protected=("inductor_short", "diode_short", "ds_short", "rcs_open"),
)
