"""A made-up chip around one block, shared by the block tests. The time step is always left free."""

from pytest import approx

from behavioral.blocks.sensing import logic_input
from behavioral.chip import Chip, Package, Pin
from netgen.circuit.components import GROUND, Circuit, Pulse, Pwl
from netgen.circuit.devices import FAST_DIODE, HIGH_VOLTAGE_MOSFET
from netgen.verification.rig import Rig

PINS = ("A", "B", "C", "Y", "Z", "GND")
NS = 1e-9


def run(build, stop, *, parameters=(), overrides=None, board=None, temperature=25.0, **pins):
    """If `build` returns a logic signal, pin Y shows it as 0 or 1 V."""

    def whole(m):
        if (signal := build(m)) is not None:
            show(m, "Y", m.output_level("shown", signal))

    package = Package("none", "BLOCK", PINS, 100.0)
    kinds = tuple(Pin(name, "ground" if name == "GND" else "passive", name) for name in PINS)
    chip = Chip("BLOCK", "One block", kinds, "GND", (package,), parameters, whole, (), ())
    rig = Rig(chip, package, {}, overrides or {}, board=board or Circuit(), temperature=temperature)
    if board:
        rig.options["abstol"] = 1e-6
    waves = rig.run(stop, **pins)
    assert rig.warnings == []
    return waves


def show(m, pin, value):
    m.current(f"show_{pin.lower()}", m.ground, m.pin(pin), value - m.pin(pin))


def read(m, pin):
    return logic_input(m, f"{pin.lower()}_high", m.pin(pin), 0.5)


def high(*spans):
    """1 V during each (start, end) in microseconds."""
    return Pwl.steps(0, *(e for a, b in spans for e in ((a * 1e-6, 1), (b * 1e-6, 0))), edge=2 * NS)


def assert_high(waves, *spans):
    """Y is high during these spans in microseconds only. 10 ns allow for the edges in and out."""
    assert list(waves["y"].spans_above(0.5).ravel() * 1e6) == approx([t for s in spans for t in s], abs=0.01)


def switching_stage():
    """A hard-switched buck at an unrelated frequency. Its edges make ngspice reject time steps."""
    c = Circuit()
    c.voltage("bus", "bus", GROUND, 200.0)
    c.voltage("drive", "drive", GROUND, Pulse(0, 12, 3.7e-6, 1.9e-6, 0.3e-6, 20 * NS))
    c.resistor("load", "bus", "cathode", 200.0)
    c.inductor("buck", "cathode", "drain", 1e-3)
    c.resistor("loss", "cathode", "drain", 1e5)
    c.add("diode", "catch", ("drain", "bus"), FAST_DIODE)
    c.add("mosfet", "switch", ("drain", "drive", GROUND), HIGH_VOLTAGE_MOSFET)
    return c
