"""A value for each time point of a run, with memory that does not grow with the run.

A short series is a plain array. A long one is a recipe, which arithmetic and slicing extend, and which a reduction
works out a block at a time. `np.asarray`, and any NumPy function that is no ufunc, makes the whole array.
"""

import bisect
import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeGuard, overload

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

BLOCK = 1 << 16  # points

_Reader: TypeAlias = Callable[[int, int], Array]


class Recipe(NDArrayOperatorsMixin):
    """`read` gives the values from one index up to another."""

    def __init__(self, length: int, read: _Reader) -> None:
        self._length, self._read = length, read

    def __len__(self) -> int:
        return self._length

    @overload
    def __getitem__(self, points: int) -> float: ...
    @overload
    def __getitem__(self, points: slice) -> "Samples": ...
    def __getitem__(self, points: int | slice) -> "float | Samples":
        if not isinstance(points, slice):
            index = range(self._length)[points]
            return float(self._read(index, index + 1)[0])
        span = range(self._length)[points]
        assert span.step == 1
        return computed(len(span), lambda a, b: self._read(span.start + a, span.start + b))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self._read(0, self._length), dtype, copy=copy or None)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if method != "__call__" or options or ufunc.signature:
            return NotImplemented
        return pointwise(ufunc, *inputs)

    def min(self) -> float:
        return float(np.min([values.min() for _, values in blocks(self)]))

    def max(self) -> float:
        return float(np.max([values.max() for _, values in blocks(self)]))

    def sum(self) -> float:
        return float(sum(values.sum() for _, values in blocks(self)))

    def argmax(self) -> int:
        tops = [(first + int(values.argmax()), values.max()) for first, values in blocks(self)]
        return int(max(tops, key=lambda top: top[1])[0])


Samples: TypeAlias = Array | Recipe


def computed(length: int, read: _Reader) -> Samples:
    return Recipe(length, read) if length > BLOCK else read(0, length)


def deferred(values: Samples) -> Samples:
    """So that arithmetic on a long array, such as a column of the raw file, makes no copy of it."""
    if isinstance(values, Recipe):
        return values
    return computed(len(values), lambda a, b: values[a:b])


def pointwise(function: Callable[..., Any], *inputs: Samples | NDArray[np.bool_] | float) -> Samples:
    """`function` gives each value from those at the same point."""
    length = next(len(x) for x in inputs if _is_series(x))
    return computed(length, lambda a, b: function(*(_part(x, a, b) for x in inputs)))


def constant(value: float, length: int) -> Samples:
    return deferred(np.broadcast_to(value, length))


def joined(*parts: Samples | float) -> Samples:
    """One after the other."""
    series = [x if _is_series(x) else np.array([x], float) for x in parts]
    firsts = [0]
    for x in series:
        firsts.append(firsts[-1] + len(x))

    def read(a: int, b: int) -> Array:
        pieces = zip(series, firsts, strict=False)
        return np.concatenate([_part(x, max(a - first, 0), max(b - first, 0)) for x, first in pieces])

    return computed(firsts[-1], read)


def steps(values: Samples) -> Samples:
    """From each value to the next."""
    return computed(len(values) - 1, lambda a, b: np.diff(_part(values, a, b + 1)))


def halfway(values: Samples) -> Samples:
    """Between each value and the next."""

    def read(a: int, b: int) -> Array:
        block = _part(values, a, b + 1)
        return np.asarray((block[1:] + block[:-1]) / 2)

    return computed(len(values) - 1, read)


def blocks(*series: Samples, overlap: int = 0) -> Iterator[tuple[Any, ...]]:
    """A block's first index, and its values of each series. `overlap` adds that many points of the next."""
    for first in range(0, max(len(series[0]) - overlap, 1), BLOCK):
        yield first, *(_part(x, first, first + BLOCK + overlap) for x in series)


def extremes(values: Samples, starts: Indices) -> tuple[Array, Array]:
    """The lowest and highest from each of the rising `starts` up to the next. The first is zero."""
    low, high = np.full((2, len(starts)), np.nan)
    for first, block in blocks(values):
        begun, after = np.searchsorted(starts, (first, first + len(block)))
        begun -= begun == len(starts) or starts[begun] > first  # a stretch goes on from the last block
        near, block = slice(begun, after), np.ascontiguousarray(block)
        for found, pick in ((low, np.fmin), (high, np.fmax)):
            found[near] = pick(found[near], pick.reduceat(block, np.maximum(starts[near] - first, 0)))
    return low, high


def place(times: Samples, time: float, *, after: bool = False) -> int:
    """As `np.searchsorted`, which would first copy the whole column out of the raw file."""
    if math.isnan(time):
        return len(times)
    return (bisect.bisect_right if after else bisect.bisect_left)(times, time)


def places(times: Samples, wanted: Array) -> Indices:
    """`place`, for many."""
    return np.asarray(sum(np.searchsorted(block, wanted) for _, block in blocks(times)))


def _is_series(values: object) -> TypeGuard[Samples]:
    return isinstance(values, Recipe) or (isinstance(values, np.ndarray) and values.ndim > 0)


def _part(values: object, first: int, last: int) -> Any:
    if not isinstance(values, Recipe):
        return values[first:last] if _is_series(values) else values
    return values._read(min(first, len(values)), min(last, len(values)))
