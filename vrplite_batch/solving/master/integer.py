"""The best plan that a set of columns holds."""

import numpy as np
from scipy.sparse import csc_array, eye_array, hstack, vstack

from vrplite_batch.solving.master.lp import Master
from vrplite_batch.solving.master.solvers import Program, solve_program
from vrplite_batch.solving.road_incumbent import RoadIncumbent
from vrplite_batch.solving.route.packed import Routes
from vrplite_batch.solving.route.plan import deal_routes, make_plan


def offer_columns(incumbent: RoadIncumbent, columns: Routes, phase: str) -> None:
    incumbent.offer(make_plan(incumbent.problem, deal_routes(incumbent.fleet, columns)), phase)


def _ties(incumbent: RoadIncumbent) -> csc_array:
    """Rows that are 0 where each passenger is left out just if the next of their bundle is."""
    same = eye_array(incumbent.problem.passengers, format="csr")
    return csc_array(same - same[incumbent.problem.agents["mate"][: same.shape[0]]])


def solve_integer(
    master: Master, columns: Routes, phase: str, most_nodes: int | None = None
) -> float:
    """Offers the plan found. Returns a lower bound on the plans that these columns can make."""
    incumbent, budget = master.incumbent, master.incumbent.budget
    passengers, penalties = incumbent.relaxed.passengers, master.penalties
    optional = penalties < incumbent.plan.cost
    highest = master.right_side
    lowest = np.where(np.arange(len(highest)) < passengers, 1.0, -np.inf)
    matrix = hstack((master.matrix(columns), eye_array(len(highest), passengers)), format="csc")
    if incumbent.problem.has_bundles:
        ties = hstack((csc_array((passengers, columns.size)), _ties(incumbent)))
        matrix = vstack((matrix, ties), format="csc")
        lowest, highest = (np.append(side, np.zeros(passengers)) for side in (lowest, highest))
    costs = np.concatenate((master.added_costs(columns), np.where(optional, penalties, 0.0)))
    most = np.concatenate((np.ones(columns.size), optional), dtype=np.float64)
    cost = incumbent.plan.cost
    cutoff = cost + incumbent.rounding_room(cost) - incumbent.fleet.total_idle_cost
    program = Program(costs, most, matrix, lowest, highest)
    chosen, least = solve_program(program, budget, most_nodes, cutoff)
    if chosen is not None:
        offer_columns(incumbent, columns.take(chosen[: columns.size]), phase)
    # Plans past the cutoff, or without a passenger who is not optional, cost no less than this one.
    return min(least + incumbent.fleet.total_idle_cost, incumbent.plan.cost)
