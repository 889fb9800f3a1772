"""`--vin 20-28`, `--leds 12x4` and `350MA`."""

import pytest
from cli_support import ledspice

import netgen
from netgen.sizing.requirements import Requirements

PLAIN = {"vin": 24, "leds": 12, "vf": 3.2, "current": 0.12}


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(
            ({"vin": text}, {"vin_min": 20, "vin_max": 28})
            for text in ("20-28", "20-28V", "20V - 28V", "20–28", "20..28", "20 to 28 V")
        ),
        ({"vin": "21.6-24-30"}, {"vin_min": 21.6, "vin_max": 30}),
        ({"vin": "24000e-3"}, {}),
        *(({"leds": text}, {"strings": 4}) for text in ("12x4", "12 × 4", "12X4", "12S4P")),
        ({"leds": "12x4", "strings": 4}, {"strings": 4}),
        ({"current": "120MA"}, {}),
    ],
)
def test_it_means_what_the_long_form_does(typed, meant):
    assert Requirements.read(PLAIN | typed) == Requirements.read(PLAIN | meant)


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ({"vin": "28-20"}, "from low to high"),
        ({"vin": "20-"}, "--vin: in the range"),
        ({"vin": "20-28mA"}, "is a current"),
        ({"vin": "-24"}, "above zero"),
        ({"vin": "20-28", "vin_min": 18}, "remove --vin-min"),
        ({"leds": "12x4", "strings": 2}, "4 strings of 12; remove --strings 2"),
    ],
)
def test_a_muddle_is_refused(typed, message):
    with pytest.raises(netgen.InputError, match=message):
        Requirements.read(PLAIN | typed)


@pytest.mark.ngspice
def test_the_command_writes_the_same_design():
    short = "--vin 180-220 --leds 40x2 --current 350MA"
    long = "--vin 200 --vin-min 180 --vin-max 220 --leds 40 --strings 2 --current 350mA"
    first, second = (ledspice("design", "MAP3612", "--vf", 3.2, *x.split()) for x in (short, long))
    assert first == second
    assert (first.code, "did you mean" in first.err) == (0, False)
