"""Designs and results as IPython shows them."""

import base64
import io
import re
from dataclasses import replace

import pytest
from IPython.core.formatters import DisplayFormatter
from matplotlib.image import imread

import netgen
from netgen.chips import catalogue
from netgen.core.checks import between, unjudged
from netgen.core.story import StoryLine

TYPICAL = catalogue.part("MAP3612").folder / "typical.toml"
MARKUP = '<b id="x">&'


def shown(thing):
    data, _ = DisplayFormatter().format(thing)
    return data["text/plain"], data["text/html"]


@pytest.fixture(scope="module")
def result():
    return netgen.run(netgen.load_design(TYPICAL))


@pytest.mark.parametrize("name", netgen.examples())
def test_every_example_shows_its_part_and_tables(name, tmp_path):
    (path := tmp_path / "board.toml").write_text(netgen.example(name), encoding="utf-8")
    design = netgen.load_design(path)
    plain, html = shown(design)
    assert plain == f"<Design for the {design.part}: {design.title}>"
    assert design.part in html and ">supply<" in html and str(tmp_path) not in html
    assert (">event.1<" in html) == bool(design.event)


def test_a_design_shows_its_overrides_and_escapes_its_title():
    _, html = shown(netgen.load_design(TYPICAL, {"title": MARKUP, "channel.1.rcs": "3R3"}))
    assert re.search(r">channel\.1<.*rcs&nbsp;=&nbsp;<strong>3R3<", html)
    assert MARKUP not in html and "&lt;b id=" in html


@pytest.mark.ngspice
def test_a_result_shows_its_verdict_checks_and_plot(result):
    plain, html = shown(result)
    assert plain == f"<Result of the MAP3612: PASS, {len(result.checks)} checks passed, 0 failed>"
    assert ">PASS<" in html and "FAIL" not in html
    assert all(f">{check.name}<" in html for check in result.checks)
    pixels = imread(io.BytesIO(base64.b64decode(re.search(r'base64,([^"]+)"', html)[1])))
    assert (pixels[..., 2] - pixels[..., 0] > 0.3).mean() > 0.02  # the blue of the traces


@pytest.mark.ngspice
def test_a_failed_result_says_why_and_escapes_its_text(result):
    checks = [between("iled1.mean", 0.4, 0.3, 0.35, "A", MARKUP), unjudged(MARKUP, None, "", MARKUP)]
    story = [StoryLine(1e-4, MARKUP, "short-circuit protection")]
    plain, html = shown(replace(result, checks=checks, warnings=[MARKUP], story=story))
    assert "FAIL, 0 checks passed, 1 failed, 1 not judged" in plain
    assert "iled1.mean is 400 mA, above its maximum of 350 mA" in html
    assert "short-circuit protection: &lt;b" in html and "Warning:" in html and MARKUP not in html


def test_a_verification_puts_its_failures_above_the_folded_table():
    checks = [between(name, volts, 7, 9, "V", "the table") for name, volts in (("V_A", 8), ("V_B", 6))]
    plain, html = shown(netgen.Verification(checks, []))
    assert plain == "<Verification: FAIL, 1 checks passed, 1 failed>"
    above, table = html.split("<details>")
    assert "V_B is 6 V, below its minimum" in above and "V_A" not in above and ">V_A<" in table
