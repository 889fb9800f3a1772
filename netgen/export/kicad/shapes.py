"""The symbols that a schematic is drawn with. Lengths are in steps of KiCad's grid, and y points down."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

from behavioral.chip import Chip, Package
from netgen.export.kicad.layout import GRID, lay_out
from netgen.export.kicad.symbols import symbol_name

LIBRARY = "ledspice"
LETTER = 0.5  # the width of one, at most, at KiCad's usual size

Point = tuple[float, float]
Box = tuple[float, float, float, float]  # left, top, right, bottom
LEFT, RIGHT, UP, DOWN = (-1, 0), (1, 0), (0, -1), (0, 1)


@dataclass(frozen=True)
class Terminal:
    number: str
    name: str
    at: Point
    outward: Point
    length: float = 0.5
    type: str = "passive"


@dataclass(frozen=True)
class Shape:
    name: str
    letter: str  # of its references
    terminals: tuple[Terminal, ...]  # in the order of a part's nets
    body: Box
    through: tuple[int, int] | None = None  # the terminals that carry its current: on top, and below
    art: str = "box"  # its macro in templates/kicad/shapes.j2
    library: str = LIBRARY

    @property
    def id(self) -> str:
        return f"{self.library}:{self.name}"


def _upright(name: str, letter: str, width: float, names: str = "1 2", numbers: str = "12") -> Shape:
    first, second = names.split()
    ends = Terminal(numbers[0], first, (0, -1.5), UP), Terminal(numbers[1], second, (0, 1.5), DOWN)
    return Shape(name, letter, ends, (-width, -1.1, width, 1.1), (0, 1), name)


def _transistor(name: str, pins: str) -> Shape:
    top, side, below = tuple(pins)
    ends = (
        Terminal("2", top, (0, -2), UP, 1),
        Terminal("1", side, (-3, 0), LEFT, 1),
        Terminal("3", below, (0, 2), DOWN, 1),
    )
    return Shape(name, "Q", ends, (-2, -1.3, 0.9, 1.3), (0, 2), name)


def _mark(name: str, letter: str, outward: Point, type: str, body: Box) -> Shape:
    return Shape(name, letter, (Terminal("1", "~", (0, 0), outward, 0, type),), body, art=name)


RESISTOR, CAPACITOR, INDUCTOR = _upright("R", "R", 0.4), _upright("C", "C", 0.8), _upright("L", "L", 0.4)
DIODE, LED = _upright("D", "D", 0.5, "A K", "21"), _upright("LED", "LED", 1.2, "A K", "21")
VOLTAGE, CURRENT = _upright("V", "V", 0.85, "+ -"), _upright("I", "I", 0.85, "+ -")
DEPENDENT, BLOCK = _upright("B", "B", 0.85, "+ -"), _upright("X2", "X", 0.7)
NMOS, PMOS = _transistor("NMOS", "DGS"), _transistor("PMOS", "DGS")
NPN, PNP = _transistor("NPN", "CBE"), _transistor("PNP", "CBE")
NJF, PJF = _transistor("NJF", "DGS"), _transistor("PJF", "DGS")
EARTH = _mark("GND", "#PWR", UP, "power_in", (-0.35, 0.2, 0.35, 1))
FLAG = _mark("PWR_FLAG", "#FLG", DOWN, "power_out", (-2, -1.9, 2, -0.2))
COUPLING = Shape("K", "K", (), (-1, -1, 1, 1), art="K")
CONTROLLED = Shape(
    "E",
    "E",
    (*DEPENDENT.terminals, Terminal("3", "C+", (-3, -0.5), LEFT, 1), Terminal("4", "C-", (-3, 0.5), LEFT, 1)),
    (-2, -1.1, 0.85, 1.1),
    art="E",
)


def box(name: str, pins: Sequence[str]) -> Shape:
    """For a subcircuit: the first half of its pins on the left, and the rest on the right."""
    rows, half = ceil(len(pins) / 2), ceil(LETTER * max(map(len, pins))) + 1
    ends = tuple(
        Terminal(str(n + 1), pin, (side[0] * (half + 1), 2 * (n % rows) - rows + 1), side, 1)
        for n, pin in enumerate(pins)
        for side in [LEFT if n < rows else RIGHT]
    )
    return Shape(name, "X", ends, (-half, -rows, half, rows))


def of_chip(chip: Chip, package: Package) -> Shape:
    layout, outward = lay_out(chip, package), {0: LEFT, 180: RIGHT, 90: DOWN, 270: UP}
    ends = tuple(
        Terminal(str(p.number), p.name, (round(p.x / GRID), round(-p.y / GRID)), outward[p.angle], 1, p.type)
        for p in layout.pins
    )
    width, height = round(layout.half_width / GRID), round(layout.half_height / GRID)
    return Shape(symbol_name(chip, package), "U", ends, (-width, -height, width, height), library=chip.name)
