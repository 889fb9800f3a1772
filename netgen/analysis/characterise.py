"""What the equations need to know about a device, measured on it alone, away from any chip or board."""

from dataclasses import dataclass
from functools import lru_cache

from netgen.circuit import GROUND, Circuit, Pwl
from netgen.devices import Device
from netgen.errors import SimulationError
from netgen.spice.deck import Deck, Transient
from netgen.spice.ngspice import simulate
from netgen.waveforms import Waveforms

_TURN_ON, _TURN_OFF = 1e-6, 5e-6


@dataclass(frozen=True)
class Line:
    """A conducting device near one current: v = volts + ohms × i."""

    volts: float
    ohms: float


@dataclass(frozen=True)
class Edges:
    """How long after its gate drive a switch node passes half the supply."""

    turn_on: float
    turn_off: float


@lru_cache(maxsize=256)
def conduction(device: Device, amperes: float, gate: float = 0.0) -> Line:
    """A junction's tangent at a current, or a MOSFET's resistance with `gate` volts on it."""
    c = Circuit()
    c.current("test", GROUND, "top", Pwl.of((0, 0.9 * amperes), (1e-3, 1.1 * amperes)))
    if device.kind == "mosfet":
        c.voltage("gate", "gate", GROUND, gate)
    c.add(
        device.kind, "test", ("top", "gate", GROUND) if device.kind == "mosfet" else ("top", GROUND), device
    )
    top = _run(c, device, Transient(1e-3), "top")["top"]
    if device.kind == "mosfet":
        return Line(0.0, top.at(0.5e-3) / amperes)
    ohms = (top.at(0.9e-3) - top.at(0.1e-3)) / (0.16 * amperes)
    return Line(top.at(0.5e-3) - ohms * amperes, ohms)


@lru_cache(maxsize=256)
def switching(
    mosfet: Device,
    diode: Device,
    *,
    volts: float,
    amperes: tuple[float, float],
    gate: float,
    gate_ohms: tuple[float, ...],
    source_ohms: float,
) -> Edges:
    """The clamped-inductive test of MOSFET datasheets. The pairs are for turn-on and turn-off."""
    delays = []
    for closing, current, ohms in zip((True, False), amperes, gate_ohms, strict=True):
        c = Circuit()
        c.voltage("supply", "supply", GROUND, Pwl.of((0, 0), (_TURN_ON / 2, volts)))
        c.current("load", "supply", "drain", Pwl.of((0, 0), (_TURN_ON / 2, current)))
        c.add("diode", "clamp", ("drain", "supply"), diode)
        c.add("mosfet", "test", ("drain", "gate", "source"), mosfet)
        c.resistor("source", "source", GROUND, source_ohms)
        c.resistor("gate", "drive", "gate", ohms)
        c.voltage("drive", "drive", GROUND, Pwl.steps(0, (_TURN_ON, gate), (_TURN_OFF, 0), edge=5e-9))
        drain = _run(c, mosfet, Transient(2 * _TURN_OFF, 20e-9, {"abstol": 1e-6, "method": "gear"}), "drain")[
            "drain"
        ]
        start = _TURN_ON if closing else _TURN_OFF
        after = drain.between(start, start + _TURN_OFF - _TURN_ON)
        crossings = after.falls(volts / 2) if closing else after.rises(volts / 2)
        delays.append(float(crossings[0]) - start if len(crossings) else float("inf"))
    return Edges(*delays)


def _run(c: Circuit, device: Device, transient: Transient, net: str) -> Waveforms:
    try:
        return simulate(Deck(f"Characterisation of {device.name}", c, transient, [net])).waves
    except SimulationError as error:
        raise SimulationError(f"while characterising {device.name}: {error}") from None
