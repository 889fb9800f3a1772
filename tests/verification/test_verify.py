"""The datasheet regression: it passes, and it can fail."""

import json
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from marks import sharing

from behavioral.ratings import Assumption, Rating
from netgen import verify
from netgen.chips import catalogue
from netgen.core.errors import InputError, SimulationError
from netgen.verification.bench import bench
from netgen.verification.limits import typical, within
from netgen.verification.mutation import mutate, mutations


def cases(part):
    return catalogue.part(part).sheet.cases(catalogue.part(part).chip)


CASES = {case.name: case for part in catalogue.PARTS for case in cases(part)}
# They take up to 40 s. A group of its own starts each early, so that no worker is left waiting at the end.
SLOWEST = ("MAP3242.dim_zero_time", "MAP3242.t_scp", "MP3378.short_string_count", "MP3378.comp_high_latch")


@pytest.fixture
def only(monkeypatch):
    """Gives the MAP3612 a sheet with just these benches."""
    whole = catalogue.part("MAP3612").sheet
    return lambda *benches: monkeypatch.setattr(
        type(catalogue.part("MAP3612")), "sheet", replace(whole, benches=benches)
    )


@pytest.mark.ngspice
@pytest.mark.parametrize("name", [pytest.param(x, marks=[sharing(x)] * (x in SLOWEST)) for x in CASES])
def test_bench_passes(name):
    outcome = CASES[name].run()
    assert outcome.failures == []
    assert len({check.name for check in outcome.checks}) == len(outcome.checks)


@pytest.mark.ngspice
@pytest.mark.parametrize("name", CASES)
def test_bench_passes_on_the_compiled_engine(with_osdi, name):
    outcome = CASES[name].run(engine="compiled")
    assert (outcome.failures, outcome.engines) == ([], {"compiled"})


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_benches_are_distinct_and_cover_every_rating(part):
    assert len({case.name for case in cases(part)}) == len(cases(part))
    covered = {name for case in cases(part) for name in case.bench.covers}
    assert {p.name for p in catalogue.part(part).chip.parameters if mutations(p)} <= covered


@pytest.mark.ngspice
def test_json_and_progress(only):
    only(CASES["MAP3612.i_q"].bench)
    calls = []
    result = json.loads(json.dumps(verify("map3612", progress=lambda *call: calls.append(call)).to_json()))
    assert calls == [(1, 1, "MAP3612.i_q")]
    assert (result["format"], result["passed"], result["warnings"]) == (1, True, [])
    measured, *unbenched = result["checks"]
    assert (measured["name"], measured["passed"]) == ("MAP3612.i_q", True)
    assert unbenched and all(check["passed"] is None and check["reason"] for check in unbenched)


def test_junit_counts_failures_and_skips(only):
    @bench()
    def made_up(rig):
        yield typical("good", 1.0, 1.0, "V")
        yield within("<bad>", 3.0, 1.0, 2.0, "ohm")
        yield typical("missing", float("nan"), 1.0, "s")

    only(made_up)
    result = verify("MAP3612")
    (suite,) = ElementTree.fromstring(result.to_junit().encode())
    assert not result.passed
    assert [case.get("name") for case in suite.findall("*[failure]")] == ["made_up.<bad>", "made_up.missing"]
    assert (suite.get("failures"), int(suite.get("tests"))) == ("2", len(suite))
    assert int(suite.get("skipped")) == len(suite.findall("*[skipped]")) == len(suite) - 3


def test_checking_nothing_is_no_pass(only):
    only()
    assert not verify("MAP3612").passed
    only(bench()(lambda rig: iter(())))
    assert not verify("MAP3612").passed


@pytest.mark.ngspice
def test_an_ngspice_warning_fails_its_bench(only):
    @bench()
    def noisy(rig):
        rig.board.capacitor("a", "vcc", "adrift", 1e-9)
        rig.board.capacitor("b", "adrift", "0", 1e-9)
        yield typical("", rig.run(1e-6, vcc=12.0)["vcc"].max(), 12, "V")

    only(noisy)
    result = verify("MAP3612")
    assert result.warnings and not result.passed


@pytest.mark.ngspice
def test_mutation_tells_caught_from_survived_from_uncovered(only):
    only(replace(CASES["MAP3612.i_q"].bench, covers=("I_Q", "T_OD")))
    problems = {}
    for mutant in mutate(catalogue.part("MAP3612").chip, catalogue.part("MAP3612").sheet):
        problems.setdefault(mutant.parameter, []).append(mutant.problem)
    assert problems["I_Q"] == ["", ""]
    assert problems["T_OD"] == ["it survived MAP3612.i_q"] * 2
    assert problems["V_UVLO"] == ["no bench covers it"] * 2


@pytest.mark.parametrize(
    ("parameter", "values"),
    [
        (Rating("X", 100, unit="s", source=""), [94, 106]),
        (Rating("X", 8, min=7.5, max=9, unit="V", source=""), [7.4, 9.2]),
        (Rating("X", 8, unit="cycles", source=""), [7, 9]),
        (Assumption("X", 1, min=0.5, unit="A", why=""), [0.4]),
        (Assumption("X", 1, unit="A", why=""), []),
    ],
)
def test_mutants_lie_just_outside_the_limits(parameter, values):
    assert mutations(parameter) == pytest.approx(values)


@pytest.mark.parametrize(("program", "message"), [("no-such-ngspice", "not found"), ("true", "no result")])
def test_a_missing_or_failing_ngspice_raises(monkeypatch, tmp_path, program, message):
    monkeypatch.setenv("LEDSPICE_NGSPICE", program)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(SimulationError, match=message):
        verify("MAP3612")


def test_an_unknown_part_gets_a_suggestion():
    with pytest.raises(InputError, match="MAP3612"):
        verify("MAP3621")


def test_needs_neither_pydantic_nor_lcapy():
    code = (
        "import sys; sys.modules.update(pydantic=None, lcapy=None); "
        "import netgen.verification.run; from netgen.chips import catalogue; "
        "(part := catalogue.part('MAP3612')).sheet.cases(part.chip)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
