"""A warm start ends where a cold one does, whatever it is told."""

from dataclasses import replace

import pytest
from boards_support import SHORT_START, WARM, assert_all_held, changed, reference
from marks import sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.simulation import plan as testbench
from netgen.simulation.plan import Plan
from netgen.simulation.warm_start import warm_start

pytestmark = pytest.mark.ngspice

AGREEMENT = 5e-3  # the promise


def assert_as_cold(warm, cold):
    assert_all_held(warm)
    for name, value in warm.measurements.items():
        if name.endswith((".mean", ".voltage", ".frequency", ".on_time")):
            assert value == pytest.approx(cold.measurements[name], rel=AGREEMENT), name


@pytest.mark.parametrize(
    ("part", "overrides"),
    [
        ("MAP3612", {"channel.1.cout": "2.2uF"}),
        *(
            pytest.param(part, SHORT_START[part, "typical"], marks=sharing(part))
            for part in ("HV9982", "MAP3242", "MP3378")
        ),
    ],
)
def test_it_gives_the_cold_result_sooner(part, overrides):
    warm = changed(part, "typical", WARM | overrides)
    cold = reference(part, "typical", overrides)
    assert_as_cold(warm, cold)
    assert warm.waveforms.end < cold.waveforms.end
    assert any("says nothing of how the board starts" in warning for warning in warm.warnings)
    assert not [name for name in warm.measurements if name.endswith(".peak")]


def test_a_fault_after_a_warm_start_does_what_it_does_from_cold():
    fault = {"event": [{"at": "1.2ms", "fault": "led_short"}], "simulation.stop": "1.4ms"}
    warm, cold = (changed("MAP3612", "typical", start | fault) for start in (WARM, {}))
    assert any("says nothing of how the board starts" in warning for warning in warm.warnings)
    assert warm.to_json()["faults"] == cold.to_json()["faults"]
    assert warm.to_json()["faults"][0]["protections"] == ["short-circuit protection"]
    peaks = [run.waveforms["il1"].between(1.2e-3, 1.4e-3).max() for run in (warm, cold)]
    assert peaks[0] == pytest.approx(peaks[1], rel=0.03)  # the fault meets each at another point of its cycle


@sharing("HV9982")
def test_a_wrong_derivation_cannot_pass_itself(monkeypatch):
    def misplaced(board):
        start = warm_start(board)
        return replace(
            start,
            precharges=[replace(precharge, volts=0.97 * precharge.volts) for precharge in start.precharges],
        )

    monkeypatch.setattr(testbench, "warm_start", misplaced)
    warm, cold = changed("HV9982", "typical", WARM), reference("HV9982", "typical")
    release = Plan.as_designed(catalogue.board_of(reference_design("HV9982", "typical", WARM))).warm.release
    assert warm.waveforms["iled1"].between(release - 20e-6, release).mean() < 0.9 * 0.35
    assert_as_cold(warm, cold)


@pytest.mark.parametrize(
    ("example", "overrides", "reason"),
    [
        ("typical", {"event": [{"at": "20us", "vin": 180}]}, "before the board is in place"),
        ("typical", {"channel.1.pwm": "low", "event": [{"at": "2ms", "pwm": "high"}]}, "is a start-up"),
        ("typical", {"limits.il1.peak": {"max": 1}}, "covers the start-up"),
        ("typical", {"supply.vin": 100}, "equations do not hold"),
    ],
)
def test_a_question_about_the_start_gets_a_cold_run(example, overrides, reason):
    plan = Plan.as_designed(catalogue.board_of(reference_design("MAP3612", example, WARM | overrides)))
    assert plan.warm is None
    assert reason in plan.warnings[0]


def test_a_faults_spike_does_not_spoil_the_last_healthy_cycle():
    """An open diode takes the switch node to ten times its level, just after a turn-off."""
    design = reference_design("MAP3242", "typical", {"simulation.warm_start": True})
    healthy = netgen.run(design)
    at = float(healthy.waveforms["gate"].falls(4)[-1]) + 0.3e-6
    result = netgen.run(
        design.changed({"event": [{"at": at, "fault": "diode_open"}], "simulation.stop": at + 50e-6})
    )
    assert result.stresses["Q1"]["voltage"] > 200
    assert result.measurements["sw1.on_spread"] < 0.02
