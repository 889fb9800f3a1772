"""A chip as data: its pins, packages, parameters, and the function that builds its macromodel."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from behavioral.ratings import Assumption, Rating

if TYPE_CHECKING:
    from behavioral.model import Model

PinKind = Literal["supply", "ground", "input", "output", "open_drain", "passive", "unconnected"]


def net_name(pin: str) -> str:
    """The board net of a pin: `UVP/OVP` is `uvp_ovp`."""
    return re.sub(r"\W", "_", pin.lower())


@dataclass(frozen=True)
class Pin:
    name: str
    kind: PinKind
    function: str
    absolute: tuple[float, float] | None = None  # the sheet's absolute maximum voltages, low and high


NC = Pin("NC", "unconnected", "Not connected")


@dataclass(frozen=True)
class Package:
    name: str
    subcircuit: str  # packages with one pin order share a subcircuit
    pins: tuple[str, ...]  # names, from pin 1 up
    theta_ja: float  # K/W


@dataclass(frozen=True, eq=False)
class Chip:
    name: str
    summary: str
    pins: tuple[Pin, ...]
    ground: str  # the pin that internal signals are referred to
    packages: tuple[Package, ...]
    parameters: tuple[Rating | Assumption, ...]
    build: Callable[[Model], None]
    modelled: tuple[str, ...]
    not_modelled: tuple[str, ...]
    notes: tuple[str, ...] = ()  # what a user must know before the first run
    # Parameters whose default follows the package: name -> function of the package.
    by_package: Mapping[str, Callable[[Package], float]] = field(default_factory=dict)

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
