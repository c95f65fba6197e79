"""Matches the heads of routes to their tails, and whole routes to vehicles, all at once.

An assignment problem finds the long cycles of exchanges that no swap between two routes can.
"""

import numpy as np
import scipy

from vrplite_batch.kernels.decorators import kernel
from vrplite_batch.model.arrays import Flags, FloatTable, Ints, IntTable, ints
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import is_errand, partner_of
from vrplite_batch.solving.route.departures import with_few_departures
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.packed import Route, Routes, copy_stops, pack
from vrplite_batch.solving.route.scratch import Scratch, new_scratch
from vrplite_batch.solving.route.visits import origin_of
from vrplite_batch.solving.search.tuning import SEARCH


def reassign(
    problem: Problem, routes: list[Route], random: np.random.Generator, halt: Flags
) -> list[Route]:
    """Cuts every route where it is empty around one or two random times, and deals out the parts
    between them anew. In a large fleet, only among the vehicles based nearest to a random one."""
    depots = problem.origins
    nearest = np.argsort(problem.ticks(depots[random.choice(len(depots))], depots), kind="stable")
    vehicles = nearest[: SEARCH.most_reassigned].tolist()
    whole = pack(vehicles, [routes[vehicle] for vehicle in vehicles])
    if not len(whole.stops):
        return routes
    due = problem.stops["closes"][whole.stops] * ~is_errand(problem.stops["kind"][whole.stops])
    times = np.sort(random.choice(due, 2)) + np.arange(2)
    times = np.where(random.random(2) < (0.3, 0.5), (0, 2**31), times)
    changes = problem.stops["boarding"][whole.stops]
    trips = np.cumsum(changes) == changes  # the stops that are reached empty
    # When each stop's trip begins. It must not fall along a route, or a cut could split a trip.
    lift = whole.owners() << 32
    begun = np.maximum.accumulate(due[np.flatnonzero(trips)][np.cumsum(trips) - 1] + lift) - lift
    first, last = cuts = ints(
        [np.bincount(whole.owners()[begun < t], minlength=whole.size) for t in times]
    )
    costs, trial = np.empty((whole.size,) * 2), np.empty(len(whole.stops) + 2, np.int32)
    problem = with_few_departures(problem)
    _cost_exchanges(problem, whole, cuts, trial, new_scratch(len(trial)), costs, halt)
    if halt[0]:
        return routes
    dealt = list(routes)
    for taker, giver in zip(*scipy.optimize.linear_sum_assignment(costs), strict=True):
        own, given = routes[vehicles[taker]], routes[vehicles[giver]]
        dealt[vehicles[taker]] = (
            own[: first[taker]] + given[first[giver] : last[giver]] + own[last[taker] :]
        )
    return dealt


@kernel
def _cost_exchanges(
    problem: Problem,
    routes: Routes,
    cuts: IntTable,
    trial: Ints,
    scratch: Scratch,
    costs: FloatTable,
    halt: Flags,
) -> None:
    """Of each route with the stops between its cuts replaced by those of each other."""
    first, last = cuts[0], cuts[1]
    for taker in range(len(costs)):
        own, end = routes.offsets[taker], routes.offsets[taker + 1]
        trial[0] = origin_of(problem, routes.vehicle[taker])
        head = copy_stops(routes.stops, own, own + first[taker], trial, 1)
        for giver in range(len(costs)):
            if halt[0]:
                return
            given = routes.offsets[giver]
            count = copy_stops(routes.stops, given + first[giver], given + last[giver], trial, head)
            count = copy_stops(routes.stops, own + last[taker], end, trial, count)
            trial[count] = partner_of(trial[0])
            costs[taker, giver] = route_cost(problem, trial[: count + 1], scratch)
