"""The combined corners: all the ends that push one quantity the same way, together."""

from collections.abc import Iterator, Sequence

import numpy as np

from netgen.studies.sweep.table import Table
from netgen.studies.sweep.variants import Sweep, Variant

_FELT = 3e-4  # a smaller relative change is the comparators' jitter


def combined(sweep: Sweep, table: Table, regulated: Sequence[str]) -> Iterator[Variant]:
    """Both ways for what is regulated, towards each of the designer's limits, and towards any other limit
    that the single corners' effects add up to passing."""
    limits = sweep.board().limits()
    for point in range(sweep.points):
        nominal, singles = table.where("nominal", "grid", point=point)[0], table.where("corner", point=point)
        found: list[dict[str, float]] = []
        for name in dict.fromkeys([*regulated, *table.units]):
            values = table.column("value", name)
            for sign, end in ((-1, "min"), (1, "max")):
                pushes: dict[str, tuple[float, float]] = {}
                for n in singles:
                    key, push = table.rows[n].moved, sign * (values[n] - values[nominal])
                    if push > max(_FELT * abs(values[nominal]), pushes.get(key, (0, 0))[0]):
                        pushes[key] = push, float(table.column("set", key)[n])
                room = sign * (table.column(end, name)[nominal] - values[nominal])
                wanted = name in regulated or (name in limits and np.isfinite(room))
                jitter = name.endswith((".settled", ".on_spread"))
                if wanted or (not jitter and sum(push for push, _ in pushes.values()) > room):
                    found.append({key: value for key, (_, value) in pushes.items()})
        for n, ends in enumerate(found):
            if len(ends) > 1 and ends not in found[:n]:
                yield Variant("combined", point, sweep.point(point) | ends)
