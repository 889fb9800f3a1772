"""Each power stage in its usual shape. The supply's rail is at y = 0, and the stage hangs under it."""

from netgen.circuit.components import GROUND
from netgen.circuit.converter import Converter
from netgen.report.schematic.drawing import LINE, QUIET, Drawing, Point


def draw_stage(s: Drawing, converter: Converter) -> None:
    """The circuit's own connections tell which topology it is."""
    n = converter.number
    s.end((0.5, 0), "vin", "left")
    if f"Q{n}" not in s.items:
        _synchronous_buck(s, n)
    elif s.items[f"D{n}"].nets[1] == "vin":
        _buck(s, n)
    else:
        _boost(s, n)


def _boost(s: Drawing, n: int) -> None:
    """Also the SEPIC, which has a capacitor and a second inductor before its diode."""
    bottom, x = -6.0 if f"Qcut{n}" in s.items else -5.0, 5.0
    s.part(f"L{n}", (0.5, 0), (4, 0))
    s.wire((4, 0), (x, 0), (x + 0.5, 0))
    s.name((4.4, 0), s.items[f"L{n}"].nets[1])
    _switch(s, n, (x, 0), bottom)
    x += 0.5
    if f"Ccouple{n}" in s.items:
        s.part(f"Ccouple{n}", (x, 0), (x + 5.5, 0))
        if f"Rdamp{n}" in s.items:
            s.wire((x - 0.5, 0), (x - 0.5, 1.4))
            s.part(f"Rdamp{n}", (x - 0.5, 1.4), (x + 2.5, 1.4))
            s.part(f"Cdamp{n}", (x + 2.5, 1.4), (x + 5.5, 1.4))
            s.wire((x + 5.5, 1.4), (x + 5.5, 0))
        x += 5.5
        s.part(f"L{n}b", (x, bottom), (x, 0))
        s.end((x, bottom), GROUND)
    s.part(f"D{n}", (x, 0), (x + 3, 0))
    s.name((x + 3.8, 0), s.items[f"D{n}"].nets[1])
    columns, _ = _output(s, n, x + 3, bottom)
    for column in columns:
        s.end((column, bottom), GROUND)


def _buck(s: Drawing, n: int) -> None:
    rail = -6.0 if f"Qcut{n}" in s.items else -3.0
    columns, x = _output(s, n, 1.5, rail)
    x += 5.5
    s.wire((0.5, 0), (1.5, 0))
    s.wire((columns[-1], 0), (x, 0))
    s.wire((columns[0], rail), (x - 4, rail))
    s.name((columns[0] + 1.1, rail), s.items[f"L{n}"].nets[0])
    s.part(f"L{n}", (x - 4, rail), (x - 1, rail))
    s.wire((x - 1, rail), (x, rail))
    s.name((x - 0.6, rail), s.items[f"L{n}"].nets[1])
    s.part(f"D{n}", (x, rail), (x, 0))
    _switch(s, n, (x, rail), rail - 5)
    if "Czcd" in s.items:
        s.wire((x, rail), (x + 3, rail))
        s.part("Czcd", (x + 3, rail), (x + 5.5, rail))
        s.part("Rzcd", (x + 5.5, rail), (x + 8, rail))
        s.end((x + 8, rail), s.items["Rzcd"].nets[1])
    if f"Qcut{n}" in s.items:
        _level_shifters(s, s.items[f"L{n}"].nets[0], (x + 0.7, -0.4))


def _synchronous_buck(s: Drawing, n: int) -> None:
    bottom, inductor = -6.5, s.items[f"L{n}"]
    s.wire((0.5, 0), (3.5, 0), (3.5, -0.75))
    s.mosfet(None, (3.5, -0.75))
    s.wire((3.5, -2.25), (3.5, -2.5), (3.5, -3.5))
    s.mosfet(None, (3.5, -3.5))
    s.wire((3.5, -5), (3.5, bottom))
    s.box((1.5, -0.4), (4.2, -5.9), dashed=True)
    s.text((1.7, -5.5), "in U1", colour=QUIET)
    s.wire((3.5, -2.5), (5.5, -2.5))
    s.name((5, -2.5), inductor.nets[0])
    s.part(inductor.name, (5.5, -2.5), (8.5, -2.5))
    s.wire((8.5, -2.5), (9, -2.5), (11.5, -2.5), (14.5, -2.5))
    s.name((10.2, -2.5), inductor.nets[1])
    s.part(f"Cout{n}", (9, -2.5), (9, bottom))
    s.part(f"Rload{n}", (11.5, -2.5), (11.5, bottom))
    s.part("Rfb1", (14.5, -2.5), (14.5, -4.5))
    s.part("Rfb2", (14.5, -4.5), (14.5, bottom))
    s.wire((14.5, -4.5), (16.5, -4.5))
    if "Rt" in s.items:
        s.part("Rt", (16.5, -4.5), (19, -4.5))
        s.end((19, -4.5), s.items["Rt"].nets[1])
    else:
        s.end((16.5, -4.5), s.items["Rfb1"].nets[1])
    for x in (3.5, 9, 11.5, 14.5):
        s.end((x, bottom), GROUND)


def _switch(s: Drawing, n: int, top: Point, bottom: float) -> None:
    """The MOSFET with what is on its gate and across it, and its sense resistor."""
    (x, y), mosfet = top, s.items[f"Q{n}"]
    s.wire(top, (x, y - 0.75))
    gate, source = s.mosfet(mosfet.name, (x, y - 0.75))
    if resistor := s.items.get(f"Rgate{n}"):
        s.part(resistor.name, (gate[0] - 2.6, gate[1]), gate)
        s.end((gate[0] - 2.6, gate[1]), resistor.nets[0], "left")
    else:
        s.end(gate, mosfet.nets[1], "left")
    sense = (x, y - 2.75)
    s.wire(source, sense, (x - 1, sense[1]))
    s.end((x - 1, sense[1]), mosfet.nets[2], "left")
    s.part(f"Rcs{n}", sense, (x, bottom))
    s.end((x, bottom), GROUND)
    if f"Cds{n}" in s.items:
        s.part(f"Cds{n}", (x + 2.2, y), (x + 2.2, sense[1]))
        s.wire((x + 2.2, sense[1]), sense)


def _output(s: Drawing, n: int, x: float, bottom: float) -> tuple[list[float], float]:
    """The capacitor, the divider and the strings. Returns the columns that reach `bottom`, and the last."""
    start, columns, top = x, [x], s.items[f"Cout{n}"].nets[0]
    s.part(f"Cout{n}", (x, 0), (x, bottom))
    x += 2.4
    for divider in (f"Rovp{n}", "Rovp"):
        if f"{divider}_top" in s.items:
            tap, net = (x, bottom / 2), s.items[f"{divider}_top"].nets[1]
            s.part(f"{divider}_top", (x, 0), tap)
            s.part(f"{divider}_bottom", tap, (x, bottom))
            s.wire(tap, (x + 0.6, tap[1]))
            s.end((x + 0.6, tap[1]), net)
            columns.append(x)
            x += 5.4 if len(net) > 6 else 4.0 if f"Qcut{n}" in s.items else 3.2
    sunk = "Rovp_top" in s.items  # every string is on this output, and ends at a sink of the chip
    for led in [i for i in s.items.values() if i.kind == "led" and i.nets[0] == top] if sunk else ():
        s.part(led.name, (x, 0), (x, -3))
        s.end((x, -3), led.nets[1])
        x += 3.4
    if sunk:
        x -= 3.4
    elif cut := s.items.get(f"Qcut{n}"):
        s.part(f"LED{n}", (x, 0), (x, -2))
        gate, source = s.mosfet(cut.name, (x, -2), gate_left=False)
        s.end(gate, cut.nets[1])
        s.wire(source, (x, -4), (x + 1, -4))
        s.end((x + 1, -4), cut.nets[2])
        s.part(f"Rfb{n}", (x, -4), (x, bottom))
        columns.append(x)
    else:
        s.part(f"LED{n}", (x, 0), (x, bottom))
        columns.append(x)
    s.wire((start, 0), (x, 0))
    return columns, x


def _level_shifters(s: Drawing, floor: str, at: Point) -> None:
    """A load that floats reaches the chip's pins through ideal shifters, which are no components."""
    lines = ["Ideal level shifters:"]
    for c in s.circuit.components:
        if c.kind == "voltmeter" and c.nodes[3] == floor and c.nodes[2] != "vin":
            lines.append(f"{c.name} = {c.nodes[2]} − {floor}")
        elif c.kind == "amplifier" and c.nodes[1] == floor:
            lines.append(f"{c.name}_floating = {c.nodes[2]} + {floor}")
    for row, line in enumerate(lines):
        s.text((at[0], at[1] - row * 1.2 * LINE), line, colour=QUIET)
