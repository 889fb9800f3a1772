"""The builder and the passes, on small models that belong to no chip."""

import pytest

from behavioral import passes
from behavioral.blocks.analog import low_pass
from behavioral.builder import Builder
from behavioral.model import Port
from behavioral.signals import clamp, sqrt
from netgen.spice import lowering
from netgen.spice.library import elaborate

PORTS = (Port("a", "A"), Port("nc", None), Port("g_3", "G"), Port("g_4", "G"))


def named(model, *kinds):
    return {element.name: element for element in model.elements if element.kind in kinds}


def test_an_undriven_signal_is_refused():
    m = Builder("PART", PORTS, "G")
    m.forward("later")
    with pytest.raises(ValueError, match="PART: nothing drives later"):
        m.finish({})


def test_ports_of_one_pin_are_bonded_and_the_others_leak():
    built = Builder("PART", PORTS, "G").finish({})
    resistors = named(passes.terminate_ports(built), "resistor")
    ends = {name: (r.fields["a"].name, r.fields["b"].name) for name, r in resistors.items()}
    assert ends == {"leak_a": ("a", "g_3"), "leak_nc": ("nc", "g_3"), "bond_g_4": ("g_4", "g_3")}
    assert named(built, "resistor") == {}


def test_only_a_comparator_behind_a_filter_cannot_jump():
    m = Builder("PART", PORTS, "G")
    smooth = m.signal("twice", 2 * low_pass(m, "smooth", m.pin("A"), 1e-6))
    m.capacitor("pin", m.pin("A"), m.ground, 1e-12)
    for name, value in {"bare": m.pin("A"), "filtered": smooth - 1, "both": smooth - m.pin("A")}.items():
        m.positive(name, value)
    marked = named(passes.mark_jumping_comparators(m.finish({})), "comparator")
    assert [name for name, element in marked.items() if not element.fields["may_jump"]] == ["filtered"]


def test_a_timers_inverted_input_goes_through_a_gate():
    m = Builder("PART", PORTS, "G")
    m.held("plain", m.started, 1e-6, breaks=0)
    m.held("inverted", ~m.started, 1e-6, breaks=0)
    model = lowering.gate_inverted_inputs(m.finish({}))
    assert [t.fields["input"].name for t in named(model, "timer").values()] == ["started", "inverted_input"]
    assert list(named(model, "gate")) == ["inverted_input"]


@pytest.mark.parametrize(
    ("function", "averaged", "kind"),
    [
        (lambda a: 2 * a - a / 4, False, "linear_current"),
        (lambda a: clamp(a, 0, 1), False, "clamped_current"),
        (lambda a: a * a, False, "product_current"),
        (lambda a: a * a, True, "formula_current"),
        (sqrt, False, "formula_current"),
    ],
)
def test_a_current_becomes_the_cheapest_element(function, averaged, kind):
    m = Builder("PART", PORTS, "G", averaged=averaged)
    m.current("load", m.pin("A"), m.ground, function(m.pin("A")))
    assert [e.kind for e in elaborate(m.finish({})).elements if e.name == f"{lowering.PRIVATE}load"] == [kind]
