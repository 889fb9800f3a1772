"""What every exported model promises, whatever its part."""

import re

import numpy as np
import pytest

from behavioral.chip import net_name
from netgen.chips import catalogue
from netgen.circuit.components import GROUND, Circuit
from netgen.spice.deck import Deck, Transient
from netgen.spice.library import library
from netgen.spice.ngspice import simulate

CHIPS = [catalogue.part(part).chip for part in catalogue.PARTS]
pytestmark = pytest.mark.parametrize(
    ("chip", "package"),
    [pytest.param(chip, package, id=package.subcircuit) for chip in CHIPS for package in chip.pin_orders],
)
SUPPLY, STOP = 12.0, 200e-6
SOLVER = 2e-3  # twice ngspice's default relative tolerance


def statements(chip):
    text = re.sub(r"\n\+", " ", library(chip))
    return [line.split() for line in text.splitlines() if line.strip() and not line.startswith("*")]


def place(circuit, chip, package, name, parameters=None, ground=GROUND):
    """Only the supply and ground pins are connected. The supply current is saved as `i<name>`."""
    circuit.voltage(name, f"{name}_source", ground, SUPPLY)
    rails = {"supply": circuit.ammeter(f"i{name}", f"{name}_source"), "ground": ground}
    nets = {pin.name: rails.get(pin.kind, f"{name}_{net_name(pin.name)}") for pin in chip.pins}
    circuit.chip(chip, package, nets, parameters, name)
    return circuit


def run(circuit, **settings):
    result = simulate(
        Deck("contract", circuit, Transient(STOP, **settings), [*circuit.nets, *circuit.probes])
    )
    assert result.warnings == []
    return result.waves


def drawn(waves, name="u1"):
    return waves[f"i{name}"].between(STOP / 2, STOP).mean()


def test_is_ascii_and_sets_nothing(chip, package):
    assert library(chip).isascii()
    assert "\n*#" not in library(chip)
    commands = {words[0].lower() for words in statements(chip) if words[0].startswith(".")}
    assert commands <= {".subckt", ".ends", ".model", ".param", ".if", ".endif"}


def test_has_a_port_for_each_pin_in_order(chip, package):
    (line,) = [words for words in statements(chip) if words[:2] == [".subckt", package.subcircuit]]
    ports = line[2 : line.index("params:")]
    assert len(set(ports)) == len(ports)
    for number, (pin, port) in enumerate(zip(package.pins, ports, strict=True), 1):
        assert port in (net_name(pin), f"{net_name(pin)}_{number}")


def test_never_names_node_zero(chip, package):
    for words in statements(chip):
        if not words[0].startswith("."):
            count = {"A": None, "X": None, "G": 5, "E": 5, "S": 5}.get(words[0][0].upper(), 3)
            nodes = re.split(r"[\s\[\]()~]+", re.sub(r"\{.*?\}", "", " ".join(words[1:count])))
            assert not {"0", "gnd"} & {node.lower() for node in nodes}, words
            assert not re.search(r"\bv\((\w+|\w+,0)\)", " ".join(words)), words


@pytest.mark.ngspice
def test_every_pin_may_float(chip, package):
    circuit = Circuit()
    nets = {pin.name: f"open_{net_name(pin.name)}" for pin in chip.pins if pin.name != chip.ground}
    circuit.chip(chip, package, nets)
    waves = run(circuit)
    assert all(
        np.abs(waves[net].values).max() < 0.1 for net in circuit.nets
    )  # unpowered, it makes no voltage


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "settings",
    [
        {"uic": True},
        {"options": {"method": "gear"}},
        {"options": {"gmin": 1e-9, "rshunt": 1e9, "cshunt": 1e-13, "abstol": 1e-6}},
    ],
    ids=["uic", "gear", "convergence_aids"],
)
def test_is_unharmed_by(chip, package, settings):
    circuit = place(Circuit(), chip, package, "u1")
    plain = drawn(run(circuit))
    assert plain > 1e-6
    assert drawn(run(circuit, **settings)) == pytest.approx(plain, rel=SOLVER)


@pytest.mark.ngspice
def test_two_instances_and_a_lifted_ground(chip, package):
    circuit = place(Circuit(), chip, package, "u1")
    circuit.voltage("lift", "lifted", GROUND, 50.0)
    waves = run(place(circuit, chip, package, "u2", ground="lifted"))
    assert drawn(waves, "u2") == pytest.approx(drawn(waves), rel=SOLVER)


@pytest.mark.ngspice
def test_shares_a_deck_with_every_other_part(chip, package):
    circuit = place(Circuit(), chip, package, "u1")
    alone = drawn(run(circuit))
    for n, other in enumerate(CHIPS, 2):
        place(circuit, other, other.hottest_package, f"u{n}")
    assert drawn(run(circuit)) == pytest.approx(alone, rel=SOLVER)


def test_every_parameter_is_declared_and_used(chip, package):
    lines = statements(chip)
    (header,) = [words for words in lines if words[:2] == [".subckt", package.subcircuit]]
    names = [parameter.name for parameter in (*chip.parameters, *chip.sections)]
    assert [word.partition("=")[0] for word in header[header.index("params:") + 1 :]] == names
    used = set(re.findall(r"\w+", " ".join(" ".join(words) for words in lines if words[0] != ".subckt")))
    assert set(names) <= used


@pytest.mark.ngspice
def test_overrides_reach_only_their_own_instance(chip, package):
    currents = {p.name: 1.1 * p.typ for p in chip.parameters if p.unit == "A"}
    circuit = place(Circuit(), chip, package, "u1")
    plain = drawn(run(circuit))
    waves = run(place(circuit, chip, package, "u2", chip.defaults(package) | currents))
    assert drawn(waves) == pytest.approx(plain, rel=SOLVER)
    assert drawn(waves, "u2") > plain * (1 + 5 * SOLVER)
