"""Values as engineers write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from netgen.core.units import parse, show, show_ascii


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("4k7", "ohm", 4700),
        ("2R2", "ohm", 2.2),
        ("R47", "ohm", 0.47),
        ("10R", "ohm", 10),
        ("52k\u03a9", "ohm", 52e3),
        ("52k\u2126", "ohm", 52e3),
        ("1Meg", "ohm", 1e6),
        ("1M", "ohm", 1e6),
        ("1m", "ohm", 1e-3),
        ("330nF", "F", 330e-9),
        ("4n7", "F", 4.7e-9),
        ("10UF", "F", 10e-6),
        ("100fF", "F", 100e-15),
        ("2.2 \u00b5H", "H", 2.2e-6),
        ("2.2 \u03bcH", "H", 2.2e-6),
        ("1MHz", "Hz", 1e6),
        ("3V3", "V", 3.3),
        ("350MA", "A", 0.35),
        ("2.2 MH", "H", 2.2e-3),
        ("5MS", "s", 5e-3),
        ("1MHZ", "Hz", 1e6),
        ("1MOHM", "ohm", 1e6),
        ("2M", "s", 2e6),
        ("1e-6", "s", 1e-6),
        ("50 %", "", 0.5),
        ("−40°C", "degC", -40),
        (12, "V", 12),
        (1e-6, "s", 1e-6),
    ],
)
def test_reads(text, unit, value):
    assert parse(text, unit) == value


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("2mF", "H", "is a capacitance; write an inductance"),
        ("200Hz", "H", "is a frequency"),
        ("3V3", "ohm", "is a voltage"),
        ("50%", "V", "write a voltage"),
        ("5 parsec", "s", "unknown unit"),
        ("2,2", "ohm", "comma"),
        ("1e999", "V", "too large"),
        *((text, "V", "not a value") for text in ("", "k", float("nan"), float("inf"), True, [1], {"a": 1})),
    ],
)
def test_refuses(text, unit, message):
    with pytest.raises(ValueError, match=message):
        parse(text, unit)


def test_shows():
    assert [show(0.35, "A"), show(999.99, "V"), show(0.3, "%")] == ["350 mA", "1 kV", "30 %"]
    assert show_ascii(4.7e-6, "ohm") == "4.7 uohm"


@given(st.floats(1e-13, 1e10), st.sampled_from(["V", "A", "ohm", "F", "H", "s", "Hz"]))
def test_what_is_shown_reads_back(value, unit):
    assert parse(show(value, unit), unit) == pytest.approx(value, rel=1e-3, abs=0)


@given(st.text("0123456789.eE+-kmMRVµ% g", max_size=8))
def test_any_text_is_a_number_or_a_value_error(text):
    try:
        assert isinstance(parse(text, "ohm"), float)
    except ValueError as error:
        assert f'"{text}"' in str(error)
