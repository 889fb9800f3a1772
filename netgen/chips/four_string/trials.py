"""Random boards and bare stages for the boost controllers with four sinks."""

import math
from random import Random
from typing import Any

from netgen.boards.board import Board
from netgen.chips.four_string.stage import FourStringBoost
from netgen.chips.paper import STARVED, Paper, Pin, Table, Wrong, shorted_switch, string_volts
from netgen.chips.trials import spread
from netgen.circuit.components import GROUND, Circuit


def four_string_board(
    rng: Random,
    *,
    vin: float,
    amperes: float,
    period: float,
    highest: float,
    sensed: float,
    ovp: float,
    loop_gain: float,
) -> dict[str, Any]:
    """The [boost] and [[string]] tables, in continuous or discontinuous conduction.

    `highest` bounds the output, `sensed` is the peak on the sense pin, `ovp` the pin's trip level, and
    `loop_gain` the amplifier's transconductance times the gain from COMP to the sense threshold.
    """
    vf = rng.uniform(2.8, 3.3)
    count = math.ceil(rng.uniform(1.5 * vin, max(1.5 * vin, min(3 * vin, highest - vf))) / vf)
    strings = [
        {"led": {"count": count, "vf": vf - rng.uniform(0, 1) / count, "at": amperes, "rd": 0.2 / amperes}}
        for _ in range(4)
    ]
    out, load = count * vf + 0.8, 4 * amperes
    duty, mean = 1 - vin / out, load * out / vin
    ripple = rng.choice([rng.uniform(0.7, 1.6), rng.uniform(2.6, 4)])  # over the mean, were it continuous
    henries = vin * duty * period / (ripple * mean)
    peak = mean * (1 + ripple / 2 if ripple < 2 else math.sqrt(2 * ripple))
    cout, rcs = load * period / spread(rng, 0.12, 0.25), sensed / peak
    crossover = min(0.12 * (1 - duty) ** 2 * out / (load * henries), 0.12 / period)
    rz = crossover * cout * rcs / (loop_gain * (1 - duty))
    boost = {"l": henries, "cout": cout, "rcs": rcs, "rz": rz, "cz": 3 / (crossover * rz)}
    boost |= {"rovp_top": 10e3 * (1.15 * out / ovp - 1), "rovp_bottom": 10e3}
    return {"boost": boost, "string": strings}


def four_strings_on_paper(
    board: Table,
    *,
    amperes: float,
    headroom: float,
    period: float,
    sensed: float,
    ovp: float,
    riset: float,
    pin: Pin,
    heat: tuple[str, float],
    too_high: float,
) -> Paper:
    """`sensed` is the highest current limit, and `too_high` a supply just outside the sheet's range.

    `heat` is a package, and the watts that overheat it at 80 °C.
    """
    boost, vin, leds = board["boost"], board["supply"]["vin"], [string["led"] for string in board["string"]]
    volts = [string_volts(led, amperes) for led in leds]
    vout, (package, watts) = max(volts) + headroom, heat
    burnt = max(1.15 * watts / amperes - 4 * headroom, 0) / 3  # volts more on each of three sinks
    uneven = {f"string.{n}.led.vf": (volts[0] - burnt) / leds[n - 1]["count"] for n in (2, 3, 4)}
    top = boost["rovp_bottom"] * (0.85 * vout / ovp - 1)
    supply = {"supply out of range": Wrong({"supply.vin": too_high}, ["sheet.vin"])}
    return Paper(
        topology="boost",
        stage="boost",
        vin=vin,
        vout=vout,
        highest=ovp * (1 + boost["rovp_top"] / boost["rovp_bottom"]),
        load=4 * amperes,
        period=period,
        henries=boost["l"],
        limit=sensed / boost["rcs"],
        rcs=boost["rcs"],
        targets={f"iled{n}": amperes for n in (1, 2, 3, 4)},
        setting=("pins.riset", riset, 0),
        pin=pin,
        late=("pins.en", "low", "high"),
        protected=[{"fault": "led_open", "string": 2}],
        wrong={
            "starved": Wrong({"boost.rcs": sensed / (0.8 * 4 * amperes * vout / vin)}, STARVED),
            "protection set to trip": Wrong({"boost.rovp_top": top}, ["protection.quiet"]),
            "hot junction": Wrong(
                uneven | {"package": package, "simulation.ambient": 80}, ["junction.temperature"]
            ),
            "fault that nothing stops": shorted_switch(amperes),
            **(supply if vout > 1.2 * too_high else {}),  # it is still a boost
        },
    )


def sink_stand_ins(c: Circuit, board: Board) -> None:
    """A resistor for each sink, and a way to ground for the nets that only the chip drove."""
    stage = board.stage(1)
    assert isinstance(stage, FourStringBoost)
    chip = stage.controller
    for n in range(1, len(stage.design.string) + 1):
        c.resistor(f"sink{n}", stage.sink_net(n), GROUND, chip.headroom / chip.amperes)
    driven = {net for part in c.components if part.kind in ("resistor", "voltage") for net in part.nodes}
    for net in ["comp", *(net for net in c.nets if net not in driven)]:
        c.resistor(f"held_{net}", net, GROUND, 1e9)
