"""What the tests measured, against what they varied."""

import re
from collections.abc import Sequence
from typing import Any

from netgen.studies.review.trial import Done

_PLOTTED = re.compile(
    r"iled\d+\.(mean|lit|ripple)|vout\d+\.(mean|ripple)|il\d+b?\.ripple|sw\d+\.(frequency|duty)|board\.(efficiency|loss)"
)


def curve(name: str, points: Sequence[tuple[float, Done]]) -> dict[str, Any]:
    """A test that did not finish has no point, and a quantity that some point lacks is left out."""
    kept = sorted(((x, done) for x, done in points if _has_means(done)), key=lambda point: point[0])
    names = [key for key in kept[0][1].measurements if _PLOTTED.fullmatch(key)] if kept else []
    return {
        "name": name,
        "x": [x for x, _ in kept],
        "y": {
            key: [done.measurements[key] for _, done in kept]
            for key in names
            if all(key in done.measurements for _, done in kept)
        },
        "tests": [done.test.name for _, done in kept],
        "settled": [done.settled for _, done in kept],
    }


def _has_means(done: Done) -> bool:
    """With dimming, the strings' means need a whole period."""
    means = {name.partition(".")[0] for name in done.measurements if name.endswith(".mean")}
    return bool(means) and all(name[:-4] in means for name in done.measurements if name.endswith(".lit"))
