"""Decks in the styles that people write, two for each chip, against plain ngspice on the same files.

Each `.meas` in a deck has the name of the signal that ledspice must find for it.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from marks import long, long_but
from pytest import approx

import netgen
from netgen.spice import ngspice

pytestmark = pytest.mark.ngspice

DECKS = Path(__file__).parent / "decks"
NAMES = sorted(path.stem for path in DECKS.glob("*.cir"))


def copied(name, folder, *replacements):
    shutil.copytree(DECKS / "models", folder / "models")
    text = (DECKS / f"{name}.cir").read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    (folder / "board.cir").write_text(text)
    return folder / "board.cir"


@pytest.mark.parametrize("name", long_but(["map3612_channel2"], NAMES))
def test_the_run_agrees_with_plain_ngspice_and_with_theory(name, tmp_path):
    deck, part = copied(name, tmp_path), name.partition("_")[0].upper()
    (tmp_path / f"{part}.lib").write_text(netgen.model(part))
    (tmp_path / ".spiceinit").write_text("set num_threads=1\n")
    log = subprocess.run([ngspice.program(), "-b", deck.name], cwd=tmp_path, capture_output=True, timeout=600)
    plain = re.findall(r"(?m)^((?:iled|vout)\d) += +(\S+)", log.stdout.decode(errors="replace"))
    assert len(plain) == deck.read_text().lower().count(".meas")
    result = netgen.run(netgen.load_design(deck))
    assert result.verdict == "pass"
    for signal, value in plain:
        assert result.measurements[f"{signal}.mean"] == approx(float(value), rel=0.01)
        assert next(c for c in result.checks if c.name == f"{signal}.mean" and c.kind == "theory").passed


@pytest.mark.parametrize("pull_up", [long("", id="open"), pytest.param("RPU BL_ON nFLT 10k", id="3.3 V")])
def test_a_fault_flag_need_not_be_pulled_up_to_the_chip_s_supply(pull_up, tmp_path):
    deck = copied("map3514d_tv", tmp_path, ("RPU AUX nFLT 100k", pull_up))
    result = netgen.run(netgen.load_design(deck))
    assert result.verdict == "pass"
    assert not [line for line in result.story if line.protection]
