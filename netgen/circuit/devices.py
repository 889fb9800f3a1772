"""MOSFETs, diodes and LED strings. The generic ones are typical of their class, and are no vendor's part."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal["mosfet", "diode", "led", "transistor", "source", "subcircuit"]
TERMINALS = {
    "mosfet": ("drain", "gate", "source"),
    "diode": ("anode", "cathode"),
    "led": ("anode", "cathode"),
}

# The kinds of a user's parts, by SPICE's letter.
PASSIVE = {"r": "resistor", "c": "capacitor", "l": "inductor"}
ACTIVE: dict[str, Kind] = {"d": "diode", "m": "mosfet", "q": "transistor", "j": "transistor"}
ACTIVE |= dict.fromkeys("vibefgh", "source")

_THERMAL_VOLTAGE = 0.025865  # at 27 °C, where these devices are held
_KNEE_SHARE = 0.1  # of an LED's dynamic resistance at its rated current; the rest is a plain resistor
_KNEE_DEPTH = 20  # the junction's drop at the rated current, in units of n·Vt


@dataclass(frozen=True)
class Device:
    kind: Kind
    name: str  # of its subcircuit
    description: str
    parameters: Mapping[str, float] = field(hash=False)
    elements: tuple[tuple[str, ...], ...] = ()  # of a vendor's device: the words of each line
    # From a vendor's card: the "voltage" that it blocks, and its lasting "current" and its "peak", where given.
    ratings: Mapping[str, float] = field(default_factory=dict, hash=False)
    notes: tuple[str, ...] = ()  # where it differs from what its vendor's file says


@dataclass(frozen=True)
class Bank(Device):
    """Devices in parallel, to be tested as one."""

    members: tuple[Device, ...] = ()
    gate_farads: float = 0.0  # outside them


HIGH_VOLTAGE_MOSFET = Device(
    "mosfet",
    "GENERIC_HV_MOSFET",
    "Generic high-voltage MOSFET: 1 ohm, 330 pF, no breakdown",
    {
        "vto": 3.2,
        "kp": 2.5,
        "rd": 0.9,
        "rs": 0.02,
        "rg": 5,
        "cgs": 330e-12,
        "cgdmax": 250e-12,
        "cgdmin": 3e-12,
    }
    | {"a": 0.6, "cjo": 80e-12, "m": 0.5, "vj": 0.8, "is": 1e-11, "rb": 0.05},
)
LOW_VOLTAGE_MOSFET = Device(
    "mosfet",
    "GENERIC_LV_MOSFET",
    "Generic logic-level MOSFET: 70 mohm, 450 pF, no breakdown",
    {
        "vto": 1.9,
        "kp": 15,
        "rd": 0.05,
        "rs": 0.005,
        "rg": 3,
        "cgs": 450e-12,
        "cgdmax": 300e-12,
        "cgdmin": 15e-12,
    }
    | {"a": 0.6, "cjo": 250e-12, "m": 0.5, "vj": 0.8, "is": 1e-11, "rb": 0.02},
)
FAST_DIODE = Device(
    "diode",
    "GENERIC_FAST_DIODE",
    "Generic fast rectifier: 1 V at 1 A, no reverse recovery, no breakdown",
    {"is": 1e-9, "n": 1.7, "rs": 0.1, "cjo": 10e-12, "m": 0.4, "vj": 0.7},
)
SCHOTTKY_DIODE = Device(
    "diode",
    "GENERIC_SCHOTTKY",
    "Generic Schottky rectifier: 0.5 V at 1 A, no breakdown",
    {"is": 2e-7, "n": 1.15, "rs": 0.05, "cjo": 150e-12, "m": 0.5, "vj": 0.6},
)


def led_string(name: str, count: int, vf: float, at: float, rd: float) -> Device:
    """`count` LEDs that each drop `vf` at the current `at`, with the slope `rd` there."""
    knee = _KNEE_SHARE * rd * at * count
    parameters = {
        "offset": count * (vf - (1 - _KNEE_SHARE) * rd * at) - _KNEE_DEPTH * knee,
        "saturation": at * math.exp(-_KNEE_DEPTH),
        "n": knee / _THERMAL_VOLTAGE,
        "rs": (1 - _KNEE_SHARE) * rd * count,
    } | {"count": count, "vf": vf, "at": at, "rd": rd}
    return Device(
        "led", name, f"{count} LEDs, each {vf:g} V at {at:g} A with a slope of {rd:g} ohm", parameters
    )


def in_series(name: str, led: Device, count: int, scale: float) -> Device:
    """Like LEDs carry one current, so one of them and a source that multiplies its voltage stand for all."""
    return replace(
        led,
        name=name,
        description=f"{count} LEDs, each {led.description}",
        parameters={"gain": count * scale},
        ratings={key: x for key, x in led.ratings.items() if key != "voltage"},  # an LED's is in reverse
    )
