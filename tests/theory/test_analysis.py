"""The derived equations, against textbook results and against lcapy's own state space."""

import numpy as np
import pytest

from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.devices import led_string
from netgen.spice.characterise import Line, conduction
from netgen.theory.equations import derive
from netgen.theory.periodic import steady_state


def ideal_buck():
    c = Circuit()
    c.voltage("in", "vin", GROUND, 100.0)
    c.add("mosfet", "1", ("vin", "gate", "sw"))
    c.add("diode", "1", (GROUND, "sw"))
    c.inductor("1", "sw", "out", 1e-3)
    c.capacitor("1", "out", GROUND, 100e-6)
    c.resistor("load", c.ammeter("iload", "out"), GROUND, 10)
    lines = {"mosfet1": Line(0, 1e-6)}, {"diode1": Line(0, 1e-6)}
    return [derive("", c, conducting, ["il1", "out", "iload"]) for conducting in lines]


def test_buck_gives_the_textbook_values():
    on, off = ideal_buck()
    waves = steady_state([(on, 3e-6), (off, 7e-6)])
    ripple = 70 * 3e-6 / 1e-3
    assert waves["out"].mean() == pytest.approx(30, rel=1e-5)
    assert waves["iload"].mean() == pytest.approx(3, rel=1e-5)
    assert waves["il1"].swing() == pytest.approx(ripple, rel=1e-3)
    assert waves["out"].swing() == pytest.approx(ripple * 10e-6 / (8 * 100e-6), rel=1e-3)


def test_state_matrix_is_that_of_lcapys_state_space():
    import lcapy

    model = lcapy.Circuit("V1 1 0 100\nR1 1 2 1e-6\nL1 2 3 1e-3\nC1 3 0 100e-6\nR2 3 0 10").ss
    theirs = np.array(model.A.sympy, float)[::-1, ::-1]  # ours puts the capacitor first
    assert ideal_buck()[0].dynamics[:2, :2] == pytest.approx(theirs)


def test_symbolic_form_agrees_with_the_numbers():
    phase = ideal_buck()[0]
    values = {part.name: value for part, value in phase.values.items()} | {"v_C1": 20, "i_L1": 1.5}
    rates = [float(rate.subs(values)) for rate in phase.symbolic().values()]
    assert rates == pytest.approx((phase.dynamics @ [20, 1.5, 1])[:2])


@pytest.mark.ngspice
def test_led_string_passes_through_its_rated_point_with_its_slope():
    line = conduction(led_string("S", 40, 3.2, 0.35, 0.5), 0.35)
    assert line.volts + line.ohms * 0.35 == pytest.approx(128, rel=1e-4)
    assert line.ohms == pytest.approx(20, rel=1e-3)
