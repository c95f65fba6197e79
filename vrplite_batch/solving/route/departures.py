"""When a vehicle leaves: at the cheapest whole minute that keeps it within its max_duration.

With fixed speeds, a stop starts at its earliest time or at the departure plus the driving and
service before it, whichever is later. So one timing tells all departures, and their cost is convex.
"""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.depots import shift_on
from vrplite_batch.solving.route.earliest import time_stops
from vrplite_batch.solving.route.timing import least_ticks, passenger_cost

EQUAL_COST = 1e-9
MOST_TRIED = 16


def with_few_departures(problem: Problem) -> Problem:
    """For the search. Under slow periods each must be timed, so a route may then seem dearer."""
    span = (problem.origins["closes"] - problem.origins["opens"]).max(initial=0)
    return problem._replace(departure_stride=int(span) // (MOST_TRIED * problem.departure_step) + 1)


@helper
def cheapest_departure(
    problem: Problem, route: Ints, count: int, rest: int, last_end: int, starts: Ints
) -> tuple[float, int]:
    """The cost of the route's times, and the departure."""
    origin, shift = problem.stops[route[0]], shift_on(problem, route)
    if problem.sample_step:
        return _try_each(problem, route, count, rest, last_end, starts)
    opens, step = int(origin.opens), problem.departure_step
    cost, _ = time_stops(problem, route, count, opens, rest, starts, 0)
    end = starts[count - 1]
    if cost == np.inf or end > last_end:
        return np.inf, opens
    if origin.closes == opens:
        return cost if end - opens <= shift.max_duration else np.inf, opens
    busy, latest, unfelt = _slack(problem, route, count, rest, starts)
    last = (min(latest, last_end - busy) - opens) // step
    first = max(-((opens + shift.max_duration - end) // step), min((unfelt - opens) // step, last))
    if first > last or busy > shift.max_duration:
        return np.inf, opens
    if not problem.waiting_costs:
        return cost, opens + first * step
    # Beyond the departure that leaves no waiting, nothing is gained.
    last = max(min(last, -((opens + busy - end) // step)), first)
    middle = last - 1  # often the last is best
    while first < last:
        here = _cost_of_leaving(problem, route, count, rest, starts, opens + middle * step)
        later = _cost_of_leaving(problem, route, count, rest, starts, opens + (middle + 1) * step)
        first, last = (middle + 1, last) if later < here - EQUAL_COST else (first, middle)
        middle = (first + last) // 2
    leave = opens + first * step
    return cost + _cost_of_leaving(problem, route, count, rest, starts, leave), leave


@inline
def _slack(
    problem: Problem, route: Ints, count: int, rest: int, starts: Ints
) -> tuple[int, int, int]:
    """The ticks without any waiting, the latest departure, and the latest that no stop feels."""
    shift, latest = shift_on(problem, route), int(problem.stops[route[0]].closes)
    busy = unfelt = 0
    for position in range(1, count):
        if position - 1 == rest:
            busy, latest = busy + shift.break_ticks, min(latest, shift.break_closes - busy)
        stop = problem.stops[route[position]]
        busy += least_ticks(problem, route[position - 1], route[position])
        unfelt = starts[1] - busy if position == 1 else unfelt
        busy, latest = busy + stop.service, min(latest, stop.closes - busy)
    return busy, latest, unfelt


@helper
def _cost_of_leaving(
    problem: Problem, route: Ints, count: int, rest: int, starts: Ints, leave: int
) -> float:
    """What this departure adds to the cost of the earliest one, whose `starts` are given."""
    time, cost = leave, -problem.wait_rate * (leave - problem.stops[route[0]].opens)
    for position in range(1, count):
        stop = route[position]
        time += least_ticks(problem, route[position - 1], stop)
        if position - 1 == rest:
            time += shift_on(problem, route).break_ticks
        if time <= starts[position]:
            return cost
        cost += passenger_cost(problem, stop, time) - passenger_cost(
            problem, stop, starts[position]
        )
        time += problem.stops[stop].service
    return cost + problem.wait_rate * (time - starts[count - 1])


@inline
def _try_each(
    problem: Problem, route: Ints, count: int, rest: int, last_end: int, starts: Ints
) -> tuple[float, int]:
    """Each schedule is no earlier than the last, so no hold has to be found twice."""
    origin, shift = problem.stops[route[0]], shift_on(problem, route)
    best, best_leave, stride = np.inf, int(origin.opens), problem.departure_stride
    while True:
        known = 0
        for leave in range(origin.opens, origin.closes + 1, stride * problem.departure_step):
            cost, _ = time_stops(problem, route, count, leave, rest, starts, known)
            if cost == np.inf or starts[count - 1] > last_end:
                break
            known = count
            if starts[count - 1] - leave <= shift.max_duration and cost < best - EQUAL_COST:
                best, best_leave = cost, leave
        if best < np.inf or stride == 1 or not known:
            return best, best_leave
        stride = 1
