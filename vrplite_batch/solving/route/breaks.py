"""Where a vehicle's break goes: at its origin or after a stop, with no two-stop passenger on board.

Methods hand over routes without it, and the evaluator puts it where it costs least.
"""

import numpy as np

from vrplite_batch.kernels.decorators import inline, view
from vrplite_batch.model.arrays import Ints, IntTable
from vrplite_batch.model.problem import NO_BREAK, Agent, Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.route.departures import EQUAL_COST, cheapest_departure
from vrplite_batch.solving.route.timing import time_visits
from vrplite_batch.solving.route.travel import ticks_into
from vrplite_batch.solving.route.visits import break_of, shift_on


@inline
def last_end_without_break(problem: Problem, shift: Agent) -> int:
    return NO_LIMIT if shift.rest == NO_BREAK else problem.stops[break_of(problem, shift)].closes


@view
def with_break(problem: Problem, route: Ints, after: int, visits: Ints) -> Ints:
    """The route, written into `visits` with its break after this position or with NO_BREAK."""
    for position in range(len(route)):
        visits[position + (0 <= after < position)] = route[position]
    if after != NO_BREAK:
        visits[after + 1] = break_of(problem, shift_on(problem, route))
    return visits[: len(route) + (after != NO_BREAK)]


@inline
def place_break(problem: Problem, route: Ints, scratch: IntTable) -> tuple[float, int, int]:
    """The least cost of the route's times, its departure, and the position that the break
    follows."""
    shift, starts = shift_on(problem, route), scratch[0]
    best, best_leave, best_after = np.inf, int(problem.stops[route[0]].opens), NO_BREAK
    if time_visits(problem, shift.profile, route, best_leave, starts, 0)[0] == np.inf:
        return best, best_leave, best_after
    first, last = _places_worth_trying(problem, route, starts)
    closes, end = last_end_without_break(problem, shift), starts[len(route) - 1]
    if end <= closes:
        best, best_leave = cheapest_departure(problem, route, closes, starts)
    if end + problem.departure_step <= closes and not problem.sample_step:
        return best, best_leave, best_after  # no departure is barred, and a break saves nothing
    visits, aboard = with_break(problem, route, 0, scratch[1]), 0
    for after in range(last + 1):
        aboard += problem.stops[route[after]].boarding
        visits[after], visits[after + 1] = route[after], break_of(problem, shift)
        if after >= first and not aboard:
            cost, leave = cheapest_departure(problem, visits, NO_LIMIT, starts)
            if cost < best - EQUAL_COST:
                best, best_leave, best_after = cost, leave, after
    return best, best_leave, best_after


@inline
def _places_worth_trying(problem: Problem, route: Ints, starts: Ints) -> tuple[int, int]:
    """With fixed speeds there is no gain in waiting for it where the next place is reached in
    time."""
    shift, origin = shift_on(problem, route), problem.stops[route[0]]
    rest = problem.stops[break_of(problem, shift)]
    first, last, aboard, latest = 0, 0, int(origin.boarding), int(origin.closes)
    for position in range(1, len(route) - 1):
        stop = problem.stops[route[position]]
        leave = starts[position] + stop.service
        if leave > rest.closes:
            break
        latest += ticks_into(problem, shift.profile, route, position) + stop.service
        aboard += stop.boarding
        if not aboard:
            last = position
            if max(leave, latest) <= rest.opens and not problem.sample_step:
                first = position
    return first, last
