"""A large case's lower bound: who cannot be served at all, and a share of the cost for each other.

It takes time in step with the case, and is weak but where long trips from a depot are most of the
cost.
"""

from contextlib import suppress

import numpy as np

from vrplite_batch.budget import Budget
from vrplite_batch.compile.windows import can_be_served, narrow_windows
from vrplite_batch.large.least_legs import LeastLegs
from vrplite_batch.large.region import Region
from vrplite_batch.large.remoteness import NO_VEHICLE
from vrplite_batch.large.travel import with_places
from vrplite_batch.large.working_plan import LargeIncumbent, WorkingPlan
from vrplite_batch.model.arrays import Floats, Ints, ints
from vrplite_batch.model.case import NO_NODE
from vrplite_batch.model.parts import restrict, with_own_errands
from vrplite_batch.model.problem import FASTEST
from vrplite_batch.model.rules import BOUNDS, Bound, outside, rules_of
from vrplite_batch.model.stops import BACK_HAUL, LINE_HAUL, PICKUP, RELOAD
from vrplite_batch.network.row_cache import TimeUpError
from vrplite_batch.solving.route.bundles import with_mates
from vrplite_batch.solving.route.groups import group_numbers

AT_ONCE = 400  # passengers, and types of vehicle
ROUNDING_TICKS = 2  # by which straight lines can make a passenger's share too large


def bound(region: Region, plan: WorkingPlan, incumbent: LargeIncumbent) -> None:
    """In place: the hopeless are no longer `possible`. What there is no time for is left out."""
    least, problem, budget = LeastLegs(region), region.problem, incumbent.budget
    if outside(BOUNDS[Bound.SHARES], rules_of(region.case)):
        return
    ways = [np.zeros(problem.passengers)]
    with suppress(TimeUpError):
        with suppress(TimeUpError), budget.share(0.5):
            _rule_out(
                region, least, ints(np.flatnonzero(plan.is_waiting & region.possible)), budget
            )
        for kind in (LINE_HAUL, BACK_HAUL, PICKUP):
            ways.append(_driving_shares(region, least, kind, budget))
    stays, spared = _stop_costs(region)
    groups, drivers = group_numbers(problem), plan.drivers
    served, floor = drivers != NO_VEHICLE, (plan.costs + spared) * (1 + 1e-9) + 1e-6
    for shares in ways:
        shares = np.where(region.possible, shares + stays, np.inf)
        if (np.bincount(drivers[served], shares[served], len(floor)) > floor).any():
            incumbent.drop(Bound.SHARES, "a route of the plan costs less than its shares")
        by_group = np.zeros(problem.passengers)
        by_group[groups] = problem.agents["penalty"][: problem.passengers]
        np.minimum.at(by_group, groups, shares)
        incumbent.claim(Bound.SHARES, float(by_group.sum() - spared.sum()))
    incumbent.record("shares")


def _rule_out(region: Region, least: LeastLegs, passengers: Ints, budget: Budget) -> None:
    for first in range(0, len(passengers), AT_ONCE):
        left, fleet = passengers[first : first + AT_ONCE], region.leaders
        while len(left) and len(fleet):
            if budget.spent:
                raise TimeUpError
            own = with_own_errands(restrict(region.problem, left, fleet[:AT_ONCE]))[0]
            problem, nodes = with_places(own)
            problem.shifts["profile"] = FASTEST
            problem = problem._replace(travel=least.legs.table(nodes, nodes, budget).ticks[None])
            narrow_windows(problem, region.case.network.periods)
            left, fleet = left[~can_be_served(problem)], fleet[AT_ONCE:]
        region.hopeless[left] = True
        region.possible &= ~with_mates(region.problem, region.hopeless)


def _driving_shares(region: Region, least: LeastLegs, kind: int, budget: Budget) -> Floats:
    """Each of this kind pays for their seats as if the vehicle were full: a rider on the direct
    leg, and a haul on the way out and back (Haimovich and Rinnooy Kan 1985)."""
    problem, costs = region.problem, np.zeros(region.problem.passengers)
    own = region.possible & (problem.first_stops["kind"] == kind)
    if not own.any() or not region.idle:
        return costs
    nodes, seats = (
        ints(problem.first_stops["place"][own]),
        np.abs(problem.first_stops["seats"][own]),
    )
    if kind == PICKUP:
        ticks = least.rides(own, budget)
    else:
        reloads = problem.errands["place"][problem.errands["kind"] == RELOAD]
        ticks = np.zeros(len(nodes))
        for ends, outward in ((problem.origins, True), (problem.destinations, False)):
            depots = ints(np.union1d(ends["place"][region.leaders], reloads))
            ticks += np.nan_to_num(least.nearest(depots, nodes, outward, budget), posinf=0.0)
    ticks = ticks * seats / max(problem.most_seats, 1) - ROUNDING_TICKS * region.travel.on_lines
    costs[own] = problem.travel_rate * ticks
    if kind != PICKUP and not problem.has_reloads:
        fleet = problem.origins[region.leaders]
        costs[own] += seats * (fleet["charge"] / np.maximum(fleet["seats"], 1)).min()
    return costs


def _stop_costs(region: Region) -> tuple[Floats, Floats]:
    """Each passenger's service and dummy links, and what of those a vehicle's open ends spare."""
    problem, joints = region.problem, region.roads.joints
    first, second = problem.first_stops, problem.second_stops
    dummies = problem.travel_rate * 2 * joints.dummy * (not joints.shared)
    service = first["service"] + first["boarding"] * second["service"].astype(np.int64)
    is_open = (problem.origins["place"] == NO_NODE) & (problem.destinations["place"] == NO_NODE)
    return problem.wait_rate * service + dummies * (1 + first["boarding"]), dummies * is_open
