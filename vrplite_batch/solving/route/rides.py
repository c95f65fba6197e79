"""Ride limits, and the pickups that are held back to meet them."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, record
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import first_stop, partner_of, second_stop
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.travel import fixed_ticks, least_ticks, ticks_into

TRACKED_RIDES = 6

RIDE = record(
    pickup=np.int32,
    ridden=np.int32,  # at the least, with no waiting on board
    latest=np.int32,  # to which the pickup could still be held
)
Rides = Annotated[NDArray[np.void], RIDE, 1]
"""What a label remembers of the passengers aboard who have a limit."""


@inline
def limited_change(problem: Problem, stop: int) -> int:
    """In the number of passengers aboard who have a limit."""
    return problem.stops[stop].boarding * (problem.stops[stop].max_ride < NO_LIMIT)


@inline
def allows_ride(problem: Problem, pickup: int, ticks: int) -> bool:
    return min(ticks, NO_LIMIT) <= problem.stops[pickup].max_ride


@inline
def hold_pickup(
    problem: Problem, profile: int, route: Ints, alighted: int, starts: Ints
) -> tuple[bool, bool]:
    """Puts off the pickup of the ride that ends at this position, as far as its limit needs.

    Returns whether the limit can be met, and whether the pickup moved.
    """
    pickup, boarded = problem.stops[partner_of(route[alighted])], alighted - 1
    while route[boarded] != partner_of(route[alighted]):
        boarded -= 1
    due, ride = starts[alighted] - pickup.max_ride - pickup.service, -pickup.service
    if due <= starts[boarded]:
        return True, False
    starts[boarded] = due
    for position in range(boarded, alighted):
        ride += problem.stops[route[position]].service
        ride += ticks_into(problem, profile, route, position + 1)
    return ride <= pickup.max_ride, True


@inline
def note_rides(problem: Problem, profile: int, route: Ints, latest: Ints, rides: Rides) -> bool:
    """Fills `rides` for the label that ends this route. False if someone must ride too long."""
    latest_starts(problem, profile, route, latest)
    ridden, noted, last = 0, 0, len(route) - 1
    for position in range(last, 0, -1):
        stop = route[position]
        if limited_change(problem, stop) > 0 and alighting(route, position) > last:
            onward = least_ticks(problem, route[last], partner_of(stop))
            if not allows_ride(problem, stop, ridden + onward):
                return False
            if noted < TRACKED_RIDES:
                ride = rides[noted]
                ride.pickup, ride.ridden, ride.latest = stop, ridden, latest[position]
                noted += 1
        ridden += problem.stops[stop].service + ticks_into(problem, profile, route, position)
    return True


@inline
def latest_starts(problem: Problem, profile: int, route: Ints, latest: Ints) -> None:
    """How long each stop can be put off, by windows and finished rides."""
    for position in range(1, len(route)):
        latest[position] = problem.stops[route[position]].closes
    changed = len(route) - 1  # the last position whose start has come forward
    while changed:
        since, changed = changed, 0
        for position in range(since - 1, 0, -1):
            here = problem.stops[route[position]]
            ticks = here.service + fixed_ticks(
                problem, profile, route[position], route[position + 1]
            )
            latest[position] = min(latest[position], latest[position + 1] - ticks)
            if limited_change(problem, route[position]) > 0:
                later, due = alighting(route, position), here.service + here.max_ride
                if later < len(route) and latest[position] + due < latest[later]:
                    latest[later], changed = latest[position] + due, max(changed, later)


@inline
def alighting(route: Ints, boarded: int) -> int:
    """The position of a pickup's delivery; one past the last if the route ends before it."""
    position = boarded + 1
    while position < len(route) and route[position] != partner_of(route[boarded]):
        position += 1
    return position


@inline
def rides_dominate(better: Rides, worse: Rides, count: int) -> bool:
    """Whether each passenger has ridden no longer, and could be held as late."""
    for own in range(count):
        for theirs in range(count):
            mine, rival = better[own], worse[theirs]
            if mine.pickup == rival.pickup and (
                mine.ridden > rival.ridden or mine.latest < rival.latest
            ):
                return False
    return True


@inline
def may_ride_along(problem: Problem, passenger: int, here: int, there: int) -> bool:
    """Whether their limit leaves room for this leg, whatever else the ride holds."""
    pickup, delivery = first_stop(passenger), second_stop(passenger)
    ticks = least_ticks(problem, here, there)
    if here != pickup:
        ticks += least_ticks(problem, pickup, here) + problem.stops[here].service
    if there != delivery:
        ticks += problem.stops[there].service + least_ticks(problem, there, delivery)
    return allows_ride(problem, pickup, ticks)
