"""The test conditions, and what several benches share."""

from netgen.circuit.components import GROUND
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.core.waveforms import Waveforms
from netgen.verification.rig import Connection, Ohms, Rig

HIGH = 3.3  # on PWM
ON = 6.0  # the gate's midpoint
PULLED = 6.0  # FLT counts as low under this
FLAGGED = 2.5  # UVP/OVP counts as high above this
READY = 10e-6  # the power-good delay of every bench but its own
R_CS = 2.0

# CS lies between the level of a shorted resistor and the reference, and ZCD is silent. The gate then runs
# at its longest on-time and its time-out, which keeps cycles few.
CONDITIONS: dict[str, Connection] = {
    "vcc": 12.0,
    "pwm": HIGH,
    "adim": 1.65,
    "line": 1.5,
    "cs": 0.4,
    "zcd": 0.0,
    "flt": Ohms(100e3, "vcc"),
}


def run(rig: Rig, stop: float, **pins: Connection) -> Waveforms:
    """A run without the half second of waiting."""
    rig.parameters.setdefault("T_PG_DELAY", READY)
    return rig.run(stop, **pins)


def buck(rig: Rig, henries: float, string: float = 100.0) -> None:
    """A 200 V buck whose string is a voltage source. The inductor's current is `ilbuck`."""
    board = rig.board
    board.voltage("bus", "bus", GROUND, 200.0)
    board.voltage("string", "bus", "cathode", string)
    board.inductor("buck", "cathode", "drain", henries)
    board.resistor("core_loss", "cathode", "drain", 3e8 * henries)  # or an idle stage rings for ever
    board.add("diode", "catch", ("drain", "bus"), FAST_DIODE)
    board.add("mosfet", "switch", ("drain", "gate", "cs"), HIGH_VOLTAGE_MOSFET)
    board.capacitor("ds", "drain", "cs", 68e-12, esr=10)
    board.capacitor("zcd", "drain", "zcd", 10e-12, esr=1e3)
    board.resistor("sense", "cs", GROUND, R_CS)
    rig.options |= {"abstol": 1e-6, "method": "gear"}  # the default abstol lies under the stage's round-off
