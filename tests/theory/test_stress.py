"""Stresses and losses: against closed forms, against the conservation of energy, and against ngspice."""

import math
from functools import cache

import pytest
from boards_support import SHORT_START, reference
from marks import sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.core.waveforms import Window
from netgen.measure.parts import Parts
from netgen.measure.peaks import peaks
from netgen.simulation.plan import Plan
from netgen.theory.branches import Branches
from netgen.theory.losses import budget

pytestmark = pytest.mark.ngspice

# Conduction is exact but for straight-line junctions. Switching is at most a fifth of these boards' losses,
# and comes from a test with a plain resistor for a driver; a quarter of that fifth is allowed for.
LOSS_TOLERANCE = 0.05


def board(part, example, overrides=None):
    design = reference_design(part, example, overrides or {})
    return catalogue.board_of(design)


@cache
def kept(part, example):
    return board(part, example)


def predictions(part, example):
    return {stage.number: stage.prediction for stage in kept(part, example).stages}


@cache
def rows(part, example):
    return {row.name: row for row in kept(part, example).stresses()}


EXAMPLES = [
    ("MAP3612", "typical"),
    ("HV9982", "rgb"),
    ("MAP3242", "typical"),
    ("MP3378", "both"),
    ("MAP3514D", "typical"),
]


@pytest.mark.parametrize(("part", "example"), EXAMPLES)
def test_every_row_is_known_or_says_why_and_its_key_holds_its_value(part, example):
    design = reference_design(part, example)
    for row in rows(part, example).values():
        values = (row.power,) if row.kind == "chip" else (row.peak_voltage, row.rms_current, row.power)
        assert None not in values or row.note, row.name
        assert all(value is None or value > 0 for value in values), row.name
        if row.kind in ("resistor", "capacitor", "inductor") and row.name not in ("Rflt", "Rpgood"):
            assert design.get(row.key) in (row.value, None), row.name  # None: the board sizes it


def test_a_buck_s_stresses_are_the_textbook_s():
    found = rows("MAP3612", "typical")
    assert found.keys() == {"U1", "Rtoff1", "Cout1", "L1", "D1", "Q1", "Rcs1", "LED1"}
    mean, volts = found["L1"].mean_current, 128 + 1.3  # the string, with the diode and the winding
    ripple, duty = volts * 4.992e-6 / 2e-3, volts / 200
    rms = math.hypot(mean, ripple / math.sqrt(12))
    assert found["L1"].peak_current == pytest.approx(mean + ripple / 2, rel=0.01)
    assert found["Q1"].rms_current == pytest.approx(rms * math.sqrt(duty), rel=0.01)
    assert found["D1"].mean_current == pytest.approx(mean * (1 - duty), rel=0.02)
    assert found["Rcs1"].power == pytest.approx(2.9 * rms**2 * duty, rel=0.02)
    assert found["Q1"].peak_voltage == pytest.approx(201, abs=0.3)


def test_a_sepic_s_switch_blocks_the_input_and_the_output():
    found = rows("HV9982", "rgb")
    assert found["Q2"].peak_voltage == pytest.approx(24 + 7 * 3.3 + 0.7 + 0.5, rel=0.03)  # and the ripple
    assert found["Qcut2"].peak_voltage > 7 * 3.3


@pytest.mark.parametrize(("part", "example"), EXAMPLES[:4])
def test_the_rows_account_for_all_that_the_stages_draw(part, example):
    found = rows(part, example).values()
    for converter, prediction in predictions(part, example).items():
        cycle = Branches(prediction.cycle)
        spent = sum(
            watts
            for row in found
            for (cause, number), watts in row.causes.items()
            if number == converter and cause not in ("switching", "gate drive")
        )
        assert spent == pytest.approx(-cycle.power("Vin", "Iloss"), rel=1e-5)  # Iloss stands for the edges


def test_a_gate_resistor_slows_the_edges_and_takes_some_of_the_drive():
    plain = rows("MAP3612", "typical")
    slow = {row.name: row for row in board("MAP3612", "typical", {"channel.1.rgate": 100}).stresses()}
    assert slow["Q1"].causes["switching", 1] > 2 * plain["Q1"].causes["switching", 1]
    assert slow["Rgate1"].power + slow["U1"].power == pytest.approx(plain["U1"].power, rel=0.01)


def test_a_board_outside_the_equations_gets_no_numbers():
    built = board("MAP3612", "typical", {"supply.vin": "100V"})
    found = built.stresses()
    assert [row.name for row in found if row.power is not None] == ["Rtoff1"]
    assert all("dropout" in row.note for row in found if row.power is None)
    assert budget(found, built.converters()) is None


@pytest.mark.parametrize(
    ("part", "example", "overrides"),
    [
        ("MAP3612", "typical", {}),
        ("MAP3612", "typical", {"channel.1.pwm": {"frequency": "1kHz", "duty": "60%"}}),
        *(
            pytest.param(*key, SHORT_START[key], marks=sharing(key[0]))
            for key in [("MAP3514D", "typical"), ("MAP3242", "typical"), ("MP3378", "buck")]
        ),
    ],
)
def test_the_measured_loss_is_the_sum_of_theory_s(part, example, overrides):
    built = board(part, example, overrides)
    result = reference(part, example, overrides)
    found = built.stresses()
    theory, measured = budget(found, built.converters()), result.measurements
    assert measured["board.output"] == pytest.approx(theory.output, rel=0.02)  # as for the mean currents
    assert measured["board.loss"] == pytest.approx(theory.loss, rel=LOSS_TOLERANCE)
    assert 1 - measured["board.efficiency"] == pytest.approx(1 - theory.efficiency, rel=LOSS_TOLERANCE)
    if "channel.1.pwm" not in overrides:
        end = result.waveforms.end
        shown = peaks(
            built.circuit(),
            Parts(Plan(built).deck(end).circuit, result.waveforms),
            Window(end - 5 * built.converters()[0].period, end),
        )
        for row in found:
            if row.kind in ("inductor", "diode") or row.name.startswith(("Cout", "Q1")):
                # The tolerance of the shapes that the run checks. A dead time adds a diode's drop.
                assert shown[row.name].volts == pytest.approx(row.peak_voltage, rel=0.05), row.name
            if row.kind == "inductor":
                assert shown[row.name].amperes == pytest.approx(row.peak_current, rel=0.05), row.name


def test_a_limit_on_efficiency_is_judged_only_where_it_is_measured():
    def check(overrides):
        result = netgen.run(
            reference_design("MAP3612", "typical", {"limits.board.efficiency.min": "99.5%"} | overrides)
        )
        return next(check for check in result.checks if check.name == "limit.board.efficiency"), result

    assert check({})[0].passed is False
    for overrides, reason in (
        ({"simulation.stop": "0.2ms"}, "not settled"),
        ({"simulation.averaged": True}, "averaged"),
    ):
        unjudged, result = check(overrides)
        assert unjudged.passed is None
        assert reason in unjudged.reason
        assert "board.efficiency" not in result.measurements
