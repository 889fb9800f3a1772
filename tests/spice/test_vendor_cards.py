"""A card means here what it means in its own simulator, and a device that works there loads."""

import math
import time
from pathlib import Path

import pytest
from scipy.optimize import brentq

from netgen.circuit.components import GROUND, Circuit, Pwl
from netgen.spice import ngspice
from netgen.spice.characterise import conduction, forward_voltage
from netgen.spice.deck import Deck, Transient
from netgen.spice.vendor import diodes
from netgen.spice.vendor.cards import ModelError
from netgen.spice.vendor.device import pick

pytestmark = pytest.mark.ngspice

PARTS = Path(__file__).with_name("parts.lib")
VT = 0.025865


def shared(kind, name):
    return pick(kind, PARTS, name, None, None).device(27.0)


@pytest.fixture
def own(tmp_path):
    def load(text, kind="diode"):
        (tmp_path / "own.lib").write_text(text + "\n")
        return pick(kind, tmp_path / "own.lib", "part", None, None).device(27.0)

    return load


def farads(device, volts):
    """Of the device while it blocks, from its current under a ramp."""
    c = Circuit()
    c.voltage("ramp", "ramp", GROUND, Pwl.of((0, 0), (2e-6, 2 * volts)))
    top = c.ammeter("itest", "ramp")
    c.add(device.kind, "test", (top, GROUND, GROUND) if device.kind == "mosfet" else (GROUND, top), device)
    run = ngspice.simulate(Deck("ramp", c, Transient(2e-6, 5e-9, {"method": "gear"}), ["itest"]))
    return run.waves["itest"].at(1e-6) * 1e-6 / volts


@pytest.mark.parametrize(
    ("kind", "name", "volts"),
    [
        ("led", "TINY_IS_LED", 2.958),
        ("diode", "NO_NR", 1.015),
        ("diode", "NR_2", 1.015),
        ("diode", "STACK", 5.128),
    ],
)
def test_the_forward_voltage_is_the_cards(kind, name, volts):
    assert forward_voltage(shared(kind, name), 0.35) == pytest.approx(volts, abs=2e-3)


def test_a_tiny_saturation_current_keeps_the_cards_other_values(own):
    device = own(".subckt part a k\nD1 a k j 2\n.model j D(is=1e-40 n=1.2 rs=2 cjo=100p m=0)\n.ends")
    assert forward_voltage(device, 1.0) == pytest.approx(1.2 * VT * math.log(0.5e40) + 1, abs=2e-3)
    assert farads(device, 4) == pytest.approx(200e-12, rel=0.01)


def test_the_knee_spares_the_recombination_current(own):
    def excess(v):
        normal = 1e-12 * math.exp(v / 2 / VT)
        return normal / math.sqrt(1 + normal / 1e-3) + 1e-8 * math.exp(v / 2 / VT) - 1

    device = own(".model part D(is=1p n=2 ikf=1m isr=10n m=0 rs=0.1)")
    assert forward_voltage(device, 1.0) == pytest.approx(brentq(excess, 0, 2) + 0.1, abs=2e-3)


def test_the_softer_knee_of_ngspice_is_reported(own):
    assert "bends more softly at IKF" in own(".model part D(is=1u n=2 ikf=0.1)").notes[0]


def test_a_diode_that_differs_from_its_card_is_refused(own, monkeypatch):
    monkeypatch.setattr(diodes, "_LEAST_SATURATION", 1e-99)
    with pytest.raises(
        ModelError, match=r"line 1: ngspice misreads this diode: .* gives 1\.\d+ V, and the card 2\."
    ):
        own(".model part D(is=1e-44 n=1.1)", "led")


@pytest.mark.parametrize(("vj", "m"), [(0.7, 1.0), (0.7, 1.6), (8.0, 0.5)])
def test_the_capacitance_is_the_cards(own, vj, m):
    device = own(f".model part D(rs=0.1 cjo=2n vj={vj} m={m})")
    assert farads(device, 20) == pytest.approx(2e-9 / (1 + 20 / vj) ** m, rel=0.01)


def test_a_tiny_junction_potential_survives_a_change_of_temperature(tmp_path):
    (tmp_path / "own.lib").write_text(".model part D(cjo=3n vj=2m m=0.5)\n")
    model = pick("diode", tmp_path / "own.lib", "part", None, None)
    for celsius in (25.0, 85.0):
        assert farads(model.device(celsius), 20) == pytest.approx(3e-9 / 100, rel=0.02)


def test_a_depletion_mosfet_loads_with_a_warning_and_a_p_channel_one_does_not(own):
    assert "does not switch fully" in own(".model part VDMOS(vto=-2 kp=1)", "mosfet").notes[0]
    with pytest.raises(ModelError, match="does not behave like an N-channel MOSFET"):
        own(".model part VDMOS(pchan vto=-2 kp=1)", "mosfet")


def test_a_vdmos_gets_no_capacitance_that_its_card_lacks(own):
    device = own(".model part VDMOS(vto=2 kp=5 cgso=1n cjo=10p m=0 rthetaja=60)", "mosfet")
    assert {"cgs=1e-09", "cgdmax=0"} <= set(device.elements[0])
    assert farads(device, 20) == pytest.approx(10e-12, rel=0.01)


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("NSUB0", "NSUB0 (parts.lib, line 6) is loaded without NSUB"),
        ("L3_LAMBDA", "is loaded without LAMBDA"),
        ("E_CURRENT", None),
        ("B_RPAR", None),
        ("STAR_ENDS", None),
    ],
)
def test_a_mosfet_loads_with_its_resistance(name, note):
    device = shared("mosfet", name)
    channel = 1 / ((2 if name == "NSUB0" else 3) * 7)
    assert conduction(device, 0.1, 10.0).ohms == pytest.approx(0.8 + channel, rel=0.01)
    assert [note in text for text in device.notes] == [True] * bool(note)


def test_of_two_fits_of_a_part_the_first_is_used_with_a_warning(own):
    fit = ".subckt part {}\nD1 a k j\n.model j D(rs={})\n.ends\n"
    device = own(fit.format("a k", 1) + fit.format("a k", 2))
    assert "rs=1" in device.elements[0] and "defined again, differently, at line 5" in device.notes[0]
    with pytest.raises(ModelError, match="also defined, differently"):
        own(fit.format("a k", 1) + fit.format("k a", 1))


def test_a_leaky_gate_is_still_found():
    assert pick("mosfet", PARTS, "LEAKY_GATE", None, None).roles == ("gate", "drain", "source")


def test_a_spare_pin_is_found_and_named(own):
    assert "has its pin case left open" in shared("diode", "TAB_DIODE").notes[0]
    numbered = own(".subckt part 1 2 3\nD1 3 2 j\nC1 1 2 1p\n.model j D\n.ends")
    assert 'pins = ["open", "cathode", "anode"]' in numbered.notes[0]
    with pytest.raises(ModelError, match="does not behave like a diode"):
        own(".subckt part 1 2 3\nM1 1 2 3 f\n.model f VDMOS(vto=3)\n.ends")


@pytest.mark.parametrize(
    ("body", "volts"),
    [
        ("D1 a n j\nR1 n x 1\nH1 x k R1 4", 0.5),
        ("D1 a n j\nE1 n k VALUE={2*I(D1)}", 0.2),
        ("D1 a n j\nB1 n k I=0 Rpar=3", 0.3),
        ("D1 a n j\nX1 n k half{ohms=8}\n.subckt half p q {ohms=1}\nR1 p q {ohms/2}\n.ends", 0.4),
        ("D1 a n j\nR1 n k 7.0D-1", 0.07),
        ("D1 a n j\nB1 n k V=1+(V(k)-0.5)^3", 0.875),
    ],
    ids=[
        "a resistor's current",
        "a diode's current",
        "Rpar",
        "IsSpice's braces",
        "Fortran's exponent",
        "odd power",
    ],
)
def test_more_dialects(own, body, volts):
    device = own(f".subckt part a k\n{body}\n.model j D\n.ends")
    assert forward_voltage(device, 0.1) == pytest.approx(VT * math.log(1e13) + volts, abs=2e-3)


def test_a_value_may_be_only_partly_in_braces(own):
    assert "rs=3" in own(".model part D(rs=0.5*{2+4} n=2)").elements[0]


def test_a_long_chain_of_parameters_works(own):
    chain = "".join(f".param p{n + 1}={{p{n}+1m}}\n" for n in range(4000))
    for text in (
        f"{chain}.model part D(rs={{p4000}})",
        f".subckt part a k\n{chain}D1 a k j\n.model j D(rs={{p4000}})\n.ends",
    ):
        assert "rs=5" in own(f".param p0=1\n{text}").elements[0]
    with pytest.raises(ModelError, match="depends on itself"):
        own(f".param p0={{p4000}}\n{chain}.model part D(rs={{p4000}})")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".subckt part a k\n" + ".subckt inner a k\n" * 5000 + ".ends\n" * 5001, "nest over 30 deep"),
        (
            "".join(f".subckt {f's{n}' if n else 'part'} a k\nX1 a k s{n + 1}\n.ends\n" for n in range(5000)),
            "nest over 30 deep",
        ),
        (f".model part D(rs={'1' * 40_000})", "must be a finite constant"),
        (f".model part D(rs={'1' * 40_000}_)", "is not a number"),
        (f".subckt part a k\nR1 a k {{2*{'1' * 40_000}.1.}}\n.ends", "is not a number"),
        (f".model part D(rs={{{'(' * 5000}1{')' * 5000}}})", "nest too deeply"),
    ],
    ids=["defined inside", "called inside", "digits", "digits and more", "digits in a formula", "brackets"],
)
def test_an_absurd_file_gets_a_quick_short_refusal(own, text, message):
    start = time.process_time()
    with pytest.raises(ModelError, match=message) as refusal:
        own(text)
    assert time.process_time() - start < 2 and len(str(refusal.value)) < 400
