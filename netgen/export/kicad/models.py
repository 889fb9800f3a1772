"""Turns a circuit's components into parts, and collects the models that their fields name.

Meters are left out. Parasitics go into their part's model, so that the schematic has only what a board has.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count

from netgen.circuit.added import Inline
from netgen.circuit.components import GROUND, Circuit, Component, Pwl
from netgen.circuit.devices import TERMINALS, Device
from netgen.export.kicad import shapes
from netgen.export.kicad.parts import Part
from netgen.export.kicad.symbols import model_fields
from netgen.spice.rendering import macro, render
from netgen.spice.syntax import assignments, number

FILE = "devices.lib"
_VALUE = "${VALUE}"
_LONGEST_VALUE = 56  # letters; a longer one is kept in a hidden field
_PASSIVE = {"resistor": shapes.RESISTOR, "capacitor": shapes.CAPACITOR, "inductor": shapes.INDUCTOR}
_LOSSES = {"ESR": "ESR", "winding": "DCR", "core": "Rp"}
_DEVICES = {"mosfet": shapes.NMOS, "diode": shapes.DIODE, "led": shapes.LED}
_POLARITIES = {"npn": shapes.NPN, "pnp": shapes.PNP, "njf": shapes.NJF, "pjf": shapes.PJF}
_POLARITIES |= dict.fromkeys(("pmos", "pchan", "vdmosp"), shapes.PMOS)
_SOURCES = {"v": shapes.VOLTAGE, "i": shapes.CURRENT} | dict.fromkeys("befgh", shapes.DEPENDENT)
_VOLTAGE = re.compile(r"\bv\(([^()]*)\)")


class Models:
    """Raises ValueError for a component that no symbol can stand for."""

    def __init__(self, circuit: Circuit, celsius: float) -> None:
        self._circuit, self._cards = (circuit := _with_coupled_losses(circuit)), dict[str, str]()
        self._celsius = celsius
        self._losses: dict[str, list[Component]] = {}
        for x in circuit.having("parasitic"):
            self._losses.setdefault(x.reference, []).append(x)
        read = {net for x in circuit.components if x.kind != "voltmeter" for net in x.nodes}
        drawn = [
            x
            for x in circuit.components
            if x.role != "parasitic"
            and x.kind not in ("comment", "ammeter")
            and (x.kind != "voltmeter" or x.nodes[0] in read)
        ]
        joined = {x.nodes[0]: x.nodes[1] for x in circuit.having("parasitic") if x.loss != "core"}
        joined |= {x.nodes[1]: x.nodes[0] for x in circuit.components if x.kind == "ammeter"}
        self.nets = _net_names(circuit.nets, joined)
        names = _annotated([_reference(x) for x in drawn])
        self.references = {x.reference: name for x, name in zip(drawn, names, strict=True) if x.reference}
        self._elements = {
            x.value.elements[-1][0]: name for x, name in zip(drawn, names, strict=True) if _is_inline(x)
        }
        self.parts = [self._part(x, name) for x, name in zip(drawn, names, strict=True)]
        self.chip = self.parts[drawn.index(circuit.placed_chip)]

    @property
    def library(self) -> str:
        return render("kicad/devices.lib.j2", cards=self._cards.values())

    @property
    def unnamed(self) -> str:
        """The library's file, if no symbol's field names it. The sheet must then include it."""
        return "" if any(part.fields.get("Sim.Library") == FILE for part in self.parts) else FILE

    def _part(self, x: Component, reference: str) -> Part:
        makers: dict[str, Callable[[Component, Part], Part]] = {
            **dict.fromkeys(_PASSIVE, self._passive),
            **dict.fromkeys(_DEVICES, self._device),
            **dict.fromkeys(("voltage", "current", "voltmeter", "amplifier", "transconductor"), self._source),
            "chip": self._chip,
            "ripple": self._ripple,
            "coupling": self._coupling,
        }
        nets = tuple(self.nets[net] for net in x.nodes)
        part = Part(reference, shapes.BLOCK, nets, "", fitted=x.role == "fitted")
        return (self._inline if _is_inline(x) else makers.get(x.kind, self._aid))(x, part)

    def _chip(self, x: Component, part: Part) -> Part:
        chip, package = x.value.chip, x.value.package
        fields = model_fields(chip, package, f"{chip.name}.lib")
        if x.value.parameters:
            fields["Sim.Params"] = assignments(x.value.parameters)
        return replace(part, shape=shapes.of_chip(chip, package), value=chip.name, fields=fields)

    def _passive(self, x: Component, part: Part) -> Part:
        part = replace(part, shape=_PASSIVE[x.kind], value=number(x.value))
        losses = {_LOSSES[p.loss]: number(p.value) for p in self._losses.get(x.reference, ()) if p.loss}
        if not losses:
            return replace(part, fields={"Sim.Device": part.shape.letter, "Sim.Pins": "1=+ 2=-"})
        name = "_".join([x.kind, *losses]).upper()
        card = macro("kicad/models.j2", x.kind)(name, losses)
        return self._subcircuit(part, name, card, ("1", "2"), losses, f"{part.shape.letter.lower()}={_VALUE}")

    def _device(self, x: Component, part: Part) -> Part:
        device: Device = x.value
        pins, part = TERMINALS[device.kind], replace(part, shape=_shape(device), value=device.name)
        if device.elements:
            name = re.sub(r" LEDs, each", " x", _short(device))
            card = macro("devices.j2", "vendor")(replace(device, elements=self._at_ambient(device)), pins)
            pins = ("top", "cathode") if device.parameters else pins
            return self._subcircuit(replace(part, value=name or device.name), device.name, card, pins)
        if device.kind != "led":
            return self._subcircuit(part, device.name, macro("devices.j2", device.kind)(device), pins)
        own = {name.title(): number(device.parameters[name]) for name in ("count", "vf", "at", "rd")}
        card = macro("kicad/models.j2", "led_string")()
        return self._subcircuit(replace(part, value="${Count} x ${Vf} V"), "LED_STRING", card, pins, own)

    def _source(self, x: Component, part: Part) -> Part:
        element, *words = _written(x).split()
        shape = _SOURCES[element[0].lower()] if len(x.nodes) == 2 else shapes.CONTROLLED
        return _element(replace(part, shape=shape), element[0], words[len(x.nodes) :])

    def _coupling(self, x: Component, part: Part) -> Part:
        names = [
            self.references[self._circuit.find("inductor", name).reference] for name in x.value.inductors
        ]
        return _element(replace(part, shape=shapes.COUPLING), "K", [*names, number(x.value.factor)])

    def _ripple(self, x: Component, part: Part) -> Part:
        """A plain sine, unless the supply sinks under the amplitude, where the ripple shrinks with it."""
        bus = next(source.value for source in self._circuit.having("supply") if source.nodes[0] == x.nodes[2])
        if min(volts for _, volts in bus.points[1:]) < x.value.amplitude if isinstance(bus, Pwl) else False:
            return self._aid(x, part)
        sine = macro("kicad/models.j2", "sine")(x.value)
        return _element(replace(part, shape=shapes.VOLTAGE, nets=part.nets[:2]), "V", [sine])

    def _aid(self, x: Component, part: Part) -> Part:
        """Of the testbench, such as the supply's current limit."""
        pins, name = [f"p{n}" for n in range(1, len(x.nodes) + 1)], f"{x.kind}_{x.name}".upper()
        card = macro("kicad/models.j2", "subcircuit")(name, pins, _written(replace(x, nodes=tuple(pins))))
        shape = (
            shapes.DIODE if x.kind == "clamp" else shapes.BLOCK if len(pins) == 2 else shapes.box(name, pins)
        )
        return self._subcircuit(replace(part, shape=shape, value=x.kind), name, card, pins)

    def _inline(self, x: Component, part: Part) -> Part:
        """One element stays one, so that it can be read and changed on the sheet. Several become a subcircuit."""
        device: Inline = x.value
        lines = [[self._renamed(word) for word in line] for line in self._at_ambient(device)]
        cards = [line for line in lines if line[0] == ".model"]
        elements = [line for line in device.elements if line[0] != ".model"]
        read = [
            net for line in elements for word in line for m in _VOLTAGE.findall(word) for net in m.split(",")
        ]
        controls = [net for line in elements if line[0][0] in "egs" for net in line[3:5]]
        controls = [net for net in controls if net in self.nets]
        sensed = tuple(dict.fromkeys(self.nets[net] for net in read if net in self.nets and net != GROUND))
        part = replace(part, shape=_shape(device), value=_short(device))
        if len(elements) == 1 and elements[0][1 : len(device.ports) + 1] == device.ports:
            letter, rest = (
                elements[0][0][0],
                next(x for x in lines if x[0] != ".model")[len(device.ports) + 1 :],
            )
            if not any(port in word for port in device.ports for word in rest):
                renamed = {card[1]: self._model(part, card) for card in cards}
                rest = [renamed.get(word, word) for word in rest]
                part = replace(part, shape=_SOURCES.get(letter, part.shape), sensed=sensed)
                if len(controls) == 2:
                    nets = (*part.nets, *(self.nets[net] for net in controls))
                    part, rest = replace(part, shape=shapes.CONTROLLED, nets=nets), rest[2:]
                if len(part.nets) == len(part.shape.terminals):
                    return _element(part, letter.upper(), rest)
        return self._wrapped(
            device, part, [net for net in dict.fromkeys(read + controls) if net in self.nets]
        )

    def _model(self, part: Part, card: Sequence[str]) -> str:
        """Returns its name, which is the designer's if no other model has that."""
        for name in (re.sub(r"\W", "_", part.value, flags=re.ASCII), card[1]):
            text = " ".join([card[0], name, *card[2:]])
            if self._cards.setdefault(name, text) == text:
                break
        return name

    def _wrapped(self, device: Inline, part: Part, sensed: list[str]) -> Part:
        own = {line[0] for line in device.elements}
        words = {word for line in device.elements for text in line for word in re.findall(r"\w+", text)}
        if foreign := words & (self._elements.keys() - own):
            raise ValueError(f"{part.reference} reads the current of {self._elements[min(foreign)]}")
        sensed = [net for net in sensed if net != GROUND]
        pins = [*TERMINALS.get(device.kind, (f"p{n + 1}" for n in range(len(device.ports)))), *sensed]
        text = "\n".join(" ".join(line) for line in self._at_ambient(device))
        for port, pin in zip(device.ports, pins, strict=False):
            text = text.replace(port, pin)
        name = re.sub(r"\W", "_", f"{part.value}_{part.reference}", flags=re.ASCII).upper()
        if len(pins) != len(part.shape.terminals):
            part = replace(part, shape=shapes.box(name, pins))
        part = replace(
            part, nets=(*part.nets[: len(device.ports)], *(self.nets[x] for x in sensed)), sensed=()
        )
        return self._subcircuit(part, name, macro("kicad/models.j2", "subcircuit")(name, pins, text), pins)

    def _at_ambient(self, device: Device) -> tuple[tuple[str, ...], ...]:
        """Its elements, left to follow the sheet's `.temp`."""
        return tuple(tuple(x for x in line if x != f"temp={self._celsius:g}") for line in device.elements)

    def _renamed(self, word: str) -> str:
        """With the sheet's names for the nets and the sources that it reads."""
        word = _VOLTAGE.sub(lambda m: f"v({','.join(self.nets.get(x, x) for x in m[1].split(','))})", word)
        return re.sub(r"\bv_\w+", lambda m: _prefixed("V", self._elements.get(m[0], m[0])), word)

    def _subcircuit(
        self,
        part: Part,
        name: str,
        card: str,
        pins: Sequence[str],
        own: dict[str, str] | None = None,
        first: str = "",
    ) -> Part:
        """Each of its `own` fields is a parameter of that name."""
        self._cards[name] = card
        fields = {
            **(own or {}),
            "Sim.Device": "SUBCKT",
            "Sim.Library": FILE,
            "Sim.Name": name,
            "Sim.Pins": " ".join(
                f"{x.number}={pin}" for x, pin in zip(part.shape.terminals, pins, strict=True)
            ),
        }
        if own:
            fields["Sim.Params"] = " ".join([first, *(f"{key.lower()}=${{{key}}}" for key in own)]).strip()
        return replace(part, fields=fields)


def _with_coupled_losses(circuit: Circuit) -> Circuit:
    """A coupling cannot reach into a subcircuit, so the losses of its inductors are resistors of their own."""
    names = {name for x in circuit.components if x.kind == "coupling" for name in x.value.inductors}
    coupled = {circuit.find("inductor", name).reference for name in names}
    return Circuit(
        [
            replace(x, role="stimulus", reference="")
            if x.role == "parasitic" and x.reference in coupled
            else x
            for x in circuit.components
        ]
    )


def _is_inline(x: Component) -> bool:
    return isinstance(x.value, Inline)


def _short(device: Device) -> str:
    """Its description, without the file that it is from."""
    return device.description.rpartition(" from ")[0] or device.description


def _written(x: Component) -> str:
    return macro("components.j2", x.kind)(x.name, " ".join(x.nodes), x.value).strip()


def _shape(device: Device) -> shapes.Shape:
    words = {word.lower() for line in device.elements if line[0] == ".model" for word in line}
    polar = [shape for word, shape in _POLARITIES.items() if word in words]
    if device.kind == "transistor" or (device.kind == "mosfet" and shapes.PMOS in polar):
        return polar[-1] if polar else shapes.NPN
    return _DEVICES.get(device.kind, shapes.BLOCK)


def _element(part: Part, letter: str, words: Sequence[str]) -> Part:
    """KiCad writes its letter, its nets, and then its value as it stands."""
    text = " ".join(words)
    shown = len(text) <= _LONGEST_VALUE
    fields = {
        "Sim.Device": "SPICE",
        "Sim.Params": f'type="{letter}" model="{_VALUE if shown else text}" lib=""',
        "Sim.Pins": " ".join(f"{x.number}={n}" for n, x in enumerate(part.shape.terminals, 1)),
    }
    return replace(part, value=text if shown else f"{text[:12]}... (in Sim.Params)", fields=fields)


def _prefixed(letter: str, reference: str) -> str:
    return reference if reference.upper().startswith(letter) else letter + reference


def _reference(x: Component) -> str:
    if x.reference and x.kind in _PASSIVE:  # KiCad tells its kind by the first letter
        letter, name = _PASSIVE[x.kind].letter, x.reference.removeprefix("X")
        return name if name.startswith(letter) else letter + name
    if x.reference:
        return x.reference
    return {"limiter": "Xlimit", "ripple": "Vripple"}.get(x.kind) or _written(x)[0].upper() + x.name


def _annotated(references: Sequence[str]) -> list[str]:
    """KiCad wants each to end in a number: `Rovp1_top` becomes `Rovp_top1`, and `Rz` becomes `Rz1`."""
    clean = [re.sub(r"\W", "_", name, flags=re.ASCII) for name in references]
    taken, names = {name.upper() for name in clean if name[-1].isdigit()}, []
    given: set[str] = set()
    for name in clean:
        if not name[-1].isdigit() or name.upper() in given:
            match = re.fullmatch(r"(.*?)(\d*)(\D*)", name)
            assert match
            stem, first = match[1] + match[3], int(match[2] or 1) or 1
            name = next(f"{stem}{n}" for n in count(first) if f"{stem}{n}".upper() not in taken)
        taken.add(name.upper())
        given.add(name.upper())
        names.append(name)
    return names


def _net_names(nets: Iterable[str], joined: dict[str, str]) -> dict[str, str]:
    """A label for each net. Those on both sides of a meter or a parasitic are one."""
    names, taken = {GROUND: GROUND}, {GROUND, "gnd"}
    for net in (net for net in nets if net not in joined):
        stem = re.sub(r"\W+", "_", net.replace("+", "p"), flags=re.ASCII).strip("_") or "net"
        names[net] = next(x for n in count(1) if (x := stem + f"_{n}" * (n > 1)).lower() not in taken)
        taken.add(names[net].lower())
    for net in joined:
        far = net
        while far in joined:
            far = joined[far]
        names[net] = names[far]
    return names
