"""Simulated signals, and the measurements that an oscilloscope would make on them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from netgen.core.errors import InputError, suggestion
from netgen.core.samples import Array, Samples, blocks, deferred, halfway, joined, place, steps

__all__ = ["Array", "Trace", "Waveforms", "Window"]


class Trace:
    """One signal, joined by straight lines between its time points.

    `time` and `values` are whole arrays. `instants` and `samples` are the same, but take no memory in a long run.
    """

    def __init__(self, time: Samples, values: Samples) -> None:
        self._time, self._values = time, values

    def __repr__(self) -> str:
        return f"Trace(time={self.time!r}, values={self.values!r})"

    def __reduce__(self) -> tuple[type["Trace"], tuple[Array, Array]]:
        return Trace, (self.time, self.values)

    @property
    def time(self) -> Array:
        self._time = np.asarray(self._time)
        return self._time

    @property
    def values(self) -> Array:
        self._values = np.asarray(self._values)
        return self._values

    @property
    def instants(self) -> Samples:
        return deferred(self._time)

    @property
    def samples(self) -> Samples:
        return deferred(self._values)

    def __add__(self, other: "Trace | float") -> "Trace":
        return Trace(self._time, self.samples + (other.samples if isinstance(other, Trace) else other))

    def __sub__(self, other: "Trace | float") -> "Trace":
        return Trace(self._time, self.samples - (other.samples if isinstance(other, Trace) else other))

    def __mul__(self, other: "Trace | float") -> "Trace":
        return Trace(self._time, self.samples * (other.samples if isinstance(other, Trace) else other))

    def at(self, time: float) -> float:
        index = place(self._time, time)
        near = slice(max(index - 1, 0), index + 1)
        return float(np.interp(time, self._time[near], self._values[near]))

    def at_each(self, times: Array) -> Array:
        """`times` rise."""
        return np.concatenate([np.interp(*block) for block in self._blocks_with(times)])

    def between(self, start: float, end: float) -> "Trace":
        inside = slice(place(self._time, start, after=True), place(self._time, end))
        values = joined(self.at(start), self._values[inside], self.at(end))
        return Trace(joined(start, self._time[inside], end), values)

    def mean(self) -> float:
        return float((steps(self._time) * halfway(self._values)).sum() / (self._time[-1] - self._time[0]))

    def means(self, edges: Array) -> Array:
        """The mean between each time in `edges` and the next."""
        areas, before = [], 0.0
        for inside, time, values in self._blocks_with(edges):
            sums = before + np.append(0, np.cumsum(steps(time) * halfway(values)))
            index = np.maximum(np.searchsorted(time, inside, "right") - 1, 0)
            last = (inside - time[index]) * (values[index] + np.interp(inside, time, values)) / 2
            areas.append(sums[index] + last)
            before = sums[-1]
        return np.asarray(np.diff(np.concatenate(areas)) / np.diff(edges))

    def min(self) -> float:
        return float(self._values.min())

    def max(self) -> float:
        return float(self._values.max())

    def swing(self) -> float:
        """Peak to peak."""
        return self.max() - self.min()

    def rises(self, level: float) -> Array:
        """The times at which it crosses `level` upwards."""
        return self._crossings(level)[0]

    def falls(self, level: float) -> Array:
        return self._crossings(level)[1]

    def spans_above(self, level: float) -> Array:
        """A (start, end) row for each stretch above `level`, cut off at the ends of the trace."""
        rises, falls = self._crossings(level)
        first, last = (np.asarray(self._time[x])[self._values[x] > level] for x in np.s_[:1, -1:])
        return np.column_stack([np.append(first, rises), np.append(falls, last)])

    def pulses(self, level: float, *, glitch: float = 30e-9) -> Array:
        """A (rise, fall) row for each whole pulse. Gaps and pulses shorter than `glitch` do not count."""
        spans = self.spans_above(level)
        if len(spans):
            apart = spans[1:, 0] - spans[:-1, 1] > glitch
            spans = np.column_stack([spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]])
        whole = (spans[:, 0] > self._time[0]) & (spans[:, 1] < self._time[-1])
        return np.asarray(spans[whole & (spans[:, 1] - spans[:, 0] > glitch)])

    def _blocks_with(self, times: Array) -> Iterator[tuple[Array, Array, Array]]:
        """Each block's share of `times`, which rise, and its own time and values."""
        start = 0
        for first, time, values in blocks(self._time, self._values, overlap=1):
            end = len(times) if first + len(time) == len(self._time) else place(times, time[-1])
            yield times[start:end], time, values
            start = end

    def _crossings(self, level: float) -> tuple[Array, Array]:
        """Upwards, and downwards."""
        rises, falls = [], []
        for _, time, values in blocks(self._time, self._values, overlap=1):
            above = values > level
            i = np.flatnonzero(above[1:] != above[:-1])
            fraction = (level - values[i]) / (values[i + 1] - values[i])
            times = time[i] + fraction * (time[i + 1] - time[i])
            rises.append(times[~above[i]])
            falls.append(times[above[i]])
        return np.concatenate(rises), np.concatenate(falls)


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
