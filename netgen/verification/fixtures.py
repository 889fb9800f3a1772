"""Stand-ins for a power stage that the benches of several parts share."""

from netgen.circuit.components import GROUND, Waveform
from netgen.verification.rig import Rig


def sense_while_on(rig: Rig, volts: Waveform) -> None:
    """CS shows `volts` while the gate is high and zero otherwise, as it does under a healthy MOSFET."""
    rig.board.voltage("sensed", "sensed", GROUND, volts)
    rig.board.switch("sensed", "sensed", rig.net("cs"), rig.net("gate"), threshold=6.0, ohms=1.0)
    rig.board.resistor("sense", rig.net("cs"), GROUND, 10e3)
