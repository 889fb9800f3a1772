"""Requirements that cannot be met exit 2, write nothing, and come with advice that works."""

import re

import pytest
from cli_support import ledspice

BUCK = "--vin 200 --leds 40 --vf 3.2 --current 350mA"
BOOST = "--vin 24 --leds 12 --vf 3.2 --current 120mA"


def refused(tmp_path, arguments):
    code, out, err = ledspice("design", *arguments, "-o", tmp_path / "a.toml", "--bom", tmp_path / "a.csv")
    assert (code, out, list(tmp_path.iterdir())) == (2, "", []), err
    return err


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("asked", "limit", "nearest", "chip"),
    [
        (f"MAP3612 {BOOST}", "a buck's supply must exceed", "--leds 6", "HV9982"),
        (f"MAP3612 {BUCK} --frequency 1MHz", "at least 1.5 µs", "--frequency 2", None),
        (f"MAP3514D {BUCK} --strings 2", "no more channels", "--strings 1", "MAP3612"),
        (f"MAP3242 {BOOST} --current 300mA", "at most 240 mA", "--current 240mA", "MP3378"),
        (f"MP3378 {BOOST} --vin 30 --leds 20 --current 400mA", "at most 24 V", "--vin 24V", None),
    ],
)
def test_the_advice_can_be_followed(tmp_path, asked, limit, nearest, chip):
    part, *options = asked.split()
    err = refused(tmp_path, [part, *options])
    assert limit in err
    changes = re.search(r"the nearest that it can do is with (.*)", err)[1]
    assert nearest in changes
    assert ledspice("design", part, *options, *changes.split()).code == 0
    if chip:
        assert f"the {chip} can do it\n" in err
        assert ledspice("design", chip, *options).code == 0


@pytest.mark.parametrize(
    ("options", "phrase"),
    [
        ("--current 350mV", '--current: "350mV" is a voltage'),
        ("--leds 2.5", "--leds: '2.5' must be a whole number"),
        ("--vin-min 250", "--vin-min 250V is above --vin 200V"),
        ("--ripple 30", "did you mean 30%?"),
        ("--topology bukc", 'did you mean "buck"'),
        ("--rd 20", "for one LED"),
        ("--buck-vout 5", "go together"),
        ("--set channel.1.l=2mF", '--set channel.1.l: "2mF" is a capacitance'),
        ("--set channel.1.rsc=2", 'did you mean "rcs"'),
        ("--set channel.2.l=2mH", "raise --strings"),
        ("--set supply.vin=100", "use --vin"),
        ("--set model.A_V=0", "must be above zero"),
    ],
)
def test_bad_input_names_the_option(tmp_path, options, phrase):
    assert phrase in refused(tmp_path, ["MAP3612", *BUCK.split(), *options.split()])
