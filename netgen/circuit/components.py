"""A circuit as connections and values. The same one feeds the netlist and lcapy.

    c = Circuit()
    c.voltage("in", "vin", "0", Pwl.of((0, 0), (20e-6, 200)))
    c.resistor("load", c.ammeter("iload", "vin"), "0", 1e3)

Names carry no SPICE letter: the resistor above is `Rload`.
"""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

from behavioral.chip import Chip, Package, net_name

GROUND = "0"


@dataclass(frozen=True)
class Pwl:
    """Straight lines between (time, value) points; the last value holds."""

    points: tuple[tuple[float, float], ...]

    @classmethod
    def of(cls, *points: tuple[float, float]) -> "Pwl":
        return cls(points)

    @classmethod
    def steps(cls, first: float, *changes: tuple[float, float], edge: float = 10e-9) -> "Pwl":
        """`first`, then each (time, value) reached by an edge that starts at its time."""
        points = [(0.0, first)]
        for time, value in changes:
            if time > points[-1][0]:
                points.append((time, points[-1][1]))
            points.append((points[-1][0] + edge, value))
        return cls(tuple(points))

    @property
    def words(self) -> list[str]:
        return ["PWL", "(", *(f"{x:.12g}" for point in self.points for x in point), ")"]


@dataclass(frozen=True)
class Pulse:
    """A pulse train that is above its midpoint for `width` in each `period`."""

    low: float
    high: float
    period: float
    width: float
    delay: float = 0.0
    edge: float = 50e-9


@dataclass(frozen=True)
class Shape:
    """A user's PULSE, SIN or EXP, with SPICE's values."""

    name: str
    values: tuple[float, ...]

    @property
    def steady(self) -> float:
        """A pulse train's high level, a sine's mean, or where an exponential ends."""
        if self.name == "EXP":
            return self.values[self.values[4] > 100]
        return max(self.values[:2]) if self.name == "PULSE" else self.values[0]

    @property
    def words(self) -> list[str]:
        return [self.name, "(", *(f"{x:.12g}" for x in self.values), ")"]


Waveform: TypeAlias = float | Pwl | Pulse | Shape


Role: TypeAlias = Literal["fitted", "parasitic", "meter", "fault", "load", "supply", "stimulus"]
"""Only fitted components are on the board. A stimulus is any other source or aid of the testbench."""

Loss: TypeAlias = Literal["ESR", "winding", "core"]

_LETTERS = {"resistor": "R", "capacitor": "C", "inductor": "L", "mosfet": "Q", "diode": "D", "led": "LED"}
_ROLES: dict[str, Role] = dict.fromkeys((*_LETTERS, "chip"), "fitted")
_ROLES |= {"ammeter": "meter", "voltmeter": "meter", "contact": "fault", "load": "load"}


@dataclass(frozen=True)
class Component:
    kind: str  # its macro in templates/components.j2
    name: str
    nodes: tuple[str, ...]
    value: Any = None
    role: Role = "stimulus"
    reference: str = ""  # as in the report: Rcs1, Q1, U1. A parasitic has that of the part that it belongs to
    key: str | None = None  # of its value in the design file
    loss: Loss | None = None  # of a parasitic
    meters: tuple[tuple[int, str], ...] = ()  # a terminal's index, and the signal of the current into it
    owner: str = ""  # of a meter or a fault: the part whose terminals it follows, if they are moved


class Meaning(TypedDict, total=False):
    """What a component stands for, where its kind does not tell. `key` is within the table of `Circuit.keys_in`."""

    role: Role
    reference: str
    key: str
    loss: Loss


@dataclass(frozen=True)
class PlacedChip:
    """A chip on a board."""

    chip: Chip
    package: Package
    parameters: Mapping[str, float]


@dataclass(frozen=True)
class FaultSite:
    """Where a named fault would be, whether or not the design uses it."""

    kind: Literal["short", "open"]
    fault: str
    where: int
    part: str
    nets: tuple[str, ...] = ()  # of a short that is across no part
    members: tuple[str, ...] = ()  # parts whose own fault is like it


@dataclass(frozen=True)
class Load:
    """A user's string or load, which may be many parts."""

    current: str  # its signal
    nets: tuple[str, str]
    members: Mapping[str, float]  # by reference, each part's even share of the current


@dataclass
class Circuit:
    components: list[Component] = field(default_factory=list)
    probes: dict[str, str] = field(default_factory=dict)  # name of a current -> its SPICE vector
    inputs: dict[str, str] = field(default_factory=dict)  # a driven net -> its key in the design
    live: bool = False  # controllers may drive any input, and make any fault, while it runs
    contacts: dict[str, Any] = field(default_factory=dict)  # of a live circuit: element -> `LiveContact`
    casualties: dict[tuple[str, int], str] = field(
        default_factory=dict
    )  # (fault, where) -> the part that fails
    sites: list[FaultSite] = field(default_factory=list)
    loads: list[Load] = field(default_factory=list)
    shown: list[str] = field(default_factory=list)  # more nets that a run must save
    aliases: dict[str, str] = field(default_factory=dict)  # a user's name for a net -> the circuit's
    _table: str = ""

    @contextlib.contextmanager
    def keys_in(self, table: str) -> Iterator[None]:
        """The table of the design file, such as `channel.1`, that components' keys are in meanwhile."""
        before, self._table = self._table, table
        try:
            yield
        finally:
            self._table = before

    @contextlib.contextmanager
    def owned_by(self, reference: str) -> Iterator[None]:
        """What is placed meanwhile follows the terminals of that part."""
        first = len(self.components)
        yield
        self.components[first:] = [replace(c, owner=reference) for c in self.components[first:]]

    def unit(self, signal: str) -> str:
        """A signal is a probe's current or a net's voltage."""
        return "A" if signal in self.probes else "V"

    def having(self, role: Role) -> list[Component]:
        return [c for c in self.components if c.role == role]

    @property
    def placed_chip(self) -> Component:
        return next(c for c in self.components if c.kind == "chip")

    @property
    def pin_nets(self) -> dict[str, str]:
        """The net on each pin of the chip."""
        return dict(zip(self.placed_chip.value.package.pins, self.placed_chip.nodes, strict=True))

    @property
    def nets(self) -> list[str]:
        return list(dict.fromkeys(n for c in self.components for n in c.nodes if n != GROUND))

    def value(self, kind: str, name: str) -> Any:
        """The value or the device of a component."""
        return self.find(kind, name).value

    def find(self, kind: str, name: str) -> Component:
        return next(c for c in self.components if (c.kind, c.name) == (kind, name))

    def swap(self, old: Component, *new: Component) -> None:
        """Put others, or nothing, in a component's place."""
        index = self.components.index(old)
        self.components[index : index + 1] = new

    def add(
        self, kind: str, name: str, nodes: Sequence[str], value: Any = None, **meaning: Unpack[Meaning]
    ) -> None:
        role = meaning.get("role") or _ROLES.get(kind, "stimulus")
        reference = meaning.get(
            "reference", _LETTERS[kind] + name if kind in _LETTERS and role in ("fitted", "load") else ""
        )
        key = f"{self._table}.{meaning['key']}".lstrip(".") if "key" in meaning else None
        self.components.append(
            Component(kind, name, tuple(nodes), value, role, reference, key, meaning.get("loss"))
        )

    def comment(self, text: str) -> None:
        self.add("comment", "", (), text)

    def resistor(self, name: str, a: str, b: str, ohms: float, **meaning: Unpack[Meaning]) -> None:
        self.add("resistor", name, (a, b), ohms, **meaning)

    def capacitor(
        self, name: str, a: str, b: str, farads: float, *, esr: float = 0.0, **meaning: Unpack[Meaning]
    ) -> None:
        self.add(
            "capacitor", name, (a, self._series(f"esr{name}", b, esr, f"C{name}", "ESR")), farads, **meaning
        )

    def inductor(
        self,
        name: str,
        a: str,
        b: str,
        henries: float,
        *,
        dcr: float = 0.0,
        core: float = 0.0,
        **meaning: Unpack[Meaning],
    ) -> None:
        """Its current, from `a` to `b`, is saved as `il<name>`. `core` is the resistance across it."""
        self.add(
            "inductor",
            name,
            (a, self._series(f"dcr{name}", b, dcr, f"L{name}", "winding")),
            henries,
            **meaning,
        )
        if core:
            self.resistor(f"p{name}", a, b, core, role="parasitic", reference=f"L{name}", loss="core")
        self.probes[f"il{name}"] = f"i(l{name})"

    def voltage(
        self, name: str, plus: str, minus: str, *waveforms: Waveform, role: Role = "stimulus"
    ) -> None:
        """A source of the sum of the waveforms."""
        nodes = [plus, *(f"{name}_sum{n}" for n in range(1, len(waveforms))), minus]
        for n, waveform in enumerate(waveforms):
            self.add(
                "voltage",
                f"{name}_{n}" if n else name,
                nodes[n : n + 2],
                waveform,
                role="stimulus" if n else role,
            )

    def current(self, name: str, source: str, sink: str, waveform: Waveform) -> None:
        """Takes its current out of `source` and delivers it to `sink`."""
        self.add("current", name, (source, sink), waveform)

    def amplifier(self, name: str, out: tuple[str, str], sensed: tuple[str, str], gain: float) -> None:
        """A voltage that is `gain` times another."""
        self.add("amplifier", name, (*out, *sensed), gain)

    def transconductor(
        self, name: str, out: tuple[str, str], sensed: tuple[str, str], siemens: float
    ) -> None:
        """A current from `out[0]` to `out[1]` that is `siemens` times a voltage."""
        self.add("transconductor", name, (*out, *sensed), siemens)

    def switch(self, name: str, a: str, b: str, control: str, *, threshold: float, ohms: float) -> None:
        """Closed while the net `control` is above `threshold`; below it, if the threshold is negative."""
        sensed = (control, GROUND) if threshold > 0 else (GROUND, control)
        self.add("switch", name, (a, b, *sensed), {"threshold": threshold, "ohms": ohms})

    def ammeter(self, name: str, a: str, b: str | None = None) -> str:
        """Saves the current from `a` to `b` as `name`, and returns `b`, which is a new net by default."""
        b = b or f"{name}_out"
        self.add("ammeter", name, (a, b))
        self.probes[name] = f"i(v{name})"
        return b

    def voltmeter(self, name: str, plus: str, minus: str) -> None:
        """Copies the voltage between two nets to the net `name`."""
        self.add("voltmeter", name, (name, GROUND, plus, minus))

    def chip(
        self,
        chip: Chip,
        package: Package,
        nets: Mapping[str, str] | None = None,
        parameters: Mapping[str, float] | None = None,
        name: str = "chip",
    ) -> None:
        """Place a chip. A pin that `nets` leaves out is on the net of its own name, or a ground on node 0."""
        nodes = []
        for number, pin in enumerate(package.pins, 1):
            default = GROUND if chip.pin(pin).kind == "ground" else net_name(pin)
            nodes.append(f"{name}_nc{number}" if pin == "NC" else (nets or {}).get(pin, default))
        self.add("chip", name, nodes, PlacedChip(chip, package, parameters or {}), reference="U1")

    def _series(self, name: str, far: str, ohms: float, owner: str, loss: Loss) -> str:
        if not ohms:
            return far
        self.resistor(name, name, far, ohms, role="parasitic", reference=owner, loss=loss)
        return name
