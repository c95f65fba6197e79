"""What a shift costs beyond its driving and service: the fixed cost, breaks, overtime and balance.

That grows with its work, the ticks of driving and service. So a bound may charge a price for each
tick of work, if it gives every vehicle back the most that it could gain at that price.
"""

import numpy as np

from vrplite_batch.model.arrays import Floats
from vrplite_batch.model.problem import Problem
from vrplite_batch.model.ticks import NO_LIMIT
from vrplite_batch.solving.bounds.tuning import SPANNING
from vrplite_batch.solving.route.fleet import vehicle_types
from vrplite_batch.solving.route.packed import pack
from vrplite_batch.solving.route.plan import Plan

MOST_TYPES = 200
WORK = np.unique(np.append(0, np.geomspace(1, NO_LIMIT + 1, 6000).round()))


def price_of_work(problem: Problem, plan: Plan, trip_charge: float) -> tuple[float, Floats]:
    """The price, and the least that each vehicle then costs besides. A first trip has paid the
    `trip_charge` too."""
    fleet = vehicle_types(problem)
    if fleet.types > MOST_TYPES:
        return 0.0, np.minimum(problem.origins["charge"] - trip_charge, 0.0)
    costs = np.array([_shift_costs(problem, v) for v in fleet.leader.tolist()]) - trip_charge
    routes = pack([], plan.routes)
    stops = problem.stops[routes.stops]
    work = problem.ticks(stops[:-1], stops[1:]).sum(dtype=np.int64) + stops["service"].sum(
        dtype=np.int64
    )
    dearest = plan.routing_cost / max(work, 1)
    prices = (
        np.append(0.0, np.geomspace(dearest / 1000, 2 * dearest + 1e-300, 60)) if dearest else [0.0]
    )
    # Between two amounts of work a shift costs as the lesser does, and earns as the greater.
    besides = [np.minimum((costs[:, :-1] - p * (WORK[1:] - 1)).min(axis=1), 0.0) for p in prices]
    best = np.argmax(
        SPANNING.work_share * work * np.array(prices) + np.array(besides) @ fleet.count
    )
    return float(prices[best]), besides[best][fleet.type_of]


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
