"""What people type: probable slips are doubted, and the absurd is refused quickly."""

import json

import pytest
from cli_support import ledspice

import netgen
from netgen.boards.doubts import doubts
from netgen.chips import catalogue
from netgen.chips.designs import parse, random_design, reference_design

TYPICAL = netgen.example("map3612/typical")
DIGITS, DEEP = "9" * 40_000, ".".join("a" * 100_000)


def doubted(design):
    return doubts(catalogue.board_of(design))


@pytest.fixture
def board(tmp_path):
    (path := tmp_path / "board.toml").write_text(TYPICAL)
    return path


@pytest.mark.parametrize(
    ("key", "typed", "read", "meant", "sure"),
    [
        ("limits.iled1.ripple.max", 10, "1000 %", "10%", "1000%"),
        ("limits.iled1.ripple.max", 1, "100 %", "1%", "100%"),
        ("limits.board.efficiency.min", "90", "9000 %", "90%", "9000%"),
        ("limits.iled1.mean.max", 300, "300 A", "300mA", "300A"),
        ("limits.iled1.mean.max", "400M", "4e+08 A", "400m", "400Meg"),
        ("limits.il1.ripple.max", 150.0, "150 A", "150mA", "150A"),
        ("limits.vout1.ripple.max", 50, "50 V", "50mV", "50V"),
        ("limits.sw1.on_time.max", 12, "12 s", "12us", "12s"),
        ("limits.sw1.frequency.min", 60, "60 Hz", "60kHz", "60Hz"),
        ("limits.board.loss.max", 800, "800 W", "800mW", "800W"),
        ("channel.1.esr", "20M", "20 MΩ", "20m", "20Meg"),
        ("channel.1.esr", 20, "20 Ω", "20m", "20ohm"),
        ("channel.1.dcr", "150 MOhm", "150 MΩ", "150 mOhm", "150 MegOhm"),
        ("channel.1.rtoff", 52, "52 Ω", "52k", "52ohm"),
        ("channel.1.rp", "1m5", "1.5 mΩ", "1M5", 1.5e-3),
        ("channel.1.l", 0.47, "470 mH", "0.47mH", "0.47H"),
        ("model.T_RESTART", "2M", "2e+06 s", "2m", "2Meg"),
        ("model.A_V", 51, "5100 %", "51%", "5100%"),
        ("model.t_off", 5, "5 s", "5us", "5s"),
    ],
)
def test_a_slip_is_doubted_until_it_is_corrected_or_confirmed(key, typed, read, meant, sure):
    (doubt,) = doubted(reference_design("MAP3612", "typical", {key: typed}))
    assert doubt.startswith(f"{key} = {json.dumps(typed).removesuffix('.0')} is {read}, ")
    assert f'did you mean "{meant}"?' in doubt
    for value in (meant, sure):
        assert doubted(reference_design("MAP3612", "typical", {key: value})) == []


def test_one_of_several_resistors_is_doubted():
    (doubt,) = doubted(reference_design("MAP3612", "typical", {"channel.1.rcs": ["3R3", "27M"]}))
    assert '"27m"' in doubt


def test_sound_values_are_not_doubted():
    limits = {"iled1.ripple": 0.3, "iled1.peak": 2, "il1.peak": 5, "vout1.mean": 140, "vout1.ripple": 2}
    limits |= {"sw1.duty": 1, "sw1.on_time": 2e-5, "sw1.frequency": 20e3, "board.input": 60}
    plain = {f"limits.{name}.max": x for name, x in limits.items()} | {
        "channel.1.rp": "1M",
        "channel.1.esr": 2,
    }
    designs = [reference_design("MAP3612", "typical", plain)]
    designs += [parse(netgen.example(name), name, {}) for name in netgen.examples()]
    for part in catalogue.PARTS:
        typical = {f"model.{p.name}": p.typ for p in catalogue.part(part).chip.parameters}
        designs += [reference_design(part, "typical", typical), *(random_design(part, n) for n in range(10))]
    assert [doubt for design in designs for doubt in doubted(design)] == []


def test_a_doubt_is_told_at_once_and_is_in_the_deck(board):
    code, out, err = ledspice("netlist", board, "--set", "channel.1.esr=20M")
    assert code == 0
    assert err.startswith(f'warning: {board}: channel.1.esr = "20M" is 20 MΩ')
    assert '\n* channel.1.esr = "20M"' in out


def test_a_refusal_says_when_the_other_case_would_fit(board):
    code, _, err = ledspice("netlist", board, "--set", "channel.1.l=2M")
    assert (code, 'did you mean "2m"?' in err) == (2, True)


@pytest.mark.ngspice
def test_a_slip_and_a_long_title_still_run(board, tmp_path):
    title = "Größe 測試 " * 300
    overrides = {"title": title, "limits.iled1.ripple.max": 30, "simulation.averaged": True}
    result = netgen.run(netgen.load_design(board, overrides), tmp_path)
    assert result.passed
    assert 'did you mean "30%"?' in result.warnings[0]
    assert title.strip() in (tmp_path / "report.html").read_text("utf-8")
    assert (tmp_path / "circuit.cir").read_text("utf-8").count("Größe") == 300


@pytest.mark.ngspice
def test_a_folder_may_begin_with_a_tilde(board):
    diode = {"channel.1.diode": {"file": "~parts/d.lib", "name": "D1"}}
    with pytest.raises(netgen.InputError, match=r"channel\.1\.diode: .*d\.lib"):
        netgen.load_design(board, diode)
    (board.parent / "~parts").mkdir()
    (board.parent / "~parts/d.lib").write_text(".model D1 D(IS=2n N=1.8 RS=0.25)\n")
    assert "D1 from d.lib" in netgen.netlist(netgen.load_design(board, diode))


ABSURD = {
    "digits": ('"2mH"', DIGITS, ": the value is a number of over 400 digits"),
    "hexadecimal": ("format = 1", f"format = 0x{DIGITS}", "format: is a number of over 400 digits"),
    "quoted digits": ('"2mH"', f'"{DIGITS}"', "channel.1.l: has 40,000 characters"),
    "dotted key": ("[limits]", f"[tolerances]\n{DEEP} = 1\n[limits]", "a key nests over 32 levels"),
    "table": ("[limits]", f"[{DEEP}]", "a key nests over 32 levels"),
    "inline key": ('"2mH"', f"{{ {DEEP} = 1 }}", "a key nests over 32 levels"),
    "lists": ('"2mH"', "[" * 100 + "]" * 100, "channel.1.l.1.1."),
    "endless lists": ('"2mH"', "[" * 5000 + "]" * 5000, "a value nests over 32 levels"),
}


@pytest.mark.parametrize("case", ABSURD)
def test_the_absurd_gets_a_short_refusal(board, case):
    old, new, message = ABSURD[case]
    board.write_text(TYPICAL.replace(old, new))
    code, _, err = ledspice("netlist", board)
    assert code == 2
    assert f"{board}: " in err and message in err
    assert len(err) < len(str(board)) + 200


@pytest.mark.parametrize(
    "setting",
    [f"supply.vin.{DEEP}=1", f"supply.vin={{{DEEP}=1}}", f"supply.vin={DIGITS}", f"channel.{DIGITS}.l=1"],
    ids=["key", "value", "digits", "index"],
)
def test_so_does_an_absurd_setting(board, setting):
    code, _, err = ledspice("netlist", board, "--set", setting)
    assert (code, setting[:8] in err) == (2, True)
    assert len(err) < len(str(board)) + 200
