"""Insertion under the operating rules: every position is estimated, and only the best few are timed
in full."""

import numpy as np

from vrplite_batch.kernels.decorators import helper, inline
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.departures import EQUAL_COST
from vrplite_batch.solving.route.evaluator import route_cost
from vrplite_batch.solving.route.packed import copy_stops
from vrplite_batch.solving.search.charging import add_charges
from vrplite_batch.solving.search.estimates import scan_gaps
from vrplite_batch.solving.search.mending import shed_errands
from vrplite_batch.solving.search.new_trips import scan_new_trips
from vrplite_batch.solving.search.route_data import AS_CHOSEN, Place, Request
from vrplite_batch.solving.search.tours import Tours, route_in, write_with
from vrplite_batch.solving.search.tuning import SEARCH


@helper
def place_by_rules(problem: Problem, tours: Tours, request: Request, count: int) -> Place:
    best = Place(request.ceiling, -1, 0, 0)
    tours.tried[0] = -np.inf
    for _ in range(request.shortlists):
        for entry in tours.shortlist:
            entry.estimate, entry.vehicle = request.ceiling, -1
        scan_gaps(problem, tours, request, count)
        if len(request.reloaders):
            scan_new_trips(problem, tours, request)
        fitting = 0
        for entry in tours.shortlist:
            if entry.estimate >= best.added - EQUAL_COST or fitting == SEARCH.most_fitting:
                return best
            place = Place(entry.estimate, entry.vehicle, entry.first, entry.second)
            cost, length = _try(problem, tours, request.passenger, place, entry.reload)
            added = cost - tours.cost[entry.vehicle]
            fitting, tours.tried[0] = fitting + (added < np.inf), entry.estimate
            if added < best.added and problem.has_errands:
                copy_stops(tours.trial, 0, length, tours.chosen, 0)
                best = Place(added, entry.vehicle, AS_CHOSEN, length)
            elif added < best.added:
                best = Place(added, entry.vehicle, entry.first, entry.second)
        if fitting:
            break
    return best


@inline
def _try(
    problem: Problem, tours: Tours, passenger: int, place: Place, reload: int
) -> tuple[float, int]:
    """Writes the new route into `tours.trial`, and returns its cost and its length."""
    route, trial = route_in(tours, place.vehicle), tours.trial
    if problem.has_errands and len(route) + 2 > len(trial):
        return np.inf, 0
    copy_stops(route, 0, place.first + 1, trial, 0)
    length = write_with(problem, route, trial, passenger, place)
    if not problem.has_errands:
        return route_cost(problem, trial[:length], tours.scratch), length
    if reload:
        at = place.first + 1 + (reload > 0)
        for position in range(length, at, -1):
            trial[position] = trial[position - 1]
        trial[at], length = abs(reload), length + 1
    cost, charged = add_charges(problem, trial, length, tours.scratch, tours.spare)
    if cost < np.inf and (charged > length or reload):  # which may have made another needless
        return shed_errands(problem, trial, charged, cost, tours.scratch, tours.spare)
    return cost, charged
