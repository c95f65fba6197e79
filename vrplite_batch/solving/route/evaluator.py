"""A whole route under every rule. The master, the search and the written plan all cost it here."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.stops import boarding_change
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.breaks import break_places
from vrplite_batch.solving.route.departures import EQUAL_COST, cheapest_departure
from vrplite_batch.solving.route.depots import shift_on
from vrplite_batch.solving.route.distances import distance_cost
from vrplite_batch.solving.route.earliest import time_stops
from vrplite_batch.solving.route.loads import load_fits
from vrplite_batch.solving.route.skills import may_serve_all


@inline
def route_cost(problem: Problem, route: Ints, count: int, scratch: Ints) -> float:
    """From origin to destination. Infinite where a rule is broken."""
    return best_schedule(problem, route, count, scratch)[0]


@helper
def best_schedule(
    problem: Problem, route: Ints, count: int, scratch: Ints
) -> tuple[float, int, int]:
    """The cost, the departure, and the position that the break follows."""
    origin, used = problem.stops[route[0]], count > 2
    if problem.stays and not used:
        return 0.0, int(origin.opens), NO_BREAK
    untimed = used * origin.charge + distance_cost(problem, route, count)
    if untimed == np.inf or not (
        may_serve_all(problem, route, count) and load_fits(problem, route, count)
    ):
        return np.inf, int(origin.opens), NO_BREAK
    if used and shift_on(problem, route).break_ticks != NO_BREAK:
        cost, leave, rest = _with_break(problem, route, count, scratch)
        return untimed + cost, leave, rest
    cost, leave = cheapest_departure(problem, route, count, NO_BREAK, NO_LIMIT, scratch)
    return untimed + cost, leave, NO_BREAK


@inline
def _with_break(problem: Problem, route: Ints, count: int, starts: Ints) -> tuple[float, int, int]:
    best, best_leave, best_rest = np.inf, int(problem.stops[route[0]].opens), NO_BREAK
    if time_stops(problem, route, count, best_leave, NO_BREAK, starts, 0)[0] == np.inf:
        return best, best_leave, best_rest
    first, last = break_places(problem, route, count, starts)
    closes, end = shift_on(problem, route).break_closes, starts[count - 1]
    if end <= closes:
        best, best_leave = cheapest_departure(problem, route, count, NO_BREAK, closes, starts)
    if end + problem.departure_step <= closes and not problem.sample_step:
        return best, best_leave, best_rest  # no departure is barred, and a break saves nothing
    aboard = 0
    for rest in range(first, last + 1):
        aboard += boarding_change(problem.stops[route[rest]].kind) * (rest > first)
        if not aboard:
            cost, leave = cheapest_departure(problem, route, count, rest, NO_LIMIT, starts)
            if cost < best - EQUAL_COST:
                best, best_leave, best_rest = cost, leave, rest
    return best, best_leave, best_rest
