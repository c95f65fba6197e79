"""Ride limits in the forward DP. While one binds, earlier pickups may still be held back."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import DELIVERY
from vrplite_batch.solving.pricing.pickup_delivery.labels import Label, Labels
from vrplite_batch.solving.route.depots import shift_of
from vrplite_batch.solving.route.distances import route_distance
from vrplite_batch.solving.route.earliest import time_stops
from vrplite_batch.solving.route.rides import note_rides
from vrplite_batch.solving.route.timing import least_ticks


@helper
def hold_pickups(problem: Problem, store: Labels, vehicle: int, index: int) -> bool:
    """Times the label anew from where a ride limit last began to bind. False if that fails."""
    labels, route, new = store.labels, store.route, store.labels[index]
    base = labels[new.parent]
    while base.limited:
        base = labels[base.parent]
    count, label = new.depth - base.depth + 1, new
    for position in range(count - 1, -1, -1):
        route[position], label = label.stop, labels[label.parent]
    if problem.stops[new.stop].kind == DELIVERY and not _retime(
        problem, store, vehicle, base, new, count
    ):
        return False  # only a delivery can call for a hold
    return note_rides(problem, route, count, store.starts, store.rides[index])


@inline
def _retime(
    problem: Problem, store: Labels, vehicle: int, base: Label, new: Label, count: int
) -> bool:
    cost, driven = time_stops(problem, store.route, count, base.time, NO_BREAK, store.starts, 0)
    if cost == np.inf:
        return False
    cost += shift_of(problem, vehicle).distance_rate * route_distance(problem, store.route, count)
    new.time = store.starts[count - 1] + problem.stops[new.stop].service
    new.cost = base.cost + cost - problem.wait_rate * (new.time - base.time)
    if new.limited and problem.sample_step:
        # A later hold may move these legs out of a slow period, so count them at their best.
        for position in range(1, count):
            driven -= least_ticks(problem, store.route[position - 1], store.route[position])
        new.cost -= (problem.travel_rate - problem.wait_rate) * driven
    return True
