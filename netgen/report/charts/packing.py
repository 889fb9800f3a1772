"""Columns of numbers as compact text. `unpack`, in templates/report/charts/data.js, reads it."""

import base64
import math
import zlib
from typing import Any

import numpy as np

from netgen.core.waveforms import Array

_DIGITS = 9  # of a column's largest value, unless it has a step of its own


class Packer:
    """A column is whole steps, each as its difference from the last, and split by byte so that it deflates well."""

    def __init__(self) -> None:
        self.columns: list[dict[str, Any]] = []
        self._planes: list[bytes] = []

    def add(self, values: Array, step: float = 0.0, above: int | None = None) -> int:
        """The new column's index. `above` is an earlier column, to which these values are then added."""
        known = np.isfinite(values)
        gaps = None if known.all() else self.add((~known).astype(float), 1.0)
        values = np.where(known, values, 0.0)
        largest = float(np.abs(values).max(initial=0.0)) or 1.0
        step = max(step, 1e-14 * largest) if step else 10.0 ** (math.ceil(math.log10(largest)) - _DIGITS)
        changes = np.diff(np.rint(values / step), prepend=0).astype(np.int64)
        folded = ((changes << 1) ^ (changes >> 63)).astype("<u8")  # the sign is in the lowest bit
        width = (int(folded.max(initial=0)).bit_length() + 7) // 8
        self._planes.append(folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())
        self.columns.append({"step": step, "width": width, "gaps": gaps, "above": above})
        return len(self.columns) - 1

    def text(self) -> str:
        return base64.b64encode(zlib.compress(b"".join(self._planes), 2)).decode()
