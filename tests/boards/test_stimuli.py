"""Supplies, pin signals and events give the right waveform in ngspice."""

import numpy as np
import pytest
from pytest import approx

import netgen
from netgen.boards import stimuli
from netgen.circuit.components import GROUND, Circuit
from netgen.spice.deck import Deck, Transient
from netgen.spice.ngspice import simulate

pytestmark = pytest.mark.ngspice

MS = 1e-3


@pytest.fixture
def driven(tmp_path):
    (path := tmp_path / "board.toml").write_text(netgen.example("map3612/typical"))

    def run(key, *events, value=None, rise=0.0):
        design = netgen.load_design(path, {"event": list(events)} | ({key: value} if value else {}))
        circuit = Circuit()
        stimuli.drive(circuit, design, key, "net", rise=rise)
        circuit.resistor("load", "net", GROUND, 1e3)
        return simulate(Deck("stimulus", circuit, Transient(10 * MS), ["net"])).waves["net"]

    return run


def at(trace, *milliseconds):
    return approx([trace.at(time * MS) for time in milliseconds], abs=1e-3)


def test_rise_and_step(driven):
    vin = driven("supply.vin", {"at": "2ms", "vin": 150}, rise=1 * MS)
    assert at(vin, 0, 0.5, 1.999, 2.002, 10) == [0, 100, 200, 150, 150]


def test_ramp_there_and_back(driven):
    vin = driven("supply.vin", {"at": "1ms", "vin": 100, "ramp": "2ms", "until": "5ms"})
    assert at(vin, 1, 2, 3, 5, 6, 7) == [200, 150, 100, 100, 150, 200]


def test_a_ramp_that_is_cut_short_goes_on_from_where_it_is(driven):
    events = {"at": "3ms", "vin": 250, "ramp": "1ms"}, {"at": "1ms", "vin": 100, "ramp": "4ms"}
    assert at(driven("supply.vin", *events), 3, 3.5, 4, 9) == [150, 200, 250, 250]


def test_until_returns_to_the_value_of_the_event_before(driven):
    vin = driven("supply.vin", {"at": "1ms", "vin": 150}, {"at": "2ms", "until": "3ms", "vin": 0})
    assert at(vin, 0.5, 1.5, 2.5, 3.5) == [200, 150, 0, 150]


def test_the_end_of_an_overridden_event_leaves_a_ramp_alone(driven):
    events = {"at": "1ms", "until": "3ms", "vin": 100}, {"at": "2ms", "vin": 300, "ramp": "4ms"}
    assert at(driven("supply.vin", *events), 2, 4, 6) == [100, 200, 300]


def test_an_event_that_begins_as_another_ends_keeps_its_ramp(driven):
    events = {"at": "2ms", "vin": 300, "ramp": "2ms"}, {"at": "1ms", "until": "2ms", "vin": 100}
    assert at(driven("supply.vin", *events), 2, 3, 4) == [100, 200, 300]


def test_pwm(driven):
    pwm = driven("channel.1.pwm", value={"frequency": "400Hz", "duty": "10%", "level": 5, "delay": "1ms"})
    assert pwm.max() == approx(5)
    assert pwm.pulses(2.5) / MS == approx(np.array([[t, t + 0.25] for t in (1, 3.5, 6, 8.5)]), abs=1e-4)


def test_pwm_changed_by_an_event_and_back(driven):
    event = {"at": "2.75ms", "until": "6ms", "pwm": {"frequency": "1kHz", "duty": "10%"}}
    pwm = driven("channel.1.pwm", event, value={"frequency": "500Hz", "duty": "25%"})
    expected = [[0, 0.5], [2, 2.5], *([t, t + 0.1] for t in (2.75, 3.75, 4.75, 5.75)), [6, 6.5], [8, 8.5]]
    assert pwm.spans_above(1.65) / MS == approx(np.array(expected), abs=2e-4)


def test_a_level_interrupts_a_pulse(driven):
    pwm = driven("channel.1.pwm", {"at": "2.2ms", "pwm": "low"}, value={"frequency": "500Hz", "duty": "25%"})
    assert pwm.spans_above(1.65) / MS == approx(np.array([[0, 0.5], [2, 2.2]]), abs=1e-3)
