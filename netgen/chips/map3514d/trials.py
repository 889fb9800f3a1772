"""Random MAP3514D boards, and the benchmark's."""

import math
from random import Random
from typing import Any

from netgen.chips.paper import STARVED, Paper, Pin, Table, Wrong, hot, shorted_switch, string_volts
from netgen.chips.trials import Benchmark, Idle, Trials, buck_requirements, spread


def _random_board(rng: Random) -> dict[str, Any]:
    """With an on-time of 1.5 to 10 µs, and a ring that takes under 15 % of a cycle.

    The ring's reverse current stays under a third of the mean.
    """
    while True:
        vin, on, ana_dim = rng.uniform(80, 380), spread(rng, 1.5e-6, 10e-6), rng.uniform(0, 3.3)
        amperes, vf, cds = spread(rng, 0.15, 1.0), rng.uniform(2.8, 3.4), spread(rng, 47e-12, 330e-12)
        reference = 0.33 + 0.15 * ana_dim
        count = round(vin * rng.uniform(0.25, 0.8) / vf)
        volts = count * vf
        henries, off = (vin - volts) * on / (2 * amperes), on * (vin - volts) / volts
        reverse = volts * math.sqrt((cds + 30e-12) / henries) / amperes
        idle = 500e-9 + math.pi / 2 * math.sqrt((cds + 30e-12) * henries)  # the valley's delay, and the ring
        if idle > 0.15 * (on + off + idle):
            continue
        if off < 15e-6 and reverse < 0.3 and on * (0.2 / reference + reverse) / 2 < 3.5e-6:
            break
    rd = rng.uniform(0.1, 0.3) / amperes
    channel = {
        "led": {"count": count, "vf": vf, "at": amperes, "rd": rd},
        "l": henries,
        "cout": spread(rng, 0.6, 2.0) * (on + off) / (count * rd),
        "rcs": reference / amperes,
        "cds": cds,
    }
    return {
        "supply": {"vin": vin, "vcc": rng.uniform(9, 15)},
        "pins": {"ana_dim": ana_dim},
        "channel": [channel],
    }


def _random_requirements(rng: Random) -> dict[str, Any]:
    return buck_requirements(rng, vin=(48, 400), frequency=(50e3, 250e3), strings=(1,))


def _on_paper(board: Table) -> Paper:
    """In boundary conduction, without the ring."""
    channel, vin, vcc = board["channel"][0], board["supply"]["vin"], board["supply"]["vcc"]
    rcs = channel["rcs"]
    amperes = 0.5 * (0.66 + 0.3 * board["pins"]["ana_dim"]) / rcs
    vout = string_volts(channel["led"], amperes)
    return Paper(
        topology="buck",
        stage="channel.1",
        vin=vin,
        vout=vout,
        highest=1.15 * vout,
        load=amperes,
        period=2 * amperes * channel["l"] * (1 / vout + 1 / (vin - vout)),
        henries=channel["l"],
        limit=2.5 / rcs,
        rcs=rcs,
        targets={"iled1": amperes},
        shortfall=0.15,
        setting=("channel.1.rcs", rcs, 0),
        pin=Pin("pwm", "channel.1.pwm", 19, 21),
        late=("supply.vcc", 0, vcc),
        protected=[{"fault": "rcs_short"}, {"fault": "inductor_short"}],
        wrong={
            "supply out of range": Wrong({"supply.vcc": 15.6}, ["sheet.vcc"]),
            "starved": Wrong({"supply.vin": 0.97 * vout}, STARVED),
            "protection set to trip": Wrong({"pins.rline_bottom": 2e6 * 0.8 / vin}, ["protection.quiet"]),
            "hot junction": hot(150, 76.9, vcc * 1e-3),
            "fault that nothing stops": shorted_switch(amperes),
        },
    )


TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 200 --vin-min 180 --vin-max 220 --leds 40 --current 350mA",
    on_paper=_on_paper,
    benchmarks=[Benchmark("typical", stop=4e-3, target=5)],
    idle=[Idle("the 500 ms power-good wait", 2.0, {"model.T_PG_DELAY": 0.5, "simulation.stop": 0.5001})],
    protected=("inductor_short", "diode_short", "ds_short", "rcs_open", "rcs_short"),
)
