"""Loads that each fill a vehicle and may wait long, such as an AGV's.

They have few states, but so many labels that no round of the DP would end.
"""

import numpy as np
import scipy

from vrplite_batch.model.problem import Problem
from vrplite_batch.model.rules import Bound
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import passengers_on

MOST_ASSIGNED = 3000


def are_loose_full_loads(problem: Problem) -> bool:
    first, second = problem.first_stops, problem.second_stops
    if problem.passengers < RELAX.least_full_loads:
        return False
    ride = np.median(problem.ticks(first, second))
    loose = np.median(first["closes"] - first["opens"]) > RELAX.loose_window * ride
    return bool(loose) and _ride_alone(problem)


def _ride_alone(problem: Problem) -> bool:
    return 2 * int(problem.first_stops["seats"].min()) > problem.most_seats


def bound_by_assignment(incumbent: RoadIncumbent) -> None:
    """Each load and origin is followed by one load or destination, at any time. An unserved load
    follows itself."""
    problem, count = incumbent.basic, incumbent.basic.passengers
    valid = incumbent.trusts(Bound.ASSIGNMENT) and _ride_alone(problem)
    if not valid or count + problem.vehicles > MOST_ASSIGNED:
        return
    first, second, fleet = problem.first_stops, problem.second_stops, problem.origins
    tails, heads = np.append(second, fleet), np.append(first, problem.destinations)
    costs = problem.travel_rate * problem.tick_table(tails, heads)
    costs[:, :count] += problem.travel_rate * problem.ticks(first, second)
    costs[:, :count] += problem.wait_rate * (first["service"] + second["service"])
    costs[count:, :count] += fleet["charge"][:, None]
    np.fill_diagonal(costs[:count, :count], first["charge"])
    if problem.stays:
        np.fill_diagonal(costs[count:, count:], 0.0)
    chains = [[count + v, *passengers_on(route)] for v, route in enumerate(incumbent.plan.routes)]
    planned = np.array([costs[chain, chain[1:] + chain[:1]].sum() for chain in chains])
    if not incumbent.passes_check(Bound.ASSIGNMENT, incumbent.plan, planned):
        return
    if chosen := incumbent.budget.call(lambda: scipy.optimize.linear_sum_assignment(costs)):
        incumbent.raise_bound(Bound.ASSIGNMENT, costs[chosen].sum())
        incumbent.record("assignment")
