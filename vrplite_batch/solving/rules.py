"""The rules of a route: when it arrives, when service starts, and what that costs.

The DP, the search and the written plan all time their routes here.
"""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import UNREACHABLE, Problem
from vrplite_batch.model.ticks import NO_LIMIT

EQUAL_COST = 1e-9


@inline
def origin_of(problem: Problem, vehicle: int) -> int:
    """The vehicle's destination is the next stop."""
    return 2 * (problem.passengers + vehicle)


@inline
def least_ticks(problem: Problem, here: int, there: int) -> int:
    """The leg with fixed speeds, else a lower bound on it. Obeys the triangle inequality."""
    return problem.travel[problem.stops[here].place, problem.stops[there].place]


@inline
def leg_ticks(problem: Problem, here: int, there: int, leave: int) -> int:
    """Leaving later never arrives earlier."""
    least = least_ticks(problem, here, there)
    step = problem.sample_step
    if step == 0:
        return least
    stop = problem.stops[here]
    since = leave - stop.opens - stop.service
    sample = (since + step - 1) // step if problem.cautious else since // step
    if sample >= stop.sample_count:
        if problem.cautious:
            return UNREACHABLE
        sample = stop.sample_count - 1
    ticks = problem.timed_travel[stop.first_sample + sample, problem.stops[there].column]
    return UNREACHABLE if ticks == UNREACHABLE else max(least, ticks + sample * step - since)


@inline
def visit_cost(problem: Problem, stop: int, leave: int, ticks: int, start: int) -> float:
    """Of driving `ticks` to a stop from `leave`, and standing there until service ends."""
    there = problem.stops[stop]
    standing = start + there.service - leave - ticks
    waited = there.wait_rate * (start - there.ready)
    return problem.travel_rate * ticks + problem.wait_rate * standing + waited


@helper
def time_stops(
    problem: Problem, route: Ints, count: int, leave: int, starts: Ints
) -> tuple[float, int]:
    """The cost and the ticks driven of the earliest schedule that leaves route[0] at `leave`.

    Fills starts[1:count]. The cost is infinite where a window or a ride limit cannot be met.
    """
    first_pass = True
    while True:
        cost, driven, time, held = 0.0, 0, leave, False
        for position in range(1, count):
            stop = route[position]
            there = problem.stops[stop]
            ticks = leg_ticks(problem, route[position - 1], stop, time)
            start = max(time + ticks, there.opens if first_pass else starts[position])
            if start > there.closes:
                return np.inf, 0
            cost += visit_cost(problem, stop, time, ticks, start)
            starts[position], driven, time = start, driven + ticks, start + there.service
            if there.max_ride < NO_LIMIT and stop & 1:
                boarded = position - 1
                while route[boarded] != stop - 1:
                    boarded -= 1
                due = start - there.max_ride - problem.stops[stop - 1].service
                if due > starts[boarded]:
                    if _least_ride(problem, route, boarded, position) > there.max_ride:
                        return np.inf, 0
                    starts[boarded], held = due, True
        if not held:
            return cost, driven
        first_pass = False


@inline
def _least_ride(problem: Problem, route: Ints, boarded: int, alighted: int) -> int:
    ride = -problem.stops[route[boarded]].service
    for position in range(boarded, alighted):
        stop = route[position]
        ride += problem.stops[stop].service + least_ticks(problem, stop, route[position + 1])
    return ride


@helper
def route_cost(problem: Problem, route: Ints, count: int, starts: Ints) -> float:
    """Of a route from origin to destination at its cheapest departure, which goes in starts[0]."""
    origin = problem.stops[route[0]]
    load = 0
    for position in range(1, count - 1):
        load += problem.stops[route[position]].seats
        if load > origin.seats:
            return np.inf
    leave = origin.opens
    if origin.closes > origin.opens:
        leave = _cheapest_departure(problem, route, count, starts)
    starts[0] = leave
    cost, _ = time_stops(problem, route, count, leave, starts)
    return cost + origin.charge if count > 2 else cost


@helper
def _cheapest_departure(problem: Problem, route: Ints, count: int, starts: Ints) -> int:
    origin, step = problem.stops[route[0]], problem.departure_step
    first_opens = problem.stops[route[1]].opens
    best_leave, best_cost = origin.opens, np.inf
    leave = best_leave
    if problem.sample_step == 0:
        # Up to here, leaving later only saves waiting at the first stop.
        slack = min(first_opens - least_ticks(problem, route[0], route[1]), origin.closes) - leave
        leave += max(slack, 0) // step * step
    while leave <= origin.closes:
        cost, _ = time_stops(problem, route, count, leave, starts)
        if cost < best_cost - EQUAL_COST:
            best_leave, best_cost = leave, cost
        elif cost == np.inf or problem.sample_step == 0:
            break  # with fixed speeds the cost is convex in the departure
        leave += step
    return best_leave
