"""The price of holding a section at a tick: the dual of its conflict row. A ban makes it infinite.

A section and a tick make one sortable key.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.paths import Holds
from vrplite_batch.conflicts.track import Track
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Floats, Ints, Longs, ints, record

NOBODY = -1

PRICE = record(tick=np.int32, vehicle=np.int32, price=np.float64, reserved=np.bool_)


class Ban(NamedTuple):
    key: int
    vehicle: int
    reserved: bool  # for this vehicle; otherwise it alone is banned


class PriceTable(NamedTuple):
    first: Ints  # each section's first entry, and one past the last
    entries: Annotated[NDArray[np.void], PRICE, 1]
    last_tick: int


def price_table(track: Track, keys: Longs, duals: Floats, bans: Sequence[Ban] = ()) -> PriceTable:
    charged = [(key, NOBODY, False, price) for key, price in zip(keys, duals, strict=True) if price]
    rows = sorted(charged + [(*ban, np.inf) for ban in bans])
    keys = np.array([row[0] for row in rows], np.int64)
    entries = np.zeros(len(rows), PRICE)
    entries["tick"] = tick_of(keys)
    for column, name in enumerate(("vehicle", "reserved", "price"), start=1):
        entries[name] = [row[column] for row in rows]
    first = np.cumsum(np.bincount(section_of(keys) + 1, minlength=len(track.limit) + 1))
    return PriceTable(ints(first), entries, int(entries["tick"].max(initial=0)))


@inline
def price_for(prices: PriceTable, index: int, vehicle: int) -> float:
    entry = prices.entries[index]
    applies = entry.vehicle == NOBODY or (entry.vehicle == vehicle) != entry.reserved
    return entry.price if applies else 0.0


@inline
def price_of(prices: PriceTable, vehicle: int, section: int, begin: int, end: int) -> float:
    low, high, total = prices.first[section], prices.first[section + 1], 0.0
    while high - low > 4:
        middle = (low + high) >> 1
        low, high = (middle, high) if prices.entries[middle].tick < begin else (low, middle)
    for index in range(low, prices.first[section + 1]):
        if prices.entries[index].tick > end:
            break
        if prices.entries[index].tick >= begin:
            total += price_for(prices, index, vehicle)
    return total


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
