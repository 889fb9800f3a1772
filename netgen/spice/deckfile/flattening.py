"""A deck as one flat list of parts. A subcircuit that is a piece of the board is opened, and a device stays whole."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from behavioral.chip import Chip
from netgen.circuit.components import GROUND
from netgen.circuit.devices import PASSIVE
from netgen.core.errors import suggestion
from netgen.spice.deckfile.parts import CHIP, NET, Part
from netgen.spice.deckfile.source import Source
from netgen.spice.deckfile.waveforms import waveform
from netgen.spice.vendor import elements
from netgen.spice.vendor.cards import Block, Card, ModelError
from netgen.spice.vendor.expressions import number
from netgen.spice.vendor.scope import Flat, Scope

_MOST_LINES, _MOST_PARTS = 200_000, 50_000
_LONGEST = 1.0  # seconds, for a deck with no .tran
_COIL = 1e-6  # henries; less is a lead or a bead
_KICAD_PREFIX = re.compile(r"X(?=[A-Z])|[MJ](?=Q\d)|D(?=LED\d)|R(?=F\d)|L(?=FB\d)")
_MECHANICAL = re.compile(r"(j|p|tp|h|mh|fid|cn|con)\d+")


@dataclass
class Flattened:
    parts: list[Part] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    read: set[str] = field(default_factory=set)  # the names of parts whose current another reads
    stop: float = _LONGEST


class _Sheet(Scope):
    """The top level or an opened subcircuit, whose nodes are nets of the board."""

    nets: Mapping[str, str] = {}  # of its pins
    prefix = ""  # of its parts' references

    def net(self, name: str) -> str:
        if name in ("0", "gnd"):
            return GROUND
        if name in self.nets:
            return self.nets[name]
        path = name if name in self.flat.shared else self.path + name
        stem = re.sub(r"[^a-z0-9]+", "_", path).strip("_")
        return self.flat.name("net", path, stem if stem[:1].isalpha() else f"n{stem}")

    def node(self, name: str) -> str:
        if name in self.ports or re.match(rf"(ddt\d+|{re.escape(self.card.word)})\.", name):
            return super().node(name)
        return GROUND if (net := self.net(name)) == GROUND else f"<@{net}>"


def flatten(
    source: Source, chip: Chip, parameters: Mapping[str, float], celsius: float, *, deep: bool = False
) -> Flattened:
    """`parameters` replace some `.param`s. With `deep`, any subcircuit with over three pins is opened."""
    return _Flattener(source, chip, celsius, deep).run(parameters)


class _Flattener:
    def __init__(self, source: Source, chip: Chip, celsius: float, deep: bool) -> None:
        self.source, self.chip, self.deep = source, chip, deep
        self.flat, self.found = Flat(celsius, source.library, most_lines=_MOST_LINES), Flattened()
        self.packages = {package.subcircuit.lower(): package for package in chip.pin_orders}
        self.references: set[str] = set()
        self.contents: dict[int, set[str]] = {}

    def run(self, parameters: Mapping[str, float]) -> Flattened:
        top, found = _Sheet(self.flat, self.source.top), self.found
        top.values = dict(parameters)
        for card in self.source.named(".global"):
            self.flat.shared |= dict.fromkeys(card.text.split()[1:], "")
        self.flat.shared = {
            x: GROUND if top.net(x) == GROUND else f"<@{top.net(x)}>" for x in self.flat.shared
        }
        for card in self.source.named(".tran")[-1:]:
            found.stop = next(iter(self.source.constants(card)[1:2]), 0.0) or _LONGEST
        self._sheet(top)
        known = {part.letter + part.name for part in found.parts} | set(self.flat.origins)
        for element, card in self.flat.wanted.items():
            if element not in known:
                raise card.error("it refers to an element that the deck does not have; check its name")
        found.read = {element[1:] for element in self.flat.wanted}
        found.notes += dict.fromkeys(self.flat.notes)
        return found

    def _sheet(self, scope: _Sheet) -> None:
        scope.metered = elements.read_currents(scope.block)
        seen: dict[str, Card] = {}
        for card in scope.block.elements:
            if (first := seen.setdefault(card.word, card)) is not card:
                raise card.error(f"{self.source.spelt(card)} is at line {first.line} too; rename one")
            if len(self.found.parts) > _MOST_PARTS:
                raise card.error(f"the deck has over {_MOST_PARTS:,} parts")
            scope.card, scope.ports = card, {}
            try:
                self._card(scope, card)
            except ModelError:
                raise
            except ValueError as error:
                raise card.error(f"{self.source.spelt(card)}: {error}") from None
            except (ArithmeticError, RecursionError):
                raise card.error(f"the value of {self.source.spelt(card)} cannot be worked out") from None

    def _reference(self, scope: _Sheet, card: Card) -> str:
        word = self.source.spelt(card)
        word = word[2:] if word[1:2] == "§" and word[2:] else word  # LTspice's letter before a reference
        word = word[0].upper() + word[1:]
        word = word[1:] if self.source.kicad and _KICAD_PREFIX.match(word) else word
        stem = reference = scope.prefix + re.sub(r"\W", "_", word, flags=re.A)[:40]
        while reference.upper() in self.references:
            reference = f"{stem}_{len(self.references)}"
        self.references.add(reference.upper())
        return reference

    def _card(self, scope: _Sheet, card: Card) -> None:
        letter, reference = card.word[0], self._reference(scope, card)
        if re.fullmatch(r"\S+\s+__\S+", card.text):  # KiCad's line for a symbol with no model
            if not _MECHANICAL.fullmatch(card.word):
                raise ValueError("it has no simulation model; give it one, or exclude it from simulation")
            return
        if letter not in "rclkvidmqjxbefghsw":
            problem = "is XSPICE's or LTspice's own" if letter == "a" else "is not a part that can be read"
            raise card.error(f'"{card.text[:50]}" {problem}; replace it, or make it a comment')
        part = Part(reference, letter, scope.element(card.word)[1:], (), card)
        if letter == "k":
            self._coupling(scope, part)
            return
        nets, rest = self._terminals(scope, card)
        part = replace(part, nets=tuple(map(scope.net, nets)))
        if letter == "x":
            self._subcircuit(scope, part, rest)
        elif letter in "vi" and card.word not in scope.metered:
            self._source(scope, part, rest)
        else:
            self._element(scope, part, rest)

    def _terminals(self, scope: _Sheet, card: Card) -> tuple[list[str], str]:
        letter = card.word[0]
        if letter == "x":
            words, given = elements.head(card)
            if len(words) < 3:
                raise ValueError("it lacks its nets or its subcircuit")
            return words[1:-1], " ".join([words[-1], *(f"{name}={text}" for name, text in given.items())])
        text = re.sub(r"^(\S+)\s+\(([^()]*)\)", lambda m: f"{m[1]} {m[2].replace(',', ' ')} ", card.text)
        words, count = text.split(), 3 if letter in "mqj" else 2
        count += letter in "mq" and len(words) > 5 and scope.owner("model", words[5]) is not None
        if len(words := text.split(None, count + 1)) < count + 1 + (letter not in "vi"):
            raise ValueError(f'"{card.text[:60]}" lacks a net, a value or a model')
        return words[1 : count + 1], "".join(words[count + 1 :])

    def _coupling(self, scope: _Sheet, part: Part) -> None:
        words = part.card.tokens()
        if len(words) != 4 or words[1] == words[2] or words[1][0] != "l" or words[2][0] != "l":
            raise ValueError("a coupling needs two inductors and a factor")
        if not 0 < abs(factor := scope.constant(words[3])) <= 1:
            raise ValueError(f"its factor is {factor:g}; give one above 0 and up to 1")
        names = tuple(scope.existing(word)[1:] for word in words[1:3])
        self.found.parts.append(replace(part, value=factor, sensed=names))

    def _source(self, scope: _Sheet, part: Part, rest: str) -> None:
        value, ohms = waveform(scope, part.card, rest, self.found.stop)
        if ohms > 0 and part.letter == "v":
            inner = scope.net(f"{part.card.word}.rser")
            self.found.parts.append(
                Part(
                    f"{part.reference}_Rser", "r", f"{part.name}_rser", (inner, part.nets[0]), part.card, ohms
                )
            )
            part = replace(part, nets=(inner, part.nets[1]))
        self.found.parts.append(replace(part, value=value, model=rest))

    def _element(self, scope: _Sheet, part: Part, rest: str) -> None:
        flat, card, letter = self.flat, part.card, part.letter
        ports = [f"<{n}>" for n in range(len(part.nets))]
        scope.ports = {f"port.{n}": port for n, port in enumerate(ports)}
        first, rated = len(flat.lines), len(flat.rated)
        elements.place(scope, replace(card, text=" ".join([card.word, *scope.ports, rest])))
        lines = tuple(map(tuple, flat.lines[first:]))
        if re.search(r"\bic\s*=", rest):
            self.found.notes.append(f"The initial condition of {part.reference} is not used.")
        if letter in PASSIVE and (plain := self._passive(part, lines)):
            self.found.parts.append(plain)
        elif letter == "e" and len(lines) == 1 and lines[0][0][0] == "e":
            sensed = tuple(NET.sub(r"\1", word) for word in lines[0][3:5])
            self.found.parts.append(replace(part, value=float(lines[0][5]), sensed=sensed))
        else:
            sensed = tuple(dict.fromkeys(NET.findall(" ".join(word for line in lines for word in line))))
            model = rest.split()[0] if letter in "dmqjx" else rest
            letter = "x" if letter in (*PASSIVE, "i") else letter
            part = replace(
                part, letter=letter, lines=lines, sensed=sensed, model=model, rated=flat.rated[rated:]
            )
            own = part.nets[:3] if letter in "mq" else part.nets
            self.found.parts.append(part.on(own) if len(set(own)) == len(own) else part)

    def _passive(self, part: Part, lines: tuple[tuple[str, ...], ...]) -> Part | None:
        """None unless it is a constant with no more than resistance beside it."""
        if lines[-1][0][0] != part.letter:
            return None
        value, others = float(lines[-1][3]), {line[0].rpartition("_")[2]: line for line in lines[:-1]}
        if set(others) - ({"rser", "rpar"} if part.letter == "l" else {"rser"}):
            return self._with_strays(part, lines)
        if value < 0 or (part.letter == "l" and not value):
            raise ValueError(f"its value is {value:g}; give a real part's value, above zero")
        written = self.source.library.line(part.card) if self.source.library else ""
        if part.letter == "r" and (mega := re.search(r"\s([\d.]+)M\s*(;|$)", written)):
            self.found.notes.append(
                f'{part.reference} is {mega[1]} milliohms, as SPICE reads {mega[1]}M; for megohms write "{mega[1]}Meg".'
            )
        series, core = (float(others[key][3]) if key in others else 0.0 for key in ("rser", "rpar"))
        return replace(part, value=value or 1e-18, series=series, core=core)

    def _with_strays(self, part: Part, lines: tuple[tuple[str, ...], ...]) -> Part | None:
        """Each of LTspice's other parasitics becomes a part of its own."""
        if any(line[0][0] not in PASSIVE for line in lines):
            return None
        made = []
        for name, a, b, value in lines:
            nets = tuple(part.nets[int(x[1:-1])] if x[0] == "<" else x for x in (a, b))
            reference = f"{part.reference}_{name.rpartition('_')[2].capitalize()}"
            made.append(Part(reference, name[0], name[1:] + "_stray", nets, part.card, float(value)))
        self.found.parts += made[:-1]
        return replace(part, nets=made[-1].nets, value=made[-1].value)

    def _subcircuit(self, scope: _Sheet, part: Part, rest: str) -> None:
        words, given = elements.head(part.card)
        if (name := words[-1]) in self.packages:
            self._chip(scope, part, name, given)
            return
        if (owner := scope.owner("subckt", name)) is None:
            raise scope.missing("subcircuit", name)
        held, pins = self._held(Scope(self.flat, owner.block.subcircuits[name], scope), 0), len(part.nets)
        active = held & set("mqjsw")
        if not (
            held & {"chip", "coil", "varies"}
            or held <= set("rclk")
            or (pins > 2 and not active and not held & set("befgh"))
            or (pins > 3 and self.deep)
        ):
            self._element(scope, part, rest)
            return
        values = {key: scope.evaluate(text) for key, text in given.items()}
        inner = elements.entered(scope, words[0], name, list(part.nets), values, _Sheet)
        inner.nets, inner.ports, inner.prefix = inner.ports, {}, f"{part.reference}_"
        first = len(self.found.parts)
        self._sheet(inner)
        if pins == 2 and (held & {"coil"} or held <= set("rclk")):
            self.found.parts[first:] = _as_one(part, self.found.parts[first:])

    def _held(self, scope: Scope, depth: int) -> set[str]:
        """The letters of all that is in a subcircuit, and whether it has the chip, a coil or a varying source."""
        block: Block = scope.block
        if id(block) not in self.contents:
            held = self.contents[id(block)] = set()
            for card in block.elements:
                letter, words = card.word[0], card.text.split()
                if letter != "x":
                    held.add(letter)
                    coil = letter == "l" and len(words) > 3 and (number(words[3]) or math.inf) >= _COIL
                    held |= {"coil"} if coil and (number(words[3]) or not self._has_device(block)) else set()
                    held |= (
                        {"varies"}
                        if letter in "vi" and re.search(r"\b(pulse|pwl|sine?)\b", card.text)
                        else set()
                    )
                elif (name := elements.head(card)[0][-1]) in self.packages:
                    held.add("chip")
                elif depth < 50 and (owner := scope.owner("subckt", name)):
                    held |= self._held(Scope(self.flat, owner.block.subcircuits[name], scope), depth + 1)
        return self.contents[id(block)]

    def _has_device(self, block: Block) -> bool:
        """An inductance that is a parameter is a lead's, in a vendor's model with few pins."""
        pins = len(elements.head(block.head)[0]) - 2 if block.head else 0
        return pins < 4 and any(card.word[0] in "dmqjx" for card in block.elements)

    def _chip(self, scope: _Sheet, part: Part, name: str, given: Mapping[str, str]) -> None:
        package = self.packages[name]
        if len(part.nets) != len(package.pins):
            raise ValueError(
                f"the {package.subcircuit} has {len(package.pins)} pins, and this line gives it {len(part.nets)} "
                f"nets; list them in the order {' '.join(package.pins)}"
            )
        if any(x.letter == CHIP for x in self.found.parts):
            raise ValueError("it is a second chip; a run judges one, so give each a deck of its own")
        known = [parameter.name for parameter in self.chip.parameters]
        sections = {section.name for section in self.chip.sections}  # a run leaves out what it can by itself
        given = {key: text for key, text in given.items() if key.upper() not in sections}
        for key in (key.upper() for key in given if key.upper() not in known):
            raise ValueError(f"the {self.chip.name} has no parameter {key}; {suggestion(key, known)}")
        values = {key.upper(): scope.constant(text) for key, text in given.items()}
        self.found.parts.append(replace(part, letter=CHIP, value=(package, values), model=name))


def _as_one(whole: Part, inner: list[Part]) -> list[Part]:
    """The model of one inductor, capacitor or resistor. Its main element takes the instance's reference."""
    coils, capacitors, resistors = ([x for x in inner if x.letter == letter] for letter in "lcr")
    reached = {whole.nets[0]}
    for _ in inner:
        reached |= {
            net
            for x in inner
            if x.ohms is not None and x.ohms < 1e4 and reached & {*x.nets}
            for net in x.nets
        }
    candidates = (coils or resistors) if whole.nets[1] in reached else (capacitors or resistors)
    if not candidates:
        return inner
    main = max(candidates, key=lambda x: x.value)
    others, named = [x for x in inner if x is not main], replace(main, reference=whole.reference)
    across = [x for x in others if x.letter == "r" and {*x.nets} == {*whole.nets} and main.letter == "l"]
    series = [x for x in others if x.letter == "r" and {*x.nets} ^ {*main.nets} == {*whole.nets}]
    if (
        main.letter == "r"
        or main.series
        or max(len(across), len(series)) > 1
        or len(across + series) < len(others)
    ):
        return [named, *others]
    ohms, core = (sum(x.value for x in group) for group in (series, across))
    return [replace(named, nets=whole.nets, series=ohms, core=core or main.core)]
