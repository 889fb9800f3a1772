"""Random HV9982 boards, and the benchmark's."""

import math
from random import Random
from typing import Any

from netgen.boards.board import Board
from netgen.chips.paper import STARVED, Paper, Pin, Table, Wrong, hot, shorted_switch, string_volts
from netgen.chips.trials import Benchmark, Trials, requirements, spread
from netgen.circuit.components import GROUND, Circuit


def _random_board(rng: Random) -> dict[str, Any]:
    """One channel of any topology in continuous conduction, sized by the sheet's rules."""
    topology, vin = rng.choice(["boost", "sepic", "buck"]), rng.uniform(12, 38)
    period, amperes, ref = 1 / spread(rng, 120e3, 400e3), spread(rng, 0.2, 0.8), rng.uniform(0.4, 1.2)
    low, high = {"boost": (1.4, 3.2), "sepic": (0.5, 1.8), "buck": (0.35, 0.7)}[topology]
    vf, rd = rng.uniform(2.8, 3.4), rng.uniform(0.15, 0.3) / amperes
    count = max(1, round((vin * rng.uniform(low, high) - ref) / vf))
    out = count * vf + ref
    rising, falling = {"boost": (vin, out - vin), "sepic": (vin, out), "buck": (vin - out, out)}[topology]
    duty = falling / (rising + falling)
    carried = amperes if topology == "buck" else amperes / (1 - duty)
    henries = rising * duty * period / (carried * rng.uniform(0.3, 0.8))
    down = falling / henries
    rcs = 0.36 / (carried + (rising / henries + 0.6 * down) * duty * period)
    csc = 0.08 * period / (3 * 650)
    load = count * rd + ref / amperes
    cout = rng.uniform(4, 8) * period / load * (0.3 if topology == "buck" else 1)
    crossover = min(0.3 / (load * cout), 0.1 * out * (1 - duty) ** 2 / (amperes * henries * duty))
    channel: dict[str, Any] = {
        "topology": topology,
        "led": {"count": count, "vf": vf, "at": amperes, "rd": rd},
        "ref": ref,
        "rfb": ref / amperes,
        "l": henries * (2 if topology == "sepic" else 1),
        "cout": cout,
        "rcs": rcs,
        "csc": csc,
        "rsc": 7.75 / (0.6 * down * rcs * csc),
        "cc": 600e-6 * ref / (13 * rcs * carried * crossover),
        "rovp_top": 20e3 * (max(1.3 * out, 2.1 * vin if topology == "sepic" else 6) / 5 - 1),
        "rovp_bottom": 20e3,
    }
    if topology == "sepic":
        channel["ccouple"] = amperes * duty * period / (0.1 * vin)
        channel["cc"] = max(
            channel["cc"], channel["cc"] * crossover * 4 * math.sqrt(4 * henries * channel["ccouple"])
        )
    return {"supply": {"vin": vin}, "pins": {"clk": 12 / period, "cskip": 220e-12}, "channel": [channel]}


def _random_requirements(rng: Random) -> dict[str, Any]:
    return requirements(
        rng,
        vin=(10, 48),
        gain=(0.3, 4),
        current=(0.1, 1.0),
        frequency=(100e3, 500e3),
        ripple=(0.05, 0.3),
        strings=(1, 1, 1, 1, 2, 3),
    )


def _stand_ins(c: Circuit, board: Board) -> None:
    """The chip's supply, and the disconnect switches held on."""
    c.voltage("regulated", "vdd", GROUND, 7.75)
    for converter in board.converters():
        c.voltage(f"lit{converter.number}", f"flt{converter.number}", GROUND, 7.75)
        c.resistor(f"dis{converter.number}", f"cs{converter.number}", GROUND, 600)
        c.resistor(f"comp{converter.number}", f"comp{converter.number}", GROUND, 1e6)
    for net in ("skip", "ramp"):
        c.resistor(net, net, GROUND, 1e6)


def _on_paper(board: Table) -> Paper:
    channel, vin = board["channel"][0], board["supply"]["vin"]
    amperes, topology = channel["ref"] / channel["rfb"], channel["topology"]
    vout = string_volts(channel["led"], amperes) + channel["ref"]
    sensed = (7.75 - 1) / 13  # COMP's highest, over its divider
    carried = amperes * {"buck": 1, "boost": vout / vin, "sepic": 1 + vout / vin}[topology]
    wrong = {
        "supply out of range": Wrong({"supply.vdd": 9.5}, ["sheet.vdd"]),
        "starved": Wrong({"channel.1.rcs": sensed / (0.8 * carried)}, STARVED),
        "hot junction": hot(125, 24, vin * 1e-3),
        "fault that nothing stops": shorted_switch(amperes),
    }
    if 0.85 * vout > 5.5:  # a divider cannot trip under the pin's own 5 V
        top = channel["rovp_bottom"] * (0.85 * vout / 5 - 1)
        wrong["protection set to trip"] = Wrong({"channel.1.rovp_top": top}, ["protection.quiet"])
    return Paper(
        topology=topology,
        stage="channel.1",
        vin=vin,
        vout=vout,
        highest=5 * (1 + channel["rovp_top"] / channel["rovp_bottom"]),
        load=amperes,
        period=12 / board["pins"]["clk"],
        henries=channel["l"],
        limit=sensed / channel["rcs"],
        rcs=channel["rcs"],
        targets={"iled1": amperes},
        setting=("channel.1.rfb", channel["rfb"], 0),
        pin=Pin("en", "pins.en", 7, 9),
        late=("pins.en", "low", "high"),
        protected=[{"fault": "led_short"}],
        wrong=wrong,
    )


TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 24 --vin-min 18 --vin-max 30 --leds 7 --current 350mA --strings 3 --topology sepic",
    on_paper=_on_paper,
    benchmarks=[
        Benchmark("one boost", stop=1.5e-3, target=5, overrides={"pins.cskip": "47pF"}, stand_ins=_stand_ins),
        Benchmark("three channels", 1.2e-3, 5, "rgb", overrides={"pins.cskip": "47pF"}, stand_ins=_stand_ins),
    ],
)
