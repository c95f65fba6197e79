"""A bound before anything else is known, so that even the shortest run has one."""

import numpy as np

from vrplite_batch.model.problem import (
    Problem,
    destinations,
    first_stops,
    most_seats,
    ticks_from_depots,
)
from vrplite_batch.model.stops import LINE_HAUL
from vrplite_batch.solving.bounds.rungs.rung import passenger_visiting_costs
from vrplite_batch.solving.bounds.successors import ROUNDS, bound_by_successors
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.fleet import steady_fleet

SHARE = 0.05  # of the time left, for each try


def bound_at_once(progress: Progress) -> None:
    problem, budget = progress.basic, progress.budget
    visits = np.minimum(passenger_visiting_costs(problem), first_stops(problem)["charge"])
    progress.raise_bound(
        max(steady_fleet(problem).total_idle_cost + visits.sum(), _by_loads(problem))
    )
    for rounds in (0, ROUNDS):
        with budget.at_most(SHARE * budget.remaining):
            bound_by_successors(progress, rounds)
        if progress.lower_bound > progress.fleet.total_idle_cost + progress.tolerance:
            return


def _by_loads(problem: Problem) -> float:
    """A seat holds one line haul, so each pays its share of the way out and back."""
    if not (outward := first_stops(problem)["kind"] == LINE_HAUL).any():
        return 0.0
    hauls, out = first_stops(problem)[outward], ticks_from_depots(problem)[outward]
    home = problem.travel[np.ix_(hauls["place"], np.unique(destinations(problem)["place"]))]
    trips = problem.travel_rate * out + problem.travel_rate * home.min(axis=1)
    shares = -hauls["seats"] / max(most_seats(problem), 1)
    return float(np.minimum(shares * trips, hauls["charge"]).sum())
