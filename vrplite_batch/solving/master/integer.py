"""The best plan that a set of columns holds, by scipy.optimize.milp."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csc_array, eye_array, hstack

from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.plan import deal_routes, make_plan
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes import Routes

OPTIMAL, OUT_OF_TIME, INFEASIBLE = range(3)


def offer_columns(progress: Progress, columns: Routes, phase: str) -> None:
    progress.offer(make_plan(progress.problem, deal_routes(progress.fleet, columns)), phase)


def solve_integer(master: Master, columns: Routes, phase: str) -> float:
    """Offers the plan found. Returns a lower bound on the plans that these columns can make."""
    progress, budget = master.progress, master.progress.budget
    passengers, penalties = progress.relaxed.passengers, master.penalties
    optional = penalties < progress.plan.cost
    limits, bounds = master.side_rows(columns)
    constraints = (
        LinearConstraint(hstack((columns.incidence(passengers), eye_array(passengers))), 1, 1),
        LinearConstraint(hstack((limits, csc_array((len(bounds), passengers)))), ub=bounds),
    )
    costs = np.concatenate((master.added_costs(columns), np.where(optional, penalties, 0.0)))
    most = Bounds(0, np.concatenate((np.ones(columns.size), optional)))
    options = {"time_limit": budget.remaining, "mip_rel_gap": 0.0}
    result = budget.call(
        lambda: milp(costs, constraints=constraints, integrality=1, bounds=most, options=options)
    )
    if result is None or result.status > INFEASIBLE:
        return -np.inf
    if result.x is not None:
        offer_columns(progress, columns.take(result.x[: columns.size] > 0.5), phase)
    # Plans that leave out a passenger who is not optional cost the present plan or more.
    if result.status == INFEASIBLE:
        return progress.plan.cost
    least = result.fun if result.status == OPTIMAL else result.mip_dual_bound
    if least is None or np.isnan(least):
        return -np.inf
    return min(least + progress.fleet.total_idle_cost, progress.plan.cost)
