"""Each vehicle's cheapest path under the duals, and the Lagrangian bound that follows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from vrplite_batch.conflicts.bounds.cheapest import BUCKETS, MOST_LABELS, cheapest_path
from vrplite_batch.conflicts.bounds.columns import Restrictions
from vrplite_batch.conflicts.bounds.enumeration import Orders
from vrplite_batch.conflicts.bounds.prices import PriceTable, price_table, section_of
from vrplite_batch.conflicts.labels import EFFORT, Labels, new_labels
from vrplite_batch.conflicts.paths import MOVE, Path, PathTable
from vrplite_batch.conflicts.track import Track
from vrplite_batch.conflicts.tuning import PATH_BOUNDS
from vrplite_batch.kernels.decorators import inline, kernel, view
from vrplite_batch.kernels.heap import Heap, new_heap, pop, push
from vrplite_batch.model.arrays import Flags, FlagTable, Floats, Ints, IntTable, Longs
from vrplite_batch.model.stops import agent_of, is_first

ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Prices:
    passengers: Floats
    keys: Longs
    conflicts: Floats  # at those keys; none is negative


class Duals(NamedTuple):
    prices: Floats
    ends: IntTable
    barred: FlagTable
    conflicts: PriceTable


class Offers(NamedTuple):
    """By vehicle."""

    least: Floats  # first, what is of no use; then, what none of its paths is below
    lengths: Ints
    paths: PathTable


class Pricer:
    def __init__(self, track: Track, enumerated: Orders, most_moves: int, halt: Flags) -> None:
        self._track, self._catalogue, self._halt = track, enumerated, halt
        self._labels = new_labels(track, MOST_LABELS, BUCKETS)
        self._queue = new_heap(int(np.diff(enumerated.first).max()))
        self._paths = np.empty((track.vehicles, most_moves), MOVE)

    def price(
        self, prices: Prices, rules: Restrictions, useless: Floats
    ) -> tuple[float, dict[int, Path]]:
        """A true bound under the rules, and the paths that cost their vehicles less than that."""
        track = self._track
        conflicts = price_table(track, prices.keys, prices.conflicts, rules.bans)
        duals = Duals(prices.passengers, rules.ends, rules.barred, conflicts)
        offers = Offers(useless.copy(), np.zeros(track.vehicles, np.int32), self._paths)
        _price(track, self._catalogue, duals, self._labels, self._queue, offers, self._halt)
        earned = np.where(rules.must_serve, np.inf, track.penalties).clip(max=prices.passengers)
        refunds = -prices.conflicts * track.limit[section_of(prices.keys)]
        terms = np.concatenate((offers.least, earned, refunds))
        found = np.flatnonzero(offers.lengths).tolist()
        paths = {
            vehicle: self._paths[vehicle, : offers.lengths[vehicle]].copy() for vehicle in found
        }
        if np.isinf(terms).any():
            return float(terms.sum()), paths
        return float(terms.sum() - ROUNDING * np.abs(terms).sum()), paths


@view
def _order(enumerated: Orders, index: int) -> Ints:
    return enumerated.stops[enumerated.offsets[index] : enumerated.offsets[index + 1]]


@inline
def _earnings(duals: Duals, vehicle: int, order: Ints) -> float:
    total = 0.0
    for stop in order:
        if duals.barred[agent_of(stop), vehicle]:
            return -np.inf
        total += duals.prices[agent_of(stop)] * is_first(stop)
    return total


@kernel
def _price(
    track: Track,
    enumerated: Orders,
    duals: Duals,
    labels: Labels,
    queue: Heap,
    offers: Offers,
    halt: Flags,
) -> None:
    """Conflict prices only add to an order's cost, so orders are routed by their cost without
    them."""
    for vehicle in range(track.vehicles):
        best, size, effort = offers.least[vehicle], 0, labels.tally[EFFORT]
        for index in range(enumerated.first[vehicle], enumerated.first[vehicle + 1]):
            floor = enumerated.costs[index] - _earnings(duals, vehicle, _order(enumerated, index))
            if floor < best:
                size = push(queue, size, floor, index)
        while size and queue[0].key < best:
            floor, order = queue[0].key, _order(enumerated, queue[0].index)
            size, earned = pop(queue, size), _earnings(duals, vehicle, order)
            if halt[0] or labels.tally[EFFORT] > effort + PATH_BOUNDS.most_effort:
                offers.least[vehicle] = min(offers.least[vehicle], floor)
                break
            ends, path = duals.ends[vehicle], offers.paths[vehicle]
            least, length = cheapest_path(
                track, duals.conflicts, labels, vehicle, order, ends, best + earned, path, halt
            )
            offers.least[vehicle] = min(offers.least[vehicle], max(least - earned, floor))
            if length:
                best, offers.lengths[vehicle] = least - earned, length
