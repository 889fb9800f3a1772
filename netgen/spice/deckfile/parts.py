"""One part of a user's deck, and how it enters a `Circuit`."""

import hashlib
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from netgen.circuit.added import Inline
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.devices import ACTIVE, PASSIVE, TERMINALS, Device, Kind
from netgen.spice.vendor import ratings
from netgen.spice.vendor.cards import Card, ModelError
from netgen.spice.vendor.scope import Flat

Lines = tuple[tuple[str, ...], ...]

CHIP = "u"
NET = re.compile(r"<@(\w+)>")  # in a part's lines, a net that is none of its terminals
_PORT = re.compile(r"<(\d+)>")
_LEAK = 1e4  # ohms; a device does not conduct by such a resistor


@dataclass(frozen=True, eq=False)
class Part:
    """`letter` is SPICE's. An R, C, L, K, V, I or linear E has a `value`, and anything else has `lines`."""

    reference: str
    letter: str
    name: str  # unique, and safe after any letter
    nets: tuple[str, ...]
    card: Card
    value: Any = None
    lines: Lines = ()  # <0>, <1> and so on stand for its terminals
    sensed: tuple[str, ...] = ()  # nets that it reads, and for a K the names of its inductors
    model: str = ""
    series: float = 0.0  # ohms: a capacitor's ESR, or an inductor's winding
    core: float = 0.0  # ohms across an inductor
    rated: Sequence[tuple[str, str, dict[str, float]]] = field(default=())

    def error(self, problem: str) -> ModelError:
        return self.card.error(problem)

    def far(self, net: str) -> str:
        """The other end of a part with two."""
        return self.nets[-1] if self.nets[0] == net else self.nets[0]

    @property
    def is_meter(self) -> bool:
        return self.letter == "v" and self.value == 0

    @property
    def ohms(self) -> float | None:
        """At DC, of a resistor, an inductor or a meter."""
        return (
            self.value if self.letter == "r" else self.series if self.letter == "l" or self.is_meter else None
        )

    @property
    def is_switch(self) -> bool:
        """A transistor, or what stands for one."""
        inner = any(words[0][0] in "mqjsbg" for words in self.lines)
        return self.letter in "mqjs" or (self.letter == "x" and len(self.nets) > 2 and inner)

    @cached_property
    def polarity(self) -> int:
        """1 if it conducts only from its first terminal to its second, -1 if only back, and otherwise 0."""
        if self.letter == "d":
            return 1
        if self.letter != "x" or len(self.nets) != 2:
            return 0
        onward: dict[str, list[str]] = {}
        for words in (words for words in self.lines if words[0][0] not in ".ck"):
            if words[0][0] != "r" or float(words[3]) < _LEAK:
                a, b = words[1], words[3 if words[0][0] in "mqj" else 2]
                onward.setdefault(a, []).append(b)
                onward.setdefault(b, []).extend([a] * (words[0][0] != "d"))

        def conducts(start: str, end: str) -> bool:
            seen, waiting = {start, GROUND}, [start]
            while waiting:
                fresh = set(onward.get(waiting.pop(), ())) - seen
                seen |= fresh
                waiting += fresh
            return end in seen

        return conducts("<0>", "<1>") - conducts("<1>", "<0>")

    def card_value(self, key: str) -> float | None:
        """From the first `.model` in it that has this parameter."""
        words = (word for line in self.lines if line[0] == ".model" for word in line)
        return next((float(word.partition("=")[2]) for word in words if word.startswith(f"{key}=")), None)

    def renamed(self, names: Mapping[str, str]) -> "Part":
        if self.letter == "k" or not any(net in names for net in (*self.nets, *self.sensed)):
            return self
        nets, sensed = (tuple(names.get(net, net) for net in x) for x in (self.nets, self.sensed))
        lines = rewritten(self.lines, NET, lambda net: f"<@{names.get(net, net)}>")
        return replace(self, nets=nets, sensed=sensed, lines=lines)

    def on(self, terminals: Sequence[str]) -> "Part":
        """With these nets as its terminals. Its other pins stay on their nets."""

        def word(net: str) -> str:
            return f"<{terminals.index(net)}>" if net in terminals else f"<@{net}>"

        def port(place: str) -> str:
            return word(self.nets[int(place)])

        lines = rewritten(rewritten(self.lines, _PORT, port), NET, word)
        rated = [(*rewritten(((a, b),), _PORT, port)[0], values) for a, b, values in self.rated]
        sensed = tuple(net for net in dict.fromkeys((*self.nets, *self.sensed)) if net not in terminals)
        return replace(self, nets=tuple(terminals), sensed=sensed, lines=lines, rated=rated)  # type: ignore[arg-type]

    @property
    def kind(self) -> Kind:
        if self.polarity > 0:
            return "diode"
        return ACTIVE.get(self.letter, "subcircuit") if len(self.nets) < 4 else "subcircuit"

    def device(self, kind: Kind) -> Device:
        """As a subcircuit that stands alone. Any other net that it touches becomes a node of its own."""
        names = TERMINALS[kind]
        lines = rewritten(self.lines, _PORT, lambda place: names[int(place)])
        lines = rewritten(lines, NET, lambda net: net if net == GROUND else f"outer_{net}")
        name = f"{kind}_{hashlib.sha256(repr(lines).encode()).hexdigest()[:8]}".upper()
        return Device(kind, name, self.description, {}, lines, self.ratings(kind))

    def ratings(self, kind: Kind) -> dict[str, float]:
        if kind not in TERMINALS or not self.rated or len(self.nets) != len(TERMINALS[kind]):
            return {}
        names = {f"<{n}>": name for n, name in enumerate(TERMINALS[kind])}
        flat = Flat(0.0, None, [[names.get(word, word) for word in line] for line in self.lines])
        flat.rated = [(names.get(a, a), names.get(b, b), values) for a, b, values in self.rated]
        found = ratings.of_device(kind, flat)
        return {key: x for key, x in found.items() if (kind, key) != ("led", "voltage")}

    @property
    def description(self) -> str:
        return self.model.upper()[:40] or self.reference

    @property
    def elements(self) -> Lines:
        """Its lines, if it has only a value too."""
        if self.lines:
            return self.lines
        words = self.value.words if hasattr(self.value, "words") else [f"{self.value:.12g}"]
        return ((self.letter + self.name, "<0>", "<1>", *words),)

    def inline(self, kind: Kind) -> Inline:
        lines = rewritten(self.elements, NET, lambda net: net)
        ports = tuple(f"<{n}>" for n in range(len(self.nets)))
        return Inline(kind, self.reference, self.description, {}, lines, self.ratings(kind), (), ports)

    def place(self, c: Circuit, name: str = "", kind: Kind | None = None) -> None:
        """As a fitted part, under its own reference. `name` is ours for it, where it has a role."""
        first, own, (a, b) = len(c.components), name or self.name, (self.nets[0], self.nets[-1])
        key = f"circuit.{self.reference}" if self.letter in PASSIVE else "circuit.file"
        if self.letter == "e" and not self.lines:
            c.amplifier(own, (a, b), (self.sensed[0], self.sensed[1]), self.value)
            return
        if self.letter == "c" and not kind:
            c.capacitor(own, a, b, self.value, esr=self.series, key=key)
        elif self.letter == "l":
            c.inductor(own, a, b, self.value, dcr=self.series, core=self.core, key=key)
        elif self.letter == "r" and not kind:
            c.resistor(own, a, b, self.value, key=key)
        else:
            kind = kind or self.kind
            alone = name and kind in TERMINALS and set(self.sensed) <= {GROUND}
            c.add(
                kind,
                own,
                self.nets,
                self.device(kind) if alone else self.inline(kind),
                role="fitted",
                key=key,
            )
        c.components[first:] = [replace(x, reference=self.reference) for x in c.components[first:]]


def rewritten(lines: Lines, pattern: re.Pattern[str], word: Callable[[str], str]) -> Lines:
    return tuple(
        tuple(pattern.sub(lambda match: word(match[1]), x) if "<" in x or "(" in x else x for x in line)
        for line in lines
    )
