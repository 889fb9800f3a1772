"""A chip as data: its pins, packages, parameters, and the function that builds its macromodel."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

from behavioral.builder import Builder
from behavioral.model import Model, Port
from behavioral.ratings import Assumption, Rating
from behavioral.sections import Section

PinKind = Literal["supply", "ground", "input", "output", "open_drain", "passive", "unconnected"]


def net_name(pin: str) -> str:
    """The board net of a pin: `UVP/OVP` is `uvp_ovp`."""
    return re.sub(r"\W", "_", pin.lower())


@dataclass(frozen=True)
class Pin:
    name: str
    kind: PinKind
    function: str
    absolute: tuple[float, float] | None = None  # the absolute maximum voltages against `Chip.ground`
    most_current: float | None = None  # the absolute maximum current, in either direction
    own_level: Rating | None = None  # of the regulator behind it, if that can pass the absolute maximum


@dataclass(frozen=True)
class RelativeMaximum:
    """The absolute maximum of v(pin) - v(other).

    If `other` is one of the chip's own rails, and is under `once_up`, the level that it will reach counts instead.
    """

    pin: str
    other: str
    low: float | None
    high: float | None
    once_up: float | None = None


NC = Pin("NC", "unconnected", "Not connected")


@dataclass(frozen=True)
class Package:
    name: str
    subcircuit: str  # packages with one pin order share a subcircuit
    pins: tuple[str, ...]  # names, from pin 1 up
    theta_ja: float  # K/W


def port_names(package: Package) -> list[str]:
    """Unique port names. A repeated pin gets its number, and so does GND, which ngspice takes for node 0."""
    return [
        f"{net_name(pin)}_{number}" if pin == "GND" or package.pins.count(pin) > 1 else net_name(pin)
        for number, pin in enumerate(package.pins, 1)
    ]


@dataclass(frozen=True)
class SymbolLayout:
    """Groups of pins on a schematic symbol, from the top. Supplies go above the body, and grounds below."""

    left: tuple[tuple[str, ...], ...] = ()  # control and set-up
    right: tuple[tuple[str, ...], ...] = ()  # the power stage
    regulators: tuple[str, ...] = ()  # pins that supply other parts


@dataclass(frozen=True)
class Averaging:
    """How a chip's averaged model differs from its switching one. `Chip.build` makes both."""

    switch: Callable[[str], Chip]  # what replaces the MOSFET and the diode, from the part's name
    pins: Mapping[str, str]  # the function of each pin that carries something else
    left_out: tuple[str, ...]
    parameters: tuple[Assumption, ...] = ()  # besides the chip's own


_ALWAYS_LEFT_OUT = (
    "everything within a switching period: ripple, ringing, gate drive and its supply current",
    "faults of the inductor, the diode and the sense resistor",
    "the cycle or two by which a dimming pulse's light differs from the pulse",
)


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    summary: str
    pins: tuple[Pin, ...]
    ground: str  # the pin that internal signals are referred to
    packages: tuple[Package, ...]
    parameters: tuple[Rating | Assumption, ...]
    build: Callable[[Builder], object]
    modelled: tuple[str, ...]
    not_modelled: tuple[str, ...]
    notes: tuple[str, ...] = ()  # what a user must know before the first run
    relative_maxima: tuple[RelativeMaximum, ...] = ()
    hottest_junction: float = math.inf  # the absolute maximum, in °C
    # Parameters whose default follows the package: name -> function of the package.
    by_package: Mapping[str, Callable[[Package], float]] = field(default_factory=dict)
    symbol: SymbolLayout = field(default_factory=SymbolLayout)
    sections: tuple[Section, ...] = ()  # that a parameter of the exported model can leave out
    averaging: Averaging | None = None
    switch: Chip | None = None  # an averaged model's, which comes in the same file

    @property
    def averaged(self) -> bool:
        return self.switch is not None

    @cached_property
    def average(self) -> Chip:
        """The averaged model: the same pins and parameters, under the name `<part>_AVG`."""
        if (how := self.averaging) is None:
            raise ValueError(f"{self.name} has no averaged model")
        return replace(
            self,
            name=f"{self.name}_AVG",
            pins=tuple(replace(pin, function=how.pins.get(pin.name, pin.function)) for pin in self.pins),
            # A pin that carries something else has no voltage to compare with another's.
            relative_maxima=tuple(r for r in self.relative_maxima if not {r.pin, r.other} & set(how.pins)),
            packages=tuple(replace(p, subcircuit=f"{p.subcircuit}_AVG") for p in self.packages),
            parameters=(*self.parameters, *how.parameters),
            not_modelled=(*_ALWAYS_LEFT_OUT, *how.left_out, *self.not_modelled),
            averaging=None,
            switch=how.switch(self.name),
        )

    def pin(self, name: str) -> Pin:
        return {pin.name: pin for pin in (*self.pins, NC)}[name]

    @property
    def hottest_package(self) -> Package:
        return max(self.packages, key=lambda package: package.theta_ja)

    @property
    def pin_orders(self) -> list[Package]:
        """One package for each subcircuit: the hottest that has its pin order."""
        coolest_first = sorted(self.packages, key=lambda package: package.theta_ja)
        hottest = {package.subcircuit: package for package in coolest_first}
        return [hottest[name] for name in sorted(hottest)]

    def defaults(self, package: Package) -> dict[str, float]:
        values = {parameter.name: parameter.typ for parameter in self.parameters}
        return values | {name: function(package) for name, function in self.by_package.items()}

    def model(self, package: Package) -> Model:
        """The macromodel in this package, before any pass."""
        pins = [None if pin == NC.name else pin for pin in package.pins]
        ports = [Port(name, pin) for name, pin in zip(port_names(package), pins, strict=True)]
        builder = Builder(package.subcircuit, ports, self.ground, averaged=self.averaged)
        self.build(builder)
        return builder.finish(self.defaults(package))
