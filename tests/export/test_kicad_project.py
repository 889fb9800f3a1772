"""`ledspice schematic`, without KiCad: the sheet's wires are followed here. `make kicad` asks KiCad itself."""

import json
import re
import tomllib
from collections import defaultdict
from pathlib import Path

import pytest
from cli_support import ledspice
from marks import long_but

from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.inventory import inventory
from netgen.export.kicad.project import project
from netgen.spice.deck import Transient
from netgen.theory.cut.graph import Groups
from tools.kicad import CHANGED

DESIGNS = {
    f"{part}/{path.stem}": (part, path.stem, {})
    for part in catalogue.PARTS
    for path in sorted(catalogue.part(part).folder.glob("*.toml"))
} | CHANGED
KEPT = [*(f"{part}/typical" for part in catalogue.PARTS), "HV9982/rgb", "MP3378/both", *CHANGED]
TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"
PAPERS = {"A4": (297, 210), "A3": (420, 297), "A2": (594, 420)}


def parsed(text):
    stack = [[]]
    for token in re.findall(r'"(?:[^"\\]|\\.)*"|[()]|[^\s()]+', text):
        if token == "(":
            stack.append([])
        elif token == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(json.loads(token) if token[0] == '"' else token)
    ((tree,),) = stack
    return tree


def every(tree, word):
    return [x for x in tree if isinstance(x, list) and x[0] == word]


def one(tree, word):
    return every(tree, word)[0][1:]


def point(x, y, *_):
    return round(float(x), 2), round(float(y), 2)


class Sheet:
    """By KiCad's rules: ends that meet are joined, and a wire's middle only to a junction or a label."""

    def __init__(self, text):
        self.tree, self.net, self.pins, self.fields = parsed(text), Groups(), {}, {}
        self.wires = [[point(*xy[1:]) for xy in one(wire, "pts")] for wire in every(self.tree, "wire")]
        labels = every(self.tree, "label") + every(self.tree, "global_label")
        self.marks = [point(*one(x, "at")) for x in labels + every(self.tree, "junction")]
        for a, b in self.wires:
            for at in (b, *(at for at in self.marks if self.is_on(at, a, b))):
                self.net.join(a, at)
        for label in labels:
            self.net.join(point(*one(label, "at")), (label[0], label[1]))
        shapes = {x[1]: x for x in one(self.tree, "lib_symbols")}
        for symbol in every(self.tree, "symbol"):
            self._place(symbol, shapes[one(symbol, "lib_id")[0]])

    @staticmethod
    def is_on(at, a, b):
        return all(min(a[n], b[n]) <= at[n] <= max(a[n], b[n]) for n in (0, 1))

    def _place(self, symbol, shape):
        fields = {x[1]: x[2] for x in every(symbol, "property")}
        assert fields["Reference"] not in self.fields
        self.fields[fields["Reference"]] = fields
        x, y, angle = map(float, one(symbol, "at"))
        for pin in (pin for unit in every(shape, "symbol") for pin in every(unit, "pin")):
            offset = complex(*map(float, one(pin, "at")[:2])) * 1j ** round(angle / 90)
            offset = offset.conjugate() if every(symbol, "mirror") else offset
            at = self.pins[fields["Reference"], one(pin, "number")[0]] = point(
                x + offset.real, y - offset.imag
            )
            if fields["Value"] == "GND":
                self.net.join(at, "0")


def written(key):
    board = catalogue.board_of(reference_design(*DESIGNS[key]))
    return board, project(board, "board", Transient(1e-3)).files


@pytest.mark.ngspice
@pytest.mark.parametrize("key", long_but(KEPT, list(DESIGNS)))
def test_the_sheet_has_the_board_s_connections_and_no_loose_end(key):
    board, files = written(key)
    sheet, ours, theirs = Sheet(files["board.kicad_sch"]), defaultdict(set), defaultdict(set)
    letters = {"".join(sorted(name.lower())): name for name in sheet.fields}  # a number moves to the end
    for item in inventory(board.as_built().circuit()):
        name = item.name if item.name in sheet.fields else None
        name = name or next(
            filter(None, (letters.get("".join(sorted(item.name.lower() + x))) for x in ("", "1")))
        )
        named = dict(x.split("=") for x in sheet.fields[name].get("Sim.Pins", "").split())
        numbers = list(named) if item.kind != "chip" else [f"{n + 1}" for n in range(len(item.nets))]
        nets = item.nets[
            : 1 if f"Rdcr{name[1:]}" in sheet.fields else None
        ]  # a coupled one's winding is drawn
        for number, net in zip(numbers[: len(nets)], nets, strict=True):
            ours[net].add((name, number))
            theirs[sheet.net(sheet.pins[name, number])].add((name, number))
    assert sorted(map(sorted, theirs.values())) == sorted(map(sorted, ours.values()))
    assert theirs["0"] == ours["0"] != set()

    ends, pins = [at for wire in sheet.wires for at in wire], list(sheet.pins.values())
    opened = [point(*one(x, "at")) for x in every(sheet.tree, "no_connect")]
    assert not [at for at in ends if ends.count(at) == 1 and at not in pins + sheet.marks]
    loose = {name for (name, _), at in sheet.pins.items() if at not in ends + opened and pins.count(at) == 1}
    assert loose <= ({"U1"} if "NC" in board.setup.package.pins else set())
    assert all(a[0] == b[0] or a[1] == b[1] for a, b in sheet.wires)
    width, height = PAPERS[one(sheet.tree, "paper")[0]]
    assert all(10 < x < width - 10 and 10 < y < height - 10 for x, y in ends + pins)

    for fields in (x for x in sheet.fields.values() if "Sim.Library" in x):
        assert re.search(rf"^\.subckt {fields['Sim.Name']} ", files[fields["Sim.Library"]], re.M)


@pytest.mark.ngspice
def test_a_deck_s_parts_keep_their_models_and_get_their_kinds_letters(tmp_path):
    deck = Path(__file__).parents[1] / "boards/decks/map3612_two_bars.cir"
    assert not ledspice("schematic", deck, "-o", tmp_path).code
    fields = Sheet((tmp_path / "map3612_two_bars.kicad_sch").read_text()).fields
    assert {"ES1G", "FET250", "BAR"} <= {x["Value"] for x in fields.values()}
    assert all(name[0] == x["Sim.Device"] for name, x in fields.items() if x.get("Sim.Device") in ("R", "C"))
    assert "temp=" not in (tmp_path / "devices.lib").read_text()


@pytest.mark.ngspice
def test_what_a_sheet_cannot_hold_is_beside_it_or_is_said(tmp_path):
    design = catalogue.part("MAP3612").folder / "diode_short.toml"
    settings = ["--set", "ratings.Cout1.voltage=250V", "--set", "supply.cutoff.on=flt"]
    done = ledspice("schematic", design, "-o", tmp_path, *settings, "--set", "supply.cutoff.after=1ms")
    assert done.out.strip() == str(tmp_path / "diode_short.kicad_sch")
    assert "can hold supply.cutoff" in done.err
    beside = tomllib.loads((tmp_path / "diode_short.kicad.toml").read_text())
    assert beside["circuit"] == {"file": "diode_short.kicad_sch"}
    assert beside["ratings"] == {"Cout1": {"voltage": "250V"}}
    assert [(x["fault"], x["component"]) for x in beside["event"]] == [("short", "D1")]


@pytest.mark.ngspice
def test_an_edited_sheet_is_never_lost(tmp_path):
    sheet = tmp_path / "typical.kicad_sch"
    assert not ledspice("schematic", TYPICAL, "-o", tmp_path).code
    first = sheet.read_text()
    assert not ledspice("schematic", TYPICAL, "-o", tmp_path, "--set", "channel.1.rcs=3.3").code
    assert '"Value" "3.3"' in sheet.read_text()
    sheet.write_text(edited := first.replace('"2.9"', '"2.7"'))
    refused = ledspice("schematic", TYPICAL, "-o", tmp_path)
    assert (refused.code, sheet.read_text()) == (2, edited)
    assert "typical.kicad_sch" in refused.err and "--force" in refused.err
    assert not ledspice("schematic", TYPICAL, "-o", tmp_path, "--force").code
    assert sheet.read_text() == first
    assert [x.read_text() for x in tmp_path.glob("*.bak*")] == [edited]
