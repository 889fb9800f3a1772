"""Simulated signals, and the measurements that an oscilloscope would make on them."""

import bisect
import math
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from netgen.core.errors import InputError, suggestion

Array = NDArray[np.float64]


def place(times: Array, time: float, *, after: bool = False) -> int:
    """As `np.searchsorted`, which would first copy the whole column out of the raw file."""
    if math.isnan(time):
        return len(times)
    return (bisect.bisect_right if after else bisect.bisect_left)(times, time)


@dataclass(frozen=True)
class Trace:
    """One signal, joined by straight lines between its time points."""

    time: Array
    values: Array

    def __add__(self, other: "Trace | float") -> "Trace":
        return Trace(self.time, self.values + (other.values if isinstance(other, Trace) else other))

    def __sub__(self, other: "Trace | float") -> "Trace":
        return Trace(self.time, self.values - (other.values if isinstance(other, Trace) else other))

    def __mul__(self, other: "Trace | float") -> "Trace":
        return Trace(self.time, self.values * (other.values if isinstance(other, Trace) else other))

    def at(self, time: float) -> float:
        index = place(self.time, time)
        near = slice(max(index - 1, 0), index + 1)
        return float(np.interp(time, self.time[near], self.values[near]))

    def between(self, start: float, end: float) -> "Trace":
        inside = slice(place(self.time, start, after=True), place(self.time, end))
        values = np.concatenate([[self.at(start)], self.values[inside], [self.at(end)]])
        return Trace(np.concatenate([[start], self.time[inside], [end]]), values)

    def mean(self) -> float:
        return float(np.trapezoid(self.values, self.time) / (self.time[-1] - self.time[0]))

    def means(self, edges: Array) -> Array:
        """The mean between each time in `edges` and the next."""
        steps = np.diff(self.time) * (self.values[1:] + self.values[:-1]) / 2
        index = np.clip(np.searchsorted(self.time, edges, "right") - 1, 0, len(steps))
        last = (
            (edges - self.time[index]) * (self.values[index] + np.interp(edges, self.time, self.values)) / 2
        )
        return np.asarray(np.diff(np.concatenate([[0], np.cumsum(steps)])[index] + last) / np.diff(edges))

    def min(self) -> float:
        return float(self.values.min())

    def max(self) -> float:
        return float(self.values.max())

    def swing(self) -> float:
        """Peak to peak."""
        return self.max() - self.min()

    def rises(self, level: float) -> Array:
        """The times at which it crosses `level` upwards."""
        return self._crossings(level, (self.values[:-1] <= level) & (self.values[1:] > level))

    def falls(self, level: float) -> Array:
        return self._crossings(level, (self.values[:-1] > level) & (self.values[1:] <= level))

    def spans_above(self, level: float) -> Array:
        """A (start, end) row for each stretch above `level`, cut off at the ends of the trace."""
        starts = np.concatenate([self.time[:1][self.values[:1] > level], self.rises(level)])
        ends = np.concatenate([self.falls(level), self.time[-1:][self.values[-1:] > level]])
        return np.column_stack([starts, ends])

    def pulses(self, level: float, *, glitch: float = 30e-9) -> Array:
        """A (rise, fall) row for each whole pulse. Gaps and pulses shorter than `glitch` do not count."""
        spans = self.spans_above(level)
        if len(spans):
            apart = spans[1:, 0] - spans[:-1, 1] > glitch
            spans = np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])
        whole = (spans[:, 0] > self.time[0]) & (spans[:, 1] < self.time[-1])
        return np.asarray(spans[whole & (spans[:, 1] - spans[:, 0] > glitch)])

    def _crossings(self, level: float, crossing: NDArray[np.bool_]) -> Array:
        i = np.flatnonzero(crossing)
        fraction = (level - self.values[i]) / (self.values[i + 1] - self.values[i])
        return np.asarray(self.time[i] + fraction * (self.time[i + 1] - self.time[i]))


class Waveforms:
    """The saved nets and currents of a run, by name: `waves["iled1"].between(1e-3, 2e-3).mean()`."""

    def __init__(self, time: Array, signals: Mapping[str, Array], currents: Collection[str] = ()) -> None:
        self.time, self._signals, self._currents = time, signals, currents

    @property
    def end(self) -> float:
        return float(self.time[-1])

    def __iter__(self) -> Iterator[str]:
        return iter(self._signals)

    def __getitem__(self, name: str) -> Trace:
        if name not in self._signals:
            raise InputError(f'no signal "{name}" was saved; {suggestion(name, self._signals)}')
        return Trace(self.time, self._signals[name])

    def unit(self, name: str) -> str:
        """Of a signal that a run saved."""
        return "A" if name in self._currents else "V"

    def until(self, end: float) -> "Waveforms":
        """Up to the first time point at or after `end`."""
        count = place(self.time, end) + 1
        signals = {name: values[:count] for name, values in self._signals.items()}
        return Waveforms(self.time[:count], signals, self._currents)


@dataclass(frozen=True)
class Window:
    """The stretch of a run that steady-state values are measured in."""

    start: float
    end: float
