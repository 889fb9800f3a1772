"""The faults `short` and `open`, on any part."""

import pytest
from boards_support import changed

import netgen
from netgen.boards.ratings import rateable
from netgen.chips import catalogue
from netgen.chips.designs import reference_design


def fault(kind, component, **more):
    return {"event": [{"at": "1ms", "fault": kind, "component": component, **more}]}


def board(part, overrides, name="typical"):
    return catalogue.board_of(reference_design(part, name, overrides))


@pytest.mark.parametrize(
    ("part", "kind", "component", "named"),
    [
        ("MAP3612", "short", "d1", {"fault": "diode_short"}),
        ("MAP3514D", "open", "Rcs1", {"fault": "rcs_open"}),
        ("HV9982", "short", "LED1", {"fault": "led_short"}),
        ("MP3378", "open", "LED3", {"fault": "led_open", "string": 3}),
    ],
)
def test_a_parts_named_fault_is_that_fault(part, kind, component, named):
    boards = board(part, fault(kind, component)), board(part, {"event": [{"at": "1ms", **named}]})
    assert boards[0].circuit().components == boards[1].circuit().components
    mine, theirs = (b.fault_of(b.design.event[0]) for b in boards)
    assert (mine.answers, mine.required) == (theirs.answers, theirs.required)


def test_each_part_gets_its_contact_and_its_stage():
    for item in rateable(board("MAP3612", {}, "dimming").plain):
        for kind in ("short", "open"):
            faulty = board("MAP3612", fault(kind, item.name), "dimming")
            (contact,) = (c for c in faulty.circuit().components if c.kind == "contact")
            assert contact.nodes[0] == item.nets[0]
            assert (contact.nodes[1] == item.nets[-1]) == (kind == "short")
            assert faulty.stage_of(faulty.design.event[0]).number == int(item.name[-1])


@pytest.mark.ngspice
def test_a_short_across_the_diode_is_answered_as_the_diodes():
    result = changed("MAP3612", "typical", fault("short", "Cs") | {"circuit.add": "Cs sw1 vin 10p"})
    (found,) = result.to_json()["faults"]
    assert (found["fault"], found["component"], found["outcome"]) == ("short", "Cs", "protected")
    assert found["required"] and found["protections"] == ["short-circuit protection"]


@pytest.mark.ngspice
def test_an_open_inductor_puts_the_string_out():
    result = changed("MAP3612", "typical", fault("open", "L1"))
    (found,) = result.to_json()["faults"]
    assert (result.verdict, found["outcome"], found["required"]) == ("fail", "disabling", False)
    assert abs(result.waveforms["il1"].values[-1]) < 1e-3


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (fault("short", "D11"), 'did you mean "D1"'),
        (fault("short", "U1"), "two or three terminals"),
        (fault("open", None), "component: is missing"),
        (fault("short", "D1", channel=1), "the component says where"),
        (fault("led_open", "D1"), "belongs to the faults"),
        (fault("open", "L1") | {"simulation.averaged": True}, "cannot show open"),
    ],
)
def test_mistakes_are_refused(overrides, message):
    with pytest.raises(netgen.InputError, match=message):
        board("MAP3612", overrides)
