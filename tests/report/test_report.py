"""What a run writes."""

import json
import re
import subprocess

import pytest

import netgen
from netgen.chips.designs import reference_design
from netgen.spice.ngspice import program

pytestmark = pytest.mark.ngspice


def test_results_are_complete_and_the_deck_reproduces_them(tmp_path):
    title = "<script>alert(1)</script> & [bold]\n.end"
    result = netgen.run(reference_design("MAP3612", "typical", {"title": title}), tmp_path)
    names = {"report.html", "results.json", "circuit.cir", "waveforms.raw", "ngspice.log"}
    assert {path.name for path in tmp_path.iterdir()} == names

    page = (tmp_path / "report.html").read_text()
    assert "<script>alert" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    for text in (
        "PASS",
        "iled1.mean",
        "Whole run",
        "A few cycles",
        "Equations",
        "Rtoff1: 52 kΩ",
        "What each part must withstand",
        "board.efficiency",
        "gate drive",
        "T_AVERAGE",
        "not against silicon",
    ):
        assert text in page
    assert json.loads((tmp_path / "results.json").read_text()) == result.to_json()

    (tmp_path / "load.cir").write_text("*\n.control\nload waveforms.raw\nprint length(time)\nquit\n.endc\n")
    loaded, rerun = (
        subprocess.run(
            [program(), "-b", name], cwd=tmp_path, capture_output=True, text=True, check=False
        ).stdout
        for name in ("load.cir", "circuit.cir")
    )
    assert float(re.search(r"length\(time\) = (\S+)", loaded)[1]) == len(result.waveforms.time)
    printed = float(re.search(r"^iled1\s*=\s*(\S+)", rerun, re.MULTILINE)[1])
    assert printed == pytest.approx(result.measurements["iled1.mean"], rel=0.005)  # its window cuts a cycle


def test_a_design_always_stops_at_the_same_time():
    design = reference_design("MAP3612", "typical")
    assert netgen.run(design).to_json() == netgen.run(design).to_json()
