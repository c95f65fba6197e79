"""A whole route under every rule. The DP, the search and the written plan all time it here."""

import numpy as np

from vrplite_batch.kernels.decorators import helper
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.rules.loads import load_fits
from vrplite_batch.solving.rules.rides import ends_limited_ride, hold_pickup
from vrplite_batch.solving.rules.timing import least_ticks, leg_ticks, visit_cost

EQUAL_COST = 1e-9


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
            if ends_limited_ride(problem, stop):
                feasible, moved = hold_pickup(problem, route, position, starts)
                if not feasible:
                    return np.inf, 0
                held |= moved
        if not held:
            return cost, driven
        first_pass = False


@helper
def route_cost(problem: Problem, route: Ints, count: int, starts: Ints) -> float:
    """Of a route from origin to destination at its cheapest departure, which goes in starts[0]."""
    origin = problem.stops[route[0]]
    leave = starts[0] = origin.opens
    if not load_fits(problem, route, count):
        return np.inf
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
