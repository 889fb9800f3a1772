"""Where a chip meets one of its converters."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from netgen.circuit.components import GROUND, Component

Setting: TypeAlias = Callable[[float, float], Mapping[str, float]]
"""From the volts and ohms of the source that a pin's network amounts to: the design's values that act alike."""


@dataclass(frozen=True)
class Taps:
    """Everything here is by the names of pins."""

    reads: Mapping[str, tuple[str, ...]]  # a signal -> its pin, and any pin that it is read against
    settings: Mapping[str, Setting]  # the pins whose level or resistor the control law takes from the design
    gate: str = ""
    gate_volts: float = 0.0
    inside: Sequence[Component] = ()  # what the chip has between its pins: sinks, supplies and switches
    regulated: Sequence[str] = ()  # the signals that a loop holds, whatever the power stage does
    closed: Sequence[str] = ()  # the names of MOSFETs that stay on
    coupled: str = ""  # the pin that a capacitor couples to the switch node
    idle: Sequence[str] = ()  # pins that the chip drives, but too weakly to move the converter


def held_at(pin: str, volts: float) -> Component:
    """A pin that the chip holds."""
    return Component("voltage", f"_pin_{pin.lower()}", (pin, GROUND), volts)


def pulled(pin: str, ohms: float, volts: float = 0.0) -> list[Component]:
    """A pin that the chip pulls to a level."""
    name = f"_pull_{pin.lower()}"
    return [
        Component("resistor", name, (pin, GROUND), ohms),
        Component("current", name, (GROUND, pin), volts / ohms),
    ]


def level(key: str) -> Setting:
    return lambda volts, _: {key: volts}


def resistor(key: str, pin_volts: float) -> Setting:
    """To ground, from a pin that the chip holds and whose current it reads."""
    return lambda volts, ohms: {key: ohms * pin_volts / (pin_volts - volts)}


def unkeyed(_volts: float, _ohms: float) -> Mapping[str, float]:
    """For a pin whose network no value of the design can stand for."""
    raise ValueError("no key stands for it")
