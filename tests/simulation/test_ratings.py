"""Ratings, and the stresses that are held against them."""

import pytest
from boards_support import changed, check
from marks import sharing

import netgen
from netgen.boards import tolerances
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.core.errors import InputError
from netgen.simulation.checks import stress
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate

PART = "MAP3612"
AT = 0.5e-3
AVERAGED = {"simulation.averaged": True}


class Run:
    """One simulation, which can be judged again with other ratings, or up to an earlier time."""

    def __init__(self, part, name, overrides):
        self.board = catalogue.board_of(reference_design(part, name, overrides))
        self.deck = Plan(self.board).deck(self.board.design.simulation.stop)
        self.waves = simulate(self.deck).waves

    def judged(self, changes=None, end=1.0):
        board = self.board.changed(changes or {})
        return stress.judge(board, self.deck.circuit, self.waves.until(end), warm=False)

    def rated(self, end=1.0, **ratings):
        return self.judged({"ratings": ratings}, end)


def faulty(fault, stop, more=None, **keys):
    event = {"at": AT, "fault": fault, **keys}
    return Run(PART, "typical", {"event": [event], "simulation.stop": stop} | (more or {}))


def failed(stresses):
    return [c.name for c in stresses.checks if c.passed is False]


def parts(entries):
    return {entry.reference for entry in entries}


@pytest.fixture(scope="module")
def healthy():
    return Run(PART, "typical", {"simulation.stop": "0.6ms"})


@pytest.fixture(scope="module")
def shorted():
    return faulty("ds_short", "1.7ms")


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("ratings.Rsc1.power", "1W", 'ratings.Rsc1: is not a part of this board; did you mean "Rcs1"'),
        ("ratings.U1.power", "1W", "is the chip"),
        ("ratings.Q1.isat", "1A", "ratings.Q1.isat: applies only to an inductor"),
        ("ratings.Q1.volts", "1V", 'ratings.Q1.volts: is not a known key; did you mean "voltage"'),
        ("ratings.Q1.voltage", "2A", "is a current; write a voltage"),
        ("ratings.Q1.power", 0, "must be above zero"),
        ("ratings.derate", 80, "from 1 % to 100 %"),
        ("ratings.derating", "80%", 'did you mean "derate"'),
        ("ratings.Q1", "250V", "must be a table"),
        ("ratings", {"Q1": {"peak": 1}, "q1": {"peak": 2}}, "is the same part"),
    ],
)
def test_a_wrong_rating_is_refused(key, value, message):
    with pytest.raises(InputError, match=message):
        catalogue.board_of(reference_design(PART, "typical", {key: value}))


def test_a_sweep_does_not_vary_ratings():
    board = catalogue.board_of(
        reference_design(PART, "typical", {"ratings.derate": "80%", "ratings.q1.peak": 2})
    )
    assert board.design.ratings.of("Q1").peak == 2
    assert not [key for key in tolerances.numbers(board.setup) if key.startswith("ratings")]


@sharing("healthy stresses")
@pytest.mark.ngspice
def test_rms_currents_and_powers_are_theory_s(healthy):
    found = healthy.judged()
    assert not failed(found)
    assert found.unrated == ["Rtoff1", "Cout1", "L1", "D1", "Q1", "Rcs1", "LED1"]
    for row in healthy.board.stresses():
        # Theory takes a MOSFET's edges from a test of the device alone.
        assert found.worst[row.name]["power"] == pytest.approx(
            row.power, rel=0.05 if row.name == "Q1" else 0.02
        )
        if row.kind != "chip":
            assert found.worst[row.name]["current"] == pytest.approx(row.rms_current, rel=0.01), row.name
    assert check(found, "junction.temperature").measured == pytest.approx(
        25 + 65.1 * found.worst["U1"]["power"]
    )


@sharing("healthy stresses")
@pytest.mark.ngspice
@pytest.mark.parametrize("part", ["Q1", "D1", "L1", "Cout1", "Rcs1", "LED1"])
def test_each_rating_passes_just_above_its_stress_and_fails_just_under(healthy, part):
    worst = healthy.judged().worst[part]
    worst |= {"isat": worst["peak"]} if part == "L1" else {}
    assert not failed(healthy.rated(**{part: {key: 1.01 * x for key, x in worst.items()}}))
    found = healthy.rated(**{part: {key: 0.99 * x for key, x in worst.items()}})
    assert set(failed(found)) == {f"rating.{part}.{key}" for key in worst}
    assert parts(found.overstresses) == {part}


@sharing("healthy stresses")
@pytest.mark.ngspice
def test_a_chip_without_a_thermal_shutdown_is_destroyed_by_its_heat(healthy):
    found = healthy.judged({"simulation.ambient": 149})
    assert failed(found) == ["junction.temperature"]
    assert (parts(found.overstresses), found.overheats) == ({"U1"}, [])


@sharing("shorted stresses")
@pytest.mark.ngspice
def test_a_shorted_mosfet_overloads_the_rest_and_is_not_itself_overstressed(shorted):
    found = shorted.rated(Q1={"peak": "1A", "current": "1A"}, Rcs1={"power": "1W"})
    assert failed(found) == [
        "rating.LED1.overload",
        "rating.L1.overload",
        "sheet.cs1.absolute",
        "rating.Rcs1.power",
    ]
    assert all(entry.start > AT for entry in found.overstresses)
    amperes = shorted.waves["il1"].at(1.7e-3)
    assert found.worst["Q1"]["current"] == pytest.approx(amperes, rel=0.01)
    assert found.worst["Rcs1"]["power"] == pytest.approx(2.9 * amperes**2, rel=0.01)
    assert found.peak("Q1", "peak", 0, AT) < 0.6 < amperes < 1.01 * found.peak("Q1", "peak", 1e-3, 1)


@sharing("shorted stresses")
@pytest.mark.ngspice
def test_an_overload_that_the_run_cuts_short_is_not_judged(shorted):
    found = shorted.judged(end=1e-3)
    assert check(found, "rating.LED1.overload").passed is None
    assert parts(found.pending) == {"LED1", "L1"}
    assert parts(found.overstresses) == {"U1"}


@sharing("shorted stresses")
@pytest.mark.ngspice
def test_ratings_replace_the_default_levels(shorted):
    found = shorted.rated(LED1={"current": "4A"}, L1={"current": "4A", "peak": "5A"})
    assert failed(found) == ["sheet.cs1.absolute"]
    assert "rating.L1.overload" in failed(shorted.rated(L1={"peak": "5A"}))


@sharing("shorted stresses")
@pytest.mark.ngspice
def test_derating_holds_only_until_the_fault(shorted):
    assert check(shorted.rated(derate="50%", L1={"current": "4A"}), "rating.L1.current").passed
    broken = check(shorted.rated(derate="80%", Q1={"voltage": "250V"}), "rating.Q1.voltage")
    assert (broken.passed, broken.max) == (False, 200)
    assert "80 % of its rating of 250 V" in broken.reason


@pytest.mark.ngspice
def test_a_fault_at_power_up_is_held_to_theory_s_peak():
    found = faulty("ds_short", "1.2ms", at=0).judged()
    assert check(found, "rating.L1.overload").max == pytest.approx(3 * 0.51, rel=0.02)
    assert "rating.L1.overload" in failed(found)


@pytest.mark.ngspice
def test_the_rest_of_a_partly_shorted_string_is_judged():
    run = faulty("led_short", "1ms", count=10)
    found = run.rated(LED1={"peak": "1A"})
    assert failed(found) == ["rating.LED1.peak"]  # the output capacitor empties into it
    assert found.worst["LED1"]["peak"] == run.waves["iled1"].max()
    assert found.peak("LED1", "voltage", 0.9e-3, 1e-3) == pytest.approx(30 * 3.2, rel=0.02)
    assert not found.pending


@pytest.mark.ngspice
def test_an_open_sense_resistor_carries_nothing():
    found = faulty("rcs_open", "0.6ms").judged()
    assert found.peak("Rcs1", "peak", 0, AT) > 0.4
    assert found.peak("Rcs1", "peak", AT + 1e-6, 1) < 1e-3


@pytest.mark.ngspice
def test_a_card_rates_its_device_unless_the_design_does(tmp_path):
    (tmp_path / "d.lib").write_text(".model WEAK D(is=10u n=1.2 rs=30m cjo=300p bv=42 ibv=1m)\n")
    diode = {"file": str(tmp_path / "d.lib"), "name": "WEAK"}
    run = Run(PART, "typical", {"channel.1.diode": diode, "simulation.stop": "0.1ms"})
    assert failed(run.judged()) == ["rating.D1.voltage", "sheet.cs1.absolute"]  # the cause comes first
    assert "D1" not in run.judged().unrated
    assert check(run.rated(D1={"voltage": "60V"}), "rating.D1.voltage").passed


@pytest.mark.ngspice
def test_an_averaged_run_judges_only_what_it_shows():
    run = Run(PART, "typical", AVERAGED | {"simulation.stop": "1ms"})
    found = run.rated(Q1={"voltage": "250V", "peak": "1A", "current": "0.1A"}, LED1={"current": "0.4A"})
    states = {c.name[7:]: c.passed for c in found.checks if c.name.count(".") == 2}
    assert states == {"Q1.voltage": True, "Q1.peak": None, "Q1.current": False, "LED1.current": True}
    assert found.worst["Q1"]["voltage"] == found.worst["D1"]["voltage"] == pytest.approx(200, rel=0.01)
    assert found.worst["Q1"]["peak"] is None
    assert check(run.rated(Rcs1={"power": "0.3W"}), "rating.Rcs1.power").passed is None  # it takes 0.25 W


def sinks(more):
    """Two strings at the MAP3242's highest current, which is also the sinks' absolute maximum."""
    string = {"led": {"count": 16, "vf": "3V", "at": "240mA", "rd": 0.7}}
    keys = {"pins.adim": "2.4V", "boost.rcs": 0.1, "string": [string, string], "simulation.stop": "15ms"}
    return Run("MAP3242", "typical", AVERAGED | keys | more)


@pytest.mark.ngspice
def test_heat_after_a_fault_trips_the_thermal_shutdown():
    run = sinks({"event": [{"at": "12ms", "fault": "led_short", "string": 2, "count": 3}]})
    found = run.judged()
    assert failed(found) == ["junction.temperature"]
    end = {name: run.waves[name].at(15e-3) for name in ("fb1", "fb2", "ichip")}
    watts = 0.24 * (end["fb1"] + end["fb2"]) + 24 * end["ichip"]
    assert found.checks[0].measured == pytest.approx(25 + 68.5 * watts, rel=0.01)
    assert found.overheats[0].start > 12e-3
    assert not found.overstresses
    assert parts(run.judged({"model.T_SD": 300}).overstresses) == {"U1"}


@pytest.mark.ngspice
def test_a_sink_s_current_has_an_absolute_maximum():
    found = sinks({"pins.riset": "9k"}).judged()
    assert check(found, "sheet.fb1.absolute").measured == pytest.approx(0.24 / 0.9, rel=0.02)


@pytest.mark.ngspice
def test_a_limit_against_a_rail_counts_once_the_rail_is_up():
    def judged(volts):
        return Run("HV9982", "typical", AVERAGED | {"pins.en": volts, "simulation.stop": "0.2ms"}).judged()

    assert check(judged("5V"), "sheet.absolute").passed
    assert "above VDD" in check(judged("9V"), "sheet.en.absolute").reason


@pytest.mark.ngspice
def test_a_pin_above_what_its_rail_will_be_fails_before_the_rail_is_up():
    spike = {"simulation.uic": True, "event": [{"at": "10us", "until": "20us", "en": "9V"}]}
    run = Run("HV9982", "typical", AVERAGED | spike | {"simulation.stop": "0.2ms"})
    assert run.waves["vdd"].at(20e-6) < 5
    assert "above VDD" in check(run.judged(), "sheet.en.absolute").reason


@pytest.mark.ngspice
def test_a_warm_start_s_precharge_is_no_stress():
    result = changed(PART, "typical", {"simulation.warm_start": True, "ratings.Cout1.peak": "0.3A"})
    assert check(result, "rating.Cout1.peak").passed
    assert check(result, "rating.start_up").passed is None


@pytest.mark.ngspice
def test_the_report_shows_margins_and_unrated_parts(tmp_path):
    design = reference_design(PART, "typical", {"ratings.derate": "80%", "ratings.Q1.voltage": "300V"})
    assert netgen.run(design, tmp_path).passed
    page = (tmp_path / "report.html").read_text()
    assert all(f">{text}<" in page for text in ("300 V", "240 V", "16 %", "unrated"))


@pytest.mark.ngspice
def test_an_early_fault_does_not_hide_the_healthy_board_s_stress():
    event = {"at": "0.1ms", "fault": "led_open"}
    result = changed(PART, "typical", {"event": [event], "ratings.D1.current": "1A"})
    assert result.stresses["D1"]["current"] == pytest.approx(0.214, rel=0.02)  # as theory has it
    assert check(result, "rating.D1.current").measured == result.stresses["D1"]["current"]


@pytest.mark.ngspice
def test_a_controller_s_faults_are_stresses_too():
    async def inject(board):
        await board.wait("0.2ms")
        board.inject("led_short", count=10)
        await board.wait("0.05ms")
        board.inject("ds_short")

    ratings = {"Q1": {"peak": "1A"}, "LED1": {"peak": "1A"}}
    design = reference_design(PART, "typical", {"simulation.stop": "0.5ms", "ratings": ratings})
    result = netgen.cosimulate(design, inject)
    assert result.stresses["Q1"]["peak"] == pytest.approx(result.waveforms["il1"].max(), rel=0.01)
    assert check(result, "rating.Q1.peak").passed
    assert check(result, "rating.LED1.peak").passed is False


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("stop", "verdict", "judged"), [("1ms", "inconclusive", None), ("2ms", "pass", True)]
)
def test_a_lasting_rating_is_not_judged_before_a_hiccup_has_tried_again(stop, verdict, judged):
    short = {"at": "0.7ms", "fault": "led_short", "channel": 1}
    changes = {"event": [short], "simulation.stop": stop, "ratings.D1.current": "2A"}
    result = netgen.run(reference_design(PART, "typical", changes))
    assert (result.verdict, check(result, "rating.D1.current").passed) == (verdict, judged)


@pytest.mark.ngspice
@pytest.mark.parametrize(("volts", "expected"), [(6.6, []), (6.7, ["sheet.vcc1.absolute"])])
def test_a_regulator_may_pass_its_pin_s_maximum_only_within_its_sheet(volts, expected):
    run = Run("MP3378", "typical", AVERAGED | {"model.V_CC1": volts, "simulation.stop": "1ms"})
    assert run.waves["vcc1"].max() > 6.55
    assert failed(run.judged()) == expected
