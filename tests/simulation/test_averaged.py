"""The averaged models, against the switching ones and against the derived loop gain."""

import dataclasses
import re
import subprocess

import numpy as np
import pytest
from boards_support import SHORT_START, changed, failures, protections, reference
from cli_support import ledspice
from marks import on_the_faster_engine, sharing

import netgen
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.simulation.plan import Plan
from netgen.spice import ngspice

AVERAGED = {"simulation.averaged": True}


def rise_time(result, converter):
    """Until the mean over a switching period first reaches 90 % of the set value."""
    name, target = next(iter(converter.targets.items()))
    edges = np.arange(0, result.waveforms.end, converter.period)
    means = result.waveforms[name].means(edges)
    return edges[np.argmax(means > 0.9 * target)] + converter.period / 2


@pytest.mark.ngspice
@pytest.mark.parametrize(("part", "name"), [pytest.param(*key, marks=sharing(key[0])) for key in SHORT_START])
@on_the_faster_engine
def test_means_and_start_up_follow_the_switching_model(part, name):
    overrides = SHORT_START[part, name]
    switching, averaged = reference(part, name, overrides), changed(part, name, overrides | AVERAGED)
    assert averaged.passed, failures(averaged)
    means = [key for key in averaged.measurements if key.endswith(".mean")]
    assert len(means) >= 2
    for key in means:
        assert averaged.measurements[key] == pytest.approx(switching.measurements[key], rel=0.02), key
    converter = catalogue.board_of(reference_design(part, name, overrides)).converters()[0]
    assert rise_time(averaged, converter) == pytest.approx(rise_time(switching, converter), rel=0.1)


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "part",
    [
        pytest.param("MAP3612", marks=sharing("MAP3612")),
        pytest.param("MAP3514D", marks=[sharing("MAP3514D"), pytest.mark.long]),
    ],
)
def test_a_dimmed_buck_gives_the_switching_models_light(part):
    switching, averaged = reference(part, "dimming"), changed(part, "dimming", AVERAGED)
    assert averaged.measurements["iled1.mean"] == pytest.approx(
        switching.measurements["iled1.mean"], rel=0.02
    )


@pytest.mark.ngspice
@pytest.mark.parametrize("part", ["HV9982", "MAP3242", "MP3378"])
def test_a_dimmed_boost_agrees_with_theory(part):
    result = changed(part, "dimming", AVERAGED)
    assert result.passed
    assert next(c for c in result.checks if c.name == "iled1.mean").passed


@pytest.mark.ngspice
def test_what_averaging_hides_is_not_passed():
    result = changed("HV9982", "no_slope", AVERAGED | {"limits": {"iled1.ripple": {"max": "50%"}}})
    assert failures(result) == {"loop1.stable"}
    assert next(c for c in result.checks if c.name == "limit.iled1.ripple").passed is None
    assert not [key for key in result.measurements if key.endswith((".ripple", ".peak", ".frequency"))]


@pytest.mark.ngspice
def test_an_open_string_is_dropped():
    result = changed("MAP3242", "led_open", AVERAGED)
    assert result.passed
    assert "open-string protection" in protections(result)


def test_a_fault_within_a_period_is_refused():
    with pytest.raises(netgen.InputError, match="averaged model cannot show inductor_short"):
        reference_design("MAP3612", "inductor_short", AVERAGED)


@pytest.mark.parametrize("part", catalogue.PARTS)
def test_the_pins_are_the_chips_and_the_header_says_what_is_left_out(part):
    def ports(text, name):
        return re.search(rf"(?m)^\.subckt {name} (.*)", text.replace("\n+ ", " "))[1].split("params:")[0]

    text = ledspice("model", part, "--averaged").out
    assert ports(text, f"{part}_AVG") == ports(netgen.model(part), part)
    assert "ripple" in text.partition("NOT MODELLED")[2].partition(".subckt")[0]


@pytest.mark.ngspice
@pytest.mark.parametrize(
    ("part", "name"),
    [("HV9982", "typical"), ("MAP3242", "typical"), ("MP3378", "typical"), ("MP3378", "buck")],
)
def test_ac_gives_the_derived_loop_gain(part, name, tmp_path):
    """At crossover, or as near to it as the header promises; to the tolerances of a measurement by injection."""
    overrides = {"event": [], "buck.load": "2A"} if name == "buck" else {}
    board = catalogue.board_of(reference_design(part, name, overrides | AVERAGED))
    converter = board.converters()[0]
    loop = board.stage(converter.number).loop()
    bench = board.stages[0].injection(loop)
    deck = Plan(board).deck(1e-3)
    moved = bench.moved_in(deck.circuit)
    for index, item in enumerate(deck.circuit.components):
        if item in moved:
            nodes = tuple("sent" if net == bench.returned else net for net in item.nodes)
            deck.circuit.components[index] = dataclasses.replace(item, nodes=nodes)
    hertz = min(loop.margins.crossover, 1 / (30 * converter.period))
    analysis = f"Vinject sent {bench.returned} DC 0 AC 1\n.ac lin 1 {hertz} {hertz}\n.print ac v(sent)\n"
    text = re.sub(r"(?m)^\.(meas|save) .*\n(\+.*\n)*", "", deck.text)
    (tmp_path / "ac.cir").write_text(re.sub(r"(?m)^\.tran .*\n", analysis, text))
    done = subprocess.run(
        [ngspice.program(), "-b", "ac.cir"], cwd=tmp_path, capture_output=True, text=True, timeout=120
    )
    sent = complex(*map(float, re.search(r"(?m)^0\t.*", done.stdout)[0].replace(",", "").split()[-2:]))
    ratio = (1 - sent) / sent / (loop.plant([hertz]) * loop.network([hertz]))[0]  # without COMP's ripple
    assert abs(ratio) == pytest.approx(1, rel=0.1)
    assert np.degrees(np.angle(ratio)) == pytest.approx(0, abs=5)


@pytest.mark.ngspice
def test_the_command_writes_a_report(tmp_path):
    done = ledspice("run", catalogue.part("MAP3612").folder / "typical.toml", "--averaged", "--out", tmp_path)
    assert done.code == 0
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "This run is averaged" in page
    assert "A few cycles" not in page


@pytest.mark.ngspice
def test_a_run_that_is_stopped_as_settled_is_judged_as_settled():
    """Its steps are long, so the last time point is well short of the time at which the run was cut."""
    design = reference_design("MAP3612", "typical", {"supply.vin": 190, "simulation.averaged": True})
    assert netgen.run(design).passed
