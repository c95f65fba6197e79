"""Bounds that need no prices, so that even the shortest run has one."""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem, one_at_each_place
from vrplite_batch.model.rules import Bound
from vrplite_batch.model.stops import LINE_HAUL
from vrplite_batch.solving.bounds.projections import without_errands
from vrplite_batch.solving.bounds.relaxations.relaxation import passenger_visiting_costs
from vrplite_batch.solving.bounds.successors import bound_by_successors
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.fleet import steady_fleet
from vrplite_batch.solving.route.plan import route_sums


def bound_at_once(incumbent: RoadIncumbent) -> None:
    for view in without_errands(incumbent):
        _bound_at_once(view)


def _bound_at_once(incumbent: RoadIncumbent) -> None:
    problem, budget = incumbent.basic, incumbent.budget
    plan, fleet = incumbent.plan, steady_fleet(problem)
    visits = np.minimum(passenger_visiting_costs(problem), problem.first_stops["charge"])
    if incumbent.passes_check(
        Bound.VISITS, plan, fleet.idle_cost[fleet.type_of] + route_sums(plan, visits)
    ):
        incumbent.raise_bound(Bound.VISITS, fleet.total_idle_cost + visits.sum())
    _bound_by_shares(incumbent, _trip_shares(problem))
    for rounds in (0, RELAX.successor_rounds):
        with budget.share(RELAX.first_bound_share):
            bound_by_successors(incumbent, rounds)
        if incumbent.lower_bound > incumbent.fleet.total_idle_cost + incumbent.tolerance:
            break
    _bound_by_shares(incumbent, _ride_shares(problem))


def _bound_by_shares(incumbent: RoadIncumbent, shares: Floats) -> None:
    plan = incumbent.plan
    if shares.any() and incumbent.passes_check(Bound.TRIP_SHARES, plan, route_sums(plan, shares)):
        incumbent.raise_bound(Bound.TRIP_SHARES, shares.sum())


def _ride_shares(problem: Problem) -> Floats:
    """Each rider pays for their seats on the direct leg, as if the vehicle were full."""
    pickups = problem.first_stops
    shares = pickups["boarding"] * pickups["seats"] / max(problem.most_seats, 1)
    return np.minimum(shares * problem.travel_rate * problem.direct_rides, pickups["charge"])


def _trip_shares(problem: Problem) -> Floats:
    """The radial bound (Haimovich and Rinnooy Kan 1985): each line haul pays its share of the way
    out and back."""
    costs = np.zeros(problem.passengers)
    if not (outward := problem.first_stops["kind"] == LINE_HAUL).any():
        return costs
    hauls, out = problem.first_stops[outward], problem.ticks_from_depots[outward]
    home = problem.tick_table(hauls, one_at_each_place(problem.destinations))
    trips = problem.travel_rate * out + problem.travel_rate * home.min(axis=1)
    shares = -hauls["seats"] / max(problem.most_seats, 1)
    costs[outward] = np.minimum(shares * trips, hauls["charge"])
    return costs
