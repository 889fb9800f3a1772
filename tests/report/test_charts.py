"""The data of a chart. tests/browser has what is drawn from it."""

import base64
import zlib

import numpy as np
import pytest

from netgen.core.waveforms import Waveforms
from netgen.report import maths
from netgen.report.charts.model import Chart, Line, Panel, View
from netgen.report.charts.scope import Strip, scope


def unpacked(chart):
    """The axis, and each line's lowest and highest values, as the page's script reads them."""
    packed, columns = chart.packed, []
    data, length = (
        np.frombuffer(zlib.decompress(base64.b64decode(packed["data"])), np.uint8),
        packed["length"],
    )
    for column in packed["columns"]:
        planes, data = np.split(data, [column["width"] * length])
        folded = 256 ** np.arange(column["width"]) @ planes.reshape(-1, length).astype(np.int64)
        values = np.cumsum(np.where(folded % 2, -(folded + 1) // 2, folded // 2)) * column["step"]
        values += 0 if column["above"] is None else columns[column["above"]]
        columns.append(
            values if column["gaps"] is None else np.where(columns[column["gaps"]], np.nan, values)
        )
    lines = [line for panel in packed["panels"] for line in panel["lines"]]
    return columns[0], [(columns[line["low"]], columns[line["high"] or line["low"]]) for line in lines]


@pytest.fixture(scope="module")
def noise():
    """Which packs worst, on uneven steps, with spikes that are one point wide."""
    rng = np.random.default_rng(0)
    time, values = np.cumsum(rng.uniform(1e-10, 1e-7, 500_000)), rng.normal(100, 1, 500_000)
    spikes = np.arange(12_345, len(time), 50_001)
    values[spikes] += np.resize([60, -60], len(spikes))
    return time, values, spikes


def thinned(time, values, **options):
    strips = [Strip("Output", "V", {"v": values})]
    return scope(Waveforms(time, {"v": values}), strips, **options)


@pytest.mark.parametrize("room", [5_000, 200_000])
def test_a_long_waveform_fits_its_room_and_loses_no_peak(noise, room):
    time, values, spikes = noise
    chart = thinned(time, values, room=room)
    x, [(low, high)] = unpacked(chart)
    assert room / 3 < len(chart.packed["data"]) <= room
    assert (x[0], x[-1]) == pytest.approx((time[0], time[-1]), abs=1e-12)
    for spike in spikes:
        near = np.abs(x - time[spike]) < time[-1] / 200
        found = high[near].max() if values[spike] > 100 else low[near].min()
        assert found == pytest.approx(values[spike], rel=5e-4)


def test_a_view_keeps_every_point(noise):
    time, values, _ = noise
    start, end = time[[300_000, 301_000]]
    chart = thinned(time, values, views=[View("Here", start, end)], room=50_000)
    x, [(low, high)] = unpacked(chart)
    inside = (x > start - 1e-11) & (x < end + 1e-11)
    assert x[inside] == pytest.approx(time[300_000:301_001], abs=1e-12)
    assert low[inside] == pytest.approx(values[300_000:301_001], abs=0.01)
    assert (low == high)[inside].all()
    assert [last < start or first > end for first, last in chart.thinned] == [True, True]


def test_a_curve_keeps_its_gaps_and_its_small_values():
    y = np.array([1e-6, np.nan, -0.35, np.inf, 0.0])
    x, [(low, _)] = unpacked(Chart("Duty", "%", np.arange(5.0), [Panel("Current", "A", [Line("iled1", y)])]))
    assert x == pytest.approx(range(5))
    assert low == pytest.approx([1e-6, np.nan, -0.35, np.nan, 0.0], nan_ok=True, abs=1e-9)


def test_an_equation_holds_no_markup_but_its_own():
    markup = maths.mathml(r"\dfrac{a}{\text{<img src=x>}}")
    assert "<mfrac>" in markup
    assert "<img" not in markup
