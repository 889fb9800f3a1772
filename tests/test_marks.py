"""The trap for unmarked tests, on a small suite of its own."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

from marks import ADVICE

from netgen.spice import ngspice

SUITE = """
import subprocess, sys
import pytest
from netgen.spice import ngspice, shared_library

@pytest.mark.ngspice
def test_marked(): subprocess.run([ngspice.program(), "-v"])
@pytest.fixture(scope="module")
def shared(): subprocess.run([ngspice.program(), "-v"])
def test_fixture(shared): pass
def test_by_name(): subprocess.run(["ngspice", "-v"])
def test_child(): subprocess.run([sys.executable, "-c", "import os; os.system('ngspice -v')"])
def test_library(): shared_library.find()
def test_innocent(): pass
"""


def test_an_unmarked_test_that_reaches_ngspice_fails_and_marked_ones_go_last(tmp_path):
    (tmp_path / "test_it.py").write_text(SUITE)
    (tmp_path / "pytest.ini").write_text("[pytest]\nmarkers = ngspice\n")
    settings = {"PYTHONPATH": str(Path(__file__).parent), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    out = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "marks", "-v", "-rN"],
        cwd=tmp_path,
        env=os.environ | settings | {ngspice.SETTING: shutil.which("true")},
        capture_output=True,
        text=True,
    ).stdout
    assert re.findall(r"::test_(\w+) (\w+)", out) == [
        ("fixture", "ERROR"),
        ("by_name", "FAILED"),
        ("child", "FAILED"),
        ("library", "FAILED"),
        ("innocent", "PASSED"),
        ("marked", "PASSED"),
    ]
    assert out.count(ADVICE) == 4
