"""The chips in PySpice's circuits, starting from the manual's example."""

import re
from pathlib import Path

import numpy as np
import pytest
from PySpice.Spice.Netlist import Circuit

import netgen
from netgen.chips import catalogue


@pytest.mark.ngspice
def test_the_manuals_example():
    page = (Path(__file__).parents[2] / "docs/pyspice.md").read_text("utf-8")
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], names)
    assert names["mean"] == pytest.approx(0.35, rel=0.02)


@pytest.mark.ngspice
def test_every_chip_goes_into_one_circuit():
    circuit = Circuit("all")
    circuit.V("supply", "supply", circuit.gnd, 12)
    for part in catalogue.PARTS:
        supplies = [pin.name for pin in catalogue.part(part).chip.pins if pin.kind == "supply"]
        netgen.place_chip(circuit, part, {supplies[0].lower(): "supply"}, name=part)
    netgen.place_chip(circuit, "hv9982", {"VIN": "supply"}, name="other", parameters={"v_dd": "7.5V"})
    analysis = netgen.simulator(circuit).transient(step_time=1e-6, end_time=30e-6)
    assert np.array(analysis["hv9982_vdd"])[-1] == pytest.approx(7.75, rel=0.01)
    assert np.array(analysis["other_vdd"])[-1] == pytest.approx(7.5, rel=0.01)


@pytest.mark.ngspice
def test_a_deck_that_fails_never_gives_the_previous_result():
    circuit = Circuit("divider")
    circuit.SinusoidalVoltageSource("in", "a", circuit.gnd, dc_offset=2)
    circuit.R(1, "a", "error_b", 1e3)
    circuit.R(2, "error_b", circuit.gnd, 1e3)
    simulator = netgen.simulator(circuit)
    assert np.array(simulator.operating_point()["error_b"]) == pytest.approx(1)
    ac = simulator.ac(start_frequency=1, stop_frequency=10, number_of_points=1, variation="dec")
    assert np.array(ac["error_b"]) == pytest.approx(0.5)
    circuit.X("1", "missing", "a", "error_b")
    with pytest.raises(netgen.SimulationError, match="unknown subckt"):
        simulator.operating_point()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"pins": {"GATE": 1}}, 'did you mean "GATE'),
        ({"pins": {}, "parameters": {"T_RESTRT": 1}}, "T_RESTART"),
    ],
)
def test_unknown_names(arguments, message):
    with pytest.raises(netgen.InputError, match=message):
        netgen.place_chip(Circuit("x"), "MAP3612", **arguments)


@pytest.mark.ngspice
def test_a_vendors_file_in_pspices_dialect_from_a_path_with_a_space(tmp_path):
    folder = tmp_path / "my parts"
    folder.mkdir()
    touch = f"shell touch {tmp_path}/ran"
    (folder / "inner file.lib").write_text(
        f"*#{touch}\n.control\n{touch}\n.endc\n.SUBCKT CLAMP a b PARAMS: top=1\n"
        "E1 n 0 VALUE={IF(V(a)>0, LIMIT(V(a), 0, top), 0)}\nS1 n b a 0 closes\n"
        ".MODEL closes VSWITCH(RON=1k ROFF=1G VON=2 VOFF=1)\n.ENDS\n",
        "utf-16",
    )
    (folder / "parts.lib").write_text('.lib "Inner File.lib"\n')
    (folder / "corners.lib").write_text(".lib a\n.param load=3k\n.endl\n.lib b\n.param load=1k\n.endl\n")
    circuit = Circuit("included")
    circuit.include(folder / "parts.lib")
    circuit.lib(folder / "corners.lib", "b")
    circuit.V("in", "a", circuit.gnd, 5)
    circuit.X("1", "CLAMP", "a", "b", top=3)
    circuit.R(1, "b", circuit.gnd, "{load}")
    assert np.array(netgen.simulator(circuit).operating_point()["b"]) == pytest.approx(1.5, rel=1e-3)
    assert not (tmp_path / "ran").exists()
    circuit.include(folder / "absent.lib")
    with pytest.raises(netgen.SimulationError, match=r"absent\.lib is missing"):
        netgen.simulator(circuit).operating_point()
