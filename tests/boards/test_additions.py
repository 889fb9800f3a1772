"""What a board has that its design does not name, and a SEPIC without its damper."""

import numpy as np
from pytest import approx

from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.circuit.converter import Converter
from netgen.core.waveforms import Waveforms
from netgen.measure.settling import steadiness
from netgen.measure.steady import measure
from netgen.report.origins import origin


def rgb(overrides):
    return catalogue.board_of(reference_design("HV9982", "rgb", overrides))


def test_a_default_damper_is_named_in_a_warning():
    def said(overrides):
        return [w for w in rgb(overrides).warnings() if "Rdamp2" in w]

    (warning,) = said({})
    assert "Rdamp2, 31 Ω, in series with Cdamp2, 1.41 µF" in warning
    assert len(said({"channel.2.cdamp": "1uF"})) == 1
    assert not said({"channel.2.cdamp": 0})
    assert not said({"channel.2.cdamp": "1uF", "channel.2.rdamp": 33})


def test_ideal_level_shifters_are_named_in_a_warning():
    assert [w[:9] for w in rgb({}).warnings() if "ideal level shifters" in w] == ["Channel 3"]


def test_the_parts_list_says_where_each_value_comes_from():
    board = rgb({})
    origins = {(c.kind, c.name): origin(c, board.design) for c in board.circuit().components}
    assert origins["capacitor", "damp2"] == "the default of channel.2.cdamp"
    assert origins["capacitor", "couple2"] == "channel.2.ccouple"
    assert origins["resistor", "p2b"] == "the core loss of L2b"
    assert origins["resistor", "flt3"] == "added by the testbench"


def test_on_times_are_found_where_the_switch_nodes_swing_rings():
    """An undamped SEPIC's node stays under half of its highest swing for several cycles in a row."""
    converter = Converter(1, "", "gate", "sw", 5e-6, (), "vout", {"vout": 24})
    time = np.arange(0, 1e-3, 5e-9)
    gate = 8.0 * (time / 5e-6 % 1 < 0.6)
    node = (np.roll(gate, 10) < 4) * (40 + 25 * np.sin(2 * np.pi * time / 90e-6))
    waves = Waveforms(time, {"gate": gate, "sw": node, "vout": 0 * time + 24})
    values = measure(converter, waves, steadiness(converter, waves, 0, waves.end), waves.end)
    assert (values["sw1.on_time"], values["sw1.off_time"]) == approx((3e-6, 2e-6), rel=0.01)
