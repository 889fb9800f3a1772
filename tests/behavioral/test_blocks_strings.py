"""The current sink, the lowest-headroom selector and the strings' fault tests, alone."""

import pytest
from blocks_support import NS, high, read, run, show, switching_stage
from pytest import approx

from behavioral.blocks.oscillator import Clock
from behavioral.blocks.sensing import above
from behavioral.blocks.strings import OpenTest, ShortTest, current_sink, led_strings, lowest
from behavioral.ratings import Rating
from behavioral.signals import LOW, analog
from netgen.circuit.components import Circuit, Pwl
from netgen.verification.rig import Ohms

pytestmark = pytest.mark.ngspice

US = 1e-6
CYCLES = Rating("CYCLES", 5, unit="cycles", source="made up")


def sink(m):
    """On pin B, while A is high. Z shows its watts."""
    show(
        m, "Z", current_sink(m, "sink", m.pin("B"), m.ground, m.signal("set", 0.1), on=read(m, "A"), ohms=2.0)
    )


@pytest.mark.parametrize(("volts", "amperes"), [(0.0, 0.0), (0.1, 0.05), (0.21, 0.1), (60.0, 0.1)])
def test_sink_regulates_or_saturates(volts, amperes):
    waves = run(sink, 30 * US, a=high((10, 20)), b=volts)
    assert waves["i_b"].between(12 * US, 19 * US).mean() == approx(amperes, abs=1e-4)
    assert waves["z"].at(15 * US) == approx(volts * amperes, rel=2e-3, abs=1e-5)
    for start in (1 * US, 22 * US):
        assert waves["i_b"].between(start, start + 7 * US).mean() == approx(0, abs=1e-6)


def test_sink_does_not_pull_an_open_string_below_ground():
    assert run(sink, 30 * US, a=high((10, 20)), b=Ohms(1e6))["b"].min() > -1e-3


def test_lowest_leaves_out_what_is_ignored():
    def build(m):
        first, both = (above(m, f"over{n}", m.pin("C"), n - 0.5, within=0.05) for n in (1, 2))
        show(m, "Z", lowest(m, "lowest", [m.pin("A"), m.pin("B")], [first, both]))

    a, c = Pwl.steps(3.0, (10 * US, 0.5)), Pwl.steps(0, (20 * US, 1), (30 * US, 2))
    z = run(build, 40 * US, a=a, b=2.0, c=c)["z"]
    assert [z.at(t * US) for t in (5, 15, 25)] == approx([2.0, 0.5, 2.0], abs=1e-3)
    assert z.at(35 * US) > 65


DARK, OVER, UNUSED, RESET = 1, 2, 3, 4


def strings(stop, *commands, board=None, cycles=5, **pins):
    """Strings on pins A and B, lit unless a (start, end, command) in microseconds says otherwise.

    The command is a voltage on C. Z takes a tick every 2 microseconds from 1.5, and Y shows a fault.
    """

    def build(m):
        def command(n):
            near = above(m, f"command{n}", 0.4 - abs(m.pin("C") - n), 0, within=0.05)
            return m.held(f"command{n}_steady", near, 50 * NS, breaks=3)

        made = led_strings(
            m,
            [m.pin("A"), m.pin("B")],
            m.ground,
            m.signal("set", 0.1),
            ohms=2.0,
            lit=m.started & ~command(DARK),
            reset=command(RESET),
            opens=OpenTest(0.1, now=command(OVER), unused_now=command(UNUSED)),
            shorts=ShortTest(5.0, Clock(read(m, "Z"), LOW, analog(0)), CYCLES, (2.6, 2.15)),
        )
        return made.faulty

    ticks = high(*((t + 0.5, t + 0.6) for t in range(1, stop, 2)))  # ngspice 46 steps over so narrow a PULSE
    c = Pwl.steps(0, *(e for a, b, n in commands for e in ((a * US, n), (b * US, 0))))
    pins = {"a": 1.0, "b": 1.0, "c": c, "z": ticks} | pins
    return run(build, stop * US, parameters=(CYCLES,), overrides={"CYCLES": cycles}, board=board, **pins)


def volts(first, *changes):
    return Pwl.steps(first, *((time * US, value) for time, value in changes))


def assert_faulty(waves, *times):
    """0.1 microseconds allow for reading a command."""
    assert list(waves["y"].spans_above(0.5).ravel() / US) == approx(list(times), abs=0.1)


def drawn(waves, time):
    return [round(waves[f"i_{pin}"].between((time - 1) * US, time * US).mean(), 3) for pin in "ab"]


def test_open_string_is_dropped_at_over_voltage_until_reset():
    waves = strings(50, (20, 22, OVER), (40, 42, RESET), a=volts(1, (10, 0), (30, 1)))
    assert_faulty(waves, 20.05, 40.05)
    assert (drawn(waves, 38), drawn(waves, 50)) == ([0, 0.1], [0.1, 0.1])


def test_unused_string_is_dropped_and_is_no_fault():
    waves = strings(40, (5, 7, UNUSED), (20, 22, OVER), b=volts(0, (30, 1)))
    assert_faulty(waves)
    assert drawn(waves, 40) == [0.1, 0]


@pytest.mark.parametrize("cycles", [1, 5, 63])
@pytest.mark.parametrize("stage", [Circuit, switching_stage])
def test_short_is_dropped_on_the_exact_tick(cycles, stage):
    stop = 16 + 2 * cycles
    waves = strings(stop, board=stage(), cycles=cycles, b=volts(1, (10, 6)))
    assert_faulty(waves, 9.5 + 2 * cycles, stop)
    assert drawn(waves, stop) == [0.1, 0]


def test_a_break_in_the_short_restarts_its_count():
    assert_faulty(strings(40, b=volts(1, (10, 6), (18, 1), (20, 6))), 29.5, 40)


def test_dark_time_pauses_the_count():
    """The healthy pin rises in the dark, as a real one does, and masks the test there."""
    waves = strings(50, (14, 30, DARK), a=volts(1, (14.2, 9), (30.2, 1)), b=volts(1, (10, 6)))
    assert_faulty(waves, 35.5, 50)


def test_a_high_output_is_no_short_until_the_lowest_pin_is_back_down():
    waves = strings(70, a=volts(1, (10, 3), (30, 2.3), (50, 2.0)), b=volts(1, (10, 8)))
    assert_faulty(waves, 59.5, 70)
