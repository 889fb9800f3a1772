"""What the buck's benches share."""

from netgen.circuit.components import GROUND
from netgen.core.waveforms import Waveforms
from netgen.verification.rig import FLOATING, Connection, Farads, Ohms, Rig

VIN = 12.0
ON = 0.75 * VIN  # SW is above this while the high-side switch is on
PERIOD = 1 / 235e3
QUICK = 40e-6  # a T_SS2 for the benches that are not about soft start; it is over after 50 µs
VOUT = 5.03  # of the sheet's divider

# The LED side is off. FB is above its reference, so the buck is powered but at rest.
_PINS: dict[str, Connection] = {
    "vin1": 0.0,
    "en": 0.0,
    "vin2": VIN,
    "vcc2": Farads(0.1e-6),
    "fb": 1.0,
    "aam": 0.5,
    "sync": 0.0,
    "sw": Ohms(100.0),
    "bst": FLOATING,
}


def run(rig: Rig, stop: float, **connections: Connection) -> Waveforms:
    """With the sheet's bootstrap network, unless the bench drives BST."""
    if "bst" not in connections and "bst" not in rig.board.nets:
        rig.board.capacitor("bst", "bst", "bst_r", 0.1e-6)
        rig.board.resistor("bst", "bst_r", "sw", 47.0)
    return rig.run(stop, **(_PINS | connections))


def run_converter(rig: Rig, stop: float, farads: float = 22e-6, **connections: Connection) -> Waveforms:
    """The sheet's 5 V circuit. The bench adds the load, on the net `out`."""
    rig.options["abstol"] = 1e-6
    board = rig.board
    board.components[:] = [c for c in board.components if c.name not in ("out", "esrout")]
    board.capacitor("out", "out", GROUND, farads, esr=5e-3)
    if "tap" not in board.nets:
        board.inductor("", "sw", "out", 10e-6, dcr=15e-3)
        board.resistor("core", "sw", "out", 2e3)
        board.resistor("1", "out", "tap", 40.2e3)
        board.resistor("2", "tap", GROUND, 7.5e3)
        board.resistor("t", "tap", "fb", 51e3)
    return run(rig, stop, **{"fb": FLOATING, "sw": FLOATING, **connections})
