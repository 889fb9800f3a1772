"""The arithmetic of a sweep's summary."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from netgen.core.waveforms import Array

CONFIDENCE = 0.95
_BY_CHANCE = 0.05  # that any factor without an effect is named


def interval(passed: int, runs: int) -> tuple[float, float]:
    """Clopper and Pearson's bounds on a yield. They hold for few runs too, and when none has failed."""
    tail = (1 - CONFIDENCE) / 2
    low = special.betaincinv(passed, runs - passed + 1, tail) if passed else 0.0
    high = special.betaincinv(passed + 1, runs - passed, 1 - tail) if passed < runs else 1.0
    return float(low), float(high)


def variance_shares(inputs: Mapping[str, Array], output: Array) -> dict[str, float]:
    """Each input's share of the output's variance, for the inputs whose effect is more than chance.

    There may be more inputs than runs, so a linear fit takes them one at a time, the most telling first,
    while an F test finds the next one real.
    """
    left = {name: (x - x.mean()) / x.std() for name, x in inputs.items() if np.ptp(x) > 0}
    columns, rest = dict(left), output - output.mean()
    total, taken = float(rest @ rest), list[str]()
    while left and (freedom := len(output) - len(taken) - 2) > 1 and rest @ rest > 1e-12 * total:
        gains = {name: float((x @ rest) ** 2 / max(x @ x, 1e-9)) for name, x in left.items()}
        best = max(gains, key=gains.__getitem__)
        ratio = gains[best] * freedom / max(float(rest @ rest) - gains[best], 1e-12 * total)
        if special.fdtrc(1, freedom, ratio) > _BY_CHANCE / len(left):
            break
        taken.append(best)
        axis = (column := left.pop(best)) / np.linalg.norm(column)
        rest = rest - axis * (axis @ rest)
        left = {name: x - axis * (axis @ x) for name, x in left.items()}
    if not taken:
        return {}
    slopes = np.linalg.lstsq(np.column_stack([columns[name] for name in taken]), output - output.mean())[0]
    shares = slopes**2 / (slopes @ slopes) * (1 - rest @ rest / total)
    return dict(sorted(zip(taken, map(float, shares), strict=True), key=lambda pair: -pair[1]))
