"""A design's `[circuit]` table: added parts and moved terminals."""

import re
from pathlib import Path

import numpy as np
import pytest
from boards_support import changed, check, failures
from pytest import approx

import netgen
from netgen.boards.additions import nets_of
from netgen.boards.factors import factors
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.added import terminals
from netgen.circuit.inventory import inventory
from netgen.report.schematic import board_drawing
from netgen.simulation.plan import Plan
from netgen.studies.loop.study import unknown_parts

ngspice = pytest.mark.ngspice

PAGE = Path(__file__).parents[2] / "docs" / "circuit.md"
EVERY_KIND = """
.param load=2k
Vaux aux 0 PWL(0 0 10u 10)
Rload aux c {load}
Qsw c b 0 npn1
Rb aux b 10k
Dz 0 z zener
Rz aux z 1k
Xdiv aux half 0 divider
Rhalf half 0 1G
Mp d 0 aux aux pfet
Rd d 0 1k
Ecopy copy 0 half 0 2
Rcopy copy 0 1k
Laux w 0 20u Rser=1
Rw w 0 10k
K1 L1 Laux 0.99
.model npn1 NPN(bf=100)
.model zener D(bv=5.1)
.model pfet VDMOS(pchan vto=-2 kp=1)
.subckt divider top tap bottom
R1 top tap 1k
R2 tap bottom 1k
.ends
"""


def board(part, overrides, name="typical"):
    return catalogue.board_of(reference_design(part, name, overrides))


def added(text, **connect):
    return {"circuit": {"add": text, "connect": {k.replace("_", "."): x for k, x in connect.items()}}}


@ngspice
def test_a_filter_on_cs_fails_regulation_and_theory_follows_it():
    result = changed("MAP3612", "cs_filter", {"ratings.Rf.voltage": "50V"})
    assert failures(result) == {"iled1.regulation"}
    assert result.measurements["iled1.mean"] == approx(0.35 * 1.07, rel=0.01)
    assert check(result, "iled1.mean").passed
    assert check(result, "iled1.mean").expected == approx(0.35 * 1.07, rel=0.01)
    assert check(result, "rating.Rf.voltage").passed
    assert changed("MAP3612", "cs_filter", {"circuit.cf": "100pF"}).verdict == "pass"


@ngspice
def test_every_kind_of_part_is_simulated_rated_and_reported(tmp_path):
    design = reference_design("MAP3612", "typical", added(EVERY_KIND) | {"ratings.Xdiv.power": "40mW"})
    result = netgen.run(design.changed({"circuit.load": "1k"}), tmp_path)
    last = {net: result.waveforms[net].values[-1] for net in ("z", "half", "copy", "d")}
    assert last == approx({"z": 5.1, "half": 5, "copy": 10, "d": 10}, rel=0.02)
    assert result.stresses["Qsw"]["current"] == approx(0.01, rel=0.02)
    assert result.stresses["Xdiv"]["power"] == approx(0.05, rel=0.01)
    assert "rating.Xdiv.power" in failures(result)
    assert np.median(abs(result.waveforms["w"].values)) == approx(10, abs=3.5)  # a tenth of L1's 72 and 128 V
    report = next(tmp_path.rglob("report.html")).read_text()
    assert all(name in report for name in ("Qsw", "Xdiv", "Laux", "Vaux", "K1", "Not drawn"))


@ngspice
def test_an_added_source_counts_as_input_and_its_load_as_loss():
    plain, loaded = (changed("MAP3612", "typical", x) for x in ({}, added("Va a 0 10\nRa a 0 100")))
    assert loaded.measurements["board.loss"] - plain.measurements["board.loss"] == approx(1, rel=0.02)


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_any_terminal_moves_alone_and_is_drawn_or_listed(part):
    items = inventory(board(part, {}).plain)
    for item in items:
        for name, places in list(terminals(item).items())[: 2 if item.kind == "chip" else None]:
            if item.kind == "chip" and name == item.component.value.chip.ground:
                continue
            text = f"Rnew {item.nets[places[0]]} new 1"
            moved = board(part, {"circuit": {"add": text, "connect": {f"{item.name}.{name}": "new"}}})
            expected = {x.name: x.nets for x in items} | {"Rnew": (item.nets[places[0]], "new")}
            expected[item.name] = tuple("new" if n in places else x for n, x in enumerate(item.nets))
            assert {x.name: x.nets for x in inventory(moved.circuit())} == expected
            if item.name in ("Q1", "U1") and places == [0]:
                sheet = board_drawing(moved)
                assert sheet.terminals.keys() == expected.keys()
                assert item.name == "U1" or any("Q1.drain is on new" in x.words for x in sheet.texts)


def test_a_named_fault_follows_a_moved_terminal():
    moved = board("MAP3612", added("Rs sw1 a 1", D1_anode="a"), "diode_short")
    assert moved.circuit().find("contact", "diode_short1").nodes[:2] == ("a", "vin")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (added("Cf cs11 0 1n"), r'line 1: "cs11" is not a net.*nearest nets are cs1'),
        (added("", U1_CS1="csf"), r'"csf" is not a net'),
        (added("", U1_CSS1="cs1"), r'not a terminal.*"U1.CS1"'),
        (added("", D1_k="vin"), "D1.anode, D1.cathode"),
        (added("", U1_TOFF1="vcc"), r'leaves "toff1" with only one connection'),
        (added("", U1_GND="cs1"), "every pin is read against"),
        (added("rcs1 cs1 0 1"), "has a Rcs1 already"),
        (added("R1 cs1 0 1\nr1 cs1 0 1"), "line 2: R1 is there twice"),
        (added("C2 vout1 0 1u"), "a name of the testbench"),
        (added("R1 a b 1\nR2 a b 1"), 'nothing joins "a"'),
        (added("R1 vin 0 1M"), "1Meg"),
        (added("R1 vin 0"), "lacks a net, a value or a model"),
        (added("C1 vin 0 -1u"), "above zero"),
        (added("D2 0 vin none"), '"none" is not defined'),
        (added("K1 L1 L2 0.9"), 'no inductor "l2"'),
        (added(".include other.lib"), "paste the cards"),
        (added("R1 vin 0 1k") | {"circuit.R11": 1}, 'did you mean "R1"'),
        (added("R1 vin 0 1k") | {"circuit.R1": "1uF"}, "R1: "),
        (added("R1 vin 0 1k") | {"simulation.averaged": True}, "cannot show the effect of R1"),
        ({"circuit.file": "board.cir"}, "board.cir: cannot be read"),
    ],
)
def test_mistakes_are_refused(overrides, message):
    with pytest.raises(netgen.InputError, match=message):
        board("MAP3612", overrides)


def test_no_command_reaches_the_netlist():
    text = netgen.netlist(board("MAP3612", added(".control\necho mine\n.endc\nRx vin 0 1Meg")).design)
    assert "Rx vin 0 1" in text and "mine" not in text and ".control" not in text


def test_sweeps_vary_added_parts_and_shortcuts_say_why_not():
    filtered = board("MAP3612", {"simulation.warm_start": True}, "cs_filter")
    spans = {f.key: (f.low, f.high) for f in factors(filtered)}
    assert spans["circuit.Rf"] == approx((990, 1010))
    assert spans["circuit.Cf"] == approx((423e-12, 517e-12), abs=1e-15)
    assert "start with Rf and Cf" in Plan.as_designed(filtered).notes[0]


@pytest.mark.parametrize(
    ("text", "unknown"), [("C2 vout1 0 1u", ""), ("C2 comp 0 1n", "C2"), ("R2 comp 0 1Meg", "R2")]
)
def test_parts_on_a_loops_pins_are_named(text, unknown):
    changed = board("MAP3242", added(text))
    assert unknown_parts(changed, changed.stages[0]) == (unknown and f"the loop's equations lack {unknown}")


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_the_manual_lists_the_nets_and_terminals(part):
    section = PAGE.read_text().split(f"### {part}\n")[1].split("\n#")[0]
    listed = dict(re.findall(r"^\| `(\w+)` \| (.*) \|$", section, re.M))
    plain = board(part, {}).plain
    ends = [
        (f"{x.name}.{name}", x.nets[at[0]]) for x in inventory(plain) for name, at in terminals(x).items()
    ]
    assert listed == {net: ", ".join(name for name, on in ends if on == net) for net in nets_of(plain)}
