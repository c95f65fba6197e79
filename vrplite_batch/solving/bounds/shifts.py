"""What a shift costs beyond its work: the fixed cost, breaks, overtime and balance.

Work is the ticks of driving, service and reloading, and that cost grows with it. So a bound may
charge a price for each tick of work, if it gives every vehicle back the most that it could gain at
that price. This is the Lagrangian relaxation of the vehicles' time.
"""

from typing import NamedTuple

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.stops import RELOAD
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.tuning import RELAX
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.packed import pack
from vrplite_batch.solving.route.plan import Plan

MOST_TYPES = 200
WORK = np.unique(np.append(0, np.geomspace(1, NO_LIMIT + 1, 6000).round()))


class Wages(NamedTuple):
    price: float  # of a tick of work
    trip_charge: float  # for the reload before each trip. A first trip pays it too
    besides: Floats  # the least that each vehicle then costs; at most 0


def wages_for(problem: Problem, plan: Plan) -> Wages:
    """Any are valid. These would give the best bound if it showed most of the plan's work."""
    fleet, stops = vehicle_types(problem), problem.stops[pack([], plan.routes).stops]
    if fleet.types > MOST_TYPES or not len(stops):
        return Wages(0.0, 0.0, np.zeros(problem.vehicles))
    work = float((problem.ticks(stops, np.roll(stops, 1)) + 1.0 * stops["service"]).sum())
    trips = len(plan.used) + np.count_nonzero(stops["kind"] == RELOAD)
    costs = np.array([_shift_costs(problem, vehicle) for vehicle in fleet.leader.tolist()])
    reloading = problem.errands["service"][problem.errands["kind"] == RELOAD]
    best, best_worth = Wages(0.0, 0.0, np.zeros(problem.vehicles)), 0.0
    for price in plan.routing_cost / max(work, 1.0) * np.append(0.0, np.geomspace(1e-3, 2, 60)):
        # Between two amounts of work a shift costs as the lesser does, and earns as the greater.
        least = (costs[:, :-1] - price * (WORK[1:] - 1)).min(axis=1)
        for charge in {0.0, (problem.wait_rate + price) * int(min(reloading, default=0))}:
            besides = np.minimum(least - charge, 0.0)[fleet.type_of]
            worth = RELAX.work_share * work * price + RELAX.trip_share * trips * charge
            if worth + besides.sum() > best_worth:
                best, best_worth = Wages(float(price), charge, besides), worth + besides.sum()
    return best


def _shift_costs(problem: Problem, vehicle: int) -> Floats:
    """For each amount of WORK; infinite where the shift has no time for it."""
    origin, shift = problem.origins[vehicle], problem.shifts[vehicle]
    duration, taken = WORK.copy(), np.zeros(len(WORK))
    for rest in problem.breaks_of(np.array([vehicle])):
        taken += rest["service"]
        duration = np.where(origin["opens"] + duration > rest["closes"], WORK + taken, duration)
    overtime = shift["overtime_rate"] * np.maximum(duration - shift["overtime_after"], 0)
    cost = problem.wait_rate * (duration - WORK) + overtime + shift["balance_rate"] * duration**2
    longest = min(problem.destinations["closes"][vehicle] - origin["opens"], shift["max_duration"])
    return np.where(duration <= longest, origin["charge"] + cost, np.inf)
