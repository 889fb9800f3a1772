"""The statements of a user's deck and of the files that it includes. No command in them runs."""

import contextlib
import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from netgen.circuit.devices import PASSIVE
from netgen.circuit.inventory import UNITS
from netgen.core import text as text_files
from netgen.core.units import parse
from netgen.spice import kicad_cli
from netgen.spice.vendor import elements
from netgen.spice.vendor.cards import DEEPEST, Block, Card, ModelError
from netgen.spice.vendor.library import LARGEST_FILE, Library
from netgen.spice.vendor.scope import Flat, Scope

_END = re.compile(r"^[ \t]*\.end[ \t]*(;.*)?$", re.I | re.M)
_BRACKETED = re.compile(r"\b(net|unconnected)-\((\S*)\)", re.I)  # as older KiCads name a net
_ANNOTATED = re.compile(
    r"^([RCL]\S* \S+ \S+ )([\w.]+)(?:[/,]| +[^\s*/+-])[^=\n{}()]*$", re.M
)  # 10u/25V, 4k7 1%
_RATED = re.compile(
    r"^([ \t]*[rcl]\S*(?:[ \t]+\S+){2}[ \t]+[\d.][\w.]*)/[\d.]+[km]?[vwa]\b", re.I | re.M
)  # no quotient
_ELEMENT = re.compile(r"[rclvidmqx]\w*(\s+\S+){2}\s+(dc\s+)?[\d.{]\S*\s*$", re.I)
_MOST_PARAMETERS = 500  # whose values are worked out for tolerances
_REFUSED = (".if", ".elseif", ".else", ".alter", ".scale", ".connect")


@dataclass
class Source:
    """`top` gains each definition as it is first used, so a deck that has been flattened travels without its files."""

    path: Path
    top: Block
    library: Library | None
    mark: str  # a hash of the texts
    kicad: bool = False
    commands: list[Card] = field(default_factory=list)  # `.tran`, `.temp`, `.global` and the like
    notes: list[str] = field(default_factory=list)
    spellings: dict[tuple[str, int], str] = field(default_factory=dict)  # a card's first word, as written
    parameters: dict[str, float | None] = field(
        default_factory=dict
    )  # each `.param`, and its value if it is the deck's own
    made: dict[Any, Any] = field(default_factory=dict)  # what has been worked out from it, by its settings

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"library": None, "made": {}}

    def kept(self, key: Any, make: Callable[[], Any], most: int = 48) -> Any:
        found = self.made.pop(key) if key in self.made else make()
        self.made[key] = found
        for old in list(self.made)[:-most]:
            self.made.pop(old, None)
        return found

    def spelt(self, card: Card) -> str:
        if (key := (card.file, card.line)) not in self.spellings and self.library:
            words = self.library.line(card).split()
            self.spellings[key] = words[0] if words and words[0].lower() == card.word else card.word
        return self.spellings.get(key, card.word)

    def named(self, *words: str) -> list[Card]:
        return [card for card in self.commands if card.word in words]

    def constants(self, card: Card) -> list[float]:
        """The numbers that a command begins with."""
        scope, values = Scope(Flat(25.0, self.library), self.top), []
        with contextlib.suppress(ValueError, ArithmeticError):
            for word in card.tokens()[1:]:
                values += [] if word == "=" else [scope.constant(word)]
        return values

    def instances(self, is_chip: Callable[[str], bool]) -> Iterator[tuple[Card, str]]:
        """Each line that places a subcircuit, at any depth, and that subcircuit's name. A chip is not looked into."""
        seen: set[int] = set()

        def within(scope: Scope, depth: int) -> Iterator[tuple[Card, str]]:
            for card in (card for card in scope.block.elements if card.word[0] == "x"):
                yield card, (name := elements.head(card)[0][-1])
                if is_chip(name) or depth > DEEPEST or (owner := scope.owner("subckt", name)) is None:
                    continue
                if id(block := owner.block.subcircuits[name]) not in seen:
                    seen.add(id(block))
                    yield from within(Scope(scope.flat, block, scope), depth + 1)

        return within(Scope(Flat(25.0, self.library), self.top), 0)


def text_of(path: Path) -> str:
    """Raises ValueError with the problem, to follow the file's name."""
    if path.suffix.lower() == kicad_cli.SUFFIX:
        return kicad_cli.netlist(path)
    return text_files.read(path, LARGEST_FILE)


def _bare_value(line: re.Match[str]) -> str:
    """KiCad passes a value on as it stands if a rating follows it. It is read as KiCad would, where M is mega."""
    try:
        return f"{line[1]}{parse(line[2], UNITS[PASSIVE[line[1][0].lower()]])!r}"
    except ValueError:
        return line[0]


def read(path: Path) -> Source:
    """Raises ModelError."""
    try:
        text = text_of(path)
    except ValueError as error:
        raise ModelError(f"{path}: {error}") from None
    if "\0" in text:
        raise ModelError(f"{path}: is not a text file; export a SPICE netlist")
    title, _, body = _BRACKETED.sub(r"\1-_\2_", text).partition("\n")
    body = body[: end.start()] if (end := _END.search(body)) else body
    if kicad := "kicad schematic" in title.lower():
        body = _ANNOTATED.sub(_bare_value, body)
    body = _RATED.sub(r"\1", body)
    # The first line is the title, but nobody means an include or a definition as one.
    kept = title if re.match(r"\s*\.(inc|lib|param|model|subckt)", title, re.I) else ""
    library = Library(path, "", None, text=f"{kept}\n{body}")
    mark = hashlib.sha256("\0".join(library.texts).encode()).hexdigest()
    source = Source(path, library.top, library, mark, kicad=kicad)
    if _ELEMENT.match(title.strip()):
        source.notes.append(
            f'The first line of {path.name}, "{title.strip()[:50]}", is its title, as in any SPICE, and no part.'
        )
    for card in library.loose_cards():
        if card.word in _REFUSED or re.match(r"\.opt.*\bscale\b", card.text):
            raise card.error(f"{card.word} would change the circuit, and is not supported; take it out")
        (source.commands if card.word.startswith(".") else source.top.elements).append(card)
    for card in source.named(".param", ".params", ".parameters"):
        for name in re.findall(r"\b(\w++)\s*=(?!=)", card.text):
            own = card.file == str(path) and len(source.parameters) < _MOST_PARAMETERS
            found = source.constants(replace(card, text=f".param {{{name}}}")) if own else []
            source.parameters[name] = found[0] if found else None
    if not source.top.elements:
        raise ModelError(f"{path}: has no parts outside its subcircuits; give a deck that places the chip")
    return source
