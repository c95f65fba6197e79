"""How many requests a replan moves from one vehicle to another."""

import numpy as np

from vrplite_batch.dispatch.tuning import STEP
from vrplite_batch.model.problem import Problem
from vrplite_batch.solving.route.packed import passengers_on
from vrplite_batch.solving.route.plan import Plan


def with_dearer_changes(problem: Problem) -> Problem:
    dearer = problem._replace(agents=problem.agents.copy())
    dearer.shifts["change_cost"] *= STEP.dearer_change
    return dearer


def moves_too_many(problem: Problem, plan: Plan, steady: Plan) -> bool:
    """Plans that differ little in cost can differ by whole routes, and each move is a call that the
    dispatcher must make. Those whose vehicle has gone do not count."""
    if len(plan.unserved) < len(steady.unserved):
        return False
    riders, drivers = problem.agents[: problem.passengers], problem.shifts["driver"]
    could_stay = np.isin(riders["driver"], drivers) & ~riders["is_underway"].astype(bool)

    def moved(own: Plan) -> int:
        return sum(
            bool(could_stay[rider] and riders["driver"][rider] != driver)
            for driver, route in zip(drivers, own.routes, strict=True)
            for rider in set(passengers_on(route))
        )

    return moved(plan) > max(moved(steady), STEP.few_moves, STEP.moved_share * could_stay.sum())
