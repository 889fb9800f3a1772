"""A long run is worked out in blocks. With tiny blocks, a short one must give the same as NumPy on whole arrays."""

import pickle
import tracemalloc
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from marks import long_but
from pytest import approx

from netgen.chips import catalogue
from netgen.chips.designs import reference_design
from netgen.core import samples
from netgen.core.waveforms import Trace
from netgen.simulation.evaluation import evaluate
from netgen.simulation.plan import Plan
from netgen.spice.ngspice import simulate

SERIES = st.lists(st.integers(-3, 3), min_size=2, max_size=40).map(lambda x: np.array(x, float))
BLOCKS = st.integers(2, 9)
TIMES = st.lists(st.floats(-2, 45).map(lambda x: round(x, 1)), min_size=2, max_size=8, unique=True).map(
    sorted
)


def in_blocks(points):
    return patch.object(samples, "BLOCK", points)


@given(SERIES, BLOCKS)
def test_arithmetic_and_reductions_are_numpy_s(values, block):
    with in_blocks(block):
        x = samples.deferred(values)
        found = samples.joined(7.0, abs(np.float64(2) * x[1:] - samples.halfway(x)) + samples.steps(x), x)
        whole = np.r_[7, abs(2 * values[1:] - (values[1:] + values[:-1]) / 2) + np.diff(values), values]
        assert np.asarray(found).tolist() == whole.tolist()
        for name in ("min", "max", "sum", "argmax"):
            assert getattr(found, name)() == getattr(whole, name)()
        assert (found[0], found[-1], len(found[3:1])) == (7, values[-1], 0)


@given(SERIES, BLOCKS, st.lists(st.integers(0, 39)))
def test_extremes_are_those_of_each_stretch(values, block, starts):
    starts = np.array(sorted([0, *(x for x in starts if x < len(values))]))
    with in_blocks(block):
        low, high = samples.extremes(samples.deferred(values), starts)
    assert low.tolist() == np.minimum.reduceat(values, starts).tolist()
    assert high.tolist() == np.maximum.reduceat(values, starts).tolist()


@given(SERIES, BLOCKS, TIMES)
def test_a_trace_measures_the_same_in_blocks(values, block, times):
    def measured():
        time, edges = np.arange(len(values), dtype=float), np.array(times)
        trace = Trace(time, values) * 2 - Trace(time, values)
        part = pickle.loads(pickle.dumps(trace.between(times[0], times[-1])))
        return [
            *(
                trace.mean(),
                trace.swing(),
                trace.between(times[0], times[1]).mean(),
                *part.time,
                *part.values,
            ),
            *(*trace.rises(1), *trace.falls(1), *trace.spans_above(0.5).ravel(), *trace.pulses(0.5).ravel()),
            *(*trace.means(edges), *trace.at_each(edges), *samples.places(trace.instants, edges)),
        ]

    whole = measured()
    with in_blocks(block):
        assert measured() == approx(whole, abs=1e-9)


def judged(run, block):
    """The results, and the most bytes that judging took for each time point."""
    with in_blocks(block):
        tracemalloc.start()
        result, _ = evaluate(*run)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    return result, most / len(result.waveforms.time)


@pytest.mark.ngspice
@pytest.mark.parametrize("method", long_but(["gear"], ["gear", "trap"]))
def test_a_run_is_judged_alike_in_blocks_and_holds_no_signal_whole(method):
    keys = {
        "event": [{"at": "7ms", "fault": "ds_short"}],
        "ratings": {"Q1": {"voltage": "150V"}, "D1": {"peak": "0.1A"}, "L1": {"current": "1A"}},
        "simulation": {"stop": "8.5ms", "method": method, "max_step": "40ns"},
    }
    plan = Plan(catalogue.board_of(reference_design("MAP3612", "typical", keys)))
    run = plan, (deck := plan.deck(8.5e-3)), simulate(deck)
    (whole, large), (found, small) = judged(run, 1 << 30), judged(run, 2000)
    assert {"rating.Q1.voltage", "sheet.cs1.absolute"} <= {c.name for c in whole.checks if c.passed is False}
    assert found.measurements == approx(whole.measurements, rel=1e-9, abs=1e-12)
    assert [(c.name, c.passed, c.reason) for c in found.checks] == [
        (c.name, c.passed, c.reason) for c in whole.checks
    ]
    assert found.stresses == {name: approx(x) for name, x in whole.stresses.items()}
    assert small < 8 < large  # one signal has 8
