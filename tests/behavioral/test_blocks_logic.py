"""Logic primitives and timers, each alone in ngspice."""

import pytest
from blocks_support import NS, assert_high, high, read, run, show, switching_stage
from pytest import approx

from behavioral.blocks.timing import one_shot, ramp_timer, retrying, rising_edge
from behavioral.ratings import Rating
from netgen.circuit.components import Pulse

pytestmark = pytest.mark.ngspice


@pytest.mark.parametrize(
    ("function", "spans"),
    [
        (lambda a, b: a & b, [(2, 3)]),
        (lambda a, b: a | b, [(1, 4)]),
        (lambda a, b: a & ~b, [(1, 2)]),
        (lambda a, b: ~(a & b) & (a | b), [(1, 2), (3, 4)]),
    ],
)
def test_gates(function, spans):
    waves = run(lambda m: function(read(m, "A"), read(m, "B")), 5e-6, a=high((1, 3)), b=high((2, 4)))
    assert_high(waves, *spans)


def test_started_is_low_only_in_the_operating_point():
    y = run(lambda m: m.started, 1e-6)["y"]
    assert (y.at(0), y.at(20 * NS)) == approx((0, 1), abs=1e-6)


def test_latch_starts_low_and_reset_wins():
    def build(m):
        return m.latch("q", set=read(m, "A"), reset=read(m, "B"))

    assert_high(run(build, 9e-6, a=high((1, 2), (5, 7)), b=high((3, 6), (8, 8.5))), (1, 3), (6, 8))


def test_flip_flop_takes_data_at_the_rising_edge():
    def build(m):
        return m.flip_flop("q", data=read(m, "A"), clock=read(m, "B"), reset=read(m, "C"))

    clock = high((2, 3), (4, 5), (6, 7))
    assert_high(run(build, 9e-6, a=high((1, 2.5), (4.5, 9)), b=clock, c=high((8, 9))), (2, 4), (6, 8))


def test_toggle():
    def build(m):
        return m.toggle("q", clock=read(m, "A"), reset=read(m, "B"))

    assert_high(run(build, 9e-6, a=high((1, 2), (3, 4), (5, 6)), b=high((7, 8))), (1, 3), (5, 7))


def test_delay_keeps_pulses_shorter_than_itself():
    waves = run(lambda m: m.delayed("q", read(m, "A"), 10e-6), 30e-6, a=high((1, 2), (3, 15)))
    assert_high(waves, (11, 12), (13, 25))


def test_held_is_exact_and_cheap_over_half_a_second():
    waves = run(lambda m: m.held("q", read(m, "A"), 0.5, breaks=1), 1.0, a=high((1, 700_000)))
    assert_high(waves, (500_001, 700_000))
    assert len(waves.time) < 6000  # 5000 are the deck's longest step


@pytest.mark.parametrize(
    ("period", "width"), [(5e-6, 280e-9), (3e-6, 2.9e-6), (1e-6, 0.5e-6), (30e-6, 29e-6)]
)
def test_held_ignores_trains_of_short_pulses_beside_a_switching_stage(period, width):
    def build(m):
        signal = read(m, "A") | read(m, "B")
        # A level that changes just after each edge makes ngspice take back a step, and the events in it.
        show(m, "Z", m.level("echo", m.delayed("late", signal, 7 * NS)))
        return m.held("q", signal, 30e-6, breaks=31)

    last = 120 + width * 0.5e6  # inside a pulse, which B then prolongs
    pins = {"a": Pulse(0, 1, period, width, period, 2 * NS), "b": high((last, 170))}
    waves = run(build, 160e-6, board=switching_stage(), **pins)
    assert_high(waves, (150, 160))


@pytest.mark.parametrize("count", [1, 2, 8, 15, 63])
def test_counter_is_exact_beside_a_switching_stage(count):
    n = Rating("N", 8, unit="cycles", source="test")

    def build(m):
        return m.counted("q", clock=read(m, "A"), count=n, reset=read(m, "B"))

    pins = {"a": Pulse(0, 1, 1e-6, 0.3e-6, 1e-6, 2 * NS), "b": high((70.5, 70.7))}
    waves = run(build, 140e-6, parameters=(n,), overrides={"N": count}, board=switching_stage(), **pins)
    assert_high(waves, (count, 70.5), (70 + count, 140))


def test_one_shot_is_not_lengthened_and_can_be_reset():
    def build(m):
        return one_shot(m, "q", read(m, "A"), 10e-6, reset=read(m, "B"))

    waves = run(build, 40e-6, a=high((1, 2), (5, 6), (20, 21), (25, 26)), b=high((23, 24)))
    assert_high(waves, (1, 11), (20, 23), (25, 35))


def test_rising_edge():
    waves = run(lambda m: rising_edge(m, "q", read(m, "A"), 0.2e-6), 6e-6, a=high((1, 2), (3, 5)))
    assert_high(waves, (1, 1.2), (3, 3.2))


@pytest.mark.parametrize(("fault_end", "recovery"), [(2, 101), (150, 201), (250, 301)])
def test_retrying_recovers_at_the_first_retry_without_the_fault(fault_end, recovery):
    def build(m):
        return retrying(m, "q", read(m, "A"), 100e-6, reset=~m.started)

    spans = run(build, 500e-6, a=high((1, fault_end)))["y"].spans_above(0.5)
    assert list(spans.ravel() * 1e6) == approx([1, recovery], abs=0.05)  # each retry adds its 10 ns strobe


@pytest.mark.parametrize("time", [2e-6, 50e-6, 1e-3])
def test_ramp_timer_follows_its_rate(time):
    def build(m):
        return ramp_timer(m, "q", m.pin("B") / 1e-6, restart=read(m, "A") | ~m.started, expire=read(m, "C"))

    y = run(build, 3 * time, a=high((0.1, 1)), b=1e-6 / time, c=0.0)["y"]
    assert list(y.rises(0.5) - 1e-6) == approx([time], abs=2e-3 * time + 10 * NS)  # its comparator, and edges
