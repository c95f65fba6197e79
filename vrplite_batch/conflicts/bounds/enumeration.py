"""Enumerates every order of stops that each vehicle could serve on an empty track, if they are
few."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vrplite_batch.conflicts.orders import free_cost, has_room
from vrplite_batch.conflicts.paths import Path, order_of
from vrplite_batch.conflicts.track import Track
from vrplite_batch.kernels.decorators import inline, kernel
from vrplite_batch.model.arrays import Flags, Floats, Ints
from vrplite_batch.model.stops import ABSENT, agent_of, is_first, partner_of

MOST_ORDERS, MOST_STOPS, MOST_TRIES = 400_000, 6_000_000, 5_000_000


class Orders(NamedTuple):
    first: Ints  # each vehicle's first order, and one past the last
    offsets: Ints  # each order's first stop, and one past the last
    stops: Ints
    costs: Floats  # on an empty track


def enumerate_orders(track: Track, most: Floats, halt: Flags) -> Orders | None:
    """Those that cost each vehicle at most so much. None if there are too many."""
    size = track.vehicles + MOST_ORDERS * (track.passengers > 0)
    enumerated = Orders(
        np.zeros(track.vehicles + 1, np.int32),
        np.zeros(size + 1, np.int32),
        np.empty(MOST_STOPS, np.int32),
        np.empty(size),
    )
    order, taken = (
        np.empty(2 * track.passengers + 1, np.int32),
        np.zeros(len(track.stops), np.bool_),
    )
    return enumerated if _enumerate(track, most, enumerated, order, taken, halt) else None


def holds_plan(enumerated: Orders, paths: Sequence[Path]) -> bool:
    """Whether it has the order of each vehicle's path."""
    for vehicle, order in enumerate(map(order_of, paths)):
        offsets = enumerated.offsets[enumerated.first[vehicle] : enumerated.first[vehicle + 1] + 1]
        begins = offsets[:-1][np.diff(offsets) == len(order)]
        if (
            not (enumerated.stops[begins[:, None] + np.arange(len(order))] == order)
            .all(axis=1)
            .any()
        ):
            return False
    return True


@inline
def _keep(enumerated: Orders, count: int, order: Ints, cost: float) -> bool:
    begin = enumerated.offsets[count]
    if count == len(enumerated.costs) or begin + len(order) > len(enumerated.stops):
        return False
    for position, stop in enumerate(order):
        enumerated.stops[begin + position] = stop
    enumerated.offsets[count + 1], enumerated.costs[count] = begin + len(order), cost
    return True


@kernel
def _enumerate(
    track: Track, most: Floats, enumerated: Orders, order: Ints, taken: Flags, halt: Flags
) -> bool:
    """Depth first. A further stop never makes an order cheaper, or fit again."""
    count = tries = 0
    for vehicle in range(track.vehicles):
        if not _keep(enumerated, count, order[:0], free_cost(track, vehicle, order[:0])):
            return False
        count, depth, stop, riding = count + 1, 0, 0, 0
        while depth or stop < 2 * track.passengers:
            if stop == 2 * track.passengers:
                depth -= 1
                stop, taken[order[depth]] = order[depth] + 1, False
                riding -= track.stops[order[depth]].boarding
                continue
            order[depth], kind, cost = stop, track.stops[stop].kind, np.inf
            due = (
                track.permits[agent_of(stop), vehicle]
                if is_first(stop)
                else taken[partner_of(stop)]
            )
            if due and kind != ABSENT and not taken[stop]:
                tries += 1
                if tries > MOST_TRIES or halt[0]:
                    return False
                if has_room(track, vehicle, order[: depth + 1]):
                    cost = free_cost(track, vehicle, order[: depth + 1])
            if cost == np.inf or cost > most[vehicle]:
                stop += 1
                continue
            riding += track.stops[stop].boarding
            taken[stop], depth, stop = True, depth + 1, 0
            if not riding:
                if not _keep(enumerated, count, order[:depth], cost):
                    return False
                count += 1
        enumerated.first[vehicle + 1] = count
    return True
