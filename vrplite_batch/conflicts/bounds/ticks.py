"""A section at a tick as one sortable key, and how many vehicles hold it."""

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.paths import Holds
from vrplite_batch.model.arrays import Floats, Ints, Longs

SHIFT = 32
SLACK = 1e-6
LONGEST_PEAK = 10_000  # ticks; parked vehicles make endless ones


def key_of(section: NDArray[np.integer], tick: NDArray[np.integer]) -> Longs:
    return section.astype(np.int64) << SHIFT | tick


def section_of(keys: Longs) -> Longs:
    return keys >> SHIFT


def tick_of(keys: Longs) -> Longs:
    return keys & ((1 << SHIFT) - 1)


def spans_of(holds: Holds) -> tuple[Longs, Longs]:
    """The first and the last key of each."""
    return key_of(holds["section"], holds["begin"]), key_of(holds["section"], holds["end"])


def covered(firsts: Longs, lasts: Longs, keys: Longs) -> tuple[Longs, Longs]:
    """Each pair of a span and a key within it, as two arrays of indices."""
    order = np.argsort(keys)
    low = np.searchsorted(keys[order], firsts)
    counts = np.searchsorted(keys[order], lasts, side="right") - low
    spans = np.repeat(np.arange(len(firsts)), counts)
    return spans, order[np.arange(len(spans)) + (low - np.cumsum(counts) + counts)[spans]]


def crowded_keys(firsts: Longs, lasts: Longs, weights: Floats, limit: Ints) -> Longs:
    """The middle tick of each peak in the total weight that is above its section's limit."""
    keys, where = np.unique(np.append(firsts, lasts + 1), return_inverse=True)
    change = np.bincount(where, np.append(weights, -weights), len(keys))
    keys, change = keys[np.abs(change) > SLACK / 100], change[np.abs(change) > SLACK / 100]
    over = np.cumsum(change) > limit[section_of(keys)] + SLACK
    peaks = np.flatnonzero(over[:-1] & (change[:-1] > 0) & (change[1:] < 0))
    return keys[peaks] + np.minimum(keys[peaks + 1] - 1 - keys[peaks], LONGEST_PEAK) // 2
