"""The parameters that leave a section out of an exported model."""

import re
import subprocess
from dataclasses import replace

import pytest
from marks import long_but

import netgen
from behavioral import sections
from behavioral.chip import port_names
from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.simulation.plan import Plan
from netgen.spice import ngspice
from netgen.spice.library import elaborate, library
from netgen.spice.rendering import render

CHIPS = [chip for part in catalogue.PARTS if (chip := catalogue.part(part).chip).sections]
SOLVER = 2e-3  # twice ngspice's default relative tolerance


def chosen(text, values):
    """The lines of the chip's subcircuit that ngspice keeps, but for its parameters and comments."""
    kept, holds = [], True
    for line in re.search(r"(?ms)^\* Everything is held.*?^\.ends", text)[0].splitlines():
        if line.startswith(".if"):
            terms = [re.findall(r"(\w+) (>|<=) 0", alternative) for alternative in line.split("||")]
            holds = any(all(values[name] == (sign == ">") for name, sign in term) for term in terms)
        elif line == ".endif":
            holds = True
        elif holds and line[0] != "*":
            kept.append(line)
    return kept


@pytest.mark.parametrize("chip", [*CHIPS, *(chip.average for chip in CHIPS)], ids=lambda chip: chip.name)
def test_each_choice_is_exactly_the_pruned_model_and_the_default_is_the_whole(chip):
    model, sizes = chip.model(chip.pin_orders[0]), {}
    for choice in sections.choices(chip.sections):
        ties = model.ties
        for section, used in zip(chip.sections, choice, strict=True):
            assert {*section.ties.grounded, *section.ties.driven, *section.ties.open} <= set(
                port_names(chip.pin_orders[0])
            )
            ties = ties if used else ties | section.ties
        plain = render(
            "model/library.j2", chip=chip, pruned=True, models=[elaborate(replace(model, ties=ties))]
        )
        lines = chosen(library(chip), dict(zip((s.name for s in chip.sections), choice, strict=True)))
        assert lines == chosen(plain, {})
        sizes[choice] = len(lines)
    whole, *others = sizes.values()
    assert max(others) < whole


def output(folder, deck, mode):
    (folder / ".spiceinit").write_text("set num_threads=1\n" + f"set ngbehavior={mode}\n" * bool(mode))
    (folder / "mine.cir").write_text(deck)
    done = subprocess.run([ngspice.program(), "-b", "mine.cir"], cwd=folder, capture_output=True, text=True)
    return done.stdout + done.stderr


def measured(text):
    return {name: float(value) for name, value in re.findall(r"(?m)^(\w+)\s*=\s*(\S+) (?:from| *at)=", text)}


@pytest.mark.ngspice
@pytest.mark.parametrize(
    "mode",
    long_but(["", "ltpsa"], ["", "ltpsa", "kiltpsa", "ps", "psa", "lt", "lta", "kia", "hs", "spe", "all"]),
)
def test_each_instance_has_its_own_sections_in_any_compatibility_mode(mode, tmp_path):
    """With every pin wired up, a channel that is in switches, and one that is out does not."""
    (tmp_path / "MAP3612.lib").write_text(netgen.model("MAP3612"))
    deck = "* title\n.include MAP3612.lib\nVcc vcc 0 12\nVadim adim 0 2\nVhigh high 0 3.3\n.tran 1u 20u\n"
    for n, settings in enumerate(["", "USE_CH2=0", "USE_OVER_DUTY=0"]):
        deck += f"X{n} 0 high ta{n} flt{n} 0 tb{n} high 0 0 b{n} high 0 vcc adim a{n} 0 MAP3612 {settings}\n"
        deck += "".join(f"R{x}{n} t{x}{n} 0 52k\n.meas tran {x}{n} MAX v({x}{n})\n" for x in "ab")
    text = output(tmp_path, deck + ".end\n", mode)
    expected = {"a0": 12, "b0": 12, "a1": 12, "b1": 0, "a2": 12, "b2": 12}
    assert measured(text) == pytest.approx(expected, abs=0.1), text


@pytest.mark.ngspice
@pytest.mark.long
@pytest.mark.parametrize(
    ("part", "example", "overrides", "settings"),
    [
        ("MAP3612", "typical", {}, "USE_CH2=0 USE_OVER_DUTY=0"),
        ("MP3378", "typical", {"model.T_SS1": 0.2e-3}, "USE_BUCK=0"),
        ("MP3378", "buck", {"model.T_SS2": 0.2e-3}, "USE_LEDS=0"),
        ("HV9982", "typical", {"pins.cskip": "47pF"}, "USE_CH2=0 USE_CH3=0 USE_RAMP=0"),
    ],
)
def test_a_board_runs_alike_without_the_sections_that_it_does_not_use(
    part, example, overrides, settings, tmp_path
):
    deck = Plan(catalogue.board_of(reference_design(part, example, overrides))).deck(0.4e-3).text
    cut, count = re.subn(rf"(?m)^(Xchip(?:.|\n\+)*? {part})\b", rf"\1 {settings}", deck)
    whole = measured(output(tmp_path, deck, ""))
    assert count == 1
    assert max(whole.values()) > 1
    assert measured(output(tmp_path, cut, "ltpsa")) == pytest.approx(whole, rel=SOLVER, abs=1e-5)
