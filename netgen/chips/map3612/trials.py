"""Random MAP3612 boards, and the benchmark's."""

from random import Random
from typing import Any

from netgen.chips.paper import STARVED, Paper, Pin, Table, Wrong, hot, shorted_switch, string_volts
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


def _on_paper(board: Table) -> Paper:
    channel, vin, vcc = board["channel"][0], board["supply"]["vin"], board["supply"]["vcc"]
    adim, rcs = board["pins"]["adim"], channel["rcs"]
    amperes = 0.5075 * adim / rcs
    vout = string_volts(channel["led"], amperes)
    return Paper(
        topology="buck",
        stage="channel.1",
        vin=vin,
        vout=vout,
        highest=1.15 * vout,
        load=amperes,
        period=96e-12 * channel["rtoff"] / (1 - vout / vin),
        henries=channel["l"],
        limit=1.7 * adim / rcs,
        rcs=rcs,
        targets={"iled1": amperes},
        setting=("channel.1.rcs", rcs, 0),
        pin=Pin("mode", "pins.mode", 19, 21),
        late=("supply.vcc", 0, vcc),
        protected=[
            {"fault": "inductor_short"}
        ],  # an open string rings Cout past the bus, which may overstress it
        wrong={
            "supply out of range": Wrong({"supply.vcc": 19}, ["sheet.vcc"]),
            "starved": Wrong({"supply.vin": 0.97 * vout}, STARVED),
            "protection set to trip": Wrong({"pins.mode": "low"}, ["sheet.*duty*", "protection.quiet"]),
            "hot junction": hot(150, 65.1, vcc * 1e-3),
            "fault that nothing stops": shorted_switch(amperes),
        },
    )


TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 200 --vin-min 180 --vin-max 220 --leds 40 --current 350mA --strings 2",
    on_paper=_on_paper,
    benchmarks=[
        Benchmark("one channel", stop=4e-3, target=4.5),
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
