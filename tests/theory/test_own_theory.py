"""Theory from a designer's own connections, against the simulation and against circuits that must act alike."""

import pytest
from boards_support import SHORT_START, changed, check
from marks import long_but
from pytest import approx

from netgen.chips import catalogue
from netgen.chips.designs import reference_design

pytestmark = pytest.mark.ngspice


def added(text, **connect):
    return {"circuit": {"add": text, "connect": {k.replace("_", ".", 1): x for k, x in connect.items()}}}


def board(part, overrides, name="typical"):
    return catalogue.board_of(reference_design(part, name, overrides))


def expected(part, overrides, name="typical"):
    prediction = board(part, overrides, name).stages[0].prediction
    assert not prediction.out_of_range
    assert not prediction.unjudged
    return {key: x.value for key, x in prediction.expected.items()}


SNUBBER = "Rsn sw1 sn 22\nCsn sn 0 470p\n"
# The board, what is added, and by how much that moves the first regulated signal.
SIMULATED = {
    "a filter on CS": ("MAP3514D", "typical", added("Rf cs f 1k\nCf f 0 470p", U1_CS="f"), 1.15),
    "an input filter, and networks on the pins": (
        "MAP3612",
        "typical",
        added(
            "Lf vin b 47u Rser=2\nCf b 0 2.2u\nRd b d 5\nCd d 0 10u\nRp cs1 0 10\n"
            "Ra adim a 10k\nRb a 0 47k\nCa a 0 1n\nRt toff1 0 200k",
            Cout1_1="b",
            D1_cathode="b",
            LED1_anode="b",
            U1_ADIM="a",
        ),
        47 / 57 * (1 + 2.9 / 10),
    ),
    "a gate resistor, a bleeder and a lower ADIM": (
        "MAP3514D",
        "typical",
        added("C3 sw1 0 47p\nRa adim 0 100k\nRg gate g 22\nRb vin cathode1 10k", Q1_gate="g"),
        0.93,
    ),
    "a snubber and a second sense resistor": (
        "HV9982",
        "typical",
        added(SNUBBER + "C2 vout1 0 1u\nRp fdbk1 0 20\nRf fdbk1 f 1k\nCf f 0 100p", U1_FDBK1="f"),
        1.1,
    ),
    "a ballast in the second string": (
        "MAP3242",
        "typical",
        added("Rf cs f 100\nCf f 0 470p\nRi iset 0 100k\nRs fb2 k 5", U1_CS="f", LED2_cathode="k"),
        1.1,
    ),
    "a resistor across a string": ("MP3378", "typical", added(SNUBBER + "Rb vout1 led1 10k"), 0.974),
    "another divider": ("MP3378", "buck", added("C2 vout2 0 22u\nRx tap 0 100k\nRl vout2 0 20"), 1.063),
}


@pytest.mark.parametrize("case", long_but(["a filter on CS", "another divider"], list(SIMULATED)))
def test_the_simulation_agrees_with_theory(case):
    part, name, overrides, ratio = SIMULATED[case]
    result = changed(part, name, SHORT_START[part, name] | overrides)
    signal = next(iter(board(part, {}, name).converters()[0].targets))
    mean = check(result, f"{signal}.mean")
    assert mean.measured == approx(mean.expected, rel=0.02)
    assert mean.measured / expected(part, {"event": []}, name)[mean.name] == approx(ratio, rel=0.015)
    assert not [c for c in result.checks if c.kind == "theory" and not c.passed]


@pytest.mark.parametrize(
    ("part", "more", "keys"),
    [
        (
            "MAP3612",
            added("C2 vin cathode1 330n Rser=0.02\nRt toff1 0 52k"),
            {"channel.1.cout": "660nF", "channel.1.esr": 0.01, "channel.1.rtoff": "26k"},
        ),
        (
            "MAP3612",
            added("L2 cathode1 k 0.5m\nL3 k m 0.5m\nCin vin 0 10u", L1_1="m"),
            {"channel.1.l": "3mH", "channel.1.dcr": 0.89},
        ),
        ("HV9982", added("Rp fdbk1 0 20"), {"channel.1.rfb": 2 * 20 / 22}),
        ("MAP3242", added("Ra adim a 500k", U1_ADIM="a") | {"pins.adim": 2.2}, {"pins.adim": 1.1}),
    ],
)
def test_parts_that_merge_act_as_the_keys_that_they_amount_to(part, more, keys):
    own, plain = expected(part, more), expected(part, keys)
    assert own.keys() == plain.keys()
    assert own == approx(plain, rel=0.01)


def test_the_string_that_drops_most_sets_the_output():
    plain, own = (expected("MAP3242", x) for x in ({}, added("Rs fb2 k 5", LED2_cathode="k")))
    assert own["vout1.mean"] - plain["vout1.mean"] == approx(5 * plain["iled2.mean"], rel=0.01)
    assert own["sink2.voltage"] == approx(plain["sink2.voltage"])


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        (added("Q2 cathode1 b 0 n\nRb b 0 1k\n.model n NPN"), "the equations lack Q2"),
        (added("Dc sw1 c d\n.model d D(is=1n rs=0.1)\nCc c vin 10n\nRc c vin 10k"), "the switching of Dc"),
        (added("Ra adim a 1k\nDz a 0 d\n.model d D", U1_ADIM="a"), "effect of Ra and Dz on ADIM"),
    ],
)
def test_a_part_that_stops_theory_is_named(overrides, cause):
    assert cause in board("MAP3612", overrides).stages[0].prediction.unjudged["iled1.mean"]


def test_five_hundred_parts_reduce_to_a_few_states_and_each_gets_its_share():
    lines = [f"Cp{n} vin cathode1 {1 + n % 2}n" for n in range(200)]
    lines += [f"Rp{n} cs1 0 2.9k" for n in range(200)]
    lines += [f"Rs{n} {f's{n}' if n else 'cathode1'} s{n + 1} 10m" for n in range(100)]
    many = board("MAP3612", added("\n".join(lines), L1_1="s100"))
    prediction, rows = many.stages[0].prediction, {row.name: row for row in many.stresses()}
    assert len(prediction.cycle[0][0].states) == 3
    assert prediction.expected["iled1.mean"].value == approx(1.2 / 2.9 * 1.015, rel=0.01)
    assert rows["Cp1"].rms_current == approx(2 * rows["Cp0"].rms_current)
    assert rows["Rp7"].power == approx(rows["Rcs1"].power / 1000)
    assert rows["Rs7"].power == approx(rows["L1"].rms_current ** 2 * 0.01, rel=0.01)


def test_stray_parts_give_no_figure_that_only_an_instant_edge_would():
    strays = board("MAP3612", added("Cp cathode1 sw1 8p\nLs vin c 1n", Cout1_1="c"))
    prediction, rows = strays.stages[0].prediction, {row.name: row for row in strays.stresses()}
    plain = expected("MAP3612", {})["iled1.ripple"]
    assert prediction.expected["iled1.ripple"].value == approx(plain, rel=0.05)
    assert "a spike" in prediction.unjudged["iled1.ripple"]
    assert prediction.waves["iled1"].max() < 0.5
    assert rows["LED1"].peak_voltage is None and rows["LED1"].peak_current is None
    assert rows["L1"].peak_current == approx(0.51, rel=0.02)
