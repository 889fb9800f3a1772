"""A command replaces its own earlier output, and moves anything else aside."""

import functools
import json
from pathlib import Path

import pytest
from cli_support import ledspice

import netgen
from netgen.core.checks import condition
from netgen.spice.ngspice import DECK, LOG, RAW

OTHER = ["--set", "supply.vin=190"]
COMMANDS = {
    "model": (["model", "MAP3612", "-o"], ["model", "MAP3242", "--averaged", "-o"]),
    "symbol": (["symbol", "MAP3612", "-o"], ["symbol", "HV9982", "-o"]),
    "netlist": (["netlist", "board.toml", "-o"], ["netlist", "board.toml", *OTHER, "-o"]),
    "schema": (["schema", "-o"], ["schema", "-o"]),
    "junit": (["verify", "MAP3612", "--junit"], ["verify", "HV9982", "--junit"]),
}
SCHEMA = functools.cache(netgen.schema)
each_command = pytest.mark.parametrize(("first", "second"), COMMANDS.values(), ids=COMMANDS)


def verified(part, **_):
    return netgen.Verification([condition(part, True, "", "")], [])


@pytest.fixture(autouse=True)
def board(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("board.toml").write_text(netgen.example("map3612/typical"), "utf-8")
    monkeypatch.setattr(netgen.api, "verify", verified)
    monkeypatch.setattr(netgen.api, "schema", SCHEMA)


def backups(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).glob("*.bak*")}


@each_command
def test_a_users_file_is_kept_and_no_backup_is_replaced(first, second):
    for text, backup in (("mine", "x.bak"), ("mine too", "x.bak.2")):
        Path("x").write_text(text)
        done = ledspice(*first, "x")
        assert done.code == 0 and f"it is kept as {backup}\n" in done.err
    assert backups() == {"x.bak": b"mine", "x.bak.2": b"mine too"}
    assert b"ledspice" in Path("x").read_bytes()


@each_command
def test_an_empty_file_and_its_own_output_are_replaced(first, second):
    Path("x").touch()
    assert [ledspice(*command, "x").err for command in (first, second)] == ["", ""]
    older = Path("x").read_bytes().replace(b"0.1.0", b"0.0.9") + b"\n"
    Path("copy").write_bytes(older)
    assert ledspice(*first, "copy").err == ""
    assert backups() == {}


@each_command
def test_an_edit_is_kept(first, second):
    ledspice(*first, "x")
    Path("x").write_bytes(edited := Path("x").read_bytes() + b"* mine\n")
    ledspice(*first, "x")
    assert backups() == {"x.bak": edited}


def test_another_commands_output_is_kept_without_any_cache(monkeypatch):
    monkeypatch.setenv("LEDSPICE_CACHE", str(Path("board.toml").absolute()))
    for first, _ in [*COMMANDS.values(), COMMANDS["model"]]:
        assert ledspice(*first, "x").code == 0
    assert len(backups()) == len(COMMANDS)


def test_a_link_stays_and_its_target_is_kept():
    Path("real").write_text("mine")
    Path("x").symlink_to("real")
    ledspice("model", "MAP3612", "-o", "x")
    assert Path("x").is_symlink() and Path("real").read_text() == netgen.model("MAP3612")
    assert backups() == {"real.bak": b"mine"}


@pytest.mark.ngspice
def test_a_sweep_and_a_run_keep_each_others_results():
    run = ["run", "board.toml", "--averaged", "--out", "out", "--json"]
    sweep = ["sweep", "board.toml", "--averaged", "--vary", "supply.vin=200", "--out", "out", "--json"]
    assert [ledspice(*run).err, ledspice(*run, *OTHER).err] == ["", ""]
    earlier = {f"{name}.bak": Path("out", name).read_bytes() for name in ("report.html", "results.json")}
    done = ledspice(*sweep)
    assert json.loads(done.out)["passed"] and "report.html.bak" in done.err
    assert ledspice(*sweep).err == ""
    assert backups("out") == earlier
    Path("out", DECK).write_text("* a deck of my own")
    ledspice(*run)
    kept = {f"{name}.bak" for name in (DECK, LOG, RAW)} | {f"{name}.2" for name in earlier}
    assert backups("out").keys() == earlier.keys() | kept
