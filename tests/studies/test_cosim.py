"""Controllers in the loop: their timing, what they can do, and the examples."""

import functools
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from boards_support import changed, check, failures, protections
from cli_support import ledspice
from marks import long, long_but
from netgen.sims.controllers import local_dimming, supervisor, thermal_foldback

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.spice import ngspice

pytestmark = pytest.mark.ngspice

AVERAGED = {"simulation.averaged": True}
both_models = pytest.mark.parametrize(
    "model", [long({}, id="switching"), pytest.param(AVERAGED, id="averaged")]
)


def typical(stop=None, **overrides):
    return reference_design("MAP3612", "typical", overrides | ({"simulation.stop": stop} if stop else {}))


PULSES = {"frequency": "5kHz", "duty": "60%"}
REPLAYS = {  # a quick start, the pin that dims, where a supply step goes to, and the stop time
    "MAP3612": ({}, "pwm1", 170, 0.8e-3),
    "MAP3514D": ({}, "pwm", 170, 1.0e-3),
    "HV9982": ({"pins.cskip": "47pF", "channel.1.cc": "5nF"}, "pwmd1", 20, 0.8e-3),
    "MAP3242": ({"model.T_SS": "0.1ms", "boost.cout": "2uF", "boost.cz": "5nF"}, "pwm", 20, 1.0e-3),
    "MP3378": (
        {"model.T_SS1": "0.1ms", "pins.cvcc1": "100nF", "boost.cout": "3uF", "boost.cz": "5nF"},
        "pwm",
        14,
        0.6e-3,
    ),
}


@pytest.mark.parametrize("part", long_but(["MAP3612", "MAP3242"], REPLAYS))
def test_a_replay_matches_the_batch_run(part):
    quick, pin, volts, stop = REPLAYS[part]
    quick = quick | {"simulation.stop": stop}
    events = [{"at": stop - 0.4e-3, "pwm": PULSES}, {"at": stop - 0.35e-3, "vin": volts}]

    async def replay(board):
        await board.until(events[0]["at"])
        board.pwm(pin, **PULSES)
        await board.until(events[1]["at"])
        board.drive("vin", volts)

    batch = changed(part, "typical", quick | {"event": events}).waveforms
    live = netgen.cosimulate(reference_design(part, "typical", quick), replay).waveforms
    assert batch["iled1"].between(stop - 0.4e-3, stop).mean() > 0.02
    for name in ("iled1", "vout1", "vin", pin):
        # The first pulse cuts a free-running cycle short at a phase that no two runs share; the second does not.
        ours, theirs = (waves[name].between(stop - 0.2e-3, stop).mean() for waves in (live, batch))
        assert ours == pytest.approx(theirs, rel=0.005), name


def test_times_are_exact_after_a_thousand_waits():
    woken = []

    async def toggle(board):
        for count in range(1000):
            await board.wait("1.7us")
            woken.append(board.now)
            board.drive("sel", 3.3 * (count % 2 == 0))

    result = netgen.cosimulate(typical("1.8ms", **{"channel.1.pwm": "low"}), toggle)
    due, pin = 1.7e-6 * np.arange(1, 1001), result.waveforms["sel"]
    assert woken == pytest.approx(due, abs=1e-12)
    assert np.sort([*pin.rises(1.65), *pin.falls(1.65)]) == pytest.approx(due, abs=10e-9)
    assert (result.verdict, failures(result)) == ("inconclusive", set())  # PWM stays low


def test_pulses_run_by_themselves_and_edges_wake_on_time():
    seen = []

    async def watch(board):
        board.drive("vin", 0)
        board.pwm("sel", "10kHz", "30%", delay="20us")
        await board.wait("2ms")
        seen.append((await board.falls("sel", 1.65), board.now))
        board.drive("adim", 1, ramp="1ms")
        seen.append((await board.falls("adim", "1.5V"), board.now))

    pulses = netgen.cosimulate(typical("3ms"), watch).waveforms["sel"].pulses(1.65)
    assert pulses[:, 0] == pytest.approx(20e-6 + 1e-4 * np.arange(30), abs=10e-9)
    assert pulses[:, 1] - pulses[:, 0] == pytest.approx(30e-6, abs=1e-9)
    assert np.ravel(seen) == pytest.approx([2.05e-3, 2.05e-3, 2.55e-3, 2.55e-3], abs=20e-9)


def test_first_time_outs_and_tasks():
    async def later(board):
        await board.wait("30us")
        return 42

    async def main(board):
        assert await board.rises("flt", 2.5, timeout="10us") is None
        never, task = board.rises("flt", 2.5), board.start(later(board))
        assert await board.first(never, task, timeout="5us") is None
        assert await board.first(never, task) is task
        assert (await task, board.now) == (42, 40e-6)
        assert board.read("VIN") == pytest.approx(200)
        assert board.mean("vin", since=0) == pytest.approx(150, rel=1e-3)  # it rises for 20 µs

    assert check(netgen.cosimulate(typical("50us"), main), "controller.main").passed


def test_a_pin_is_taken_over_from_the_designs_events():
    async def hold(board):
        await board.wait("0.1ms")
        board.drive("pwm1", "high")

    design = typical(**{"channel.1.pwm": PULSES, "event": [{"at": "0.5ms", "pwm": "low"}]}, **AVERAGED)
    result = netgen.cosimulate(design, hold)
    assert result.waveforms["pwm1"].between(0.11e-3, result.waveforms.end).min() == pytest.approx(3.3)
    assert check(result, "iled1.mean").passed


FAULTS = ["led_open", "led_short", "inductor_short", "diode_short", "ds_short", "rcs_open", "rcs_short"]
KEPT = ("led_open", "inductor_short")


@pytest.mark.parametrize(
    ("fault", "count"),
    [*((pytest.param if fault in KEPT else long)(fault, None) for fault in FAULTS), ("led_short", 10)],
)
def test_an_injected_fault_acts_as_the_designs_does(fault, count):
    async def inject(board):
        await board.wait("0.3ms")
        board.inject(fault, count=count)
        await board.wait("0.15ms")
        board.clear(fault)

    event = {"at": "0.3ms", "until": "0.45ms", "fault": fault} | ({"count": count} if count else {})
    live, batch = netgen.cosimulate(typical("0.5ms"), inject), netgen.run(typical("0.5ms", event=[event]))
    assert protections(live) == pytest.approx(protections(batch), abs=6e-6)  # CS is read once an off-time
    assert live.faults[0].protections == batch.faults[0].protections
    if (
        fault != "rcs_open"
    ):  # CS then rings under ground for about the 1 µs that decides, by the phase of the fault
        assert live.faults[0].outcome == batch.faults[0].outcome
    ours, theirs = (r.waveforms["vout1"].between(0.35e-3, 0.45e-3).mean() for r in (live, batch))
    assert ours == pytest.approx(theirs, rel=0.005, abs=0.05)


def test_the_designs_own_fault_still_comes():
    async def idle(board):
        pass

    result = netgen.cosimulate(reference_design("MAP3242", "led_open", AVERAGED), idle)
    assert result.passed
    assert "open-string protection" in protections(result)


@both_models
def test_local_dimming(model):
    zone = functools.partial(local_dimming.zone, frames=(0.8, 0.2))
    result = netgen.cosimulate(typical(**model), zone) if model else netgen.cosimulate(typical("6ms"), zone)
    assert result.passed, failures(result)
    assert result.waveforms["iled1"].between(4e-3, 6e-3).mean() == pytest.approx(0.07, abs=0.01)


@both_models
def test_the_supervisor_restarts_the_chip(model):
    result = netgen.cosimulate(typical(**model), supervisor.supervise, supervisor.fault)
    assert failures(result) == {"fault1.ds_short", "sheet.cs1.absolute"}  # CS is past 5 V before FLT rises
    assert len(result.waveforms["flt"].rises(2.5)) == 2
    assert any(line.text.startswith("Healthy, with 0.35") for line in result.story)


@both_models
def test_thermal_fold_back_finds_its_balance(model):
    """The temperature and the current must lie on both the fold-back line and the thermal resistance."""
    result, fold = netgen.cosimulate(typical(**model), thermal_foldback.fold_back), thermal_foldback
    assert result.passed, failures(result)
    amperes, volts = result.measurements["iled1.mean"], result.measurements["vout1.mean"]
    junction = fold.AMBIENT + fold.HEAT * volts * amperes * fold.RESISTANCES.sum()
    adim = np.interp(junction, (fold.KNEE, fold.LIMIT), (fold.ADIM_FULL, fold.ADIM_LEAST))
    assert amperes == pytest.approx(0.35 * adim / 2, rel=0.03)  # the slower time constant has nearly run out
    assert amperes < 0.3


def test_runs_in_a_row_and_at_once_keep_their_own_results():
    def run(volts):
        async def dim(board):
            board.drive("adim", volts)

        return netgen.cosimulate(typical("2us"), dim).waveforms["adim"].at(1e-6)

    levels = np.linspace(0.5, 3, 6)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, levels)) == pytest.approx(levels)


def test_the_command_writes_a_report_and_a_deck_that_replays_it(tmp_path):
    (tmp_path / "fw.py").write_text(
        "async def main(board):\n    await board.wait('0.3ms')\n    board.drive('adim', 1.5)\n"
        "    board.log('<b>dimmed</b>')\n    print('chatter')\n"
    )
    design = catalogue.part("MAP3612").folder / "typical.toml"
    done = ledspice("cosim", design, "--controller", f"{tmp_path}/fw.py:main", "--out", tmp_path, "--json")
    result = json.loads(done.out)
    assert done.code == 0
    assert result["measurements"]["iled1.mean"] == pytest.approx(0.262, rel=0.01)
    assert [(m["time"], m["text"]) for m in result["story"]] == [
        (0.3e-3, "main sets adim to 1.5 V."),
        (0.3e-3, "<b>dimmed</b>"),
    ]
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "&lt;b&gt;dimmed" in page
    assert "What the controllers drove" in page
    replay = subprocess.run(
        [ngspice.program(), "-b", "circuit.cir"], cwd=tmp_path, capture_output=True, text=True
    )
    assert float(replay.stdout.split("iled1 ")[1].split()[1]) == pytest.approx(0.262, rel=0.01)
