"""Ride limits in the forward DP. While one binds, earlier pickups may still be held back."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.pricing.labels import TRACKED_RIDES, Label, Labels
from vrplite_batch.solving.rules import least_ticks, time_stops


@helper
def hold_pickups(problem: Problem, store: Labels, index: int) -> bool:
    """Times the label anew from where a ride limit last began to bind. False if that fails."""
    labels, route, new = store.labels, store.route, store.labels[index]
    base = labels[new.parent]
    while base.limited:
        base = labels[base.parent]
    count, label = new.depth - base.depth + 1, new
    for position in range(count - 1, -1, -1):
        route[position], label = label.stop, labels[label.parent]
    if new.stop & 1 and not _retime(problem, store, base, new, count):
        return False  # only a delivery can call for a hold
    _latest_starts(problem, store, count)
    return _note_rides(problem, store, index, count)


@inline
def _retime(problem: Problem, store: Labels, base: Label, new: Label, count: int) -> bool:
    cost, driven = time_stops(problem, store.route, count, base.time, store.starts)
    if cost == np.inf:
        return False
    new.time = store.starts[count - 1] + problem.stops[new.stop].service
    new.cost = base.cost + cost - problem.wait_rate * (new.time - base.time)
    if new.limited and problem.sample_step:
        # A later hold may move these legs out of a slow period, so count them at their best.
        for position in range(1, count):
            driven -= least_ticks(problem, store.route[position - 1], store.route[position])
        new.cost -= (problem.travel_rate - problem.wait_rate) * driven
    return True


@inline
def _latest_starts(problem: Problem, store: Labels, count: int) -> None:
    """Into store.starts: how long each stop can be put off, by windows and finished rides."""
    route, latest = store.route, store.starts
    for position in range(1, count):
        latest[position] = problem.stops[route[position]].closes
    again = True
    while again:
        again = False
        for position in range(count - 2, 0, -1):
            here = problem.stops[route[position]]
            ticks = here.service + least_ticks(problem, route[position], route[position + 1])
            latest[position] = min(latest[position], latest[position + 1] - ticks)
            for later in range(position + 1, count if not route[position] & 1 else 0):
                due = latest[position] + here.service + here.max_ride
                if route[later] == route[position] + 1 and due < latest[later]:
                    latest[later], again = due, True


@inline
def _note_rides(problem: Problem, store: Labels, index: int, count: int) -> bool:
    """Fills the label's row of store.rides. False if someone aboard must ride too long."""
    route, rides, here = store.route, store.rides[index], store.route[count - 1]
    ridden = noted = 0
    for position in range(count - 1, 0, -1):
        stop = route[position]
        aboard = not stop & 1 and problem.stops[stop].max_ride < NO_LIMIT
        for later in range(position + 1, count if aboard else 0):
            aboard &= route[later] != stop + 1
        if aboard:
            if ridden + least_ticks(problem, here, stop + 1) > problem.stops[stop].max_ride:
                return False
            if noted < TRACKED_RIDES:
                ride = rides[noted]
                ride.pickup, ride.ridden, ride.latest = stop, ridden, store.starts[position]
                noted += 1
        ridden += problem.stops[stop].service + least_ticks(problem, route[position - 1], stop)
    return True
