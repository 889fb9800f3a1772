"""The test conditions, and the circuits that several benches share."""

from netgen.circuit.components import GROUND, Waveform
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.verification.rig import Connection, Ohms, Rig

BOTH = (1, 2)
HIGH = 5.0  # on a logic input
ON = 6.0  # the gate's midpoint
FLAGGED = 2.0  # FLT counts as high above this
R_CS = 2.9

# Both channels are dark and over-duty protection is off. With CS at zero, a lit channel runs at its longest
# on-time, which keeps cycles few.
CONDITIONS: dict[str, Connection] = {
    "vcc": 12.0,
    "adim": 2.0,
    "mode": HIGH,
    **{f"{pin}{n}": 0.0 for pin in ("pwm", "cs") for n in BOTH},
    **{f"toff{n}": Ohms(52e3) for n in BOTH},
}


def buck(rig: Rig, henries: float, string: Waveform = 120.0) -> None:
    """A 200 V buck whose string is a voltage source. The inductor's current is `ilbuck`."""
    board = rig.board
    board.voltage("bus", "bus", GROUND, 200.0)
    board.voltage("string", "bus", "cathode", string)
    board.inductor("buck", "cathode", "drain", henries)
    board.resistor("core_loss", "cathode", "drain", 3e8 * henries)  # or an idle stage rings for ever
    board.add("diode", "catch", ("drain", "bus"), FAST_DIODE)
    board.add("mosfet", "switch", ("drain", rig.net("gate"), rig.net("cs")), HIGH_VOLTAGE_MOSFET)
    board.resistor("sense", rig.net("cs"), GROUND, R_CS)
    rig.options["abstol"] = 1e-6  # the default lies under a 200 V stage's round-off
