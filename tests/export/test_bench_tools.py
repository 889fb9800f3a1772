"""What a designer's other tools get: symbols, the schema, spreadsheets, and the doctor's report."""

import json
import re
import tomllib
from pathlib import Path

import jsonschema
import pytest
from cli_support import ledspice

import netgen
from netgen.chips import catalogue
from netgen.core.spreadsheet import as_csv
from tools import kicad

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_each_package_has_a_symbol_that_fits_its_subcircuit(part):
    symbols = re.findall(r'(?ms)^  \(symbol "[^"]+"(.*?)^  \)', ledspice("symbol", part.lower()).out)
    library, chip = netgen.model(part).replace("\n+", ""), catalogue.part(part).chip
    assert len(symbols) == len(chip.packages)
    for package in chip.packages:
        body = next(body for body in symbols if f', {package.name}"' in body)
        fields = dict(re.findall(r'\(property "([^"]+)" "([^"]*)"', body))
        ports = re.search(rf"^\.subckt {fields['Sim.Name']} (.*?) params:", library, re.MULTILINE)[1].split()
        assert fields["Sim.Pins"].split() == [f"{n}={port}" for n, port in enumerate(ports, 1)]
        assert fields["Sim.Library"] == f"{part}.lib"
        pins = re.findall(r'\(pin \w+ line \(at (\S+) (\S+) .*name "([^"]+)".*number "(\d+)"', body)
        assert [(int(number), name) for *_, name, number in pins] == list(enumerate(package.pins, 1))
        steps = {(round(float(x) / 2.54, 6), round(float(y) / 2.54, 6)) for x, y, *_ in pins}
        assert len(steps) == len(pins)
        assert all(x.is_integer() and y.is_integer() for x, y in steps)


def test_the_published_files_are_current():
    stale = [name for name, text in kicad.exports().items() if (kicad.PROJECT / name).read_text() != text]
    assert not stale, "run: make kicad"
    published = json.loads((DOCS / "design.schema.json").read_text())
    assert published == json.loads(ledspice("schema").out), "run: ledspice schema -o docs/design.schema.json"


def test_the_schema_takes_every_example_and_no_misspelling():
    schema = netgen.schema()
    jsonschema.Draft7Validator.check_schema(schema)
    valid = jsonschema.Draft7Validator(schema).is_valid
    assert [name for name in netgen.examples() if not valid(tomllib.loads(netgen.example(name)))] == []
    text = netgen.example("map3612/inductor_short")
    assert valid(
        tomllib.loads(text.replace("MAP3612", "map3612").replace('"inductor_short', '"Inductor_Short'))
    )
    for old, new in (
        ("rtoff", "rtof"),
        ('"inductor_short"', '"flood"'),
        ("MAP3612", "HV9982"),
        ("vcc", "# vcc"),
    ):
        assert not valid(tomllib.loads(text.replace(old, new))), new


def test_text_stays_text_in_a_spreadsheet():
    rows = [{"a": "=1+1", "b": -2.5}, {"a": "@x\ny", "b": "-3"}, {"a": "-1+A1"}]
    assert as_csv(["a", "b"], rows).splitlines() == ["a,b", "'=1+1,-2.5", "'@x y,-3", "'-1+A1,"]


@pytest.mark.ngspice
def test_the_doctor_finds_everything():
    code, out, _ = ledspice("doctor", "--json")
    assert code == 0
    assert [check["passed"] for check in json.loads(out)["checks"]] == [True] * 4


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("setting", "value", "exit_code", "advice"),
    [
        ("LEDSPICE_NGSPICE", "none", 3, "apt-get install ngspice"),
        ("NGSPICE_LIBRARY_PATH", "none", 1, "Only co-simulation"),
        ("SPICE_SCRIPTS", "", 3, "no analog.cm and no digital.cm"),
    ],
)
def test_the_doctor_says_what_is_missing(tmp_path, monkeypatch, setting, value, exit_code, advice):
    (tmp_path / "spinit").write_text("* loads no code models\n")
    monkeypatch.setenv(setting, str(tmp_path / value))
    code, out, _ = ledspice("doctor")
    assert code == exit_code
    assert advice in out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_design_as_people_save_it(tmp_path, encoding):
    clean = netgen.example("map3612/typical")
    typed = clean.replace("MAP3612", "map3612").replace('"high"', '"High"').replace("2mH", "2000 µH")
    (tmp_path / "a.toml").write_text(clean)
    (tmp_path / "b.toml").write_bytes(typed.replace("\n", "\r\n").encode(encoding))
    assert ledspice("netlist", tmp_path / "b.toml") == ledspice("netlist", tmp_path / "a.toml")
