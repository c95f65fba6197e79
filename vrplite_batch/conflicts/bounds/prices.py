"""What a vehicle pays to hold a section at a tick. Branching makes some of them infinite."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.conflicts.bounds.ticks import section_of, tick_of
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
