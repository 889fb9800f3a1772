"""A test's main waveforms, small enough for the journal and for dozens on one page."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from netgen.circuit.converter import Converter
from netgen.core.samples import extremes, place
from netgen.core.thinning import Moment, bucket_starts, middles, thinned
from netgen.core.waveforms import Array, Waveforms

_POINTS = 3000
_BEFORE, _AFTER = 2, 4  # switching periods that are kept whole round a moment


def picture(
    converters: Sequence[Converter], waves: Waveforms, since: float, moments: dict[str, float]
) -> dict[str, Any]:
    """Each signal has the lowest and highest value of each bucket. `moments` are times, by their titles."""
    first = place(waves.time[:-2], since)
    time, period = waves.time[first:], max(c.period for c in converters)
    kept = {title: Moment(t, t - _BEFORE * period, t + _AFTER * period) for title, t in moments.items()}
    kept["The last cycles"] = Moment(waves.end, waves.end - _AFTER * period, waves.end)
    starts = bucket_starts(time, list(kept.values()), _POINTS)

    def short(values: Array) -> list[float]:
        return [float(f"{x:.5g}") for x in values]

    return {
        "time": np.round(middles(time, starts), 12).tolist(),
        "thinned": thinned(time, starts),
        "views": {title: (moment.start, moment.end) for title, moment in kept.items()},
        "signals": {
            name: [short(ends) for ends in extremes(waves[name].samples[first:], starts)]
            for c in converters
            for name in (*c.strings, *c.inductors, c.output, c.switch)
        },
    }
