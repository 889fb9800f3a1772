"""Fewer points for a long run, with no peak lost.

Round the moments that matter every simulated point is kept. Elsewhere the points go into buckets, and each
bucket keeps each signal's lowest and highest value.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netgen.core.samples import Array, Indices, place, places

_DETAIL = 0.6  # of the points, at most
_LEAST_DETAIL = 150  # points round one moment


@dataclass(frozen=True)
class Moment:
    """A stretch to keep whole. If there is no room for all of it, what is nearest to `time` is kept."""

    time: float
    start: float
    end: float


def bucket_starts(time: Array, moments: Sequence[Moment], points: int) -> Indices:
    """The first index of each of about `points` buckets. A point that is kept is a bucket of its own."""
    count = len(time)
    if count <= points:
        return np.arange(count)
    opens = np.array([0, 1, count - 1])
    left = int(_DETAIL * points)
    spans = [
        [place(time, x) for x in (m.start, m.time, m.end)] for m in moments[: max(left // _LEAST_DETAIL, 1)]
    ]
    for n, (first, middle, last) in enumerate(sorted(spans, key=lambda span: span[2] - span[0])):
        share = left // (len(spans) - n)  # the short ones come first, and leave what they do not need
        if last - first > share:
            first = middle - (middle - first) * share // (last - first)
            last = first + share
        kept = np.union1d(opens, np.arange(max(first - 1, 0), min(last + 2, count)))
        left, opens = max(left - len(kept) + len(opens), 0), kept
    # Half are even in time, so that none is wide. Half follow ngspice, whose points crowd where much happens.
    half = max((points - len(opens)) // 2, 2)
    even = places(time, np.linspace(time[0], time[-1], half, endpoint=False))
    return np.unique(np.concatenate([opens, even, np.linspace(0, count, half, endpoint=False).astype(int)]))


def middles(time: Array, starts: Indices) -> Array:
    """Each bucket's time."""
    return np.asarray((time[starts] + time[_lasts(time, starts)]) / 2)


def thinned(time: Array, starts: Indices) -> list[tuple[float, float]]:
    """The stretches between those that are kept whole. A few single points in a row are no such stretch."""
    lasts = _lasts(time, starts)
    merged = np.flatnonzero(lasts > starts)
    if not len(merged):
        return []
    breaks = np.flatnonzero(np.diff(merged) > _LEAST_DETAIL // 3)
    firsts, finals = merged[np.append(0, breaks + 1)], merged[np.append(breaks, -1)]
    return list(zip(time[starts[firsts]].tolist(), time[lasts[finals]].tolist(), strict=True))


def _lasts(time: Array, starts: Indices) -> Indices:
    return np.append(starts[1:] - 1, len(time) - 1)
