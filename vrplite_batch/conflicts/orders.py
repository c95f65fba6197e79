"""An order is the stops that a vehicle serves. Here is what it would cost on an empty track."""

import numpy as np

from vrplite_batch.conflicts.track import Track, ticks_between
from vrplite_batch.kernels.decorators import helper, inline, kernel
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL, PICKUP, agent_of
from vrplite_batch.model.ticks import LAST_TICK
from vrplite_batch.solving.route.visits import destination_of, origin_of


@helper
def has_room(track: Track, vehicle: int, order: Ints) -> bool:
    for kind in range(track.loads.shape[1]):
        load = most = at_start = 0
        for stop in order:
            amount, what = track.loads[agent_of(stop), kind], track.stops[stop].kind
            at_start += amount * (what == LINE_HAUL)
            load += amount if what in (PICKUP, BACK_HAUL) else -amount
            most = max(most, load)
        if at_start + most > track.loads[track.passengers + vehicle, kind]:
            return False
    return True


@inline
def _cost_from(track: Track, vehicle: int, order: Ints, leave: int) -> float:
    here, time, moving, cost = origin_of(track, vehicle), leave, 0, 0.0
    for position in range(len(order) + 1):
        there = order[position] if position < len(order) else destination_of(track, vehicle)
        stop, leg = track.stops[there], ticks_between(track, here, there)
        time = max(time + leg, stop.opens)
        if time > min(stop.closes, LAST_TICK):
            return np.inf
        cost += stop.wait_rate * (time - stop.opens)
        here, time, moving = there, time + stop.service, moving + leg
    return cost + track.travel_rate * moving + track.wait_rate * (time - leave - moving)


@helper
def best_departure(track: Track, vehicle: int, order: Ints) -> tuple[int, float]:
    """The first of the cheapest, and its cost. That is convex in the time of departure."""
    origin, step = track.stops[origin_of(track, vehicle)], track.departure_step
    low, high = 0, (min(origin.closes, LAST_TICK) - origin.opens) // step
    while low < high:
        middle = (low + high) // 2
        now = _cost_from(track, vehicle, order, origin.opens + middle * step)
        later = _cost_from(track, vehicle, order, origin.opens + (middle + 1) * step)
        if later < now - 1e-9 * track.unit:
            low = middle + 1
        else:
            high = middle
    leave = origin.opens + low * step
    return leave, _cost_from(track, vehicle, order, leave) + origin.charge * (len(order) > 0)


@inline
def free_cost(track: Track, vehicle: int, order: Ints) -> float:
    """Infinite where a window is missed. No path through these stops costs less."""
    return best_departure(track, vehicle, order)[1]


@kernel
def cost_alone(track: Track, vehicle: int, order: Ints) -> float:
    return free_cost(track, vehicle, order)
