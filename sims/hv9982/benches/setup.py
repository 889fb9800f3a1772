"""The test conditions, and the stimuli that several benches share."""

from netgen.circuit.components import Pulse
from netgen.verification.rig import Connection, Farads, Ohms

ALL = (1, 2, 3)
VDD = 7.75
HIGH = 5.0  # on a logic input
ON = VDD / 2  # the midpoint of GATE and FLT
READY = 15e-6  # the start-up wait on SKIP is over by then
PERIOD = 2e-6  # of the gates, with the sheet's 6 MHz clock


def every(pin: str, connection: Connection) -> dict[str, Connection]:
    """The same connection on all three channels."""
    return {f"{pin}{n}": connection for n in ALL}


def clock(period: float = PERIOD, start: float = READY) -> Pulse:
    """The clock that gives the gates this period."""
    return Pulse(0, HIGH, period / 12, period / 24, start, 20e-9)


# VDD comes from outside and VIN is open. The channels are dark, and the clock stands still, as it is costly.
# With FDBK below REF and CS at zero, a lit channel runs at its highest duty.
CONDITIONS: dict[str, Connection] = {
    "vdd": VDD,
    "en": HIGH,
    "clk": 0.0,
    "s1": 0.0,
    "s2": 0.0,
    "skip": Farads(15e-12),
    **every("vdd", Ohms(0.01, "vdd")),
    **every("ref", 1.0),
    **every("fdbk", 0.5),
    **every("pwmd", 0.0),
    **every("cs", 0.0),
    **every("ovp", 0.0),
}
