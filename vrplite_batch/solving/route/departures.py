"""When a vehicle leaves: at the cheapest whole minute that keeps it within its max_duration.

With fixed speeds, a stop starts at its earliest time or at the departure plus the driving and
service before it, whichever is later. So one timing tells all departures, and their cost is convex.
"""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BREAK
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import ticks_into
from vrplite_batch.solving.route.visits import passenger_cost, shift_on

EQUAL_COST = 1e-9
MOST_TRIED = 16


def with_few_departures(problem: Problem) -> Problem:
    """For the search. Under slow periods each must be timed, so a route may then seem dearer."""
    span = (problem.origins["closes"] - problem.origins["opens"]).max(initial=0)
    return problem._replace(departure_stride=int(span) // (MOST_TRIED * problem.departure_step) + 1)


@helper
def cheapest_departure(
    problem: Problem, route: Ints, last_end: int, starts: Ints
) -> tuple[float, int]:
    """The cost of the route's times, and the departure. It must end by `last_end`."""
    origin, shift = problem.stops[route[0]], shift_on(problem, route)
    if problem.sample_step:
        return _try_each(problem, route, last_end, starts)
    opens, step = int(origin.opens), problem.departure_step
    cost, _ = time_visits(problem, shift.profile, route, opens, starts, 0)
    end = starts[len(route) - 1]
    if cost == np.inf or end > last_end:
        return np.inf, opens
    if origin.closes == opens:
        return cost if end - opens <= shift.max_duration else np.inf, opens
    busy, latest, unfelt = _forward_slack(problem, route, starts)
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
        here = _cost_of_leaving(problem, route, starts, opens + middle * step)
        later = _cost_of_leaving(problem, route, starts, opens + (middle + 1) * step)
        first, last = (middle + 1, last) if later < here - EQUAL_COST else (first, middle)
        middle = (first + last) // 2
    leave = opens + first * step
    return cost + _cost_of_leaving(problem, route, starts, leave), leave


@inline
def _forward_slack(problem: Problem, route: Ints, starts: Ints) -> tuple[int, int, int]:
    """The ticks without any waiting, the latest departure, and the latest that delays no stop."""
    profile, latest = shift_on(problem, route).profile, int(problem.stops[route[0]].closes)
    busy, unfelt, first_place = 0, 0, 1 + (problem.stops[route[1]].kind == BREAK)
    for position in range(1, len(route)):
        stop = problem.stops[route[position]]
        busy += ticks_into(problem, profile, route, position)
        unfelt = starts[position] - busy if position == first_place else unfelt
        busy, latest = busy + stop.service, min(latest, stop.closes - busy)
    return busy, latest, unfelt


@helper
def _cost_of_leaving(problem: Problem, route: Ints, starts: Ints, leave: int) -> float:
    """What this departure adds to the cost of the earliest one, whose `starts` are given."""
    time, cost = leave, -problem.wait_rate * (leave - problem.stops[route[0]].opens)
    profile = shift_on(problem, route).profile
    for position in range(1, len(route)):
        stop, start = route[position], starts[position]
        time += ticks_into(problem, profile, route, position)
        if time <= start:
            return cost
        cost += passenger_cost(problem, stop, time) - passenger_cost(problem, stop, start)
        time += problem.stops[stop].service
    return cost + problem.wait_rate * (time - starts[len(route) - 1])


@inline
def _try_each(problem: Problem, route: Ints, last_end: int, starts: Ints) -> tuple[float, int]:
    """Each schedule is no earlier than the last, so no hold has to be found twice."""
    origin, shift = problem.stops[route[0]], shift_on(problem, route)
    best, best_leave, stride = np.inf, int(origin.opens), problem.departure_stride
    while True:
        known = 0
        for leave in range(origin.opens, origin.closes + 1, stride * problem.departure_step):
            cost, _ = time_visits(problem, shift.profile, route, leave, starts, known)
            if cost == np.inf or starts[len(route) - 1] > last_end:
                break
            known = len(route)
            if starts[known - 1] - leave <= shift.max_duration and cost < best - EQUAL_COST:
                best, best_leave = cost, leave
        if best < np.inf or stride == 1 or not known:
            return best, best_leave
        stride = 1
