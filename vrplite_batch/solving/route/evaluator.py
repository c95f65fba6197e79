"""A whole route under every rule. The search, the master, the written plan and a user's plan are
all costed here, so a rule that is added here holds in every plan."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import NO_BREAK, Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.breaks import place_break
from vrplite_batch.solving.route.departures import cheapest_departure
from vrplite_batch.solving.route.loads import load_fits
from vrplite_batch.solving.route.skills import may_serve_all
from vrplite_batch.solving.route.travel import route_distance
from vrplite_batch.solving.route.visits import shift_on


def new_scratch(most_visits: int) -> IntTable:
    """For the starts of a route's visits, and for the route with its break."""
    return np.empty((2, most_visits + 1), dtype=np.int32)


@inline
def route_cost(problem: Problem, route: Ints, scratch: IntTable) -> float:
    """Infinite where a rule is broken."""
    return evaluate(problem, route, scratch)[0]


@helper
def evaluate(problem: Problem, route: Ints, scratch: IntTable) -> tuple[float, int, int]:
    """The cost, the departure, and the position that the break follows."""
    origin, shift, used = problem.stops[route[0]], shift_on(problem, route), len(route) > 2
    distance = route_distance(problem, shift.profile, route)
    if problem.stays and not used:
        return 0.0, int(origin.opens), NO_BREAK
    if not (
        distance <= shift.max_distance
        and may_serve_all(problem, route)
        and load_fits(problem, route)
    ):
        return np.inf, int(origin.opens), NO_BREAK
    untimed = used * origin.charge + shift.distance_rate * distance
    if used and shift.rest != NO_BREAK:
        cost, leave, after = place_break(problem, route, scratch)
        return untimed + cost, leave, after
    cost, leave = cheapest_departure(problem, route, NO_LIMIT, scratch[0])
    return untimed + cost, leave, NO_BREAK
