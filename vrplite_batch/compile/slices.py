"""The slices of time for which rush-hour legs are worked out: short before a change of speed."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vrplite_batch.model.arrays import Floats, Ints, Longs, ranks
from vrplite_batch.model.problem import SLICE, Slices

MOST_CELLS = 500_000
STEP_SECONDS = 2, 3, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1800, 3600


class Rows(NamedTuple):
    """Of a table: the slices in which each stop can be left, cut to the times when it can."""

    step: int
    slices: Slices
    counts: Longs  # of each stop
    stop: Ints  # this and the next two are of each row
    first: Longs
    last: Longs


class Slicer:
    def __init__(self, first: Longs, last: Longs, changes: Floats, legs: tuple[int, int]) -> None:
        """Each stop is left from `first` to `last`. `legs` are a usual one and the longest."""
        self._first, self._last, self._changes = first, last, changes
        self._usual, self._longest = legs

    def steps(self, minute: int) -> Iterator[int]:
        """Ever longer, and such as fit the clock, on which speeds change. The last is the day."""
        end = int(self._last.max()) + 1
        steps = {max(seconds * minute // 60, 2) for seconds in STEP_SECONDS}
        while (longest := max(steps)) < end:
            steps.add(2 * longest)
        return (step for step in sorted(steps) if end // step < MOST_CELLS)

    def count(self, step: int) -> int:
        """Of the rows."""
        numbers = self._numbers(step)
        return int((numbers[self._last // step] - numbers[self._first // step] + 1).sum())

    def rows(self, step: int) -> Rows:
        numbers = self._numbers(step)
        edges = step * np.searchsorted(numbers, np.arange(numbers[-1] + 2))
        slices = np.empty(len(numbers), SLICE)
        slices["number"], slices["begin"] = numbers, edges[numbers]
        slices["end"] = np.minimum(edges[numbers + 1], np.iinfo(np.int32).max)
        lowest = numbers[self._first // step]
        counts = numbers[self._last // step] - lowest + 1
        stop, own = ranks(counts)
        first = np.maximum(edges[lowest[stop] + own], self._first[stop])
        last = np.minimum(edges[lowest[stop] + own + 1] - 1, self._last[stop])
        return Rows(step, slices, counts, stop, first, last)

    def every_tick(self) -> Rows:
        counts = self._last - self._first + 1
        stop, own = ranks(counts)
        times = self._first[stop] + own
        return Rows(1, np.empty(0, SLICE), counts, stop, times, times)

    def _numbers(self, step: int) -> Longs:
        """The slice of each step. Only long legs feel a far-off change, so slices double."""
        begins = step * np.arange(self._last.max() // step + 1)
        coming = np.searchsorted(self._changes, begins, side="right")
        ahead = np.minimum(self._changes[coming] - begins - 1, self._longest + step) // step
        near = self._usual // step + 1
        band = np.minimum(ahead, near) + np.floor(np.log2(np.maximum(ahead / near, 1)))
        return np.append(0, np.cumsum((np.diff(coming) != 0) | (np.diff(band) != 0)))
