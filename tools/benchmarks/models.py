"""Each model against its bare power stage, long waits, and a short run."""

import dataclasses
import tempfile
from collections.abc import Sequence
from functools import partial

import numpy as np

from netgen.boards.board import Board
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.chips.trials import Benchmark
from netgen.circuit.components import GROUND, Circuit, Pulse
from netgen.core.waveforms import Waveforms
from netgen.measure.settling import turn_ons
from netgen.simulation.plan import Plan
from netgen.spice import engines
from netgen.spice.deck import Deck
from netgen.spice.ngspice import simulate
from tools.benchmarks import command, cpu_time, has_compiled_engine, report

_REPEATS = 3
_FREE_STEP = 1e-3


def free_deck(board: Board, stop: float) -> Deck:
    deck = Plan(board).deck(stop)
    return dataclasses.replace(deck, transient=dataclasses.replace(deck.transient, max_step=_FREE_STEP))


def bare_deck(benchmark: Benchmark, board: Board, deck: Deck, waves: Waveforms) -> Deck:
    """The same deck with a pulse source for the chip, at the timing that the chip settled to."""
    gone = {name for _, name in deck.circuit.placed_chip.meters}
    probes = {name: vector for name, vector in deck.circuit.probes.items() if name not in gone}
    circuit = Circuit([c for c in deck.circuit.components if c.kind != "chip"], probes)
    for c in board.converters():
        pulses = turn_ons(c, waves, 0.9 * waves.end, waves.end)
        period, width = float(np.diff(pulses[:, 0]).mean()), float(np.diff(pulses).mean())
        level = waves[c.gate].at(pulses[-1].mean())
        if c.gate != c.switch:  # a converter with its switches inside the chip brings stand-ins for them
            circuit.voltage(
                f"pulse{c.number}", f"pulse{c.number}", GROUND, Pulse(0, level, period, width, 0, 20e-9)
            )
            circuit.resistor(f"pulse{c.number}", f"pulse{c.number}", c.gate, 15)
    if benchmark.stand_ins is not None:
        benchmark.stand_ins(circuit, board)
    saved = [signal for signal in deck.saved if signal in circuit.nets or signal in circuit.probes]
    return dataclasses.replace(deck, circuit=circuit, saved=saved)


def against_bare_stage(part: str, benchmark: Benchmark) -> None:
    board = catalogue.board_of(reference_design(part, benchmark.example, benchmark.overrides))
    deck = free_deck(board, benchmark.stop)
    models = {"XSPICE": (deck, benchmark.target)}
    if has_compiled_engine():
        models["compiled"] = engines.on("compiled", deck), benchmark.compiled_target
    *decks, quickest = (model for model, _ in models.values())
    decks += [quickest, bare_deck(benchmark, board, deck, simulate(quickest).waves)]
    *costs, (bare, bare_points) = np.min([[_cost(d) for d in decks] for _ in range(_REPEATS)], axis=0)
    for (engine, (_, target)), (seconds, points) in zip(models.items(), costs, strict=True):
        detail = f"{seconds:.2f} s and {points:.0f} points against {bare:.2f} s and {bare_points:.0f}"
        report(f"{part}, {benchmark.title}: {engine} / bare stage", seconds / bare, "x", target, detail)


def _cost(deck: Deck) -> tuple[float, int]:
    """The processor time, and the time points."""
    points: list[int] = []
    return cpu_time(lambda: points.append(len(simulate(deck).waves.time))), points[0]


def measure(parts: Sequence[str]) -> None:
    for part in parts:
        trials = catalogue.part(part).trials
        for benchmark in trials.benchmarks:
            against_bare_stage(part, benchmark)
        for idle in trials.idle:
            board = catalogue.board_of(reference_design(part, idle.example, idle.overrides))
            deck = free_deck(board, Plan(board).horizon)
            report(f"{part}, {idle.title}", cpu_time(partial(simulate, deck)), "s", idle.seconds)
        report(
            f"ledspice model {part}",
            min(command("model", part, processor=True)[0] for _ in range(_REPEATS)),
            "s",
            0.5,
        )
    if "MAP3612" not in parts:
        return
    with tempfile.TemporaryDirectory() as out:
        run = ("run", str(catalogue.part("MAP3612").folder / "typical.toml"), "--out", out)
        seconds, megabytes = command(*run, processor=True)
        report("A run of map3612/typical", seconds, "s", 20)
        report("Its memory", megabytes, "MB", 500)
