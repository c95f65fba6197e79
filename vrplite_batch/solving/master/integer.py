"""The best plan that a set of columns holds, by scipy.optimize.milp."""

import numpy as np
import scipy
from scipy.sparse import eye_array, hstack

from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.progress import Progress
from vrplite_batch.solving.routes.packed import Routes
from vrplite_batch.solving.routes.plan import deal_routes, make_plan

OPTIMAL, OUT_OF_TIME, INFEASIBLE = range(3)


def offer_columns(progress: Progress, columns: Routes, phase: str) -> None:
    progress.offer(make_plan(progress.problem, deal_routes(progress.fleet, columns)), phase)


def solve_integer(
    master: Master, columns: Routes, phase: str, most_nodes: int | None = None
) -> float:
    """Offers the plan found. Returns a lower bound on the plans that these columns can make."""
    progress, budget = master.progress, master.progress.budget
    passengers, penalties = progress.relaxed.passengers, master.penalties
    optional = penalties < progress.plan.cost
    routes, highest = master.rows(columns)
    lowest = np.where(np.arange(len(highest)) < passengers, 1.0, -np.inf)
    matrix = hstack((routes, eye_array(len(highest), passengers)))
    constraints = scipy.optimize.LinearConstraint(matrix, lowest, highest)
    costs = np.concatenate((master.added_costs(columns), np.where(optional, penalties, 0.0)))
    most = scipy.optimize.Bounds(0, np.concatenate((np.ones(columns.size), optional)))
    options = {"time_limit": budget.remaining, "mip_rel_gap": 0.0, "node_limit": most_nodes}
    result = budget.call(
        lambda: scipy.optimize.milp(
            costs, constraints=constraints, integrality=1, bounds=most, options=options
        )
    )
    if result is not None and result.x is not None:
        offer_columns(progress, columns.take(result.x[: columns.size] > 0.5), phase)
    if result is None or result.status > INFEASIBLE:
        return -np.inf
    # Plans that leave out a passenger who is not optional cost the present plan or more.
    if result.status == INFEASIBLE:
        return progress.plan.cost
    least = result.fun if result.status == OPTIMAL else result.mip_dual_bound
    if least is None or np.isnan(least):
        return -np.inf
    return min(least + progress.fleet.total_idle_cost, progress.plan.cost)
