"""Adjacent string removal: takes strings of stops out of neighbouring routes, or of their trips."""

from typing import NamedTuple

import numpy as np

from vrplite_batch.kernels.bits import below, uniform, widened
from vrplite_batch.kernels.decorators import inline
from vrplite_batch.model.arrays import Ints, Longs
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import RELOAD, agent_of, partner_of
from vrplite_batch.solving.route.groups import is_waiting
from vrplite_batch.solving.search.journal import Journal, loosen, touch
from vrplite_batch.solving.search.tours import UNKNOWN, Tours, recost, refresh
from vrplite_batch.solving.search.tuning import SEARCH, Sisr


class Span(NamedTuple):
    first: int
    last: int


@inline
def ruin(
    problem: Problem,
    tours: Tours,
    journal: Journal,
    related: Ints,
    tuning: Sisr,
    stream: Longs,
) -> int:
    """Loosens passengers at the `related` stops. Returns where the first route's gap begins, or
    -1 if a route broke by losing them, which turns, time-dependent legs, a break or a limit on
    distance can cause."""
    strings = 1 + int(uniform(stream) * (4 * tuning.mean_removed / (1 + tuning.longest_string) - 1))
    retried, gap = 0, 0
    turn = tours.measurings[0] = tours.measurings[0] + 1
    for stop in related:
        vehicle = tours.vehicle_of[agent_of(stop)]
        if vehicle < 0:
            fresh = retried < SEARCH.most_unserved_retried and not journal.is_loose[agent_of(stop)]
            if fresh and is_waiting(problem, tours.vehicle_of, agent_of(stop)):
                loosen(tours, journal, agent_of(stop))
                retried += 1
        elif (
            tours.measured[stop] != turn if problem.has_reloads else not journal.is_touched[vehicle]
        ):
            touch(tours, journal, vehicle)
            trip = _mark_trip(problem, tours, vehicle, stop, turn)
            _loosen_string(tours, journal, vehicle, stop, trip, tuning, stream)
            first = take_out_loose(problem, tours, journal, vehicle)
            if not first:
                return -1
            if vehicle == journal.touched[0]:
                gap = min(first - 1, tours.length[vehicle] - 2)
            strings -= 1
            if strings <= 0:
                break
    return gap


@inline
def _mark_trip(problem: Problem, tours: Tours, vehicle: int, stop: int, turn: int) -> Span:
    """Returns its positions. Each trip loses at most one string."""
    if not problem.has_reloads:
        return Span(1, tours.length[vehicle] - 2)
    route = tours.stops[vehicle]
    last = widened(tours.rule_data[vehicle, tours.position[stop]].trip)
    first = last + 1
    while last < tours.length[vehicle] - 2 and problem.stops[route[last + 1]].kind != RELOAD:
        last += 1
        tours.measured[route[last]] = turn
    return Span(first, last)


@inline
def _loosen_string(
    tours: Tours,
    journal: Journal,
    vehicle: int,
    stop: int,
    trip: Span,
    tuning: Sisr,
    stream: Longs,
) -> None:
    route, size = tours.stops[vehicle], trip.last - trip.first + 1
    centre = tours.position[stop]
    span = 1 + int(uniform(stream) * min(size, tuning.longest_string))
    if size <= 4 * tuning.longest_string and uniform(stream) < SEARCH.whole_route_rate:
        span = size
    spared, spared_from = 0, 0
    if 1 < span < size and uniform(stream) < tuning.split_rate:
        spared, spared_from = 1 + below(stream, size - span), 1 + below(stream, span - 1)
        span += spared
    earliest = max(trip.first, centre - span + 1)
    first = earliest + below(stream, min(centre, trip.last - span + 1) - earliest + 1)
    for position in range(first, first + span):
        if spared_from <= position - first < spared_from + spared:
            continue
        if route[position] < route[0]:
            loosen(tours, journal, agent_of(route[position]))
        elif uniform(stream) < SEARCH.charge_removal_rate:
            route[position] = partner_of(route[position])  # absent, so that mending drops it


@inline
def take_out_loose(problem: Problem, tours: Tours, journal: Journal, vehicle: int) -> int:
    """Returns the first position that has changed, or 0 if the route now breaks a rule."""
    route, size = tours.stops[vehicle], tours.length[vehicle] - 2
    kept, changed = 1, size + 1
    for position in range(1, size + 1):
        loose = journal.is_loose[agent_of(route[position])]
        route[kept], changed = route[position], min(changed, position if loose else changed)
        kept += not loose
    route[kept], tours.length[vehicle] = route[size + 1], kept + 1
    if problem.has_errands:
        return changed * recost(problem, tours, vehicle)
    refresh(problem, tours, vehicle, UNKNOWN, changed)
    return changed * (tours.cost[vehicle] < np.inf)
