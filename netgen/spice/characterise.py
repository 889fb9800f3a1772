"""What the equations need to know about a device, measured on it alone, away from any chip or board."""

import math
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.circuit.devices import Bank, Device
from netgen.core import cache
from netgen.core.errors import SimulationError
from netgen.core.waveforms import Trace, Waveforms
from netgen.spice import ngspice, remedies
from netgen.spice.deck import Deck, Transient
from netgen.spice.ngspice import ConvergenceError

_TURN_ON, _TURN_OFF = 1e-6, 5e-6
_CURVE = np.geomspace(1e-4, 10, 101)  # amperes
_FINE: dict[str, float | str] = {"abstol": 1e-6, "method": "gear", "reltol": 1e-4}
_failures: dict[str, str] = {}  # by deck, so that a test which has failed is not tried again
_kept = partial(
    cache.kept,
    *(
        "spice/characterise.py",
        "spice/remedies.py",
        "spice/syntax.py",
        "circuit/*.py",
        "core/waveforms.py",
        "templates/*.j2",
    ),
    also=ngspice.identity,
)


class CharacterisationError(SimulationError):
    """A test of a device alone failed with every remedy. What rests on it is unknown, but a run can go on."""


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
    lost: float  # the charge that the diode misses in a cycle, against instant edges of equal volt-seconds
    lost_at_turn_off: float  # of that, while the drain is still rising
    reverse_peak: float  # the diode's current at turn-on, from its stored charge and its capacitance
    charge_at_peak: float  # what it has given back by then
    rebound: float  # how far its current then rings forwards
    overshoot: float  # and how far past the load's it rings at turn-off


@dataclass(frozen=True)
class Energies:
    """What one cycle's edges cost."""

    turn_on: float  # in the MOSFET, with what the drain's capacitance held
    turn_off: float
    gate_charge: float
    diode: float  # its own heat, as it gives its charge back
    source: float  # what that charge adds in the resistor under the MOSFET


@lru_cache(maxsize=256)
@_kept(revive=lambda fields: Line(**fields))
def conduction(device: Device, amperes: float, gate: float = 0.0) -> Line:
    """A junction's tangent at a current, or a MOSFET's resistance with `gate` volts on it."""
    c = Circuit()
    c.current("test", GROUND, "top", Pwl.of((0, 0.9 * amperes), (1e-3, 1.1 * amperes)))
    if device.kind == "mosfet":
        c.voltage("gate", "gate", GROUND, gate)
    c.add(
        device.kind, "test", ("top", "gate", GROUND) if device.kind == "mosfet" else ("top", GROUND), device
    )
    top = run_alone(c, device, Transient(1e-3), "top")["top"]
    if device.kind == "mosfet":
        return Line(0.0, top.at(0.5e-3) / amperes)
    ohms = (top.at(0.9e-3) - top.at(0.1e-3)) / (0.16 * amperes)
    return Line(top.at(0.5e-3) - ohms * amperes, ohms)


def operating_point(c: Circuit, net: str) -> float:
    """Of a small network with steady sources."""
    name = cache.key(Deck("", c, Transient(1e-6), [net]).text, ngspice.identity())
    if (kept := cache.read(name)) is None:
        network = Device("subcircuit", "a pin's network", "a pin's network", {})
        cache.write(name, kept := repr(run_alone(c, network, Transient(1e-6), net)[net].at(0.0)).encode())
    return float(kept)


def forward_voltage(device: Device, amperes: float) -> float:
    amperes = max(amperes, _CURVE[0])
    try:
        return float(np.interp(np.log(amperes), np.log(_CURVE), _forward_curve(device)))
    except CharacterisationError:  # the curve goes to currents that a small device's model may not survive
        line = conduction(device, amperes)
        return line.volts + line.ohms * amperes


@lru_cache(maxsize=256)
@_kept()
def _forward_curve(device: Device) -> list[float]:
    c, times = Circuit(), 1e-3 * np.arange(1, len(_CURVE) + 1)
    c.current("test", GROUND, "top", Pwl.of((0, 0), *zip(times, _CURVE, strict=True)))
    c.add(device.kind, "test", ("top", GROUND), device)
    top = run_alone(c, device, Transient(times[-1], 1e-3), "top")["top"]
    return [top.at(time) for time in times]


@lru_cache(maxsize=256)
@_kept(revive=lambda fields: Edges(**fields))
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
    delays, lost, clamps = [], [], []
    for closing, current, ohms in zip((True, False), amperes, gate_ohms, strict=True):
        c = Circuit()
        c.voltage("supply", "supply", GROUND, Pwl.of((0, 0), (_TURN_ON / 2, volts)))
        c.current("load", "supply", "drain", Pwl.of((0, 0), (_TURN_ON / 2, current)))
        c.add("diode", "clamp", (c.ammeter("iclamp", "drain"), "supply"), diode)
        c.add("mosfet", "test", ("drain", "gate", "source"), mosfet)
        c.resistor("source", "source", GROUND, source_ohms)
        c.resistor("gate", "drive", "gate", ohms)
        c.voltage("drive", "drive", GROUND, Pwl.steps(0, (_TURN_ON, gate), (_TURN_OFF, 0), edge=5e-9))
        transient = Transient(2 * _TURN_OFF, 20e-9, _FINE)
        waves = run_alone(c, mosfet, transient, "drain", "iclamp")
        drain = waves["drain"]
        start = _TURN_ON if closing else _TURN_OFF
        after = drain.between(start, start + _TURN_OFF - _TURN_ON)
        crossings = after.falls(volts / 2) if closing else after.rises(volts / 2)
        delays.append(float(crossings[0]) - start if len(crossings) else float("inf"))
        edge = (_TURN_ON * 0.9, _TURN_OFF) if closing else (_TURN_OFF, 1.9 * _TURN_OFF)
        before, moved = drain.at(edge[0]), max(abs(drain.at(edge[1]) - drain.at(edge[0])), volts / 2)
        blocking = closing * (edge[1] - edge[0]) + _integral(drain - before, *edge) / moved
        lost.append(current * blocking - _integral(waves["iclamp"], *edge))
        clamps.append(waves["iclamp"].between(*edge))
    reverse = _above_zero(clamps[0] * -1)
    deepest = int(clamps[0].values.argmin())
    early = _integral(reverse, reverse.time[0], reverse.time[deepest])
    rebound, overshoot = float(clamps[0].values[deepest:].max()), clamps[1].max() - amperes[1]
    return Edges(
        delays[0], delays[1], sum(lost), lost[1], reverse.max(), early, max(rebound, 0.0), max(overshoot, 0.0)
    )


@lru_cache(maxsize=256)
@_kept()
def transit_time(diode: Device, amperes: float) -> float:
    """Stored charge over current. A diode whose current is reversed goes on conducting for ln 2 of it."""
    c, volts, turn = Circuit(), 100.0, 20e-6
    c.voltage("drive", "drive", GROUND, Pwl.of((0, 0), (1e-6, volts), (turn, volts), (turn + 1e-10, -volts)))
    c.resistor("drive", "drive", "top", volts / amperes)
    c.add("diode", "test", ("top", GROUND), diode)
    top = run_alone(c, diode, Transient(2 * turn, 1e-7, _FINE), "top")["top"].between(turn, 2 * turn)
    # Not zero: a package's inductance kicks the anode under it as the current turns.
    blocking = top.falls(-1.0)
    return max(float(blocking[-1]) - turn - 1e-10, 0.0) / math.log(2) if len(blocking) else 0.0


@lru_cache(maxsize=256)
@_kept()
def drain_capacitance(mosfet: Device, diode: Device, *, volts: float, swing: tuple[float, float]) -> float:
    """Charge over voltage of an idle MOSFET and its diode to a supply of `volts`, over a drain swing."""
    c = Circuit()
    c.voltage("supply", "supply", GROUND, volts)
    c.voltage("sweep", "sweep", GROUND, Pwl.of((0, swing[0]), (1e-6, swing[1])))
    c.add("diode", "clamp", (c.ammeter("idrain", "sweep", "drain"), "supply"), diode)
    c.add("mosfet", "test", ("drain", GROUND, GROUND), mosfet)
    amperes = run_alone(c, mosfet, Transient(1e-6, 2e-9, {"method": "gear"}), "idrain")["idrain"].mean()
    return amperes * 1e-6 / (swing[1] - swing[0])


@lru_cache(maxsize=256)
@_kept(revive=lambda fields: Energies(**fields))
def energies(
    mosfet: Device,
    diode: Device,
    *,
    volts: tuple[float, float],
    amperes: tuple[float, float],
    gate: float,
    gate_ohms: tuple[float, ...],
    source_ohms: float,
    snubber: float = 0.0,
) -> Energies:
    """The heat of each edge in the clamped-inductive test. The pairs are for turn-on and turn-off.

    An idle twin shows what the MOSFET's own capacitance stores. That enters the terminals at turn-off, but
    turns into heat only at turn-on.
    """
    c, ready, end = Circuit(), _TURN_ON / 2, 2 * _TURN_OFF
    c.voltage("drive", "drive", GROUND, Pwl.steps(0, (_TURN_ON, gate), (_TURN_OFF, 0), edge=5e-9))
    for n in (0, 1):
        supply, drain, source = f"supply{n}", f"drain{n}", f"source{n}"
        c.voltage(supply, supply, GROUND, Pwl.of((0, 0), (ready, volts[n])))
        c.current(f"load{n}", supply, drain, Pwl.of((0, 0), (ready, amperes[n])))
        c.add("diode", f"clamp{n}", (drain, supply), diode)
        c.add("mosfet", f"test{n}", (c.ammeter(f"idrain{n}", drain), f"gate{n}", source), mosfet)
        c.add("mosfet", f"idle{n}", (c.ammeter(f"iidle{n}", supply), GROUND, GROUND), mosfet)
        c.resistor(source, source, GROUND, source_ohms)
        c.resistor(f"gate{n}", c.ammeter(f"igate{n}", "drive"), f"gate{n}", gate_ohms[n])
        if snubber and n:
            c.capacitor("snubber", drain, source, snubber)
    saved = [f"{name}{n}" for name in ("supply", "drain", "source", "idrain", "iidle", "igate") for n in "01"]
    waves = run_alone(c, mosfet, Transient(end, 5e-9, _FINE), *saved)

    on, off = ((waves[f"drain{n}"] - waves[f"source{n}"]) * waves[f"idrain{n}"] for n in "01")
    stored = [_integral(waves[f"supply{n}"] * waves[f"iidle{n}"], 0, _TURN_ON) for n in "01"]
    # What the diode's capacitance takes at turn-on it gives back at turn-off. Its leak is no part of an edge.
    forward, across = (waves["idrain0"] - amperes[0]) * -1, waves["drain0"] - waves["supply0"]
    heat = (forward - forward.at(_TURN_OFF)) * across
    heat = Trace(heat.time, np.where((forward.values < 0) | (across.values < 0), heat.values, 0.0))
    surge = _above_zero(waves["idrain0"] * waves["idrain0"] - waves["idrain0"].at(_TURN_OFF) ** 2)
    return Energies(
        max(_integral(on - on.at(_TURN_OFF), _TURN_ON, _TURN_OFF) + stored[0], 0.0),
        max(_integral(off, _TURN_OFF, end) - stored[1], 0.0),
        _integral(waves["igate0"], _TURN_ON, _TURN_OFF),
        max(_integral(heat, _TURN_ON, end), 0.0),
        source_ohms * _integral(surge, _TURN_ON, _TURN_OFF),
    )


def _integral(trace: Trace, start: float, stop: float) -> float:
    return trace.between(start, stop).mean() * (stop - start) if stop > start else 0.0


def _above_zero(trace: Trace) -> Trace:
    return Trace(trace.time, np.maximum(trace.values, 0.0))


def run_alone(c: Circuit, device: Device, transient: Transient, *saved: str) -> Waveforms:
    for part in [part for part in c.components if isinstance(part.value, Bank)]:
        c.swap(part)
        for n, member in enumerate(part.value.members):
            c.add(part.kind, f"{part.name}_{n}", part.nodes, member)
        if part.value.gate_farads:
            c.capacitor(f"gate_{part.name}", part.nodes[1], part.nodes[2], part.value.gate_farads)
    deck = Deck(f"Characterisation of {device.name}", c, transient, saved)
    if not _failures or deck.text not in _failures:
        try:
            return remedies.alone(deck).waves
        except ConvergenceError as error:
            _failures[deck.text] = f"{device.description} fails a test on its own ({error})"
    raise CharacterisationError(_failures[deck.text])
