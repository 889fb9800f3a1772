"""Each chip's absolute maximum ratings, against a second copy typed from its sheet."""

import pytest

from behavioral.parts import hv9982, map3242, map3514d, map3612, mp3378


def numbered(names, count):
    return " ".join(f"{name}{n}" for name in names.split() for n in range(1, count + 1))


HV9982_OTHERS = "EN CLK SKIP RAMP S1 S2 " + numbered("GND GATE FLT CS COMP FDBK REF OVP PWMD", 3)
MP3378_OTHERS = "EN PWM ADIM OSC ISET COMP OVP"
AGAINST_GROUND = {
    map3612.CHIP: {
        (-0.3, 20): "VCC MODE SEL " + numbered("GATE PWM", 2),
        (-0.3, 5): "ADIM FLT " + numbered("CS TOFF", 2),
    },
    map3514d.CHIP: {
        (-0.3, 20): "VCC GATE PWM FLT",
        (-0.7, 20): "ZCD",
        (-0.3, 5): "CS REF ADIM ANA_DIM COMP LINE UVP/OVP",
    },
    hv9982.CHIP: {(-0.5, 45): "VIN", (-0.3, 10): "VDD " + numbered("VDD", 3), (-0.3, 10.3): HV9982_OTHERS},
    map3242.CHIP: {
        (-0.3, 40): "VIN",
        (-0.3, 14): "GATE VDD",
        (-0.3, 6): "EN CS VLDO PWM COMP OVP VLS ISET PGOOD FSW ADIM",
        (-0.3, 65): numbered("FB", 4),
    },
    mp3378.CHIP: {
        (-0.3, 28): "VIN1 VIN2",
        (-1, 55): numbered("LED", 4),
        (-0.3, 6.5): "GATE VCC1 ISENSE " + MP3378_OTHERS,
        (-1, 28): "SW",
        (-0.3, 6): "VCC2 FB AAM SYNC GND2 AGND",
    },
}
RELATIVE = {
    hv9982.CHIP: {(pin, "VDD", None, 0.3, 6.75) for pin in HV9982_OTHERS.split()},
    mp3378.CHIP: {("BST", "SW", None, 6, None)}
    | {(pin, "VCC1", None, 0, 5.4) for pin in MP3378_OTHERS.split()},
}
each_chip = pytest.mark.parametrize("chip", AGAINST_GROUND, ids=lambda chip: chip.name)


@each_chip
def test_limits_against_ground(chip):
    typed = {pin: limits for limits, pins in AGAINST_GROUND[chip].items() for pin in pins.split()}
    assert {pin.name: pin.absolute for pin in chip.pins if pin.absolute} == typed


@each_chip
def test_limits_against_another_pin(chip):
    found = {(r.pin, r.other, r.low, r.high, r.once_up) for r in chip.relative_maxima}
    assert found == RELATIVE.get(chip, set())


@each_chip
def test_only_a_ground_pin_has_no_limit(chip):
    relative = {r.pin for r in chip.relative_maxima}
    assert {pin.kind for pin in chip.pins if not pin.absolute and pin.name not in relative} == {"ground"}


@each_chip
def test_currents_and_the_junction(chip):
    currents = dict.fromkeys(numbered("FB", 4).split(), 0.24) if chip is map3242.CHIP else {}
    assert {pin.name: pin.most_current for pin in chip.pins if pin.most_current} == currents
    assert chip.hottest_junction == chip.average.hottest_junction == (125 if chip is hv9982.CHIP else 150)


def test_an_averaged_clock_pin_is_not_compared_with_vdd():
    compared = {r.pin for r in hv9982.CHIP.average.relative_maxima}
    assert "CLK" not in compared
    assert "EN" in compared
