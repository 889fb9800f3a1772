"""The verdict on a sound random board and its spoilt twin. `make verdicts` runs 300 such pairs."""

from collections import Counter

import pytest
from marks import long_but

import netgen
from netgen.chips import catalogue
from netgen.core.checks import Check
from netgen.studies.sweep.job import unfinished
from tools.verdicts.__main__ import main, meets_target
from tools.verdicts.pairs import FALSE_FAIL, FALSE_PASS, WRONG_REASON, pair, sides
from tools.verdicts.spoilings import SPOILINGS


def record(verdict, *failed):
    checks = [Check(name, passed=False, reason="it is too high").to_json() for name in failed]
    return {"status": "finished", "verdict": verdict, "checks": checks}


@pytest.mark.ngspice
@pytest.mark.parametrize("seed", long_but([1, 5], [*range(1, 12), 176, 299]))
def test_the_sound_board_passes_and_its_twin_fails_for_its_reason(seed):
    one = pair(seed)
    results = (netgen.run(design).to_json() | {"status": "finished"} for design in (one.sound, one.spoilt))
    assert one.misjudged(*results) == {}


@pytest.mark.ngspice
def test_the_tool_resumes_from_its_journal(tmp_path, capsys):
    arguments = ["--first", "6", "--jobs", "1", "--out", str(tmp_path)]
    assert main([*arguments, "--pairs", "1"]) == 0
    assert "Pair 6: MAP3612" in capsys.readouterr().err
    assert main([*arguments, "--pairs", "1"]) == 0
    assert capsys.readouterr().err == ""
    assert main([*arguments, "--pairs", "2", "--report"]) == 1
    assert "1 of 2 pairs have run" in capsys.readouterr().out


def test_each_kind_of_misjudgement_is_seen():
    one = pair(6)
    good, right = record("pass"), record("fail", "sheet.vcc", "limit.iled1.mean")
    assert one.misjudged(good, right) == {}
    assert list(one.misjudged(good, good)) == [FALSE_PASS]
    for spoilt in (record("fail", "sheet.vcc"), record("inconclusive"), unfinished("error", "stalled")):
        assert list(one.misjudged(good, spoilt)) == [WRONG_REASON]
    for sound in (right, record("inconclusive"), unfinished("timeout", "too long")):
        assert list(one.misjudged(sound, right)) == [FALSE_FAIL]


def test_the_target_allows_one_false_fail_in_a_hundred_and_nothing_else():
    def results(*errors):
        return [(None, {error: ""}) for error in errors] + [(None, {})] * (100 - len(errors))

    assert meets_target(results(FALSE_FAIL))
    for errors in ([FALSE_FAIL, FALSE_FAIL], [FALSE_PASS], [WRONG_REASON]):
        assert not meets_target(results(*errors))
    assert not meets_target([])


def test_one_round_of_seeds_has_every_converter_and_every_spoiling():
    pairs = [pair(seed) for seed in range(len(sides()) * len(SPOILINGS))]
    assert {one.sound.part for one in pairs} == set(catalogue.PARTS)
    assert set(Counter(one.side for one in pairs).values()) == {len(SPOILINGS)}
    assert {one.kind for one in pairs} == set(SPOILINGS)
    assert all(one.sound.written() != one.spoilt.written() for one in pairs)
    assert pair(7).spoilt.written() == pairs[7].spoilt.written()
