"""When a vehicle leaves: at the cheapest whole minute that keeps it within its max_duration.

With fixed speeds, a stop starts at its earliest time or at the departure plus the driving and
service before it, whichever is later. So one timing tells all departures, and their cost is convex.
"""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import BREAK
from vrplite_batch.solving.route.scratch import NOTED, START
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import ticks_into
from vrplite_batch.solving.route.visits import duration_cost, passenger_cost, service_at, shift_on

EQUAL_COST = 1e-9
MOST_TRIED = 16


def with_few_departures(problem: Problem) -> Problem:
    """For the search. Under slow periods each must be timed, so a route may then seem dearer."""
    span = (problem.origins["closes"] - problem.origins["opens"]).max(initial=0)
    return problem._replace(departure_stride=int(span) // (MOST_TRIED * problem.departure_step) + 1)


@inline
def departure_from(problem: Problem, origin: int, time: int) -> int:
    """The first at or after this time, were its window never to close."""
    opens = int(problem.stops[origin].opens)
    return time + (opens - time) % problem.departure_step if time > opens else opens


@inline
def first_departure(problem: Problem, route: Ints, times: IntTable) -> int:
    return departure_from(problem, route[0], times[NOTED, 0] if problem.has_releases else 0)


@inline
def least_duration(problem: Problem, origin: int, busy: int, departure: int, end: int) -> int:
    """Of a route that is so busy, can leave no later and can end no earlier."""
    if end - departure + problem.departure_step <= busy:
        return busy
    late = (departure - problem.stops[origin].opens) % problem.departure_step
    return max(busy, end - departure + late)


@helper
def cheapest_departure(
    problem: Problem, route: Ints, last_end: int, times: IntTable, known: int
) -> tuple[float, int]:
    """The cost of the route's times, and the departure. It must end by `last_end`. `known` is as
    for `time_visits`."""
    origin, shift, used = problem.stops[route[0]], shift_on(problem, route), len(route) > 2
    if problem.sample_step:
        return _try_each(problem, route, last_end, times)
    opens, step = first_departure(problem, route, times), problem.departure_step
    cost, _ = time_visits(problem, shift.profile, route, opens, times, known)
    end = times[START, len(route) - 1]
    if cost == np.inf or end > last_end or opens > origin.closes:
        return np.inf, opens
    if origin.closes == opens:
        cost += duration_cost(shift, end - opens, used)
        return cost if end - opens <= shift.max_duration else np.inf, opens
    busy, latest, unfelt = _forward_slack(problem, route, times)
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
        here = _cost_of_leaving(problem, route, times, opens, middle * step)
        later = _cost_of_leaving(problem, route, times, opens, (middle + 1) * step)
        first, last = (middle + 1, last) if later < here - EQUAL_COST else (first, middle)
        middle = (first + last) // 2
    return cost + _cost_of_leaving(problem, route, times, opens, first * step), opens + first * step


@inline
def _forward_slack(problem: Problem, route: Ints, times: IntTable) -> tuple[int, int, int]:
    """The ticks without any waiting, the latest departure, and the latest that delays no stop."""
    profile, latest = shift_on(problem, route).profile, int(problem.stops[route[0]].closes)
    busy, unfelt, first_place = 0, 0, 1
    while problem.stops[route[first_place]].kind == BREAK:
        first_place += 1
    for position in range(1, len(route)):
        busy += ticks_into(problem, profile, route, position)
        unfelt = times[START, position] - busy if position == first_place else unfelt
        latest = min(latest, problem.stops[route[position]].closes - busy)
        busy += service_at(problem, route, position, times)
    return busy, latest, unfelt


@helper
def _cost_of_leaving(problem: Problem, route: Ints, times: IntTable, opens: int, lag: int) -> float:
    """What leaving so much after `opens` adds to the cost of the visits as timed from then."""
    shift, time, cost, last = shift_on(problem, route), opens + lag, 0.0, len(route) - 1
    for position in range(1, len(route)):
        stop, start = route[position], times[START, position]
        time += ticks_into(problem, shift.profile, route, position)
        if time <= start:
            time = times[START, last]
            break
        cost += passenger_cost(problem, stop, time) - passenger_cost(problem, stop, start)
        time += service_at(problem, route, position, times)
    cost += problem.wait_rate * (time - times[START, last] - lag)
    return cost + duration_cost(shift, time - opens - lag, last > 1)


@inline
def _try_each(problem: Problem, route: Ints, last_end: int, times: IntTable) -> tuple[float, int]:
    """Each schedule is no earlier than the last, so no hold has to be found twice."""
    origin, shift, last = problem.stops[route[0]], shift_on(problem, route), len(route) - 1
    opens = first_departure(problem, route, times)
    best, best_leave, stride = np.inf, opens, problem.departure_stride
    while True:
        known = 0
        for leave in range(opens, origin.closes + 1, stride * problem.departure_step):
            cost, _ = time_visits(problem, shift.profile, route, leave, times, known)
            if cost == np.inf or times[START, last] > last_end:
                break
            known, duration = len(route), times[START, last] - leave
            cost += duration_cost(shift, duration, last > 1)
            if duration <= shift.max_duration and cost < best - EQUAL_COST:
                best, best_leave = cost, leave
        if best < np.inf or stride == 1 or not known:
            return best, best_leave
        stride = 1
