"""The schematic is read back from its geometry, and compared with the circuit."""

from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

import pytest
from scipy.cluster.hierarchy import DisjointSet

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.report.schematic import board_drawing, board_svg, stage_svg
from netgen.report.schematic.drawing import LETTER, LINE, touches

EVERY_OPTION = {
    f"channel.{n}.{key}": x for n in (1, 2, 3) for key, x in (("rgate", 10), ("rz", "1k"), ("cz", "47n"))
}
VARIANTS = [
    ("hv9982/rgb", EVERY_OPTION | {"supply.vdd": "8V"}),
    ("hv9982/rgb", {"channel.2.cdamp": 0, "channel.3.csc": 0, "channel.1.rfb": ["2R2", "22"]}),
    ("map3514d/typical", {"pins.rcomp": "100k", "channel.1.rgate": 22, "channel.1.rcs": ["2R4", "27"]}),
    ("map3242/typical", {"package": "HSOP-28", "boost.cc": "100p", "boost.rgate": 4.7}),
    ("mp3378/both", {"buck.rt": 0, "buck.rbst": 0, "buck.raam": "80k", "buck.sync": "500k"}),
]
KINDS = ("typical", "dimming", "rgb", "paired", "both", "buck")
DESIGNS = [(name, {}) for name in netgen.examples() if name.endswith(KINDS)] + VARIANTS


def board(name, overrides=None):
    part, example = name.split("/")
    design = reference_design(part.upper(), example, overrides or {})
    return catalogue.board_of(design)


def drawn_nets(sheet):
    """What a reader sees as joined: whatever touches a wire, and labels of one name."""
    points = {point for points in sheet.terminals.values() for point in points if point}
    points |= {point for wire in sheet.wires for point in wire} | {point for point, _ in sheet.labels}
    joined = DisjointSet([*points, *(net for _, net in sheet.labels)])
    for wire in sheet.wires:
        for point in points:
            if touches(point, wire):
                joined.merge(point, wire[0])
    for point, net in sheet.labels:
        joined.merge(point, net)
    return joined


def box(text):
    (x, y), width = text.at, LETTER * len(text.words)
    left = x - width * {"left": 0, "center": 0.5, "right": 1}[text.align]
    return (left, y - 0.4 * LINE), (left + width, y + 0.4 * LINE)


def overlap(a, b):
    return all(
        min(p) < max(q) and min(q) < max(p)
        for p, q in zip(zip(*a, strict=True), zip(*b, strict=True), strict=True)
    )


@pytest.mark.parametrize(("name", "overrides"), DESIGNS)
def test_every_component_is_drawn_on_its_nets_with_its_value(name, overrides):
    sheet = board_drawing(board(name, overrides))
    assert sheet.terminals.keys() == sheet.items.keys()
    joined, pairs = drawn_nets(sheet), set()
    for item in sheet.items.values():
        for net, point in zip(item.nets, sheet.terminals[item.name], strict=True):
            assert point or "_nc" in net
            pairs |= {(net, joined[point])} if point else set()
        words = " ".join(text.words for text in sheet.texts if text.owner == item.name)
        assert item.name in words
        assert item.value is None or item.description in words
    pairs |= {(net, joined[net]) for _, net in sheet.labels}
    assert not [net for net, count in Counter(net for net, _ in pairs).items() if count > 1], "drawn apart"
    assert len({node for _, node in pairs}) == len(pairs), "two nets are drawn joined"

    assert not [(a.words, b.words) for a, b in combinations(sheet.texts, 2) if overlap(box(a), box(b))]
    assert not [text.words for text in sheet.texts if any(overlap(box(text), wire) for wire in sheet.wires)]


def words(svg):
    return {text.strip() for text in ElementTree.fromstring(svg).itertext()}


def test_the_picture_has_the_design_s_values_and_no_parasitics():
    shown = words(
        board_svg(board("map3612/typical", {"channel.1.l": "1.5mH", "channel.1.rcs": ["3R3", "27"]}))
    )
    assert {
        "L1: 1.5 mH",
        "3.3 Ω ∥ 27 Ω",
        "330 nF",
        "40 × 3.2 V",
        "Rtoff1: 52 kΩ",
        "vin = 200 V",
        "GATE1",
    } <= shown
    assert not [text for text in shown if text.startswith(("Resr", "Rdcr", "Rp1"))]


def test_a_fault_is_not_drawn():
    assert words(board_svg(board("map3612/led_short"))) == words(
        board_svg(board("map3612/led_short", {"event": []}))
    )


def test_a_stage_is_drawn_alone():
    rgb = board("hv9982/rgb")
    shown = words(stage_svg(rgb, rgb.converters()[1]))
    assert {"Q2", "L2b", "Ccouple2: 470 nF"} <= shown
    assert not {"Q1", "Q3", "GATE2"} & shown
