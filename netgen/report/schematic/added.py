"""A board that its design changes. The stages keep their usual shapes, and what differs from those is listed."""

from netgen.circuit.added import terminals
from netgen.circuit.components import Circuit
from netgen.circuit.inventory import inventory
from netgen.report.schematic.chip import draw_chip
from netgen.report.schematic.drawing import LINE, SYMBOLS, Drawing

_COLUMNS, _WIDTH, _HEIGHT = 3, 9.0, 2.0  # of the grid of loose parts


def draw_changed(s: Drawing, built: Circuit) -> None:
    """The chip and all else that the stages on the sheet leave, as `built` has it."""
    lines = []
    for item in inventory(built):
        if item.name in s.terminals:
            drawn = s.items[item.name].nets
            lines += [
                f"{item.name}.{name} is on {item.nets[place]}, and not on {drawn[place]} as drawn"
                for name, (place,) in terminals(item).items()
                if item.nets[place] != drawn[place]
            ]
        elif item.kind in (*SYMBOLS, "chip"):
            s.items[item.name] = item
        else:
            lines.append(f"{item.name}: {item.description}, on {', '.join(item.nets)}")
    lines += [f"{c.reference}: {c.value.description}" for c in built.components if c.kind == "coupling"]
    draw_chip(s)
    if loose := [item for item in s.items.values() if item.name not in s.terminals]:
        s.block("Other parts")
    for n, item in enumerate(loose):
        x, y = 1.5 + _WIDTH * (n % _COLUMNS), -_HEIGHT * (n // _COLUMNS)
        s.part(item.name, (x, y), (x + 3, y))
        s.end((x, y), item.nets[0], "left")
        s.end((x + 3, y), item.nets[1])
    if lines:
        s.block("Not drawn")
    for n, line in enumerate(lines):
        s.text((-1.0, 0.7 - 1.3 * LINE * n), line)
