"""The test conditions of the LED side's benches."""

from netgen.core.waveforms import Waveforms
from netgen.verification import measure
from netgen.verification.rig import FLOATING, Connection, Farads, Ohms, Rig

ALL = (1, 2, 3, 4)
HIGH = 5.0  # on a logic input
ON = 3.0  # the midpoint of GATE
SET = 32e-3  # each sink's current
READY = 5e-6  # VCC1 is up by then
FAST, SLOW = Ohms(115e3), Ohms(374e3)
PERIOD = 1 / 530e3  # with FAST
QUICK_START = {"T_SS1": 5e-6}


def every(connection: Connection) -> dict[str, Connection]:
    return {f"led{n}": connection for n in ALL}


# The buck has no supply. The sinks are on, but OSC is open, because a running clock is costly.
_CONDITIONS: dict[str, Connection] = {
    "vin1": 12.0,
    "vin2": 0.0,
    "vcc1": Farads(22e-9),
    "en": HIGH,
    "pwm": HIGH,
    "adim": 3.0,
    "iset": Ohms(30.5e3),
    "osc": FLOATING,
    "ovp": 0.6,
    "isense": 0.0,
    "comp": Farads(1e-9),
    **every(1.0),
}
SWITCHING: dict[str, Connection] = {"osc": FAST, "comp": 1.8}  # at the longest duty, while ISENSE is at zero


def run(rig: Rig, stop: float, *shared: dict[str, Connection], **pins: Connection) -> Waveforms:
    """Simulate. Each of `shared`, and then `pins`, replaces some of the test conditions."""
    connections = {pin: what for pin, what in _CONDITIONS.items() if pin not in rig.board.nets}
    for changes in (*shared, pins):
        connections |= changes
    return rig.run(stop, **connections)


def sinking(waves: Waveforms, time: float) -> list[int]:
    """The strings whose sinks are on."""
    return [n for n in ALL if waves[f"i_led{n}"].at(time) > SET / 2]


def dropped_at(waves: Waveforms, n: int) -> float:
    """When a sink first let go, after the start."""
    return measure.first(waves[f"i_led{n}"].falls(SET / 2), after=READY)
