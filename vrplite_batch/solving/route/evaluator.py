"""A whole route under every rule. The search, the master, the written plan and a user's plan are
all costed here, so a rule that is added here holds in every plan."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.arrays import Ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.alighting import sets_down_first
from vrplite_batch.solving.route.breaks import place_breaks
from vrplite_batch.solving.route.departures import cheapest_departure
from vrplite_batch.solving.route.errands import count_errands, note_errands
from vrplite_batch.solving.route.loads import load_fits
from vrplite_batch.solving.route.scratch import NOT_TAKEN, Scratch
from vrplite_batch.solving.route.skills import may_serve_all
from vrplite_batch.solving.route.travel import route_distance
from vrplite_batch.solving.route.underway import change_costs, keeps_its_cargo
from vrplite_batch.solving.route.visits import is_measured, shift_on


@inline
def route_cost(problem: Problem, route: Ints, scratch: Scratch) -> float:
    """Infinite where a rule is broken."""
    return evaluate(problem, route, scratch, False)[0]


@helper
def evaluate(problem: Problem, route: Ints, scratch: Scratch, tidy: bool) -> tuple[float, int]:
    """The cost. A route that will be driven must be `tidy`: it then gets its departure too, and the
    scratch has the best of the equally cheap places for its breaks."""
    origin, shift, used = problem.stops[route[0]], shift_on(problem, route), len(route) > 2
    scratch.levels[0].chosen = NOT_TAKEN
    if problem.stays and not used:
        return 0.0, int(origin.opens)
    if not (may_serve_all(problem, route) and load_fits(problem, route, True)):
        return np.inf, int(origin.opens)
    distance = route_distance(problem, shift.profile, route) if is_measured(shift) else 0.0
    errands = count_errands(problem, route) if problem.has_errands else 0
    if not (
        distance <= shift.max_distance
        and used <= len(route) - 2 - errands <= shift.max_stops
        and note_errands(problem, route, scratch.times, distance)
        and keeps_its_cargo(problem, route)
    ):
        return np.inf, int(origin.opens)
    if used and shift.breaks:
        cost, leave = place_breaks(problem, route, scratch, tidy)
    elif sets_down_first(problem, route):
        cost, leave = cheapest_departure(problem, route, NO_LIMIT, scratch.times, 0)
    else:
        return np.inf, int(origin.opens)
    cost += change_costs(problem, route)
    return used * origin.charge + shift.distance_rate * distance + cost, leave
