"""Vendors' libraries as they come: encodings, dialects, includes, and what must be refused."""

import re
import shutil
import subprocess

import pytest
from cli_support import ledspice

import netgen
from netgen.chips import catalogue
from netgen.circuit.devices import in_series
from netgen.spice import ngspice
from netgen.spice.characterise import forward_voltage
from netgen.spice.vendor.cards import ModelError
from netgen.spice.vendor.device import pick

DIODE = "* 25 °C\n.MODEL Fast1 D(IS=2n N=1.8\n* between\n+ RS=0.25 CJO=12p TT=0.02µ)\n"
FET = "VDMOS(Vto=3 Kp=3 Rd=2 Rs=50m Rg=4 Cgs=300p Cgdmax=200p Cgdmin=4p Cjo=60p mfg=Any Vds=400 Ron=2 Qg=9n)"
TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"


def device(folder, text, kind="diode", name="fast1", section=None, pins=None):
    path = folder / "parts.lib"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return pick(kind, path, name, section, pins).device(25.0)


@pytest.mark.ngspice
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_every_encoding_gives_the_same_device(tmp_path, encoding, ending):
    found = device(tmp_path, DIODE.replace("\n", ending).encode(encoding))
    assert found == device(tmp_path, DIODE)
    assert "tt=2e-08" in found.elements[0]


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("body", "volts"),
    [
        ("D1 a k ideal\n.model ideal D(Ron=0.5 Roff=1Meg Vfwd=0.6)", 0.65),
        ("D1 a n ideal\nR1 n k 4r7\n.model ideal D(Ron=1m Vfwd=0.5)", 0.97),
        ("G1 a k VALUE={IF(V(a,k)>0.5, (V(a,k)-0.5)/ohms, 0)}\nR1 a k 1G\n.PARAM ohms={half(4)}", 0.7),
        ("G1 a k TABLE {V(a,k)} = (0,0) (0.8,0) (1.8,1)\nR1 a k 1G", 0.9),
        ("B1 a k I=limit(V(a,k)-0.7, 0, 5)/3\nR1 a k 1G", 1.0),
        (
            "X1 a k inner PARAMS: u=1.1\n.SUBCKT inner p n PARAMS: u=9\nB1 p n I=uramp(V(p,n)-u)\nR1 p n 1G\n.ENDS",
            1.2,
        ),
    ],
    ids=["LTspice's ideal diode", "4r7", "PSpice's if", "table", "limit", "nested parameters"],
)
def test_a_dialect_means_what_it_does_at_home(tmp_path, body, volts):
    found = device(tmp_path, f".func half(x) {{x/2}}\n.subckt fast1 a k\n{body}\n.ends\n")
    assert forward_voltage(found, 0.1) == pytest.approx(volts, abs=2e-3)  # a corner is rounded over 1 mV


@pytest.mark.ngspice
def test_includes_and_sections(tmp_path):
    (tmp_path / "My Parts").mkdir()
    (tmp_path / "My Parts/Inner.LIB").write_bytes(".inc ../last.lib\n".encode("utf-16"))
    (tmp_path / "last.lib").write_text(f".inc parts.lib\n{DIODE}")
    plain = device(tmp_path, DIODE).elements
    assert device(tmp_path, '.INCLUDE "my parts\\inner.lib"\n').elements == plain
    corners = f".lib slow\n{DIODE.replace('1.8', '2')}.endl\n.lib typ\n{DIODE}.endl\n"
    assert device(tmp_path, corners, section="TYP").elements == plain
    with pytest.raises(ModelError, match='sections slow, typ; add section = "'):
        device(tmp_path, corners)


def test_includes_have_a_depth_limit(tmp_path):
    for n in range(30):
        (tmp_path / f"{n}.lib").write_text(f".include {n + 1}.lib\n")
    with pytest.raises(ModelError, match=r"19\.lib, line 1: includes go over 20 deep"):
        device(tmp_path, ".include 0.lib\n")


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("ports", "roles"),
    [("1 2 3", "drain gate source"), ("2 3 1", "gate source drain"), ("3 2 1", "source gate drain")],
)
def test_the_pin_order_is_found_by_simulation(tmp_path, ports, roles):
    path = tmp_path / "fet.lib"
    path.write_text(f".subckt F {ports}\nM1 1 2 3 core\n.model core {FET}\n.ends\n")
    assert pick("mosfet", path, "F", None, None).roles == tuple(roles.split())
    assert pick("mosfet", path, "F", None, roles.split()).roles == tuple(roles.split())
    with pytest.raises(ModelError, match=re.escape(str(roles.split()).replace("'", '"'))):
        pick("mosfet", path, "F", None, ["gate", "drain", "source"])


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "*\n.subckt fast1 a k\n$CDNENCSTART\n0a1b\n$CDNENCFINISH\n.ends\n",
            "line 3: the model is encrypted",
        ),
        ("* LTspice Encrypted File\n* Begin:\n 0A 1B\n", "line 1: the model is encrypted"),
        (".subckt fast1 a k\nA1 a k 0 0 0 0 0 0 OTA\n.ends\n", 'line 2: the element "a1" is LTspice\'s'),
        (
            ".subckt fast1 a k\n\nE1 a k LAPLACE {V(a)} {1/s}\n.ends\n",
            "line 3: a source that is given in the freq",
        ),
        ("\n.model fast1 D(IS=1n Wobble=3)\n", 'line 2: ngspice would ignore the parameter "wobble"'),
        (".subckt fast1 a k\nD1 a k other\n.ends\n", 'line 2: the model "other" is not defined'),
        (".subckt fast1 a k\nX1 a k fast1\n.ends\n", "line 2: subcircuits nest over"),
        (".subckt fast1 a k\nR1 a k 1\n", "line 1: this .subckt has no .ends"),
        (".subckt fast1 a k\nR1 a k 1k\n.ends\n", "does not behave like a diode"),
        (".model fast1 NPN\n", 'of the type "npn"'),
        (DIODE + DIODE.replace("1.8", "2"), "is also defined, differently, in parts.lib, line 2"),
        (".model Fast10 D\n.model Slow D\n", 'has no "fast1"; the nearest names are Fast10'),
    ],
)
def test_refusals_name_the_line_and_the_cause(tmp_path, text, message):
    with pytest.raises(ModelError, match=re.escape(message)) as refusal:
        device(tmp_path, text)
    assert "parts.lib" in str(refusal.value)


@pytest.mark.ngspice
def test_no_command_in_a_file_runs(tmp_path):
    touch = f"shell touch {tmp_path}/ran"
    commands = f"*#{touch}\n.control\n{touch}\n.endc\n"
    (tmp_path / "parts.lib").write_text(f"{commands}.subckt F a k\n{commands}D1 a k fast1\n{DIODE}.ends\n")
    diode = {"file": str(tmp_path / "parts.lib"), "name": "F"}
    title = f"x\n*#{touch}\n.control\n{touch}\n.endc"
    deck = netgen.netlist(
        netgen.load_design(TYPICAL, {"channel.1.diode": diode, "title": title, "simulation.stop": 5e-5})
    )
    (tmp_path / "deck.cir").write_text(deck)
    done = subprocess.run([ngspice.program(), "-b", "deck.cir"], cwd=tmp_path, capture_output=True, text=True)
    assert re.search(r"^iled1\s*=", done.stdout, re.MULTILINE)
    assert not (tmp_path / "ran").exists()


@pytest.fixture
def board(tmp_path):
    """Two vendors use the names `part` and `core`."""
    (tmp_path / "my parts").mkdir()
    (tmp_path / "my parts/fet.lib").write_text(
        f".subckt part G S D\nLd D 1 3n\nLs S 3 5n Rser=1m\nLg G 2 5n\nM1 1 2 3 core\n.model core {FET}\n.ends\n{DIODE}"
    )
    (tmp_path / "led.lib").write_text(
        ".subckt part k a\nD1 a k core\n.ends\n.model core D(Is=1e-17 N=3 Rs=0.8)\n"
    )
    text = re.sub(r"led = .*", 'led = { count = 40, file = "led.lib", name = "PART" }', TYPICAL.read_text())
    devices = "mosfet = { file = 'my parts\\fet.lib', name = 'part' }\n"
    devices += "diode = { file = 'my parts/fet.lib', name = 'FAST1' }"
    (tmp_path / "board.toml").write_text(text.replace("[limits]", f"{devices}\n[limits]"))
    return tmp_path / "board.toml"


@pytest.mark.ngspice
def test_a_board_of_vendors_devices_agrees_with_theory(board, tmp_path):
    design = netgen.load_design(board)
    shutil.rmtree(tmp_path / "my parts")
    result = netgen.run(design, tmp_path / "out")
    assert [check for check in result.checks if not check.passed] == []
    by_hand = 40 * (3 * 0.025693 * 38.09 + 0.8 * 0.35)  # n·Vt·ln(I/Is) + Rs·I, leaving out the drift of Is
    assert result.measurements["vout1.mean"] == pytest.approx(by_hand, rel=0.01)
    assert ".include" not in (tmp_path / "out/circuit.cir").read_text().lower()
    assert "FAST1 from fet.lib" in (tmp_path / "out/report.html").read_text("utf-8")
    averaged = netgen.run(design.changed({"simulation.averaged": True}))
    assert averaged.measurements["vout1.mean"] == pytest.approx(by_hand, rel=0.01)


@pytest.mark.ngspice
def test_the_command_names_the_design_the_key_and_the_library(board):
    code, _, err = ledspice("netlist", board, "--set", "channel.1.diode.name=fast2")
    assert code == 2
    assert re.search(
        r"board\.toml: channel\.1\.diode: .*fet\.lib has no \"fast2\"; the nearest names are Fast1", err
    )


BODY = "Ld d da 2n\nRd da x 0.5\nM1 x g s s core\n.model core NMOS(vto=3 kp=3)\nDg s g zener\n.model zener D(bv=20)\n"


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("kind", "text", "ratings"),
    [
        ("mosfet", f".model fast1 {FET}", {"voltage": 400}),
        ("diode", ".model fast1 D(Vpk=40 BV=44 Iave=1 Ipk=9)", {"voltage": 40, "current": 1, "peak": 9}),
        ("diode", ".model fast1 D(BV=42 Iave=unknown)", {"voltage": 42}),
        ("diode", ".model fast1 D(N=2)", {}),
        (
            "mosfet",
            f".subckt fast1 d g s\n{BODY}Db s da body\n.model body D(bv=600)\n.ends",
            {"voltage": 600},
        ),
        ("mosfet", f".subckt fast1 d g s\n{BODY}.ends", {}),
        ("diode", ".subckt fast1 a k\nD1 a n j\nD2 n k j\n.model j D(bv=50 Iave=1)\n.ends", {}),
    ],
    ids=["Vds", "Vpk", "BV", "none", "body diode", "only the gate's diode", "in series"],
)
def test_a_card_rates_its_device(tmp_path, kind, text, ratings):
    assert device(tmp_path, text, kind).ratings == ratings


@pytest.mark.ngspice
def test_a_string_takes_only_the_currents_of_its_led(tmp_path):
    led = device(tmp_path, ".model fast1 D(Is=1e-17 N=3 Iave=350m Vpk=5)", "led")
    assert in_series("STRING", led, 10, 1.0).ratings == {"current": 0.35}
