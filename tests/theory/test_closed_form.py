"""The symbolic stage and its algebra, against textbook results."""

from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

from netgen.boards.faults import Faults
from netgen.boards.topologies import PowerStage, boost
from netgen.circuit.components import GROUND, Circuit
from netgen.circuit.devices import LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE
from netgen.spice.characterise import Line
from netgen.theory.closed_form import SymbolicStage, average, balance, jacobian, linearised, motion
from netgen.theory.equations import derive

IDEAL = {"Vin": "V_in", "L1": "L", "Cout1": "C_o", "Rload": "R"}
LOSSES = {"Rdcr1": "R_L", "Rds1": "R_ds", "Rcs1": "R_cs", "Resrout1": "R_c", "Rp1": "R_p"}


@pytest.fixture(scope="module")
def cycle():
    c = Circuit()
    c.voltage("in", "vin", GROUND, 12.0)
    parts, faults = PowerStage(l=47e-6, cout=10e-6, rcs=0.2), Faults(c, SimpleNamespace(event=[]))
    boost(c, faults, parts, LOW_VOLTAGE_MOSFET, SCHOTTKY_DIODE, gate="gate", sense="cs")
    c.resistor("load", "vout1", GROUND, 50.0)
    conducting = {"on": {"mosfet1": Line(0, 0.1)}, "off": {"diode1": Line(0.4, 0.05)}}
    return [(derive(title, c, devices, ["il1"]), 1e-6) for title, devices in conducting.items()]


def averaged(stage):
    (duty,) = stage.symbols("D")
    return average((stage.rates("on"), duty), (stage.rates("off"), 1 - duty))


def test_a_winding_limits_a_boosts_gain(cycle):
    stage = SymbolicStage(cycle, IDEAL | {"Rdcr1": "R_L"})
    i, v, d, vin, r, winding = stage.symbols("i_L v_o D V_in R R_L")
    steady = balance(averaged(stage), i, v)
    assert sp.simplify(steady[v] - vin / (1 - d) / (1 + winding / (r * (1 - d) ** 2))) == 0


def test_an_ideal_boost_has_its_zero_and_its_resonance(cycle):
    stage = SymbolicStage(cycle, IDEAL)
    i, v, d, r, henries, farads = stage.symbols("i_L v_o D R L C_o")
    mean, s = averaged(stage), sp.Symbol("s")
    response = linearised(mean, s, [rate.diff(d) for rate in mean.values()])[v].subs(balance(mean, i, v))
    (zero,) = sp.solve(response, s)
    assert sp.simplify(zero - r * (1 - d) ** 2 / henries) == 0
    assert sp.simplify(jacobian(mean).det() - (1 - d) ** 2 / (henries * farads)) == 0


def test_with_every_part_named_it_is_the_numeric_derivation(cycle):
    stage = SymbolicStage(cycle, IDEAL | LOSSES | {"Vdiode1": "V_D", "Rdiode1": "R_D"})
    v, i = stage.symbols("v_o i_L")
    for phase, _ in cycle:
        rates = stage.rates(phase.title)
        found = [float(rates[x].subs(stage.values | {v: 30, i: 2})) for x in (v, i)]
        np.testing.assert_allclose(found, (phase.dynamics @ [30, 2, 1])[:2], rtol=1e-9)


def test_motion_rings_about_the_supply(cycle):
    stage = SymbolicStage(cycle, IDEAL)
    i, v, t, vin, henries, farads = stage.symbols("i_L v_o t V_in L C_o")
    ring = motion(stage.rates("off", without=["Rload"]), {i: 0, v: 0}, t)
    assert sp.simplify(ring[v] - vin * (1 - sp.cos(t / sp.sqrt(henries * farads)))) == 0


def test_mistakes_are_named(cycle):
    with pytest.raises(ValueError, match=r"has no L2; it has .*L1"):
        SymbolicStage(cycle, {"L2": "L"})
    with pytest.raises(ValueError, match="Rcs1 differs from another part that is called R"):
        SymbolicStage(cycle, IDEAL | {"Rcs1": "R"})
    with pytest.raises(ValueError, match="Cout1 holds a state"):
        SymbolicStage(cycle, {"Vin": "V_in", "L1": "L"}).rates("on")
    stage = SymbolicStage(cycle, IDEAL)
    with pytest.raises(ValueError, match="exactly one solution"):
        balance(stage.rates("on"), *stage.symbols("i_L v_o"))
