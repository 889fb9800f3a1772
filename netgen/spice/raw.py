"""ngspice's binary raw file, which can be read while it is still being written."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from netgen.core.mapping import Bytes, mapper
from netgen.core.waveforms import Array

_MARK = b"Binary:\n"


def header(vectors: list[str]) -> bytes:
    """For a transient whose points are still to come. The first vector is the time."""
    kinds = {"t": "time", "v": "voltage", "i": "current"}
    lines = ["Title: ledspice", "Date: ", "Plotname: Transient Analysis", "Flags: real"]
    lines += [f"No. Variables: {len(vectors)}", f"No. Points: {0:<12}", "Variables:"]
    lines += [f"\t{index}\t{vector}\t{kinds[vector[0]]}" for index, vector in enumerate(vectors)]
    return "\n".join([*lines, ""]).encode() + _MARK


@dataclass(frozen=True)
class RawFile:
    path: Path
    vectors: list[str]
    offset: int  # of the first point

    @cached_property
    def _map(self) -> Callable[[int], Bytes]:
        return mapper(self.path)

    @classmethod
    def open(cls, path: Path) -> "RawFile | None":
        """None until the header is complete."""
        if not path.exists():
            return None
        with path.open("rb") as file:
            header, mark, _ = file.read(1 << 18).partition(_MARK)
        if not mark:
            return None
        rows = header.decode("latin-1").rpartition("\nVariables:\n")[2].splitlines()
        return cls(path, [row.split()[1].lower() for row in rows if row.strip()], len(header) + len(mark))

    def points(self) -> Array:
        """A row for each whole point so far, mapped from the disk and not loaded."""
        shape = (self.path.stat().st_size - self.offset) // (8 * len(self.vectors)), len(self.vectors)
        if not shape[0]:
            return np.empty(shape)
        return self._map(self.offset + 8 * shape[0] * shape[1])[self.offset :].view(np.float64).reshape(shape)

    def close_at(self, count: int) -> None:
        """Cut a run that was stopped early to `count` points, and fill in the count that ngspice left at 0."""
        os.truncate(self.path, self.offset + count * 8 * len(self.vectors))
        with self.path.open("r+b") as file:
            if field := re.search(rb"No\. Points: (\d+ *)", file.read(self.offset)):
                file.seek(field.start(1))
                file.write(str(count).encode().ljust(len(field[1])))
