"""Seeded property tests of the value and model-file parsers."""

import contextlib
import math
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from netgen.core import text, units
from netgen.spice.vendor.cards import ModelError, cards
from netgen.spice.vendor.device import VendorModel
from netgen.spice.vendor.expressions import evaluate, number
from netgen.spice.vendor.library import Library

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=150)
mantissas = st.decimals("0.001", "999", places=3)


@seeded
@given(st.floats(1e-14, 1e11), st.sampled_from(["V", "A", "ohm", "F", "H", "s", "Hz"]))
def test_a_shown_value_reads_back(value, unit):
    assert units.parse(units.show(value, unit, 6), unit) == pytest.approx(value, rel=1e-5, abs=0)


@seeded
@given(st.text("0123456789.,eE+-kmMuµμΩΩRFHz% _", max_size=9) | st.text(max_size=9))
def test_any_text_is_a_finite_value_or_a_refusal(typed):
    with contextlib.suppress(ValueError):
        assert math.isfinite(units.parse(typed, "ohm"))
        assert "," not in typed


@seeded
@given(
    mantissas,
    st.sampled_from([("meg", 6), ("k", 3), ("m", -3), ("u", -6), ("f", -15)]),
    st.sampled_from(["", "ohm", "f"]),
)
def test_a_model_files_numbers_follow_spice(mantissa, scale, unit):
    assert number(f"{mantissa}{scale[0]}{unit}") == float(f"{mantissa}e{scale[1]}")


def _joined(parts):
    left, symbol, right, bracketed = parts
    return f"({left}{symbol}{right})" if bracketed else f"{left} {symbol} {right}"


sums = st.recursive(
    st.integers(1, 9).map(str) | st.integers(1, 9).map("-{}".format),
    lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner, st.booleans()).map(_joined),
    max_leaves=8,
)


@seeded
@given(sums)
def test_arithmetic_has_the_usual_precedence(expression):
    assert evaluate(f"{{{expression}}}", None) == eval(expression)


WORDS = [".model", "d1", "d", "is=1n", "n=1.5", "rs=0.1", "cjo=10p"]
GAPS = [" ", "\t", "\n+ ", "\n+", " ; note\n+ ", "\n* note\n+", "\r\n\r\n+ "]


@seeded
@given(
    st.lists(st.tuples(st.sampled_from(GAPS), st.booleans()), min_size=len(WORDS), max_size=len(WORDS)),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
)
def test_layout_and_encoding_change_nothing(layout, encoding):
    typed = "* µ\n" + "".join(
        (w.upper() if loud else w) + gap for w, (gap, loud) in zip(WORDS, layout, strict=True)
    )
    assert [card.text.split() for card in cards(text.decode(typed.encode(encoding)), "f", 1)] == [WORDS]


PIECES = (
    "a k n 0 1 2k -1 {x} {x*} v(a,k) i(v1) ( ) { } = , x m value table poly(1) params: shell ; * + $ .endc"
)
HEADS = (
    "r1 c1 l1 d1 m1 q1 b1 e1 f1 g1 h1 s1 w1 k1 v1 i1 x1 .model .param .func .subckt .ends .control *# .lib"
)
lines = st.tuples(st.sampled_from(HEADS.split()), st.lists(st.sampled_from(PIECES.split()), max_size=7))


@settings(seeded, max_examples=500)
@given(st.lists(lines, max_size=3), st.booleans())
def test_any_subcircuit_is_refused_or_becomes_plain_elements(body, wired):
    inside = "".join(f"{head} {'a k ' * wired}{' '.join(words)}\n" for head, words in body)
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(ModelError):
        path = Path(folder, "parts.lib")
        path.write_text(f".model m d\n.param x=2\n.subckt part a k\n{inside}.ends\n")
        library = Library(path, "part", None)
        library.fetch("subckt", "part")
        if "part" in library.top.subcircuits:
            flat = VendorModel("diode", "part", "", library.top, ("anode", "cathode")).flatten(25, library)
            for words in flat.lines:
                assert words[0] == ".model" or words[0][0] in "rcldmqjbegskvi"
                assert not set("".join(words)) & set("\n{};$#")
