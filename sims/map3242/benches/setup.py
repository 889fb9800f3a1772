"""The test conditions, and the stimuli and readings that several benches share."""

from netgen.circuit.components import Pwl
from netgen.core.waveforms import Waveforms
from netgen.verification.rig import Connection, Farads, Ohms

ALL = (1, 2, 3, 4)
HIGH = 5.0  # on a logic input
ON = 5.0  # the midpoint of GATE
GOOD = 2.5  # the midpoint of PGOOD
AMPERES = 0.12  # in each sink
READY = 60e-6  # the regulators are up by then, and the test for unused strings is over
SLOW, FAST = Ohms(500e3), Ohms(100e3)  # on FSW: 100 and 500 kHz
FULL = 4.5  # on COMP: only the current limit or the longest duty ends a pulse
OVER = 2.7  # on OVP
BYPASS: dict[str, Connection] = {"vdd": Farads(2.2e-6), "vldo": Farads(2.2e-6)}  # as the sheet asks


def every_fb(connection: Connection) -> dict[str, Connection]:
    return {f"fb{n}": connection for n in ALL}


def during(start: float, end: float, level: float, otherwise: float) -> Pwl:
    return Pwl.steps(otherwise, (start, level), (end, otherwise))


def lit(waves: Waveforms, time: float) -> list[int]:
    """The strings whose sinks draw current at that time."""
    return [n for n in ALL if waves[f"i_fb{n}"].at(time) > 0.01]


def others(n: int | None) -> list[int]:
    return [each for each in ALL if each != n]


def switches(waves: Waveforms, start: float, end: float) -> bool:
    return waves["gate"].between(start, end).max() > ON


def flagged(waves: Waveforms, time: float) -> bool:
    return waves["pgood"].at(time) < 0.4


def never_flagged(waves: Waveforms) -> bool:
    return waves["pgood"].between(READY, waves.end).min() > GOOD


# The strings are lit. COMP is held between its clamps and too low for a pulse, so the gate is idle and the
# pin's current is the amplifier's. Small bypass capacitors make the start quick.
CONDITIONS: dict[str, Connection] = {
    "vin": 12.0,
    "vdd": Farads(22e-9),
    "vldo": Farads(22e-9),
    "en": HIGH,
    "pwm": HIGH,
    "adim": 1.2,
    "iset": Ohms(10e3),
    "fsw": Ohms(250e3),
    "vls": 1.0,
    "ovp": 2.0,
    "cs": 0.0,
    "comp": 0.95,
    "pgood": Ohms(100e3, "vldo"),
    **every_fb(1.0),
}
