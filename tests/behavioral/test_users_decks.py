"""An exported model in a deck that its user wrote, run by plain ngspice."""

import re
import subprocess
from pathlib import Path

import pytest

import netgen
from behavioral.chip import port_names
from netgen.chips import catalogue
from netgen.spice import ngspice
from netgen.spice.library import library
from netgen.spice.lowering import PRIVATE

MANUAL = (Path(__file__).parents[2] / "docs/models.md").read_text("utf-8")
SWITCHING = [catalogue.part(part).chip for part in catalogue.PARTS]
CHIPS = [*SWITCHING, *(chip.average for chip in SWITCHING)]
each_model = pytest.mark.parametrize("chip", CHIPS, ids=lambda chip: chip.name)
SOLVER = 2e-3  # twice ngspice's default relative tolerance


def plain_ngspice(folder, deck):
    (folder / ".spiceinit").write_text("set num_threads=1\n")
    (folder / "mine.cir").write_text(deck)
    done = subprocess.run([ngspice.program(), "-b", "mine.cir"], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


def measured(output, name):
    found = re.search(rf"^{name}\s*=\s*(\S+)", output, re.MULTILINE)
    assert found, output[-2000:]
    return float(found[1])


@pytest.fixture(scope="module")
def manuals_deck(tmp_path_factory):
    """Runs the first 0.2 ms of the manual's example, with a line added."""
    folder = tmp_path_factory.mktemp("deck")
    (folder / "MAP3612.lib").write_text(netgen.model("MAP3612"))
    deck = re.search(r"```spice\n(.*?)\.tran", MANUAL, re.DOTALL)[1]
    ending = ".tran 1u 0.2m\n.meas tran iled AVG i(Vled) from=0.15m to=0.2m\n.end\n"
    return lambda line: plain_ngspice(folder, f"{deck}{line}\n{ending}")


@pytest.fixture(scope="module")
def amperes(manuals_deck):
    amperes = measured(manuals_deck(""), "iled")
    assert amperes > 0.25
    return amperes


@each_model
def test_every_inner_node_and_model_has_a_private_name(chip):
    text = re.sub(r"\{.*?\}|^\*.*", "", re.sub(r"\n\+", " ", library(chip)), flags=re.MULTILINE)
    models = [*chip.pin_orders, *(chip.switch.packages if chip.switch else ())]
    ports = {package.subcircuit: port_names(package) for package in models}
    subcircuits = re.findall(r"(?ms)^\.subckt (\S+)[^\n]*(.*?)^\.ends", text)
    assert len(subcircuits) > len(ports)
    for subcircuit, body in subcircuits:
        names = set(re.findall(r"^\.model (\S+)", body, re.MULTILINE))
        connections = re.sub(r"(?m)^\.(model|if).*|^\S+|PWL.*|%\w+|\w+ ?=|\w+\(", " ", body)
        names |= set(re.findall(r"(?<![\w.])[a-zA-Z]\w*", connections))
        public = {name for name in names if not name.startswith((PRIVATE, f"{chip.name}_"))}
        assert public - {"NULL", "DC", "temper"} <= set(ports.get(subcircuit, ()))


@pytest.mark.ngspice
def test_global_nets_do_not_reach_inside(manuals_deck, amperes):
    inner = set(re.findall(rf"\b{PRIVATE}(\w+)", netgen.model("MAP3612")))
    assert {"out", "in", "high", "clock", "reset", "ready"} <= inner
    lines = "\n".join(f".global {name}" for name in sorted(inner) if not name.startswith("ch"))
    assert measured(manuals_deck(lines), "iled") == pytest.approx(amperes, rel=SOLVER)


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "line",
    [
        ".include MAP3612.lib",
        ".param count=1 duration=1 t_leb=1\n.model wait d\n.model locator d\n.model to_logic d",
        ".global vcc adim",
        ".probe i(Rcs) i(X1)",
        ".options savecurrents",
    ],
    ids=["included_twice", "own_names", "global_ports", "named_probes", "savecurrents"],
)
def test_the_current_is_the_same_with(manuals_deck, amperes, line):
    assert measured(manuals_deck(line), "iled") == pytest.approx(amperes, rel=SOLVER)


@pytest.mark.ngspice
@each_model
def test_every_file_may_be_included_twice(chip, tmp_path):
    (tmp_path / "part.lib").write_text(library(chip))
    package, rails = chip.pin_orders[0], {"supply": "rail", "ground": "0"}
    nets = " ".join(rails.get(chip.pin(pin).kind, f"n{n}") for n, pin in enumerate(package.pins))
    board = f"V1 rail 0 12\nX1 {nets} {package.subcircuit}\n.tran 1u 20u\n.meas tran drawn FIND i(V1) AT=20u\n.end\n"
    once, twice = (
        measured(plain_ngspice(tmp_path, "* title\n" + n * ".include part.lib\n" + board), "drawn")
        for n in (1, 2)
    )
    assert once < -1e-6
    assert twice == pytest.approx(once, rel=SOLVER)


@pytest.mark.ngspice
def test_probing_every_current_works_or_fails_as_the_manual_says(manuals_deck, amperes):
    """ngspice 39 runs it, and 46 refuses."""
    output, message = manuals_deck(".probe alli"), "'.probe alli' and digital nodes are not compatible"
    assert message in output or measured(output, "iled") == pytest.approx(amperes, rel=0.01)
    assert message in MANUAL
    assert all('Remove ".probe alli"' in library(chip) for chip in CHIPS)
