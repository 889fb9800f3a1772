"""Running reference designs, as they are or in decks that a user might write."""

import dataclasses
import json
from functools import cache

import pytest
from marks import long

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.components import GROUND, Circuit
from netgen.measure.settling import steadiness
from netgen.measure.steady import measure
from netgen.simulation.plan import Plan
from netgen.spice.deck import Deck
from netgen.spice.ngspice import simulate


def reference(part, name, overrides=None):
    """A run that tests share. Give them the same `marks.sharing`, and change nothing in the result."""
    return _run(part, name, json.dumps(overrides or {}, sort_keys=True))


@cache
def _run(part, name, overrides):
    return changed(part, name, json.loads(overrides))


def changed(part, name, overrides):
    return netgen.run(reference_design(part, name, overrides))


def spoil_the_model(monkeypatch, right, wrong):
    """In the text that ngspice gets, on either engine."""
    real = Deck.with_libraries
    monkeypatch.setattr(
        Deck, "with_libraries", lambda deck, texts: real(deck, [text.replace(right, wrong) for text in texts])
    )


def check(result, name):
    return next(c for c in result.checks if c.name == name)


def failures(result):
    return {c.name for c in result.checks if c.passed is False}


def protections(result):
    """The first time that each protection acted."""
    return {m.protection: m.time for m in reversed(result.story) if m.protection}


def assert_all_held(result):
    assert not [c for c in result.checks if not c.passed]
    assert not [w for w in result.warnings if w.startswith("ngspice")]


def measured_with(design, stop, *, lift=0.0, **transient):
    """Converter 1's measurements with other `.tran` settings, and the whole board `lift` volts off node 0."""
    board = catalogue.board_of(design)
    deck = Plan(board).deck(stop)
    deck = dataclasses.replace(deck, transient=dataclasses.replace(deck.transient, **transient))
    if lift:
        moved = [
            dataclasses.replace(c, nodes=tuple("lifted" if n == GROUND else n for n in c.nodes))
            for c in deck.circuit.components
        ]
        deck = dataclasses.replace(deck, circuit=Circuit(moved, deck.circuit.probes))
        deck.circuit.voltage("lift", "lifted", GROUND, lift)
    simulation = simulate(deck)
    assert not simulation.warnings
    waves, converter = simulation.waves, board.converters()[0]
    voltages = [name for name in waves if name not in deck.circuit.probes]
    waves = type(waves)(waves.time, {name: waves[name].values - lift * (name in voltages) for name in waves})
    return measure(converter, waves, steadiness(converter, waves, board.start_delay(), stop), stop)


FREE = 1e-3
WARM = {"simulation.warm_start": True}
SHORT_START = {  # each board's shared run from dark, with a soft start that is still there to see
    ("MAP3612", "typical"): {},
    ("MAP3514D", "typical"): {},
    ("HV9982", "typical"): {},
    ("MAP3242", "typical"): {"model.T_SS": "0.5ms"},
    ("MP3378", "typical"): {"model.T_SS1": "0.3ms"},
    ("MP3378", "buck"): {"model.T_SS2": "0.2ms", "event": []},
}
_AIDS = {"gmin": 1e-9, "rshunt": 1e9, "cshunt": 1e-13}
USERS_DECKS = {
    "trapezoidal, with uic": {"options": {"abstol": 1e-6, "method": "trap"}, "uic": True},
    "gear, with convergence aids": {"options": {"abstol": 1e-6, "method": "gear"} | _AIDS},
    "lifted ground": {"lift": 50.0},
}


def decks(*kept):
    """Our deck and the users', as a test's cases. `make test` runs those whose names begin with a word in `kept`."""
    cases = {"ours": {}} | USERS_DECKS
    return [(pytest.param if name.startswith(kept) else long)(deck, id=name) for name, deck in cases.items()]
