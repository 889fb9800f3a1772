"""The chip as a box, with every component that no power stage has drawn hanging from its pin."""

from dataclasses import dataclass, field
from typing import Literal

from netgen.circuit.components import GROUND
from netgen.circuit.inventory import Item
from netgen.report.schematic.drawing import LETTER, QUIET, Drawing

_LEFT, _RIGHT = 9.0, 13.5  # the box's edges
_ROW, _PART_ROW, _PART = 0.7, 1.2, 3.0  # the height of a bare pin and of a row of parts; a part's length
_GROUND = 0.4  # what a ground symbol adds under its row

Chain = list[tuple[Item, str]]  # components in series, each with the net that it leads to


@dataclass
class _Pin:
    name: str
    net: str
    numbers: list[int]
    chains: list[Chain] = field(default_factory=list)

    @property
    def rows(self) -> list[tuple[float, float]]:
        """The room above and below each of its rows."""
        ends = [chain[-1][1] for chain in self.chains] or [self.net]
        return [(_PART_ROW if self.chains else _ROW, _GROUND * (net == GROUND)) for net in ends]

    @property
    def height(self) -> float:
        return sum(map(sum, self.rows))


def draw_chip(s: Drawing) -> None:
    """Above the sheet's zero. Pins that go to a power stage are on the right."""
    chip, staged = s.items["U1"], {net for name in s.terminals for net in s.items[name].nets}
    staged |= {c.name for c in s.circuit.components if c.kind in ("voltmeter", "amplifier")}
    placed = chip.component.value
    found: dict[str, _Pin] = {}
    for number, (name, net) in enumerate(zip(placed.package.pins, chip.nets, strict=True), 1):
        if name != "NC":
            found.setdefault(name, _Pin(name, net, [])).numbers.append(number)
    pins = [found[pin.name] for pin in placed.chip.pins if pin.name in found]
    loose = [item for item in s.items.values() if item.name not in s.terminals and item is not chip]
    shared = {*staged, *chip.nets, GROUND}
    # A pull-up belongs to the pin that it pulls, so rails and power nets choose last.
    rails = {pin.net for pin in pins if placed.chip.pin(pin.name).kind in ("supply", "output")}
    for pin in sorted(pins, key=lambda pin: (pin.net in rails, pin.net in staged)):
        while pin.net != GROUND and (chain := _chain(loose, pin.net, shared)):
            pin.chains.append(chain)
    grounds = [pin for pin in pins if placed.chip.pin(pin.name).kind == "ground"]
    power = staged - {GROUND, "vin"}
    right = [pin for pin in pins if power & {pin.net, *(chain[-1][1] for chain in pin.chains)}]
    right += [p for p in pins if p not in right and placed.chip.pin(p.name).kind in ("output", "open_drain")]
    left = [pin for pin in pins if pin not in right + grounds]
    right = [pin for pin in pins if pin in right] + grounds
    height = max(sum(pin.height for pin in side) for side in (left, right)) + 0.6
    s.origin, s.terminals["U1"] = (0.0, height + 0.5), [None] * len(chip.nets)
    s.box((_LEFT, 0), (_RIGHT, -height))
    s.text(((_LEFT + _RIGHT) / 2, 0.45), f"U1  {chip.description}", "center", size=14, owner="U1")
    used = {net for item in s.items.values() if item is not chip for net in item.nets} | staged | {*s.sources}
    for side, sign in ((left, -1), (right, 1)):
        y = 0.0
        for pin in side:
            alone = pin.net not in used | {GROUND} and chip.nets.count(pin.net) == len(pin.numbers)
            _draw_pin(s, pin, y - pin.rows[0][0], sign, alone=alone)
            y -= pin.height


def _chain(loose: list[Item], net: str, shared: set[str]) -> Chain:
    """Take from `loose` the components that lead from a net to the next one that has a name of its own."""
    chain: Chain = []
    while item := next((item for item in loose if net in item.nets), None):
        loose.remove(item)
        net = item.nets[1 - item.nets.index(net)]
        chain.append((item, net))
        if net in shared:
            break
    return chain


def _draw_pin(s: Drawing, pin: _Pin, y: float, sign: int, *, alone: bool) -> None:
    edge, numbers = _RIGHT if sign > 0 else _LEFT, ", ".join(map(str, pin.numbers))
    outward: Literal["left", "right"] = "right" if sign > 0 else "left"
    inward: Literal["left", "right"] = "left" if sign > 0 else "right"
    for number in pin.numbers:
        s.terminals["U1"][number - 1] = s.place((edge, y))
    s.text((edge - sign * 0.15, y), pin.name, outward)
    s.text((edge + sign * 0.12, y + 0.24), numbers, inward, colour=QUIET, size=9)
    stub = max(1.0, 0.4 + LETTER * len(numbers))
    if not pin.chains:
        s.wire((edge, y), (edge + sign * stub, y))
        if alone:
            s.text((edge + sign * (stub + 0.2), y), "open", inward, colour=QUIET)
        else:
            s.end((edge + sign * stub, y), pin.net, outward)
        return
    words = len(pin.net) + (len(s.sources[pin.net]) + 3 if pin.net in s.sources else 0)
    bus = edge + sign * max(2.0, stub + LETTER * words)
    levels = [y - sum(map(sum, pin.rows[:row])) for row in range(len(pin.chains))]
    s.wire((edge, y), (bus, y), (bus, levels[-1]))
    s.name((edge + sign * (stub - 0.2), y), pin.net, inward)
    for level, chain in zip(levels, pin.chains, strict=True):
        x = bus
        for item, net in chain:
            length = max(_PART, LETTER * (len(item.name + item.description) + 4))
            near, far = (x, level), (x + sign * length, level)
            s.part(item.name, *((near, far) if net == item.nets[1] else (far, near)))
            x = far[0]
        s.end((x, level), chain[-1][1], outward)
