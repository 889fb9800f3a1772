"""Reading a schematic, with a script in place of kicad-cli. `make kicad` uses the real one."""

import sys

import pytest
from cli_support import ledspice

from netgen.spice import kicad_cli, places
from netgen.spice.deckfile import source

EXPORT = """
.title KiCad schematic
Vin1 /vin GND 200
Rcs1 /cs GND R
XU1 /cs /pwm /toff /flt GND /a GND GND GND /b /mode /sel /vcc /adim /gate GND MAP3612
.end
"""


def sheet(path, **fields):
    path.parent.mkdir(exist_ok=True)
    properties = (f'(property "{name.replace("_", ".")}" "{text}")' for name, text in fields.items())
    path.write_text(f"(kicad_sch {' '.join(properties)})")
    return path


@pytest.fixture
def program(tmp_path, monkeypatch):
    def install(code):
        script = tmp_path / "stand_in"
        script.write_text(f"#!{sys.executable}\nimport sys\nfrom pathlib import Path\n{code}\n")
        script.chmod(0o755)
        monkeypatch.setenv(kicad_cli.SETTING, str(script))

    return install


def test_without_kicad_it_says_how_to_get_it_or_to_do_without(tmp_path, monkeypatch):
    monkeypatch.delenv(kicad_cli.SETTING, raising=False)
    monkeypatch.setattr(places, "kicad_cli", lambda: None)
    done = ledspice("run", sheet(tmp_path / "board.kicad_sch"))
    assert done.code == 2
    assert all(words in done.err for words in ("board.kicad_sch", "kicad.org/download", "Export > Netlist"))


def test_kicad_gets_copies_of_all_sheets_that_still_find_their_models(tmp_path, program):
    home = tmp_path / "project"
    top = sheet(home / "top.kicad_sch", Sheetfile="parts/stage.kicad_sch")
    sheet(home / "parts/stage.kicad_sch", Sim_Library="${KIPRJMOD}/fets.lib", Sheetfile="../top.kicad_sch")
    program(
        "Path('lock').touch()\n"
        "Path('board.cir').write_text('\\n'.join(x.read_text() for x in sorted(Path().glob('*.kicad_sch'))))"
    )
    first, second = kicad_cli.netlist(top).splitlines()
    assert '"sheet1.kicad_sch"' in first
    assert f'"{home / "fets.lib"}"' in second and '"board.kicad_sch"' in second
    assert {x.name for x in home.iterdir()} == {"top.kicad_sch", "parts"}


@pytest.mark.parametrize(
    ("fields", "code", "message"),
    [
        ({}, f"Path('board.cir').write_text({EXPORT.strip()!r})", "board.kicad_sch, RCS1: "),
        ({}, "sys.exit('Failed to load schematic')", "cannot export it (Failed to load schematic)"),
        ({"Sim_Library": "MAP3612.lib"}, "sys.exit(1)", "names MAP3612.lib, which is missing"),
        ({"Sheetfile": "gone.kicad_sch"}, "", "its sheet gone.kicad_sch"),
    ],
)
def test_mistakes_are_named(tmp_path, program, fields, code, message):
    program(code)
    done = ledspice("run", sheet(tmp_path / "board.kicad_sch", **fields).with_suffix(".kicad_pro"))
    assert done.code == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("line", "value"),
    [
        ("C1 /a GND 330nF/250V", "3.3e-07"),
        ("R1 /a GND 1M 1%", "1000000.0"),
        ("R1 /a GND 2R9, 0.5W", "2.9"),
        ("L1 /a GND 10u 3A shielded", "1e-05"),
        ("C1 /a GND 1u ic=5", "1u ic=5"),
        ("R1 /a GND {r/2}", "{r/2}"),
    ],
)
def test_a_rating_after_a_value_is_no_part_of_it(tmp_path, line, value):
    (path := tmp_path / "board.cir").write_text(f".title KiCad schematic\n{line}\n.end\n")
    (card,) = source.read(path).top.elements
    assert card.text.split(None, 3)[3] == value


def test_in_any_deck_a_rating_after_a_slash_divides_nothing(tmp_path):
    (path := tmp_path / "board.cir").write_text("Mine\nC1 a 0 330nF/250V\n")
    assert source.read(path).top.elements[0].text == "c1 a 0 330nf"
