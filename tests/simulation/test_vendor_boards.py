"""Boards of difficult devices finish, and theory follows a diode's charge."""

import re
from pathlib import Path

import pytest

import netgen
from netgen.chips import catalogue
from netgen.simulation import plan
from netgen.spice import characterise, remedies
from netgen.theory.losses import budget

pytestmark = pytest.mark.ngspice

PARTS = Path(__file__).parents[1] / "spice/parts.lib"
IMPOSSIBLE = {"abstol": 1e-20, "vntol": 1e-18, "reltol": 1e-14}


def design(part, settings, **devices):
    key = "boost" if part == "MP3378" else "channel.1"
    files = {f"{key}.{kind}": {"file": str(PARTS), "name": name} for kind, name in devices.items()}
    typical = catalogue.part(part).folder / "typical.toml"
    return netgen.load_design(typical, {"simulation.warm_start": True, **files, **settings})


def check(result, name):
    return next(check for check in result.checks if check.name == name)


def test_a_test_that_aborts_is_retried_more_gently():
    rows = catalogue.board_of(design("MAP3612", {}, mosfet="MILLER")).stresses()
    assert 0.05 < next(row for row in rows if row.name == "Q1").causes["switching", 1] < 0.5


def test_a_device_that_cannot_be_characterised_does_not_lose_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(characterise, "_FINE", IMPOSSIBLE)
    monkeypatch.setattr(remedies, "REMEDIES", ())
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    result = netgen.run(design("MAP3612", {}, mosfet="L3_LAMBDA"), tmp_path / "out")
    assert result.measurements["iled1.mean"] == pytest.approx(0.35, rel=0.02)
    assert not [check for check in result.checks if check.passed is False]
    assert "L3_LAMBDA from parts.lib fails a test on its own" in " ".join(result.warnings)
    assert "is loaded without LAMBDA" in " ".join(result.warnings)


def test_an_unknown_switching_loss_leaves_no_total(monkeypatch, tmp_path):
    board = catalogue.board_of(design("MAP3612", {}, mosfet="B_RPAR"))
    assert board.stages[0].prediction.cycle
    monkeypatch.setattr(characterise, "_FINE", IMPOSSIBLE)
    monkeypatch.setattr(remedies, "REMEDIES", ())
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    rows = {row.name: row for row in board.stresses()}
    assert rows["Q1"].power is None and "unknown" in rows["Q1"].note
    assert rows["Q1"].rms_current > 0 and rows["D1"].power > 0
    assert budget(list(rows.values()), board.converters()) is None


def test_a_board_that_aborts_gets_a_remedy_and_says_which(monkeypatch, tmp_path):
    monkeypatch.setattr(plan, "_OPTIONS", IMPOSSIBLE)
    result = netgen.run(design("MAP3612", {}), tmp_path)
    assert result.passed
    assert "ngspice gave up at first. The run needed the options abstol=1e-06 vntol=" in " ".join(
        result.warnings
    )
    assert re.search(r"^\.options.* itl4=100", (tmp_path / "circuit.cir").read_text("utf-8"), re.MULTILINE)


@pytest.mark.parametrize("diode", ["BIG_SCHOTTKY", "SLOW"])
def test_a_diodes_charge_is_in_the_ripple_and_the_losses(diode):
    chosen = design("MP3378", {}, diode=diode)
    result, board = netgen.run(chosen), catalogue.board_of(chosen)
    ripple = check(result, "vout1.ripple")
    assert result.passed and ripple.passed
    assert ripple.measured > 2 * board.stages[0].prediction.waves["vout1"].swing()
    assert ripple.measured == pytest.approx(ripple.expected, rel=0.05)
    losses = budget(board.stresses(), board.converters())
    assert losses.loss == pytest.approx(result.measurements["board.loss"], rel=0.02)


def test_a_slow_diode_delays_the_quasi_resonant_ring():
    result = netgen.run(design("MAP3514D", {}, diode="VERY_SLOW"))
    off_time = check(result, "sw1.off_time")
    assert result.passed and check(result, "sw1.turn_on").passed
    assert off_time.measured == pytest.approx(off_time.expected, rel=0.02)
