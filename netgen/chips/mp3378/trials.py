"""Random MP3378 boards, half of them for each side, and the benchmark's."""

from random import Random
from typing import Any

from netgen.boards.board import Board
from netgen.chips.mp3378.led_trials import LED_BENCHMARK, LED_IDLE, led_board, leds_on_paper
from netgen.chips.paper import STARVED, Paper, Pin, Table, Wrong, hot
from netgen.chips.trials import Benchmark, Trials, sink_requirements, spread
from netgen.circuit.components import GROUND, Circuit, Pulse
from netgen.circuit.devices import LOW_VOLTAGE_MOSFET

_QUICK_START = 0.3e-3  # harder than the real one, and far quicker to simulate
_EDGE, _DEAD_TIME = 20e-9, 40e-9  # of the bare stage's gate pulses


def buck_board(rng: Random) -> dict[str, Any]:
    """In forced conduction, on an external clock, with AAM at a heavy load, or discontinuous."""
    mode, vin = rng.choice(["forced", "sync", "heavy", "discontinuous"]), rng.uniform(7, 24)
    vout = spread(rng, 1.2, min(0.6 * vin, 12))
    hertz = spread(rng, 260e3, 700e3) if mode == "sync" else 235e3
    ripple, cout, r1 = rng.uniform(0.7, 1.6), spread(rng, 22e-6, 68e-6), rng.uniform(20e3, 80e3)
    through = 1.2e6 / (6.28 * cout * rng.uniform(10e3, 20e3))  # for that crossover
    loads = {"heavy": (1.2, 3.0), "discontinuous": (0.25 * ripple, 0.42 * ripple)}.get(mode, (0.2, 3.0))
    buck = {
        # Near and above half duty, the fixed ramp must be over half the current's down slope.
        "l": max(vout * (1 - vout / vin) / (hertz * ripple), vout / 0.6e6 * (vout > 0.4 * vin)),
        "cout": cout,
        "esr": spread(rng, 2e-3, 20e-3),
        "r1": r1,
        "r2": r1 / (vout / 0.791 - 1),
        "rt": (through - r1) * 0.791 / vout,
        "load": rng.uniform(*loads),
    }
    buck |= {"sync": {"sync": hertz}, "heavy": {"raam": 80e3}, "discontinuous": {"raam": 30e3}}.get(mode, {})
    return {"supply": {"vin": vin}, "buck": buck, "model": {"T_SS2": _QUICK_START}}


def _random_board(rng: Random) -> dict[str, Any]:
    return rng.choice([buck_board, led_board])(rng)


def _random_requirements(rng: Random) -> dict[str, Any]:
    needs = sink_requirements(rng, vin=(7, 24), current=(0.05, 0.4), frequency=(150e3, 590e3))
    rail = {"buck_vout": rng.choice([1.2, 1.8, 3.3, 5, 12]), "buck_load": round(rng.uniform(0.3, 3), 1)}
    return needs | (rail if rng.random() < 0.35 else {})


def _on_paper(board: Table) -> Paper:
    if "buck" not in board:
        return leds_on_paper(board)
    buck, vin = board["buck"], board["supply"]["vin"]
    vout = 0.791 * (1 + buck["r1"] / buck["r2"])
    return Paper(
        topology="buck",
        stage="buck",
        number=2,
        vin=vin,
        vout=vout,
        highest=1.1 * vout,
        load=buck["load"],
        period=1 / buck.get("sync", 235e3),
        henries=buck["l"],
        forced="raam" not in buck,
        limit=6.6,
        targets={"vout2": vout},
        setting=("buck.r2", 0.791 * buck["r1"] / vout, 0.791 / vout),
        pin=Pin("vin2", "supply.vin", vin, 29),
        protected=[{"fault": "buck_short"}],
        quick={"model.T_HICCUP": 0.5e-3},
        wrong={
            "supply out of range": Wrong({"supply.vin": 25}, ["sheet.vin2"]),
            "starved": Wrong({"buck.load": 8}, STARVED),
            "hot junction": hot(125, 62.5, 0.025 * buck["load"] ** 2),
            # A short takes the inductor to the current limit, which is 4.8 A at the least.
            "fault that nothing stops": Wrong(
                {"event": [{"fault": "buck_short"}], "ratings.L2.peak": 4.7}, ["fault1.buck_short"]
            ),
        },
    )


def _two_mosfets(c: Circuit, board: Board) -> None:
    """Each under its own pulse source, at the duty that gives the set output."""
    buck = board.converters()[-1]
    period = buck.period
    width = period * buck.targets["vout2"] / board.design.get("supply.vin")
    c.voltage("high", "high", "sw2", Pulse(0, 5, period, width, _DEAD_TIME, _EDGE))
    c.voltage("low", "low", GROUND, Pulse(5, 0, period, width + 2 * _DEAD_TIME, 0, _EDGE))
    c.add("mosfet", "high", ("vin2", "high", "sw2"), LOW_VOLTAGE_MOSFET)
    c.add("mosfet", "low", ("sw2", "low", GROUND), LOW_VOLTAGE_MOSFET)
    for net in ("bst", "vcc2"):
        c.resistor(f"{net}_leak", net, GROUND, 1e6)


_STEADY = {"event": [], "buck.load": "2A", "model.T_SS2": 0.1e-3}

TRIALS = Trials(
    _random_board,
    _random_requirements,
    largest="--vin 16 --vin-min 12 --vin-max 20 --leds 10 --current 120mA --buck-vout 5 --buck-load 2",
    benchmarks=[
        LED_BENCHMARK,
        Benchmark("the buck", 1.5e-3, 5, "buck", _STEADY, _two_mosfets, compiled_target=3),
    ],
    idle=[LED_IDLE],
    protected=("inductor_short", "diode_short"),
    short_starts={"T_SS1": 1e-3, "T_SS2": 0.4e-3},
    on_paper=_on_paper,
    sides={"LEDs": led_board, "buck": buck_board},
)
